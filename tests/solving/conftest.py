import pytest

from nx_divmax._certificate import dual
from nx_divmax._solvers.methods import auto, greedy
from nx_divmax._solvers.proof import branching, pricing


@pytest.fixture(autouse=True)
def _route(request, monkeypatch):
    """Small problems and trees have shortcuts, which would leave the general steps untested.

    A test gets them by giving this fixture the parameter "shortcuts".
    """
    if getattr(request, "param", "general") == "general":
        monkeypatch.setattr(greedy, "MOST_CLASSROOM_NODES", -1)
        monkeypatch.setattr(pricing, "_MOST_ENTRIES", -1)


@pytest.fixture(params=["cholesky", "lanczos"])
def _either_check(request, monkeypatch):
    if request.param == "lanczos":
        monkeypatch.setattr(dual, "MOST_ROWS_DENSE", 0)


@pytest.fixture
def _no_search(monkeypatch):
    """Leave the run a poor choice, behind which a wrong bound cannot hide."""
    monkeypatch.setattr(greedy, "solve_simple", lambda *_: None)
    monkeypatch.setattr("nx_divmax._solvers.search.exchange.Exchanger.offer", lambda *_: None)
    for step in ("anneal", "repack", "offer_polished"):
        monkeypatch.setattr(auto, step, lambda *_: None)
    for module in (branching, pricing):
        monkeypatch.setattr(module, "offer_polished", lambda *_: 0.0)
    for module in (auto, greedy):
        monkeypatch.setattr(module, "with_leftover_spent", lambda kernel, *_: kernel)

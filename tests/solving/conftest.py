import pytest

from nx_divmax._certificate import dual
from nx_divmax._solvers.methods import auto, greedy
from nx_divmax._solvers.proof import branching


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
    monkeypatch.setattr(branching, "offer_polished", lambda *_: 0.0)

import gc
import math
import os
import warnings
from pathlib import Path

import pytest

from nx_divmax._certificate import dual
from nx_divmax._lib import precompiling
from nx_divmax._solvers.common import classroom
from nx_divmax._solvers.line import auto, branching, price_search
from nx_divmax._solvers.paper import i_greedy, s_greedy
from nx_divmax.datasets._fetch import SOURCES
from tests.brute_force import random_case
from tests.conditions import conditioned_case


def folder_named_by(variable):
    if not os.environ.get(variable):
        pytest.skip(f"{variable} is not set")
    return Path(os.environ[variable]).resolve()


@pytest.fixture(autouse=True)
def _no_precompiling(monkeypatch):
    """An empty cache would start a process, which tests that count processes do not expect."""
    monkeypatch.setattr(precompiling, "thread_count", lambda: 1)


@pytest.fixture
def real_data():
    """The folder of the real networks, under the file names that docs/datasets.md gives."""
    folder = folder_named_by("NX_DIVMAX_DATA")
    if missing := [name for name in SOURCES if not (folder / name).exists()]:
        pytest.skip(f"NX_DIVMAX_DATA lacks {', '.join(missing)}")
    return folder


@pytest.fixture
def sample_files():
    """A folder of graph files from other programs, with their right readings in cases.tsv."""
    return folder_named_by("NX_DIVMAX_SAMPLES")


def pytest_collection_finish():
    """Keep the garbage collector from scanning the loaded libraries again and again."""
    gc.freeze()


def pytest_addoption(parser):
    parser.addoption(
        "--thorough",
        type=float,
        default=1,
        metavar="N",
        help="try N times as many random cases against brute force",
    )


@pytest.fixture
def seeds(request):
    """The seeds of a number of random cases, which the option --thorough multiplies."""
    factor = request.config.getoption("--thorough")
    if request.node.get_closest_marker("all_cases"):
        factor = max(factor, 1)
    return lambda count: range(math.ceil(count * factor))


@pytest.fixture
def cases(request, seeds):
    """Seeded random problems. A failure names the seed that `random_case` needs to repeat it."""
    warnings.filterwarnings("ignore", "A budget of .* buys nothing")  # some are meant to

    def generate(count, **options):
        for seed in seeds(count):
            request.node.user_properties[:] = [("seed", seed)]
            yield random_case(seed, **options)

    return generate


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.failed and item.user_properties:
        report.sections.append(("random case", str(dict(item.user_properties))))
    return report


@pytest.fixture
def _route(request, monkeypatch):
    """Small problems and trees have shortcuts, which would leave the general steps untested.

    A test gets them by giving this fixture the parameter "shortcuts".
    """
    if getattr(request, "param", "general") == "general":
        monkeypatch.setattr(classroom, "MAX_CLASSROOM_NODES", -1)
        monkeypatch.setattr(price_search, "_MAX_ENTRIES", -1)


@pytest.fixture(params=["cholesky", "lanczos"])
def _either_check(request, monkeypatch):
    if request.param == "lanczos":
        monkeypatch.setattr(dual, "MAX_ROWS_DENSE", 0)


@pytest.fixture
def _no_search(monkeypatch):
    """Leave the run a poor choice, behind which a wrong bound cannot hide."""
    monkeypatch.setattr(s_greedy, "solve", lambda *_: None)
    monkeypatch.setattr("nx_divmax._solvers.common.exchange.Exchanger.offer", lambda *_: None)
    for step in ("anneal", "repack", "offer_polished"):
        monkeypatch.setattr(auto, step, lambda *_: None)
    for module in (branching, price_search):
        monkeypatch.setattr(module, "offer_polished", lambda *_: 0.0)
    for module in (auto, i_greedy):
        monkeypatch.setattr(module, "with_leftover_spent", lambda kernel, *_: kernel)


@pytest.fixture(params=["line", "categorical"])
def conditioned_cases(request, seeds):
    """Seeded random problems under some conditions, on a line and with categories."""
    warnings.filterwarnings("ignore", "(A|The) budget .*buys nothing")

    def generate(count, conditions):
        for seed in seeds(count):
            request.node.user_properties[:] = [("seed", seed)]
            yield conditioned_case(seed, conditions, request.param == "categorical")

    return generate

"""Small problems compile nothing, and larger ones compile once."""

import subprocess
import sys
from types import SimpleNamespace

import networkx as nx
import pytest

import nx_divmax as dm
from nx_divmax._lib import jit
from nx_divmax._lib.stopping import active_clock
from nx_divmax._solvers.methods import classroom, greedy
from nx_divmax._solvers.search import enumeration
from tests.paper.test_milp import start

pytestmark = pytest.mark.filterwarnings("ignore:A budget of")


def run_alone(code):
    command = [sys.executable, "-c", "import sys, networkx as nx, nx_divmax as dm\n" + code]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr


def test_karate_is_proven_at_every_budget_without_numba():
    run_alone("""
G = dm.datasets.karate()
shaded = dm.datasets.continuous(G, seed=1)
assert all(result.optimal for result in dm.diversity_curve(G, range(35)))
assert all(result.optimal for result in dm.diversity_curve(shaded, [4, 10, 34], "exact"))
assert dm.maximize_diversity(G, 54, cost=dict(G.degree)).optimal
for method in ["sdp", "sdp-direct", "glover", "s-greedy", "i-greedy"]:
    dm.maximize_diversity(G, 4, method)
for alpha in [1, 15, 100]:
    dm.maximize_diversity(shaded, 7, alpha=alpha)
assert "numba" not in sys.modules
""")


@pytest.mark.parametrize("most_sets", [0, enumeration.MOST_SETS])
def test_the_small_route_proves_the_optimum(cases, most_sets, monkeypatch):
    monkeypatch.setattr(enumeration, "MOST_SETS", most_sets)
    monkeypatch.setattr(greedy, "is_classroom_size", lambda _: True)
    monkeypatch.setattr(classroom, "offer_polished", lambda *_: None)
    for case in cases(80):
        result = dm.maximize_diversity(case.matrix, case.k, **case.options)
        case.check(result)
        assert result.optimal


def test_a_small_problem_that_resists_goes_the_usual_way(monkeypatch):
    monkeypatch.setattr(enumeration, "MOST_SETS", 0)
    monkeypatch.setattr(greedy, "is_classroom_size", lambda _: True)
    monkeypatch.setattr(classroom, "_MOST_SUBPROBLEMS", 1)
    case = SimpleNamespace(matrix=nx.to_scipy_sparse_array(nx.complete_graph(11), dtype=float))
    case.exposure = case.cost = case.matrix.diagonal() + 1
    case.k = 11
    run = start(case)[1]
    assert not classroom.solved(run.problem, run)
    result = dm.maximize_diversity(case.matrix, 11, attr=case.exposure)
    assert (result.index, result.optimal) == (4 * 5 * 6, True)


def test_plain_python_chooses_what_compiled_code_does(cases, monkeypatch):
    def changes(case):
        return dm.maximize_diversity(
            case.matrix, case.k, "i-greedy", seed=0, **case.options
        ).changes

    plain = [changes(case) for case in cases(30)]
    monkeypatch.setattr(greedy, "MOST_CLASSROOM_NODES", -1)
    assert [changes(case) for case in cases(30)] == plain


def test_a_compilation_sets_off_the_warm_ups_once_and_off_the_clock(monkeypatch):
    clocks, stages = [], []
    monkeypatch.setattr(jit, "_warm_ups", [])
    monkeypatch.setattr(jit, "_cache_was_cold", jit.Event())
    jit.warm_up(lambda: clocks.append(active_clock.get()))
    fresh = jit.compiled(lambda x: x + 1)
    fresh.dispatcher = jit._numba().njit(lambda x: x + 1)  # never from the cache
    token = active_clock.set(
        SimpleNamespace(deadline=0, announce_compiling=lambda: stages.append(1))
    )
    try:
        assert (fresh(1), fresh(1.5)) == (2, 2.5)
    finally:
        active_clock.reset(token)
    assert (clocks, stages) == ([None], [1, 1])


def test_after_the_warm_ups_auto_needs_nothing_more():
    run_alone("""
import gc, numpy as np
from nx_divmax._lib import jit

def versions():
    functions = [f for f in gc.get_objects() if type(f) is jit._Deferred]
    return {(f._function.__name__, types) for f in functions for types in f.dispatcher.signatures}

jit._compile_the_rest()
ready, rng = versions(), np.random.default_rng(0)
for n, k, grades in [(100, 3, 2), (100, 30, 3), (100, 100, 2), (700, 200, 9), (4000, 2000, 2)]:
    G, sides = nx.barabasi_albert_graph(n, 5, 0), rng.choice(np.linspace(-1, 1, grades), n)
    dm.maximize_diversity(G, k, attr=sides, seed=0, effort=0.3)
assert versions() == ready, versions() - ready
""")

"""Small problems compile nothing, and larger ones compile once."""

from types import SimpleNamespace

import networkx as nx
import pytest

import nx_divmax as dm
from nx_divmax._solvers.common import classroom, enumeration
from nx_divmax._solvers.line import small_problems
from tests.processes import run_alone
from tests.solvers.common.test_milp import start

pytestmark = pytest.mark.filterwarnings("ignore:A budget of")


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


@pytest.mark.parametrize("max_sets", [0, enumeration.MAX_SETS])
def test_the_small_route_proves_the_optimum(cases, max_sets, monkeypatch):
    monkeypatch.setattr(enumeration, "MAX_SETS", max_sets)
    monkeypatch.setattr(classroom, "is_classroom_size", lambda _: True)
    monkeypatch.setattr(small_problems, "offer_polished", lambda *_: None)
    for case in cases(80):
        result = dm.maximize_diversity(case.matrix, case.k, **case.options)
        case.check(result)
        assert result.optimal


def test_a_small_problem_that_resists_goes_the_usual_way(monkeypatch):
    monkeypatch.setattr(enumeration, "MAX_SETS", 0)
    monkeypatch.setattr(classroom, "is_classroom_size", lambda _: True)
    monkeypatch.setattr(small_problems, "_MAX_SUBPROBLEMS", 1)
    case = SimpleNamespace(matrix=nx.to_scipy_sparse_array(nx.complete_graph(11), dtype=float))
    case.exposure = case.cost = case.matrix.diagonal() + 1
    case.k = 11
    run = start(case)[1]
    assert not small_problems.solved(run.problem, run)
    result = dm.maximize_diversity(case.matrix, 11, attr=case.exposure)
    assert (result.index, result.optimal) == (4 * 5 * 6, True)


def test_plain_python_chooses_what_compiled_code_does(cases, monkeypatch):
    def changes(case):
        return dm.maximize_diversity(
            case.matrix, case.k, "i-greedy", seed=0, **case.options
        ).changes

    plain = [changes(case) for case in cases(30)]
    monkeypatch.setattr(classroom, "MAX_CLASSROOM_NODES", -1)
    assert [changes(case) for case in cases(30)] == plain

"""Steps of the search that no bound depends on, held by the index that they reach."""

import numpy as np
import pytest

import nx_divmax as dm
from nx_divmax._solvers.common import finishing
from nx_divmax._solvers.line import auto
from tests.oracles import large_case, plain_knapsack

pytestmark = pytest.mark.usefixtures("_route")


@pytest.fixture
def _no_proof(monkeypatch):
    """Branching would make up for a weak search on problems this small."""
    monkeypatch.setattr(finishing, "MAX_MOVES_TO_PROVE", 0)
    monkeypatch.setattr(auto, "refinements", lambda *_: iter(()))


def shortfall(case):
    result = dm.maximize_diversity(case.matrix, case.k, seed=0, **case.options)
    case.check(result)
    return 1 - result.index / case.optimum


@pytest.mark.usefixtures("_no_proof")
def test_annealing_comes_closer_than_greedy_choices_and_rounding():
    cases = [large_case(seed, 400, "union", whole=False, share=0.5, clump=10) for seed in range(3)]
    assert np.mean([shortfall(case) for case in cases]) < 0.0005  # 0.0026 without it


@pytest.mark.usefixtures("_no_proof")
def test_repacking_fills_a_budget_of_uneven_costs(monkeypatch):
    monkeypatch.setattr(auto, "anneal", lambda *_: None)
    for rng in map(np.random.default_rng, range(4)):
        cost = rng.integers(200, 1000, 40)
        case = plain_knapsack(cost * rng.uniform(1, 1.01, 40), cost, cost.sum() // 3)
        assert shortfall(case) < 1e-4


def test_a_curve_keeps_the_choice_of_a_smaller_budget_where_that_is_better():
    """At k = 3 S-Greedy's second node is one that no longer fits, so alone it stops at one."""
    case = plain_knapsack([10, 27, 8], [1, 3, 1], 3)
    alone = dm.maximize_diversity(case.matrix, 3, "s-greedy", **case.options)
    curve = dm.diversity_curve(case.matrix, [3, 2], "s-greedy", **case.options)
    assert [result.index for result in (alone, *curve)] == [40, 72, 72]

"""Building and reducing a knapsack keeps its optimum, as brute force finds it."""

import numpy as np
import pytest

from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.reduction import fix_moves, reduced_knapsack
from tests.runs import all_sets, best_affordable, best_gain, best_priced, new_run

pytestmark = pytest.mark.usefixtures("_route")


def some_price(knapsack, rng):
    """Return a random price. It often equals a move's gain per cost, which is the hard case."""
    paid = knapsack.cost > 0
    ratios = np.abs(knapsack.gain[paid] / knapsack.cost[paid])
    return rng.choice(np.append(ratios, 0)) * rng.choice([0.5, 1, 1])


def test_the_knapsack_has_the_problems_optimum(cases):
    for case in cases(200):
        run = new_run(case)
        gain, error = best_gain(case, run)
        for knapsack in (Knapsack.of(run.problem), reduced_knapsack(run.problem, 0.0)):
            assert best_affordable(knapsack) == pytest.approx(gain, abs=error)


def test_building_in_blocks_changes_nothing(cases, monkeypatch):
    for case in cases(20):
        problem = new_run(case).problem
        at_once = Knapsack.of(problem).interplay.toarray()
        with monkeypatch.context() as patch:
            patch.setattr("nx_divmax._lib.submatrix.MAX_ENTRIES_UNCOMPILED", 3)
            assert np.array_equal(Knapsack.of(problem).interplay.toarray(), at_once)


@pytest.mark.all_cases
def test_gains_are_multiples_of_the_spacing(cases):
    spaced = 0
    for case in cases(200):
        problem = new_run(case).problem
        if problem.spacing:
            spaced += 1
            multiples = all_sets(Knapsack.of(problem))[1] / problem.spacing
            assert multiples == pytest.approx(np.rint(multiples), abs=1e-6)
    assert spaced > 50


@pytest.mark.all_cases
def test_fixing_moves_keeps_the_best_priced_value(cases):
    rng = np.random.default_rng(0)
    removed = 0
    for case in cases(300):
        run = new_run(case)
        whole = Knapsack.of(run.problem)
        price = some_price(whole, rng)
        _, error = best_gain(case, run)
        expected = pytest.approx(best_priced(whole, price), rel=1e-10, abs=error)
        for reduced in (
            reduced_knapsack(run.problem, price),
            fix_moves(whole, price, price),
            fix_moves(whole, price / 2, 2 * price),
        ):
            assert best_priced(reduced, price) == expected
            removed += len(whole) - len(reduced)
    assert removed > 1000


@pytest.mark.all_cases
def test_the_slack_keeps_an_optimum(cases):
    rng = np.random.default_rng(0)
    removed = 0
    for case in cases(300):
        run = new_run(case)
        whole = Knapsack.of(run.problem)
        gain, error = best_gain(case, run)
        price = some_price(whole, rng)
        bound = best_priced(whole, price)
        kernel = reduced_knapsack(run.problem, price, bound - gain + error + 1e-12 * bound)
        assert best_affordable(kernel) == pytest.approx(gain, abs=error)
        removed += len(whole) - len(kernel)
    assert removed > 50

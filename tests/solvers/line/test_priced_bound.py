"""What a priced bound promises, and what `auto` and `exact` conclude from it."""

import numpy as np
import pytest

import nx_divmax as dm
from nx_divmax._certificate.coordinate_relaxation import CoordinateRelaxation
from nx_divmax._certificate.iterate import Iterate
from nx_divmax._certificate.lbfgs_relaxation import LbfgsRelaxation
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.reduction import reduced_knapsack
from nx_divmax._model.run import InnerRun
from nx_divmax._solvers.common import enumeration
from nx_divmax._solvers.common.shortlist import Shortlist
from nx_divmax._solvers.common.simple_bound import simple_bound
from nx_divmax._solvers.line import exact
from nx_divmax._solvers.line.priced_bound import priced_bound
from nx_divmax._solvers.paper import i_greedy
from tests.oracles import plain_knapsack
from tests.runs import (
    best_affordable,
    best_gain,
    best_priced,
    new_run,
    start_from_runner_up,
)

pytestmark = pytest.mark.usefixtures("_route")


def priced_runs(cases, count):
    """Each starts from a guess at the price that may be far off, and a kernel cut near it."""
    for case in cases(count):
        run = new_run(case)
        problem = run.problem
        if len(problem.moves.node):
            run.tighten(simple_bound(problem))
            guess = run.rng.uniform(0, 1.5) * np.abs(problem.moves.gain).max()
            lowest_price = guess * run.rng.choice([0, 0.5, 1])
            if priced := priced_bound(
                problem,
                Shortlist(reduced_knapsack(problem, lowest_price), lowest_price, guess),
                run,
            ):
                yield case, run, priced


def test_it_bounds_the_priced_value_and_its_slack_keeps_a_better_choice(cases):
    needed = 0
    for case, run, priced in priced_runs(cases, 150):
        problem, (gain, error) = run.problem, best_gain(case, run)
        assert priced.price >= 0
        assert priced.bound >= best_affordable(Knapsack.of(problem), priced.price) - error
        start_from_runner_up(case, run)
        if run.best.gain < gain - 200 * error:
            kernel = reduced_knapsack(problem, priced.price, priced.slack(run))
            assert best_affordable(kernel) >= gain - error
            needed += best_affordable(reduced_knapsack(problem, priced.price)) < gain - error
    assert needed


@pytest.mark.parametrize("drift", [0.0, 3.0])
def test_the_kernel_holds_a_best_set_wherever_the_price_drifts(drift, cases, monkeypatch):
    """Moves were set aside at some price. Below it they may be worth making."""
    improve = CoordinateRelaxation.improve

    def drifting(relaxation, rounds, run):
        improve(relaxation, rounds, run)
        relaxation.price = min(
            max(drift * relaxation.price, relaxation.lowest_price), relaxation.highest_price
        )

    monkeypatch.setattr(CoordinateRelaxation, "improve", drifting)
    for case, run, priced in priced_runs(cases, 100):
        whole, error = Knapsack.of(run.problem), best_gain(case, run)[1]
        for price in (priced.relaxation.lowest_price, priced.price):
            assert best_priced(priced.knapsack, price) >= best_priced(whole, price) - error


def test_cutting_planes_keep_it_so(cases):
    for case, run, priced in priced_runs(cases, 20):
        priced.refine(16, run)
        exact.add_cutting_planes(priced, run)
        best = best_affordable(Knapsack.of(run.problem), priced.price)
        assert priced.bound >= best - best_gain(case, run)[1]


def test_at_a_fixed_price_a_relaxation_also_bounds_the_sets_that_are_too_dear(cases):
    """A core needs this, since settling its other moves paid no heed to the budget."""
    for case in cases(25):
        run = new_run(case)
        knapsack = Knapsack.of(run.problem)
        if len(knapsack):
            price = 0.1 * np.abs(knapsack.gain).max() / max(knapsack.cost.max(), 1)
            start = Iterate.near(knapsack, knapsack.gain > 0, price, 8, run)
            relaxation = LbfgsRelaxation(knapsack, start, price, price)
            relaxation.add_products()
            for _ in range(5):
                relaxation.improve(10, 0.0, run)
            bound = relaxation.certify(30, run).bound
            assert bound >= best_priced(knapsack, price) - best_gain(case, run)[1]


@pytest.mark.usefixtures("_no_search")
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_no_proof_overlooks_a_move_that_the_greedy_start_set_aside(method, cases, monkeypatch):
    def shortlist(problem, run):
        if not isinstance(run, InnerRun):  # A part of the problem may not afford that choice.
            start_from_runner_up(case, run)
        price = np.abs(problem.moves.gain).max() / 2
        return Shortlist(reduced_knapsack(problem, price), price, price)

    monkeypatch.setattr(i_greedy, "solve", shortlist)
    for case in cases(40):
        case.check(dm.maximize_diversity(case.matrix, case.k, method, seed=0, **case.options))


@pytest.mark.usefixtures("_no_search")
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_nor_one_that_is_worth_less_than_its_price(method, monkeypatch):
    """The price is that of the second node, and the optimum is the second and the third."""
    monkeypatch.setattr(enumeration, "MAX_MOVES", 0)
    case = plain_knapsack([90, 50, 45], [3, 2, 2], 4)
    result = dm.maximize_diversity(case.matrix, case.k, method, seed=0, **case.options)
    assert (result.index, result.optimal) == (4 * 95, True)


@pytest.mark.usefixtures("_either_check")
def test_the_priced_bound_holds_from_any_guess(cases):
    for case in cases(100):
        run = new_run(case)
        problem, (gain, error) = run.problem, best_gain(case, run)
        if len(problem.moves.node):
            run.tighten(simple_bound(problem))
            guess = run.rng.random() * np.abs(problem.moves.gain).max()
            priced = priced_bound(
                problem, Shortlist(reduced_knapsack(problem, guess / 2), guess / 2, guess), run
            )
            assert priced is None or priced.bound >= gain - error
            assert run.bound >= gain - error

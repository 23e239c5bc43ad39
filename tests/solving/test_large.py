"""Graphs of thousands of nodes, against the optima of dynamic programmes."""

from functools import cache

import pytest

import nx_divmax as dm
from nx_divmax._bounds.simple import simple_bound
from nx_divmax._certificate.priced import priced_bound
from nx_divmax._model.reduction import kernel_at
from tests.oracles import large_case
from tests.solving.runs import best_gain, new_run

PROBLEMS = {
    "tree": (3000, "tree", "sides", {}),
    "tree with a small budget": (3000, "tree", "neutrals", {"dearest": 2, "share": 0.03}),
    "tree with neutrals and costs": (1500, "tree", "neutrals", {"dearest": 4}),
    "continuous tree": (1500, "tree", "continuous", {"whole": False, "share": 0.1}),
    "clumps": (3000, "union", "sides", {"share": 0.3}),
    "clumps with costs": (2100, "union", "sides", {"whole": False, "dearest": 5, "share": 0.03}),
    "continuous clumps": (1200, "union", "continuous", {"clump": 5, "share": 0.4}),
}


@cache
def problem_named(name):
    *arguments, options = PROBLEMS[name]
    return large_case(0, *arguments, **options)


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("_route", ["general", "shortcuts"], indirect=True)
def test_auto_is_close_and_its_bound_holds(name):
    case = problem_named(name)
    result = dm.maximize_diversity(case.matrix, case.k, seed=0, effort=0.2, **case.options)
    case.check(result)
    assert result.index >= 0.99 * case.optimum
    assert result.upper_bound <= 1.05 * case.optimum


@pytest.mark.parametrize("name", ["tree with a small budget", "clumps with costs"])
@pytest.mark.parametrize("_route", ["general", "shortcuts"], indirect=True)
def test_exact_proves_the_optimum(name):
    case = problem_named(name)
    result = dm.maximize_diversity(
        case.matrix, case.k, "exact", seed=0, effort=0.01, **case.options
    )
    case.check(result)
    assert result.optimal


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_raw_bounds_hold_with_no_choice_in_hand(name):
    case = problem_named(name)
    run = new_run(case)
    problem, (gain, error) = run.problem, best_gain(case, run)
    assert simple_bound(problem) >= gain - error
    run.tighten(simple_bound(problem))
    guess = gain / problem.budget / 2
    priced = priced_bound(problem, kernel_at(problem, guess / 2), guess / 2, guess, run)
    assert gain - error <= priced.bound <= 1.1 * gain


@pytest.mark.parametrize("method", ["gershgorin", "spectral", "rows"])
def test_the_papers_bounds_hold(method):
    case = problem_named("tree with a small budget")
    bound = dm.diversity_upper_bound(case.matrix, case.k, method, seed=0, **case.options)
    assert bound >= case.optimum * (1 - 1e-11)

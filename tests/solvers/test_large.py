"""Graphs of thousands of nodes, against the optima of dynamic programmes."""

from functools import cache

import pytest

import nx_divmax as dm
from nx_divmax._certificate import vectors
from nx_divmax._lib import threads
from nx_divmax._model.reduction import reduced_knapsack
from nx_divmax._solvers.common import exchange
from nx_divmax._solvers.common.shortlist import Shortlist
from nx_divmax._solvers.common.simple_bound import simple_bound
from nx_divmax._solvers.line import priced_bound as line_bound
from nx_divmax._solvers.line.priced_bound import priced_bound
from tests.oracles import large_case
from tests.runs import best_gain, new_run

pytestmark = pytest.mark.usefixtures("_route")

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
    priced = priced_bound(
        problem, Shortlist(reduced_knapsack(problem, guess / 2), guess / 2, guess), run
    )
    assert gain - error <= priced.bound <= 1.1 * gain


@pytest.mark.parametrize("method", ["gershgorin", "spectral", "rows"])
def test_the_papers_bounds_hold(method):
    case = problem_named("tree with a small budget")
    bound = dm.diversity_upper_bound(case.matrix, case.k, method, seed=0, **case.options)
    assert bound >= case.optimum * (1 - 1e-11)


@pytest.mark.parametrize("kind", ["sides", "continuous"])
def test_the_path_for_the_largest_graphs_gives_one_true_result(kind, monkeypatch):
    monkeypatch.setattr(line_bound, "ENTRIES_FOR_EARLY_BOUND", 0)
    monkeypatch.setattr(exchange, "MANY_MOVES", 0)
    monkeypatch.setattr(vectors, "ENTRIES_PER_TASK", 100)
    monkeypatch.setattr("nx_divmax._lib.submatrix.MAX_ENTRIES_UNCOMPILED", 999)
    case, results = large_case(0, 2000, "union", kind, clump=5, share=0.3), []
    for count in (1, 3):
        monkeypatch.setattr(threads, "thread_count", lambda count=count: count)
        options = case.options | {"seed": 0, "effort": 0.3, "time_limit": 600}
        results.append(dm.maximize_diversity(case.matrix, case.k, **options))
    case.check(results[0])
    assert results[0] == results[1]
    assert results[0].gap < 0.05


def test_max_gap_stops_early_or_goes_on_and_effort_tightens():
    G = dm.datasets.two_camps(2500, 25_000, seed=1)
    usual = dm.maximize_diversity(G, 250, seed=0, effort=0.2)
    loose = dm.maximize_diversity(G, 250, seed=0, effort=0.2, max_gap=0.1)
    tight = dm.maximize_diversity(G, 250, seed=0, effort=0.2, max_gap=0.7 * usual.gap)
    assert tight.gap <= 0.7 * usual.gap < usual.gap < loose.gap <= 0.1
    assert {usual.status, loose.status, tight.status} == {"finished"}
    assert dm.maximize_diversity(G, 250, seed=0, effort=3).gap < 0.8 * usual.gap

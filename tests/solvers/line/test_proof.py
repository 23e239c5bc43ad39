"""The exact engines, made to find the optimum themselves from a choice that is not optimal."""

import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import nx_divmax as dm
from nx_divmax._certificate import dual
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.run import OutOfTime
from nx_divmax._solvers.common import branching as common_branching
from nx_divmax._solvers.common import enumeration, finishing, shortlist
from nx_divmax._solvers.common.simple_bound import simple_bound
from nx_divmax._solvers.line import auto, branching, exact
from nx_divmax._solvers.line.two_sides import solved_on_two_sides
from nx_divmax._solvers.paper import s_greedy
from tests.runs import best_gain, new_run, start_from_runner_up

pytestmark = pytest.mark.usefixtures("_route")


@pytest.fixture
def _no_shortcuts(monkeypatch):
    """No enumeration, no rounding, and branching after the first certificate."""
    certificates = branching.tighter_certificates
    monkeypatch.setattr(enumeration, "MAX_MOVES", 0)
    monkeypatch.setattr(branching, "offer_polished", lambda *_: 0.0)
    monkeypatch.setattr(
        branching, "tighter_certificates", lambda *a: itertools.islice(certificates(*a), 1)
    )


def test_enumeration_finds_the_optimum(cases):
    for case in cases(200):
        run = new_run(case)
        knapsack, (gain, error) = Knapsack.of(run.problem), best_gain(case, run)
        x = enumeration.best_of_all(knapsack)
        assert knapsack.allows(x)
        assert knapsack.value(x) == pytest.approx(gain, abs=error)


@pytest.mark.usefixtures("_no_shortcuts")
@pytest.mark.parametrize("engine", ["sdp", "sdp depth first", "sdp by lanczos", "milp"])
def test_each_engine_finds_and_proves_the_optimum(engine, cases, monkeypatch):
    monkeypatch.setattr(exact, "suits_milp", lambda _: engine == "milp")
    if engine == "sdp depth first":
        monkeypatch.setattr(common_branching, "MAX_BYTES_OPEN", -1)
    if engine == "sdp by lanczos":
        monkeypatch.setattr(dual, "MAX_ROWS_DENSE", 0)
    for case in cases(40 if engine in ("sdp", "milp") else 15):
        run = new_run(case)
        gain, error = best_gain(case, run)
        run.tighten(simple_bound(run.problem))
        start_from_runner_up(case, run)
        exact._prove(Knapsack.of(run.problem), 0.0, run)
        assert run.proven
        assert run.best.gain >= gain - 101 * error


@pytest.mark.usefixtures("_no_shortcuts")
def test_a_search_that_runs_out_of_work_keeps_a_valid_bound(cases):
    for case in cases(40):
        run = new_run(case)
        gain, error = best_gain(case, run)
        run.tighten(simple_bound(run.problem))
        branching.Tree(Knapsack.of(run.problem), 0.0, run).search(run.rng.uniform(1, 2e8))
        assert run.bound >= gain - 101 * error


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("search", ["with search", "without search"])
def test_the_path_for_large_graphs_on_small_ones(method, search, cases, monkeypatch):
    monkeypatch.setattr(enumeration, "MAX_MOVES", 0)
    monkeypatch.setattr(shortlist, "MAX_MOVES_UNREDUCED", 0)
    monkeypatch.setattr(finishing, "MAX_MOVES_TO_PROVE", 0)
    if search == "with search":
        monkeypatch.setattr(dual, "MAX_ROWS_DENSE", 0)
    else:  # the bound then has to stand on its own
        monkeypatch.setattr(auto, "anneal", lambda *_: None)
        monkeypatch.setattr(auto, "offer_polished", lambda *_: None)
        monkeypatch.setattr(auto, "with_leftover_spent", lambda kernel, *_: kernel)
        monkeypatch.setattr(s_greedy, "solve", lambda *_: None)
        monkeypatch.setattr("nx_divmax._solvers.common.exchange.Exchanger.fill", lambda *_: None)
    for case in cases(40):
        result = dm.maximize_diversity(case.matrix, case.k, method, seed=0, **case.options)
        case.check(result)
        assert result.optimal or method == "auto"


@pytest.mark.parametrize("seed", range(4))
def test_the_engines_agree_beyond_brute_force(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    matrix = nx.to_scipy_sparse_array(nx.gnm_random_graph(26, 70, seed))
    exposure = rng.uniform(-1, 1, 26) if seed % 2 else rng.choice([-1.0, 1.0], 26)
    options = {"attr": exposure, "cost": rng.integers(1, 6, 26), "seed": 0}
    expected = dm.maximize_diversity(matrix, 25, "exact", **options)
    monkeypatch.setattr(exact, "suits_milp", lambda _: True)
    monkeypatch.setattr(
        branching, "tighter_certificates", lambda *_: iter([dual.Certificate(np.inf, 1)])
    )
    monkeypatch.setattr(auto, "anneal", lambda *_: None)
    by_milp = dm.maximize_diversity(matrix, 25, "exact", **options)
    assert by_milp.optimal
    assert expected.optimal
    assert by_milp.index == pytest.approx(expected.index, rel=1e-9)


def test_exact_refuses_a_hopeless_size(monkeypatch):
    monkeypatch.setattr(common_branching, "MAX_MOVES", 50)
    G = nx.random_regular_graph(6, 200, seed=0)
    with pytest.raises(dm.DivmaxError, match=r"50 undecided moves.*method='auto'"):
        dm.maximize_diversity(G, 200, "exact", attr=dict.fromkeys(G, 1))


@pytest.mark.parametrize("stopped", [False, True])
def test_a_bound_found_on_two_sides_holds_for_the_problem_itself(stopped, cases):
    def only_bound(sided, run):
        cost = np.where(np.isfinite(sided.cost), case.cost, np.inf)
        inner = replace(case, exposure=sided.graph.exposure, cost=cost)
        run.tighten(best_gain(inner, run)[0])
        if stopped:
            raise OutOfTime

    used = 0
    for case in cases(120):
        run = new_run(case)
        run.execute(lambda problem, run: solved_on_two_sides(problem, run, only_bound))
        gain, error = best_gain(case, run)
        assert run.bound >= gain - 101 * error
        used += run.bound < np.inf
    assert used > 5

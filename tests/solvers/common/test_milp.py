import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from nx_divmax._backends import highs
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.problem import Problem, SocialGraph
from nx_divmax._model.run import Run
from nx_divmax._solvers.common.milp import prove
from nx_divmax._solvers.line.linearisation import Linearisation
from tests.brute_force import Case, random_case


def start(case):
    problem = Problem.of(SocialGraph.of(case.matrix, case.exposure), case.cost, case.k)
    return Knapsack.of(problem), Run(problem, np.random.default_rng(0))


def solved(case, **options):
    """The run, and the indices of its best choice and of every bound reported."""
    (knapsack, run), bounds = start(case), []
    prove(
        Linearisation.of(knapsack),
        run,
        found=lambda x: run.offer_moves(knapsack, x),
        tighten=bounds.append,
        **options,
    )
    run.tighten(bounds[-1])
    graph = run.problem.graph
    best, *indices = ((graph.index + gain) * graph.unit for gain in (run.best.gain, *bounds))
    return run, best, indices


def one_side(G, cost=None, k=None):
    cost = np.ones(len(G)) if cost is None else np.array(cost)
    return Case(nx.to_numpy_array(G), np.ones(len(G)), cost, len(G) if k is None else k)


def every_choice(knapsack):
    choices = map(np.array, itertools.product([False, True], repeat=len(knapsack)))
    return [x.astype(bool) for x in choices if knapsack.allows(x.astype(bool))]


@pytest.mark.parametrize("few_cuts", [0, 1000])
def test_it_proves_the_optimum(monkeypatch, few_cuts):
    monkeypatch.setattr(highs, "_MAX_CUTS_ADDED_AT_ONCE", few_cuts)
    for seed in range(few_cuts, few_cuts + 60):
        case = random_case(seed, max_nodes=9)
        run, best, bounds = solved(case)
        assert best == pytest.approx(case.optimum, rel=2e-9), seed
        assert min(bounds) >= case.optimum * (1 - 1e-11), seed
        assert run.proven, seed


def test_a_process_gives_what_a_thread_gives(monkeypatch):
    case = one_side(nx.petersen_graph(), k=3)
    in_thread = solved(case)[1:]
    monkeypatch.setattr(highs, "_MAX_COEFFICIENTS_IN_THREAD", 0)
    assert solved(case)[1:] == in_thread


@pytest.mark.parametrize("seed", range(30))
def test_a_restricted_knapsack_is_bounded_together_with_the_best_so_far(seed):
    whole, run = start(random_case(seed, max_nodes=8))
    rng, choices = np.random.default_rng(seed), every_choice(whole)
    run.offer_moves(whole, choices[rng.integers(len(choices))])
    taken = choices[rng.integers(len(choices))] & (rng.random(len(whole)) < 0.5)
    free = ~np.isin(whole.node, whole.node[taken]) & (rng.random(len(whole)) < 0.8)
    part, bounds = whole.restricted(free, taken), []

    def found(x):
        assert part.allows(x)
        chosen = taken.copy()
        chosen[free] = x
        run.offer_moves(whole, chosen)

    prove(Linearisation.of(part), run, found=found, tighten=bounds.append)
    optimum = max(map(part.value, every_choice(part)))
    assert max(optimum, run.best.gain) * (1 - 1e-11) <= bounds[-1] <= run.cutoff


def test_an_overspent_knapsack_holds_nothing():
    knapsack, run = start(one_side(nx.path_graph(3)))
    heard = []
    prove(
        Linearisation.of(replace(knapsack, budget=-1.0)),
        run,
        found=heard.append,
        tighten=heard.append,
    )
    assert heard == [0.0]


def test_a_choice_that_is_a_hair_too_dear_is_ruled_out():
    case = one_side(nx.cycle_graph(8), cost=0.5 + 1e-8 * np.sqrt(np.arange(1, 9)), k=1)
    run, best, _ = solved(case)
    assert best == case.optimum == 8
    assert run.proven


def test_a_limit_on_subproblems_leaves_a_valid_bound_and_no_proof():
    case = one_side(nx.complete_graph(13))
    run, best, bounds = solved(case, max_subproblems=1)
    assert best <= case.optimum < bounds[-1]
    assert not run.proven


def test_every_triangle_has_a_cut_that_no_choice_breaks():
    G = nx.gnp_random_graph(9, 0.7, seed=1)
    knapsack, run = start(replace(one_side(G), exposure=np.resize([1.0, -1.0], 9)))
    model = Linearisation.of(knapsack)
    cuts = model.triangle_cuts(run)
    assert len(cuts.limit) == sum(nx.triangles(G).values()) // 3
    for x in every_choice(knapsack):
        assert (cuts.matrix @ model.lifted(x) <= cuts.limit).all()

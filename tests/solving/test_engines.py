"""Bounds that come from HiGHS and SCS, where their tolerances or wrong multipliers could tell."""

import itertools
from dataclasses import replace

import highspy
import networkx as nx
import numpy as np
import pytest
import scs

import nx_divmax as dm
from nx_divmax._backends import highs
from nx_divmax._backends.scs import bordered, maximum_on_ball
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._solvers.proof import milp
from nx_divmax._solvers.proof.linearisation import Linearisation
from tests.solving.runs import (
    all_sets,
    best_affordable,
    best_gain,
    near_ties,
    new_run,
    start_from_runner_up,
)


def prove(knapsack, run, **options):
    def found(x):
        run.offer_moves(knapsack, x)

    milp.prove(knapsack, run, found=found, tighten=run.tighten, **options)


@pytest.mark.parametrize("spread", [0, 1e-7, 1e-4])
def test_highs_tells_the_optimum_from_the_runner_up(spread):
    for case in (near_ties(seed, 9, spread) for seed in range(6)):
        run = new_run(case)
        gain, error = best_gain(case, run)
        start_from_runner_up(case, run)
        prove(Knapsack.of(run.problem), run)
        assert run.proven
        assert min(run.best.gain, run.bound) >= gain - 101 * error


def test_highs_bounds_a_knapsack_with_moves_already_made():
    for seed in range(6):
        case = near_ties(seed, 9, 1.0)
        run, bounds = new_run(case), []
        taken = np.arange(9) < 2
        part = Knapsack.of(run.problem).restricted(~taken, taken)
        milp.prove(part, run, found=len, tighten=bounds.append)
        assert min(bounds) >= best_affordable(part) * (1 - 1e-11)


def test_the_linear_rows_admit_every_affordable_choice(cases):
    thirds = replace(near_ties(0, 6), cost=1 + 1e-9 * np.sqrt(np.arange(6)), k=3 + 1e-8)
    for case in itertools.chain([thirds], cases(40, most_nodes=7)):
        run = new_run(case)
        knapsack = Knapsack.of(run.problem)
        if len(knapsack):
            model = Linearisation.of(knapsack)
            rows = highs.Rows.stacked(model.rows(), model.triangle_cuts(run))
            for x in filter(knapsack.allows, all_sets(knapsack)[0] > 0):
                assert (rows.matrix @ model.lifted(x) <= rows.limit).all()


def test_ruling_out_one_solution_spares_every_other_that_is_affordable(cases):
    for case in cases(40, most_nodes=6):
        run = new_run(case)
        knapsack = Knapsack.of(run.problem)
        if knapsack.gain.any():
            proof, sets = (
                milp._Proof(Linearisation.of(knapsack), run, len, len),
                all_sets(knapsack)[0],
            )
            for x in sets[:: len(sets) // 8 + 1]:
                row = proof.without(x > 0)
                admitted = sets @ row.matrix.toarray()[0, : len(x)] <= row.limit
                same, affordable = (sets == x).all(axis=1), sets @ knapsack.cost <= knapsack.budget
                assert not admitted[same].any()
                assert admitted[affordable & ~same].all()


@pytest.mark.parametrize("noise", [1e-3, 1])
def test_wrong_multipliers_from_highs_cannot_make_a_bound_wrong(noise, cases, monkeypatch):
    solution = highspy.Highs.getSolution

    def spoilt(solver):
        answer = solution(solver)
        answer.row_dual = np.array(answer.row_dual) + 1000 * noise * (
            np.array(answer.row_dual) == 0
        )
        return answer

    monkeypatch.setattr(highspy.Highs, "getSolution", spoilt)
    for case in cases(30, most_nodes=5):
        bound = dm.diversity_upper_bound(case.matrix, case.k, "glover", **case.options)
        assert bound >= case.optimum * (1 - 1e-11)


def test_the_maximum_on_a_ball_is_no_less_than_at_any_point_in_it():
    rng = np.random.default_rng(0)
    for _ in range(100):
        square, border = (
            rng.standard_normal((2, 2)),
            rng.standard_normal(2) * rng.choice([0, 0.1, 1]),
        )
        form = bordered(square + square.T - rng.choice([0, 5]) * np.eye(2), border, 1.0)
        angle, radius = rng.uniform(0, 2 * np.pi, 500), rng.choice([0, 0.1, 1, 2], 500)
        points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), np.ones(500)])
        assert maximum_on_ball([form], 4.0) >= np.einsum("si,si->s", points @ form, points).max()


def test_the_maximum_on_a_ball_allows_for_terms_that_cancel():
    small, large = (bordered(np.full((1, 1), size), np.zeros(1)) for size in (1.0, 1e20))
    assert maximum_on_ball([small, large, -large], 1.0) >= 1


@pytest.mark.parametrize("alpha", [None, 0.5])
def test_scs_multipliers_of_the_wrong_sign_cannot_make_a_bound_wrong(alpha, monkeypatch):
    """On one tie the relaxations are tight, and each inequality is spoilt in turn."""
    solve, faults = scs.solve, []

    def spoilt(data, cones, **options):
        answer = solve(data, cones, **options)
        which, change = faults[-1]
        answer["y"][cones["z"] + which % cones["l"]] += change
        return answer

    monkeypatch.setattr(scs, "solve", spoilt)
    G, attr = nx.path_graph(2), dict.fromkeys(range(2), 0 if alpha else 1)
    problems = [(1, alpha), (2, 2 * alpha)] if alpha else [(2, 4)]
    for (k, optimum), *fault in itertools.product(problems, range(6 if alpha else 1), (-0.1, -3)):
        faults.append(fault)
        bound = dm.diversity_upper_bound(G, k, "sdp", attr=attr, scale=(-1, 1), alpha=alpha)
        assert bound >= optimum * (1 - 1e-11)

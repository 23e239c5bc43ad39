"""Bounds that come from HiGHS and SCS, where their tolerances or wrong multipliers could tell."""

import itertools
from dataclasses import replace

import highspy
import numpy as np
import pytest

from nx_divmax._backends import highs
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._solvers.common import milp
from nx_divmax._solvers.line.linearisation import Linearisation
from tests.runs import (
    all_sets,
    best_affordable,
    best_gain,
    near_ties,
    new_run,
    start_from_runner_up,
)

pytestmark = pytest.mark.usefixtures("_route")


def prove(knapsack, run, **options):
    def found(x):
        run.offer_moves(knapsack, x)

    milp.prove(Linearisation.of(knapsack), run, found=found, tighten=run.tighten, **options)


@pytest.mark.parametrize("spread", [0, 1e-7, 1e-4])
@pytest.mark.parametrize("head_start", [False, True])
def test_highs_tells_the_optimum_from_the_runner_up(spread, head_start):
    for case in (near_ties(seed, 9, spread) for seed in range(6)):
        run = new_run(case)
        gain, error = best_gain(case, run)
        if head_start:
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
        milp.prove(Linearisation.of(part), run, found=len, tighten=bounds.append)
        assert min(bounds) >= best_affordable(part) * (1 - 1e-11)


def test_the_linear_rows_admit_every_affordable_choice(cases):
    thirds = replace(near_ties(0, 6), cost=1 + 1e-9 * np.sqrt(np.arange(6)), k=3 + 1e-8)
    for case in itertools.chain([thirds], cases(40, max_nodes=7)):
        run = new_run(case)
        knapsack = Knapsack.of(run.problem)
        if len(knapsack):
            model = Linearisation.of(knapsack)
            rows = highs.Rows.stacked(model.rows(), model.triangle_cuts(run))
            for x in filter(knapsack.allows, all_sets(knapsack)[0] > 0):
                assert (rows.matrix @ model.lifted(x) <= rows.limit).all()


def test_ruling_out_one_solution_spares_every_other_that_is_affordable(cases):
    for case in cases(40, max_nodes=6):
        run = new_run(case)
        knapsack = Knapsack.of(run.problem)
        if knapsack.gain.any():
            proof = milp._Proof(Linearisation.of(knapsack), run, len, len)
            sets = all_sets(knapsack)[0]
            for x in sets[:: len(sets) // 8 + 1]:
                row = proof.without(x > 0)
                admitted = sets @ row.matrix.toarray()[0, : len(x)] <= row.limit
                same, affordable = (sets == x).all(axis=1), sets @ knapsack.cost <= knapsack.budget
                assert not admitted[same].any()
                assert admitted[affordable & ~same].all()


@pytest.mark.parametrize("error", [-1, 1])
def test_wrong_multipliers_from_highs_cannot_make_a_bound_wrong(error, monkeypatch):
    solution = highspy.Highs.getSolution

    def spoilt(solver):
        answer = solution(solver)
        answer.row_dual = np.array(answer.row_dual) + error
        return answer

    monkeypatch.setattr(highspy.Highs, "getSolution", spoilt)
    slack_row, updates = highs.Rows.with_pattern([np.array([0])], [1], 5, 1), []
    program = highs.Program(np.ones(1), slack_row, np.ones(1))
    highs.optimize(program, updates.append, new_run(near_ties(0)))
    assert 1 <= updates[-1].bound < np.inf


def test_rounding_residue_is_kept_from_highs(monkeypatch):
    programs = []
    monkeypatch.setattr(milp, "optimize", lambda program, *_: programs.append(program))
    run = new_run(near_ties(0, 6))
    start_from_runner_up(near_ties(0, 6), run)
    knapsack = Knapsack.of(run.problem)
    prove(replace(knapsack, gain=np.append(1e-18, knapsack.gain[1:])), run)
    assert programs[0].objective[0] == 0
    assert programs[0].objective[1:].all()


@pytest.mark.parametrize("lies", [1, 2])
def test_an_optimum_below_the_start_is_not_believed(lies, monkeypatch):
    """HiGHS is asked again without presolve. If it still errs, nothing is proven."""
    programs = []

    def optimize(program, receive, run):
        programs.append(program)
        if len(programs) > lies:
            return highs.optimize(program, receive, run)
        return receive(highs.Update(0.0, np.zeros(len(program.objective)), complete=True))

    monkeypatch.setattr(milp, "optimize", optimize)
    case = near_ties(0, 8, 0.1)
    run = new_run(case)
    start_from_runner_up(case, run)
    prove(Knapsack.of(run.problem), run)
    gain, error = best_gain(case, run)
    assert run.bound >= gain - 101 * error
    assert run.proven == (lies == 1)
    assert programs[1].options["presolve"] == "off"

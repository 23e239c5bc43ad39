"""Branching on its own. Its certificates come from brute force, and are loosened at random."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from nx_divmax._model.knapsack import Knapsack
from nx_divmax._solvers.common import branching as common_branching
from nx_divmax._solvers.common import enumeration
from nx_divmax._solvers.common.simple_bound import simple_bound
from nx_divmax._solvers.line import branching, exact
from tests.runs import (
    all_sets,
    best_affordable,
    best_gain,
    near_ties,
    new_run,
    start_from_runner_up,
)

pytestmark = pytest.mark.usefixtures("_route")


@pytest.fixture(autouse=True)
def _loose_certificates(monkeypatch, _no_search):
    def certificates(relaxation, _rank, _patience, run):
        knapsack = relaxation.knapsack
        x, values = all_sets(knapsack)
        values[x @ knapsack.cost > knapsack.budget] = -np.inf
        loose = run.rng.choice([1e-12, 0.01, 0.3]) * (run.problem.graph.index + abs(values.max()))
        forced = [np.where(x == end, values[:, None], -np.inf).max(0) + loose for end in (0, 1)]
        forced = forced if run.rng.random() < 0.3 else None
        relaxation.estimate = -np.inf  # which is no bound, so it must not matter
        yield SimpleNamespace(bound=values.max() + loose, bounds_if_forced=lambda: forced)

    monkeypatch.setattr(branching, "tighter_certificates", certificates)
    monkeypatch.setattr(branching.LbfgsRelaxation, "improve", lambda *_: None)
    monkeypatch.setattr(enumeration, "MAX_MOVES", 2)


def runs(cases):
    for case in itertools.chain(cases(25, max_nodes=8), (near_ties(s, 7) for s in range(10))):
        run = new_run(case)
        run.tighten(simple_bound(run.problem))
        start_from_runner_up(case, run)
        gain, error = best_gain(case, run)
        yield run, gain - 101 * error


@pytest.mark.parametrize("order", ["best first", "depth first"])
@pytest.mark.parametrize("allowance", [1e6, 2e7, np.inf])
def test_the_bound_never_passes_the_optimum(order, allowance, cases, monkeypatch):
    if order == "depth first":
        monkeypatch.setattr(common_branching, "MAX_BYTES_OPEN", -1)
    for run, optimum in runs(cases):
        branching.Tree(Knapsack.of(run.problem), 0.0, run).search(allowance)
        assert run.bound >= optimum
        assert allowance < np.inf or (run.proven and run.best.gain >= optimum)


@pytest.mark.parametrize("work", [0, 1e9])
def test_a_delegate_is_shown_all_that_may_beat_the_choice_in_hand(work, cases, monkeypatch):
    monkeypatch.setattr(branching, "WORK_BEFORE_DELEGATING", work)
    margins = []
    for run, optimum in runs(cases):

        def decline(part, _taken, run=run, optimum=optimum):
            margins.append(max(best_affordable(part), run.best.gain) - optimum)
            return False

        branching.Tree(Knapsack.of(run.problem), 0.0, run, decline).search()
    assert min(margins) >= 0


def test_highs_takes_over_from_a_root_with_moves_settled(cases, monkeypatch):
    monkeypatch.setattr(exact, "suits_milp", lambda _: True)
    for run, optimum in runs(cases):
        exact._prove(Knapsack.of(run.problem), 0.0, run)
        assert run.proven
        assert run.best.gain >= optimum

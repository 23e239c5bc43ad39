"""The bounds for groups on their own, with no choice or a poor one in hand."""

import numpy as np
import pytest

from nx_divmax._api.dispatch import find_solver
from nx_divmax._api.solving import _group_budgets
from nx_divmax._model.choice import Choice
from nx_divmax._model.group_budgets import GroupBudgets
from nx_divmax._solvers.common import enumeration
from nx_divmax._solvers.groups import small_problems, surrogate, turns

CONDITIONS = ["groups", "acceptance+required+groups"]


@pytest.mark.parametrize("conditions", CONDITIONS)
@pytest.mark.all_cases
def test_any_weights_give_a_bound(conditions, conditioned_cases, monkeypatch):
    """The relaxation is solved to optimality, so its bound is as low as the weights allow."""
    monkeypatch.setattr(turns, "offer", lambda *_: None)
    tight = 0
    for case in conditioned_cases(30, conditions):
        request, budgets, run = case.start()
        groups = _group_budgets(request, budgets)
        run.max_gap = 0.0
        for _ in range(3):
            weights = run.rng.exponential(size=len(groups)) * (run.rng.random(len(groups)) < 0.8)
            solve = find_solver("exact", request.state.scale, None)
            surrogate.solve_relaxation(weights, run, groups, solve, Choice.nothing())
        bound = request.index_for_gain(run.bound)
        assert bound >= case.optimum - case.error
        tight += bound <= case.optimum + case.error
    assert tight > 10


@pytest.mark.parametrize("conditions", CONDITIONS)
def test_highs_finds_and_proves_the_optimum_by_itself(conditions, conditioned_cases, monkeypatch):
    monkeypatch.setattr(enumeration, "MAX_SETS", 0)
    for case in conditioned_cases(30, conditions):
        request, budgets, run = case.start()
        groups = _group_budgets(request, budgets)
        small_problems.prove(run.problem, run, groups)
        assert run.proven
        assert groups.allows(run.best.nodes)
        assert abs(request.index_for_gain(run.best.gain) - case.optimum) <= case.error


def test_a_group_spends_only_whole_multiples_of_its_costs():
    group = np.array([0, 0, 0, 1, 1, 2, 2])
    cost = np.array([0.1, 0.1, 0.1, 2, 4, 5, np.inf])
    groups = GroupBudgets.of(group, cost, np.array([0.3, 5.9, 4]))
    assert groups.budget == pytest.approx([0.3, 4, 0])
    assert groups.allows(np.array([0, 1, 2, 4]))
    assert not groups.allows(np.array([3, 4]))
    assert not groups.allows(np.array([5]))

"""Prove a problem of classroom size with nothing compiled, with one constraint for each group."""

from collections.abc import Callable
from functools import partial

import numpy as np

from nx_divmax._backends.highs import Rows
from nx_divmax._lib.arrays import Floats, Integers, Mask
from nx_divmax._model.categorical import CategoricalProblem
from nx_divmax._model.group_budgets import GroupBudgets
from nx_divmax._model.problem import Problem
from nx_divmax._model.reduction import reduced_knapsack
from nx_divmax._model.run import Run
from nx_divmax._solvers.categorical.assignment import assignment_at
from nx_divmax._solvers.categorical.linearisation import SideLinearisation
from nx_divmax._solvers.common import enumeration, milp
from nx_divmax._solvers.common.linear_rows import budget_row
from nx_divmax._solvers.line.linearisation import Linearisation

# No other step here can finish a proof, so HiGHS gets far more subproblems than with one budget.
_MAX_SUBPROBLEMS = 5000


class _GroupedModel:
    """A linear program and its moves, as `milp` takes both, with a row for each group's budget."""

    def __init__(self, model: milp.Model, move_nodes: Integers, groups: GroupBudgets) -> None:
        self._model = model
        self._move_nodes = move_nodes
        self._groups = groups

        self.objective = model.objective
        self.lifted = model.lifted
        self.upper = model.upper
        self.triangle_cuts = model.triangle_cuts
        self.cost = model.knapsack.cost
        self.budget = model.knapsack.budget
        self.offset = model.knapsack.offset
        self.value = model.knapsack.value
        self.selection = model.knapsack.selection
        self.knapsack = self

    def allows(self, x: Mask) -> bool:
        return self._model.knapsack.allows(x) and self._groups.allows(self._move_nodes[x])

    def rows(self) -> Rows:
        width = len(self.objective)
        limits = _limits(self._move_nodes, self._groups)
        group_rows = [budget_row(cost, budget, width) for cost, budget in limits]
        return Rows.stacked(self._model.rows(), *group_rows)


def prove(problem: Problem, run: Run, groups: GroupBudgets) -> None:
    """Search by enumeration or by HiGHS.

    Reduction at the price 0 only gives up moves, which keeps every group within its budget.
    """
    run.checkpoint("proof", 0)
    if isinstance(problem, CategoricalProblem):
        part = assignment_at(problem, 0.0)
        sides = SideLinearisation(part)
        model = _GroupedModel(sides, part.node[sides.move_node], groups)
        _prove_by_milp(model, run, lambda x: part.offer(sides.sides(x), run))
        return

    kernel = reduced_knapsack(problem, 0.0)
    if enumeration.has_few_sets(kernel.node):
        run.offer_moves(kernel, enumeration.best_of_all(kernel, _limits(kernel.node, groups)))
        run.tighten(run.best.gain)
    else:
        model = _GroupedModel(Linearisation.of(kernel), kernel.node, groups)
        _prove_by_milp(model, run, partial(run.offer_moves, kernel))


def _prove_by_milp(model: _GroupedModel, run: Run, found: Callable[[Mask], object]) -> None:
    max_subproblems = run.scaled(_MAX_SUBPROBLEMS)
    milp.prove(model, run, found=found, tighten=run.tighten, max_subproblems=max_subproblems)


def _limits(move_nodes: Integers, groups: GroupBudgets) -> list[tuple[Floats, float]]:
    """Return, for each group that has moves, what each move costs it, and its budget."""
    group_of_move = groups.group[move_nodes]
    cost = groups.cost[move_nodes]
    return [
        (np.where(group_of_move == group, cost, 0.0), groups.budget[group])
        for group in np.unique(group_of_move)
    ]

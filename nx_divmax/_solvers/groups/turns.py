"""Find a choice within the groups' budgets by block coordinate ascent.

The groups take turns. Each solves an ordinary problem with its own budget, while the other groups'
changes are held.
"""

import numpy as np

from nx_divmax._lib.arrays import Integers, value_per_cost
from nx_divmax._model.choice import Choice
from nx_divmax._model.group_budgets import GroupBudgets
from nx_divmax._model.problem import Problem
from nx_divmax._model.run import InnerRun, Run, Solve
from nx_divmax._solvers.common.simple_bound import simple_bound

# Later passes over the groups seldom gain anything.
_MAX_PASSES = 3


def solve(
    problem: Problem, run: Run, groups: GroupBudgets, solve_group: Solve, _greedy: Solve
) -> None:
    """Run a greedy method for each group in turn, until no group improves."""
    offer_by_lone_gains(problem, run, groups)
    for _ in range(_MAX_PASSES):
        before = run.best
        take_turns(before, run, groups, solve_group, run.effort)
        if run.best is before:
            return


def offer_by_lone_gains(problem: Problem, run: Run, groups: GroupBudgets) -> None:
    """Offer each group's moves of most lone gain per cost, so that an early end has a choice."""
    moves = problem.moves
    is_best_of_node = moves.gain == problem.best_lone_gains[moves.node]
    gainful = np.flatnonzero(is_best_of_node & (moves.gain > 0))
    gainful = gainful[np.diff(moves.node[gainful], prepend=-1) > 0]  # one of two equal moves

    nodes = moves.node[gainful]
    bought, _ = groups.best_buys(nodes, value_per_cost(moves.gain[gainful], groups.cost[nodes]))
    offer(Choice.of(problem.graph, nodes[bought], moves.target[gainful[bought]]), run, groups)


def trimmed(choice: Choice, run: Run, groups: GroupBudgets) -> Choice:
    """Undo the changes that add least for their cost, until every group is within its budget."""
    ratio = value_per_cost(choice.contribution, groups.cost[choice.nodes])
    kept, _ = groups.best_buys(choice.nodes, ratio)
    return Choice.of(run.problem.graph, choice.nodes[kept], choice.values[kept])


def take_turns(
    choice: Choice, run: Run, groups: GroupBudgets, solve_group: Solve, effort: float
) -> Choice:
    """Let each group improve on an affordable choice once. Offer the outcome, and return it."""
    for group in _groups_that_can_change(run.problem, groups):
        if run.proven:
            break
        choice = _improve_group(choice, group, run, groups, solve_group, effort)
    return choice


def offer(choice: Choice, run: Run, groups: GroupBudgets) -> None:
    if choice.gain > run.best.gain and groups.allows(choice.nodes):
        run.offer(choice.nodes, choice.values)


def _groups_that_can_change(problem: Problem, groups: GroupBudgets) -> Integers:
    return np.unique(groups.group[problem.moves.node])


def _improve_group(
    choice: Choice, group: int, run: Run, groups: GroupBudgets, solve_group: Solve, effort: float
) -> Choice:
    problem = run.problem
    is_held = groups.group[choice.nodes] != group
    graph = problem.graph.with_changes(choice.nodes[is_held], choice.values[is_held])
    cost = np.where(groups.group == group, groups.cost, np.inf)
    own_problem = type(problem).of(graph, cost, groups.budget[group])

    inner = InnerRun(run, own_problem, effort)
    inner.offer(choice.nodes[~is_held], choice.values[~is_held])
    inner.tighten(simple_bound(own_problem))
    try:
        if not inner.proven:
            solve_group(own_problem, inner)
    finally:  # What the group has found counts even if time is up.
        nodes = np.append(choice.nodes[is_held], inner.best.nodes)
        values = np.append(choice.values[is_held], inner.best.values)
        improved = Choice.of(problem.graph, nodes, values)
        offer(improved, run, groups)
    return improved if groups.allows(improved.nodes) else choice

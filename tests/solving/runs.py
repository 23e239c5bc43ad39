"""Runs on the random cases, for tests that call the solvers' parts directly."""

import numpy as np

from nx_divmax._model.problem import ExposedGraph, Problem
from nx_divmax._run import Run


def new_run(case):
    problem = Problem.of(ExposedGraph.of(case.matrix, case.exposure), case.cost, case.k)
    return Run(problem, np.random.default_rng(0))


def best_gain(case, run):
    """The optimum in the run's terms, and the error that a comparison with it must allow."""
    unit = run.problem.graph.unit
    return (case.optimum - case.index(case.exposure)) / unit, 1e-11 * case.optimum / unit


def start_from_runner_up(case, run):
    """Give the run the best choice that is not optimal: the hardest start for a proof."""
    values = case.index(case.feasible)
    worse = values < case.optimum * (1 - 1e-8)
    if worse.any():
        outcome = case.feasible[worse][values[worse].argmax()]
        nodes = np.flatnonzero((outcome != case.exposure) & np.isfinite(run.problem.cost))
        run.offer(nodes, outcome[nodes])


def all_sets(knapsack):
    """Every set of moves with at most one for each node, affordable or not, and its value."""
    x = (np.arange(1 << len(knapsack))[:, None] >> np.arange(len(knapsack)) & 1).astype(float)
    x = x[~(x[:, knapsack.pairs] * x[:, knapsack.pairs + 1]).any(axis=1)]
    pairs = np.einsum("si,si->s", x @ knapsack.interplay.toarray(), x)
    return x, knapsack.offset + x @ knapsack.gain + pairs

"""Glover's linearisation, rounded (the paper's section 5.2)."""

import numpy as np

from ..._bounds.glover import relax
from ..._model.problem import Problem
from ..._run import Run
from ..search.rounding import round_moves


def solve(problem: Problem, run: Run) -> None:
    knapsack, share, bound = relax(problem, run)
    run.tighten(bound)
    used = share > 0
    round_moves(knapsack.restricted(used), lambda count: np.tile(share[used], (count, 1)), run)

"""Tell the problems of classroom size, which are solved in less time than numba takes to load."""

import numpy as np

from nx_divmax._model.problem import Problem

from .enumeration import has_few_sets

# Within these three limits, HiGHS proves an optimum about as quickly as the compiled steps do.
MAX_CLASSROOM_NODES = 64
_MAX_CLASSROOM_TIES = 100
_MAX_TIES_PER_NODE = 3


def is_classroom_size(problem: Problem) -> bool:
    """Say whether plain Python is quick enough, so that nothing need be compiled.

    The answer depends on the problem alone, never on what is cached, so a seed fixes the result.
    """
    nodes = np.flatnonzero(np.isfinite(problem.cost))
    if len(nodes) > MAX_CLASSROOM_NODES:
        return False
    if has_few_sets(problem.moves.node):
        return True
    ties = problem.graph.among(nodes).nnz // 2
    return ties <= min(_MAX_CLASSROOM_TIES, _MAX_TIES_PER_NODE * len(nodes))

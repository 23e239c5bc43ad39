"""Weighted PageRank of an undirected graph, from its sparse adjacency matrix.

`networkx.pagerank` would need a NetworkX graph, and uses the power iteration. Here the adjacency
matrix A is symmetric. With the weighted degrees D and the scores written as D y, PageRank is then
proportional to the solution of the positive definite system

    (D − damping A) y = 1,

which SciPy's conjugate gradient method solves, with D as the (Jacobi) preconditioner. A small
system is solved directly.
"""

import numpy as np
import scipy.sparse as sp

from nx_divmax._lib.arrays import Floats, row_sums
from nx_divmax._lib.threads import parallel_matvec, single_threaded_blas

# This is the default of `networkx.pagerank`.
_DAMPING = 0.85
# The iteration stops when the nodes' residuals have this root mean square. The lowest score is 1,
# so that is the precision to which the scores are rounded.
_MAX_RESIDUAL = 1e-7
# The damping bounds the condition number by about 12, so this leaves a wide margin.
_MAX_ITERATIONS = 100
# Up to this many nodes, solving the dense system is far quicker than importing SciPy's solvers.
_MAX_NODES_DENSE = 300


def pagerank(adjacency: sp.csr_array) -> Floats:
    """Return scores that are proportional to those of `networkx.pagerank`."""
    degree = row_sums(adjacency)
    degree[degree == 0] = 1  # A node without ties then gets the lowest score, 1.
    if len(degree) <= _MAX_NODES_DENSE:
        system = np.diag(degree) - _DAMPING * adjacency.toarray()
        solution = np.linalg.solve(system, np.ones(len(degree)))
    else:
        solution = _solve_iteratively(adjacency, degree)

    # Rounding to single precision makes scores equal that differ only by rounding errors.
    return (degree * solution).astype(np.float32).astype(float)


def _solve_iteratively(adjacency: sp.csr_array, degree: Floats) -> Floats:
    # Importing this at the top would slow down `import nx_divmax`.
    from scipy.sparse.linalg import LinearOperator, cg

    multiply_by_adjacency = parallel_matvec(adjacency)

    def apply_system(vector: Floats) -> Floats:
        return degree * vector - _DAMPING * multiply_by_adjacency(vector)

    def apply_preconditioner(residual: Floats) -> Floats:
        return residual / degree

    system = LinearOperator(adjacency.shape, apply_system, dtype=float)
    preconditioner = LinearOperator(adjacency.shape, apply_preconditioner, dtype=float)

    # After each dot product, BLAS's threads would spin on the cores that the sparse product needs.
    with single_threaded_blas():
        solution, _ = cg(
            system,
            np.ones(len(degree)),
            x0=_initial_guess(degree),
            rtol=_MAX_RESIDUAL,
            maxiter=_MAX_ITERATIONS,
            M=preconditioner,
        )
    return solution


def _initial_guess(degree: Floats) -> Floats:
    """Return the constant vector whose scores add up to n / (1 − damping), as the solution's do.

    The constant vector is the component that converges most slowly, so this saves iterations.
    """
    node_count = len(degree)
    return np.full(node_count, node_count / (1 - _DAMPING) / degree.sum())

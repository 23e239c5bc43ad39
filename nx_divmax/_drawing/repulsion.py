"""Compute the repulsion between all pairs of nodes: Σⱼ mᵢ mⱼ (xᵢ − xⱼ) / |xᵢ − xⱼ|² for node i.

For a few nodes it is summed exactly. For many it is the particle-mesh approximation: the masses
are spread onto a grid, convolved with the force of a unit mass by FFT, and read back.
"""

from functools import cache

import numpy as np
import scipy
import scipy.sparse as sp

from nx_divmax._lib.arrays import Floats

# The exact sum takes time and memory that are quadratic in the nodes.
_MAX_NODES_SUMMED_EXACTLY = 1000
# This is added to squared distances, so that repulsion stays finite.
_SOFTENING = 1e-3
# The points along each axis of the grid. More resolve finer clusters and take longer.
_GRID_POINTS = 128
# The FFT's convolution wraps around, so the grid is padded to twice its size.
_PADDED_SHAPE = (2 * _GRID_POINTS, 2 * _GRID_POINTS)
# The corners of a cell of the grid.
_CORNERS = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])


def repulsion(xy: Floats, mass: Floats) -> Floats:
    """Return the force on each node. `mass` is a column."""
    if len(xy) <= _MAX_NODES_SUMMED_EXACTLY:
        return exact_repulsion(xy, mass)
    return grid_repulsion(xy, mass)


def exact_repulsion(xy: Floats, mass: Floats) -> Floats:
    """Sum over all pairs."""
    inverse_square = scipy.spatial.distance.cdist(xy, xy, "sqeuclidean")
    inverse_square += _SOFTENING
    np.reciprocal(inverse_square, out=inverse_square)
    # One product gives the sums of mⱼ and of mⱼ xⱼ, each over the squared distance.
    sums = inverse_square @ np.hstack([mass, mass * xy])
    return mass * (xy * sums[:, :1] - sums[:, 1:])


def grid_repulsion(xy: Floats, mass: Floats) -> Floats:
    """Approximate the sum in linear time. The nodes must not all lie on one point."""
    # The last line of the grid stays free, so that every node has a whole cell around it.
    spacing = np.ptp(xy) / (_GRID_POINTS - 2)
    shares = _shares_of_grid_points((xy - xy.min()) / spacing)
    density = (shares.T @ mass).reshape(_GRID_POINTS, _GRID_POINTS)
    spectrum = scipy.fft.rfft2(density, _PADDED_SHAPE) * _unit_force_spectrum()
    field = scipy.fft.irfft2(spectrum, _PADDED_SHAPE)[:, :_GRID_POINTS, :_GRID_POINTS]
    return mass * (shares @ field.reshape(2, -1).T) / spacing


def _shares_of_grid_points(xy: Floats) -> sp.csr_array:
    """Return a row for each node, with its bilinear weights at the corners of its cell."""
    cell = xy.astype(int)
    x, y = (xy - cell).T
    weights = np.column_stack([(1 - x) * (1 - y), (1 - x) * y, x * (1 - y), x * y])
    strides = np.array([_GRID_POINTS, 1])
    points = (cell @ strides)[:, None] + _CORNERS @ strides
    indptr = len(_CORNERS) * np.arange(len(xy) + 1)
    return sp.csr_array((weights.ravel(), points.ravel(), indptr), shape=(len(xy), _GRID_POINTS**2))


@cache
def _unit_force_spectrum() -> np.ndarray:
    """Return the Fourier transforms of the x and y of the force around a unit mass."""
    steps = np.fft.ifftshift(np.arange(-_GRID_POINTS, _GRID_POINTS))
    offset = np.array(np.meshgrid(steps, steps, indexing="ij"))
    # Only the offset 0 is shorter than 1, and there the force is 0.
    squared_distance = np.maximum((offset**2).sum(axis=0), 1)
    return scipy.fft.rfft2(offset / squared_distance)

"""Place nodes as discs in a panel, by a force-directed layout.

The forces are those of ForceAtlas2 [1]_ with strong gravity: edges attract, all pairs repel in
proportion to their degrees, and gravity holds the components together. Unlike there, steps
shrink on a fixed schedule. The result is then spread over the panel, and overlapping discs are
moved apart.

NetworkX's layouts are not used, because they fling small components far out, pile the rest on
top of each other and change from one version to the next.

References
----------
.. [1] M. Jacomy, T. Venturini, S. Heymann and M. Bastian, "ForceAtlas2, a continuous graph layout
   algorithm for handy network visualization designed for the Gephi software", PLoS ONE 9 (2014),
   e98679.
"""

from typing import NamedTuple

import numpy as np
import scipy
import scipy.sparse as sp

from nx_divmax._lib.arrays import Floats, Integers, row_sums

from .part import Part
from .repulsion import repulsion
from .separation import separate

# Half the width and half the height of a panel. All lengths below are in the same unit.
PANEL = np.array([1.0, 0.8])

# The radius of the ring around a changed node, over that of its disc, falls from the first figure
# to the second as discs grow. A small disc would merge with a ring that was as close.
_RING_FACTORS = (1.7, 1.35)
# These are the radii of discs at which the two figures are reached.
_RING_FACTOR_RADII = (0.012, 0.03)

# A disc's size is (degree + offset) ** exponent, so hubs stand out without dwarfing the others.
_SIZE_OFFSET = 2.0
_SIZE_EXPONENT = 0.35
# The squared radii add up to at most this, so that the discs cover a fixed share of the panel.
_TOTAL_SQUARED_RADIUS = 0.125
# In a small network that share would make the discs huge, so these two limits apply as well.
_LARGEST_RADIUS_PER_SIZE = 0.04
_LARGEST_RADIUS = 0.11
# In a given layout, the discs shrink until at most this share overlap their nearest neighbour.
_OVERLAPPING_SHARE = 0.25
# They keep at least this share of their radius, to stay visible.
_SMALLEST_SHRINK_FACTOR = 0.5

# More steps of the forces give a better layout and take longer.
_FORCE_STEPS = 150
# The longest move of a node in the first and the last step, as a share of the layout's size.
_FIRST_STEP_LIMIT = 0.5
_LAST_STEP_LIMIT = 0.01
# The noise in the start, as a share of the layout's size. It parts nodes of equal exposure.
_START_NOISE = 0.3
# Stronger gravity keeps small components closer, and presses communities together.
_GRAVITY = 0.15

# The shares of the force layout and of its ranks in the result. Ranks spread the dense middle.
_FORCE_SHARE = 0.7
_RANK_SHARE = 0.3
# Ranks put nodes that coincide on a diagonal. This much noise lets them part in all directions.
_JITTER = 0.004

# This keeps a divisor from being 0.
_TINY = 1e-9


class Layout(NamedTuple):
    xy: Floats  # A row for each node, from −`PANEL` to `PANEL`.
    radius: Floats


def lay_out(
    part: Part, directions: Floats, degree: Integers, min_radius: Floats | float = 0.0
) -> Layout:
    """Place a part's nodes, with room for rings around the changed ones, the same every time.

    The arrays have an entry for each node of the part. A node starts toward its direction, which
    a palette gives, and stays near it unless its edges pull it away. Its `degree` decides its
    size.
    """
    radius = np.maximum(_disc_radii(degree), min_radius)
    outer_radius = radius.copy()
    outer_radius[part.changed] = ring_radii(radius[part.changed])
    return Layout(_arrange(part.edges, directions, outer_radius), radius)


def fit_layout(xy: Floats, degree: Integers, min_radius: Floats | float = 0.0) -> Layout:
    """Fit given positions into the panel, and find radii that suit them."""
    xy = _fit_to_panel(xy)
    radius = _fit_radii(xy, _disc_radii(degree))
    return Layout(xy, np.maximum(radius, min_radius))


def sizing_degrees(part: Part, degree: Integers) -> Integers:
    """Return the degrees to size a part's discs by, given those of the whole network.

    If nodes are left out, all discs are equal, so that each colour covers its side's share.
    """
    if len(part.rows) < np.count_nonzero(degree):
        return np.ones(len(part.rows), dtype=int)
    return degree[part.rows]


def ring_radii(radius: Floats) -> Floats:
    """Return the radii of the rings around discs of these radii."""
    return radius * np.interp(radius, _RING_FACTOR_RADII, _RING_FACTORS)


def _disc_radii(degree: Integers) -> Floats:
    """Return radii that grow with the degree, and together cover a fixed share of the panel."""
    size = (degree + _SIZE_OFFSET) ** _SIZE_EXPONENT
    radius_per_size = min(
        np.sqrt(_TOTAL_SQUARED_RADIUS / max((size**2).sum(), 1.0)),
        _LARGEST_RADIUS_PER_SIZE,
        _LARGEST_RADIUS / size.max(initial=1),
    )
    return size * radius_per_size


def _fit_to_panel(xy: Floats) -> Floats:
    """Centre and scale given positions, keeping their shape."""
    centred, half_extent = _centred(xy)
    overshoot = (half_extent / PANEL).max()
    return centred / overshoot if overshoot else centred


def _fit_radii(xy: Floats, radius: Floats) -> Floats:
    """Shrink the discs if the given positions were not made with room for them."""
    if len(xy) < 2:
        return radius
    # The nearest point is the node itself, so ask for the second nearest.
    distance, nearest = scipy.spatial.KDTree(xy).query(xy, k=[2])
    factor_to_touch = distance[:, 0] / (radius + radius[nearest[:, 0]])
    factor = np.quantile(factor_to_touch, _OVERLAPPING_SHARE)
    return radius * np.clip(factor, _SMALLEST_SHRINK_FACTOR, 1)


def _arrange(edges: sp.coo_array, directions: Floats, outer_radius: Floats) -> Floats:
    """Return positions that show the communities, with room for discs of these radii."""
    if not len(directions):
        return np.empty((0, 2))
    one_way = sp.csr_array((np.ones(edges.nnz), (edges.row, edges.col)), shape=edges.shape)
    xy = _force_layout(one_way + one_way.T, directions)
    xy -= xy.mean(axis=0)
    xy = _rotated_toward(xy, directions)
    xy = _spread_over_panel(xy)
    xy += np.random.RandomState(0).normal(0, _JITTER, xy.shape)
    return separate(xy, outer_radius, edges, bounds=PANEL)


def _force_layout(edges: sp.csr_array, directions: Floats) -> Floats:
    """Start each node near its direction, and follow the forces with ever shorter steps."""
    degree = row_sums(edges)[:, None]
    mass = degree + 1
    size = np.sqrt(mass.sum())
    noise = np.random.RandomState(0).normal(0, _START_NOISE, directions.shape)
    xy = size * (directions + noise)

    for limit in size * np.geomspace(_FIRST_STEP_LIMIT, _LAST_STEP_LIMIT, _FORCE_STEPS):
        # The last two terms are the attraction: the sum of the vectors to a node's neighbours.
        force = repulsion(xy, mass) + edges @ xy - degree * xy
        step = force / mass - _GRAVITY * xy
        length = np.linalg.norm(step, axis=1, keepdims=True)
        xy += step * limit / np.maximum(length, limit)
    return xy


def _rotated_toward(xy: Floats, directions: Floats) -> Floats:
    """Rotate centred positions so that nodes whose direction points right lie to the right."""
    x, y = directions[:, 0] @ xy
    angle = np.arctan2(y, x)
    cos, sin = np.cos(angle), np.sin(angle)
    return xy @ np.array([[cos, -sin], [sin, cos]])


def _spread_over_panel(xy: Floats) -> Floats:
    """Draw the outliers in, and spread the dense middle by mixing in each coordinate's rank."""
    compressed = np.tanh(xy / (2 * xy.std(axis=0) + _TINY))
    ranks = compressed.argsort(axis=0).argsort(axis=0).astype(float)
    return _FORCE_SHARE * _stretched_to_panel(compressed) + _RANK_SHARE * _stretched_to_panel(ranks)


def _stretched_to_panel(xy: Floats) -> Floats:
    """Scale x and y separately, so that the positions fill the panel."""
    centred, half_extent = _centred(xy)
    return centred / np.where(half_extent > 0, half_extent, 1) * PANEL


def _centred(xy: Floats) -> tuple[Floats, Floats]:
    """Return the positions with their bounding box centred, and half that box's size."""
    half_extent = np.ptp(xy, axis=0) / 2
    return xy - xy.min(axis=0) - half_extent, half_extent

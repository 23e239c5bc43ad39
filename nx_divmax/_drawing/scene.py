"""Decide what a before-and-after picture shows, without drawing anything.

A "row" is a node's number in the whole network. A `Scene` numbers only the nodes that it draws.
"""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from nx_divmax._errors import DivmaxError
from nx_divmax._io import network_of
from nx_divmax._lib.arrays import Floats, Integers
from nx_divmax._model.exposures import read_exposures
from nx_divmax._model.network import Network
from nx_divmax._model.scales import Label, Scale
from nx_divmax._result import DiversityResult, altering_changes, conditions_of, reading_of

from .captions import describe_conditions, describe_omissions
from .layout import Layout, fit_layout, lay_out, sizing_degrees
from .mixing import Mixing, weight_between_sides
from .naming import Naming, name_nodes
from .palette import Palette, palette_for
from .part import Part, fair_part, without_zero_weights
from .positions import Positions, given_positions, stored_positions
from .style import display_name

# If more nodes than this have edges, their discs would be too small, so only a part is drawn.
MAX_NODES = 1500
# Of more edges than this a random sample is drawn, which limits the time and the size of the file.
MAX_EDGES = 20_000
# A part has this many nodes, and at most this many edges, so that single ones can be made out.
NODES_IN_A_PART = 800
EDGES_IN_A_PART = 4000
# More edges than this cannot be judged by eye, so their weight is also given in tables.
_MAX_EDGES_WITHOUT_MIXING = 200

# The graph's index may differ from the result's `index_before` by this share, for rounding.
_INDEX_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Scene:
    """Everything in a before-and-after picture. Nodes are numbered from 0 as they are drawn."""

    xy: Floats
    radius: Floats
    edges: sp.coo_array
    before: Floats  # The exposures before the changes.
    after: Floats
    index_after: float  # With every change made, even if nodes may refuse.
    changed: Integers  # The nodes with a new value. The largest contribution comes first.
    marks: dict[int, str]  # The text on a node.
    labels: dict[int, str]  # The text under a node.
    attribute: str  # The title of the legend.
    palette: Palette
    captions: list[str]
    mixing: Mixing | None  # For the whole network, unless it is small enough to speak for itself.


class Placing(NamedTuple):
    layout: Layout
    naming: Naming
    is_stored: bool  # Whether the positions came with the nodes.


class _States(NamedTuple):
    """The whole network before and after a result's changes."""

    network: Network
    scale: Scale
    before: Floats
    after: Floats
    changed_rows: Integers  # The largest contribution comes first.
    index_after: float
    attribute: str
    palette: Palette


def compose(
    G: Any,
    result: DiversityResult,
    pos: Positions | None,
    names: Mapping[Hashable, object],
    stored: Positions | None = None,
) -> Scene:
    """Choose the nodes, edges, positions and text of the picture of a result.

    `G` and `pos` are as in `draw_changes`. `names` replaces nodes by other names, and `stored`
    is a file's layout, which is used in place of any that the nodes hold.
    """
    states = _read_result(G, result)
    palette = states.palette
    adjacency = without_zero_weights(states.network.adjacency)
    degree = np.diff(adjacency.indptr)
    part = part_to_draw(adjacency, states.scale.side_of(states.before), states.changed_rows)
    rows = part.rows
    directions = palette.directions(states.before[rows])
    layout, naming, is_stored = place(states.network, part, directions, degree, names, pos, stored)

    captions = naming.captions + describe_conditions(result, len(states.changed_rows))
    captions += describe_omissions(part, degree, states.changed_rows)
    if is_stored:
        captions.append("The layout is the one stored with the nodes.")

    needs_mixing = adjacency.nnz // 2 > _MAX_EDGES_WITHOUT_MIXING
    return Scene(
        xy=layout.xy,
        radius=layout.radius,
        edges=part.edges,
        before=states.before[rows],
        after=states.after[rows],
        index_after=states.index_after,
        changed=part.changed,
        marks=naming.marks,
        labels=naming.labels,
        attribute=states.attribute,
        palette=palette,
        captions=captions,
        mixing=_mixing_of(adjacency, states) if needs_mixing else None,
    )


def part_to_draw(adjacency: sp.csr_array, side: Integers, changed_rows: Integers) -> Part:
    """Return all nodes with edges if they fit in a picture, and else a fair part of them."""
    all_fit = np.count_nonzero(np.diff(adjacency.indptr)) <= MAX_NODES
    return fair_part(
        adjacency,
        side,
        changed_rows,
        max_nodes=MAX_NODES if all_fit else NODES_IN_A_PART,
        max_edges=MAX_EDGES if all_fit else EDGES_IN_A_PART,
    )


def place(
    network: Network,
    part: Part,
    directions: Floats,
    degree: Integers,
    names: Mapping[Any, object],
    pos: Positions | None,
    stored: Positions | None,
) -> Placing:
    """Place a part's nodes at `pos`, or else as they are stored, or else by a new layout.

    `directions` has a row for each node of the part, and `degree` covers the whole network.
    """
    nodes = [network.nodes[row] for row in part.rows.tolist()]
    naming = name_nodes([display_name(names.get(node, node)) for node in nodes], part.changed)
    sizing_degree = sizing_degrees(part, degree)
    min_radius = naming.min_radii(len(nodes))

    xy = _stored_layout(network, part.rows, stored) if pos is None else given_positions(pos, nodes)
    if xy is None or not nodes:
        layout = lay_out(part, directions, sizing_degree, min_radius)
        return Placing(layout, naming, is_stored=False)
    return Placing(fit_layout(xy, sizing_degree, min_radius), naming, is_stored=pos is None)


def _read_result(G: Any, result: DiversityResult) -> _States:
    """Read the graph as the result did, and make the changes."""
    if not isinstance(result, DiversityResult):
        raise DivmaxError(
            f"result must be what maximize_diversity returned, not {type(result).__name__}."
        )
    reading = reading_of(result)
    network = network_of(G, reading.weight)
    adjacency = network.adjacency
    before, scale = read_exposures(network, reading.attr, reading.scale, reading.default)
    changes = altering_changes(result)
    changed_rows = _changed_rows(network, result, changes, scale.index_of(adjacency, before))
    after = before.copy()
    after[changed_rows] = [_exposure_of(value, scale, reading.scale) for value in changes.values()]
    index_after = result.index
    if conditions_of(result).has_acceptance:
        index_after = scale.index_of(adjacency, after)

    return _States(
        network=network,
        scale=scale,
        before=before,
        after=after,
        changed_rows=changed_rows,
        index_after=index_after,
        attribute=display_name(reading.attr) if isinstance(reading.attr, str) else "exposure",
        palette=palette_for(before, after, scale, reading),
    )


def _changed_rows(
    network: Network, result: DiversityResult, changes: Mapping[Hashable, Label], index: float
) -> Integers:
    """Return the rows of these changes. Raise if their result is for another graph or index."""
    row_of = {node: row for row, node in enumerate(network.nodes) if node in result.changes}
    same_index = math.isclose(index, result.index_before, rel_tol=_INDEX_TOLERANCE)
    if len(row_of) < len(result.changes) or not same_index:
        raise DivmaxError(
            "The result does not belong to this graph. "
            "Pass the graph that it was computed for, as it was before the changes."
        )
    return np.array([row_of[node] for node in changes], dtype=int)


def _exposure_of(value: Label, scale: Scale, scale_argument: object) -> float:
    """Return the exposure of a new value. A required one may be a label between the two ends."""
    if isinstance(scale_argument, Mapping):
        return float(scale_argument[value])
    return scale.exposure_of(value)


def _mixing_of(adjacency: sp.csr_array, states: _States) -> Mixing:
    sides = list(states.palette.side_names)
    return Mixing(
        sides=sides,
        before=weight_between_sides(adjacency, states.scale.side_of(states.before), sides),
        after=weight_between_sides(adjacency, states.scale.side_of(states.after), sides),
    )


def _stored_layout(network: Network, rows: Integers, stored: Positions | None) -> Floats | None:
    """Return the positions from a file's layout, or without one, from the nodes' attributes."""
    if stored:
        return stored_positions({"pos": [stored.get(node) for node in network.nodes]}, rows)
    return stored_positions(network.attributes, rows)

"""Draw the network before and after the changes, on one layout."""

from collections.abc import Hashable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from nx_divmax._lib.arrays import Floats
from nx_divmax._lib.wording import counted
from nx_divmax._model.network import Network
from nx_divmax._result import DiversityResult, conditions_of

from . import mixing_panel
from .figure import axes_to_draw_on, saving, write
from .layout import PANEL, ring_radii
from .legend import draw_legend
from .patches import node_patches
from .positions import Positions
from .scene import Scene, compose
from .style import CAPTION, EDGE_ACROSS, EDGE_ALIKE, INK, LITERAL_TEXT, index_text, text_colour_on

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The width and height of a new figure, in inches.
_FIGURE_SIZE = (10.0, 5.3)
# The same with the tables of the whole network, and the captions that come with them.
_FIGURE_SIZE_WITH_MIXING = (13.0, 6.0)

# These lengths are in the unit of `PANEL`.
_PANEL_OFFSET = 1.17  # From the dividing line to the centre of each panel.
_MARGIN = 0.15  # Around a panel, for the discs at its edge.
_ROOM_FOR_TITLE = 0.1
_ROOM_ABOVE_LEGEND = 0.05
_LABEL_GAP = 0.02  # Between a disc and its label.

# The order in which things are drawn. In a stored layout nodes may overlap, so the changed ones
# are drawn a second time, on top.
_EDGE_LAYER = 1
_NODE_LAYER = 2
_RING_LAYER = 2.1
_CHANGED_NODE_LAYER = 2.2

# Beyond this many edges, they grow thinner and paler, so that they do not merge into a blot.
_MAX_EDGES_AT_FULL_INK = 100
# They fade with this power of their number.
_FADING_EXPONENT = 0.36
_EDGE_OPACITY = 0.85
# An edge's width in points between equal exposures, and what is added between opposite ones.
_EDGE_WIDTH = 0.9
_EDGE_WIDTH_FOR_CONTRAST = 0.6
# Its weight multiplies the width by a factor in this range, so that no edge hides or vanishes.
_WEIGHT_FACTOR_RANGE = (0.5, 2)

# A ring's line grows with its node's radius, within a range of widths in points.
_RING_WIDTH_PER_RADIUS = 28
_RING_WIDTH_RANGE = (0.7, 2)

_MARK: dict[str, Any] = dict(
    LITERAL_TEXT, ha="center", va="center_baseline", size=7.5, weight="bold"
)
_LABEL_BOX = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.8}


def draw_changes(
    G: Any, result: DiversityResult, *, pos: Positions | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw a network before and after a result's changes, side by side on one layout.

    Colour is exposure, size is degree, and changed nodes are ringed. An edge is the darker the
    more its ends differ. Nodes without edges are left out. Of a network with over 1,500 others, a
    part is drawn, with discs of one size, in which each side and the changed nodes have the same
    share as in the whole. At most 20,000 edges are drawn, and a caption says what is missing.
    Above 200 edges, two tables give the whole network's edge weight between each pair of sides,
    before and after. With `acceptance`, it draws the network if all accept.

    Parameters
    ----------
    G : NetworkX graph, SciPy sparse matrix or table of edges
        What `result` was computed for, as it was before the changes.
    result : DiversityResult
    pos : dict, optional
        Each node's (x, y), as from `networkx.spring_layout`. By default the layout that the nodes
        hold, in the attributes ``x`` and ``y`` or ``pos`` or from a file of Gephi's or yEd's.
        Without one, a layout is made, which is the same every time.
    ax : matplotlib Axes, optional
        Takes the whole picture, so make it at least twice as wide as high. By default a new
        pyplot figure's.

    Returns
    -------
    matplotlib Axes

    Raises
    ------
    DivmaxError
        If matplotlib is not installed, or `result` or `pos` does not fit `G`.

    Examples
    --------
    >>> import nx_divmax as dm
    >>> G = dm.datasets.karate()
    >>> ax = dm.draw_changes(G, dm.maximize_diversity(G, 4, weight=None))
    >>> ax.figure.savefig("karate.png")  # doctest: +SKIP
    """
    scene = compose(G, result, pos, names={})
    return _draw(scene, result, axes_to_draw_on(ax, _figure_size(scene)))


def save_changes(
    network: Network,
    result: DiversityResult,
    path: str | PathLike[str],
    names: Mapping[Hashable, object] | None = None,
    pos: Positions | None = None,
) -> None:
    """Save the picture of `draw_changes`, with the nodes' `names` if there are any.

    `pos` is the layout stored in the network's file, which is used if it is complete.
    """
    scene = compose(network, result, pos=None, names=names or {}, stored=pos)
    with saving(path, _figure_size(scene)) as ax:
        _draw(scene, result, ax)


def _figure_size(scene: Scene) -> tuple[float, float]:
    return _FIGURE_SIZE if scene.mixing is None else _FIGURE_SIZE_WITH_MIXING


def _draw(scene: Scene, result: DiversityResult, ax: "Axes") -> "Axes":
    changes = counted(len(result.changes), "change")
    title_before = f"Before: index {index_text(result.index_before)}"
    when = f"After {changes}"
    if conditions_of(result).has_acceptance:
        when += ", if all accept"
    title_after = f"{when}: index {index_text(scene.index_after)}"
    _draw_panel(ax, scene, scene.before, title_before, centre=-_PANEL_OFFSET)
    _draw_panel(ax, scene, scene.after, title_after, centre=_PANEL_OFFSET)

    half_width, half_height = PANEL + _MARGIN
    right = _PANEL_OFFSET + half_width
    left = -right
    if scene.mixing is not None:
        mixing_panel.draw_mixing(ax, scene.mixing, scene.palette, left=right, title_y=half_height)
        _draw_divider(ax, right)
        right += mixing_panel.WIDTH
    bottom = -half_height - _ROOM_ABOVE_LEGEND
    top = half_height + _ROOM_FOR_TITLE
    ax.set(xlim=(left, right), ylim=(bottom, top))
    # If the axes were centred, matplotlib's layout would misjudge the room for the captions.
    ax.set_aspect("equal", anchor="S")
    _draw_divider(ax, 0)
    ax.set_axis_off()
    draw_legend(ax, scene)
    return ax


def _draw_divider(ax: "Axes", x: float) -> None:
    ax.plot([x, x], [-PANEL[1], PANEL[1]], color="#e3e3e3", lw=0.8)


def _draw_panel(ax: "Axes", scene: Scene, exposure: Floats, title: str, centre: float) -> None:
    """Draw one half of the picture, around the x coordinate `centre`."""
    xy = scene.xy + np.array([centre, 0])
    colours = scene.palette.colours(exposure)
    _draw_edges(ax, scene, xy, exposure)
    _draw_rings(ax, scene, xy)
    _draw_nodes(ax, scene, xy, colours, scene.palette.shapes(exposure))
    _draw_names(ax, scene, xy, colours)
    write(ax, centre, PANEL[1] + _MARGIN, title, ha="center", size=13, weight="bold", color=INK)


def _draw_edges(ax: "Axes", scene: Scene, xy: Floats, exposure: Floats) -> None:
    from matplotlib.collections import LineCollection

    edges = scene.edges
    if not edges.nnz:
        return
    contrast = scene.palette.contrast(exposure[edges.row], exposure[edges.col])
    ink = min(1.0, (_MAX_EDGES_AT_FULL_INK / edges.nnz) ** _FADING_EXPONENT)

    rgb = np.array(EDGE_ALIKE) + contrast[:, None] * np.subtract(EDGE_ACROSS, EDGE_ALIKE)
    opacity = np.full(edges.nnz, _EDGE_OPACITY * ink)
    colours = np.column_stack([rgb, opacity])
    weight_factor = np.clip(np.sqrt(edges.data / np.median(edges.data)), *_WEIGHT_FACTOR_RANGE)
    widths = ink * weight_factor * (_EDGE_WIDTH + _EDGE_WIDTH_FOR_CONTRAST * contrast)
    segments = np.stack([xy[edges.row], xy[edges.col]], axis=1)

    order = np.argsort(contrast, kind="stable")  # Edges across sides go on top.
    lines = LineCollection(
        list(segments[order]), colors=colours[order], linewidths=widths[order], zorder=_EDGE_LAYER
    )
    ax.add_collection(lines, autolim=False)


def _draw_rings(ax: "Axes", scene: Scene, xy: Floats) -> None:
    from matplotlib.collections import PatchCollection
    from matplotlib.patches import Circle

    radius = ring_radii(scene.radius)
    rings = PatchCollection(
        [Circle(tuple(xy[node]), radius[node]) for node in scene.changed],
        zorder=_RING_LAYER,
        facecolors="white",
        edgecolors=INK,
        lw=np.clip(_RING_WIDTH_PER_RADIUS * scene.radius[scene.changed], *_RING_WIDTH_RANGE),
    )
    ax.add_collection(rings, autolim=False)


def _draw_nodes(ax: "Axes", scene: Scene, xy: Floats, colours: Floats, shapes: list[str]) -> None:
    nodes_by_layer = {_NODE_LAYER: np.arange(len(xy)), _CHANGED_NODE_LAYER: scene.changed}
    for layer, nodes in nodes_by_layer.items():
        shown_shapes = [shapes[node] for node in nodes]
        patches = node_patches(xy[nodes], scene.radius[nodes], colours[nodes], shown_shapes)
        patches.set_zorder(layer)
        ax.add_collection(patches, autolim=False)


def _draw_names(ax: "Axes", scene: Scene, xy: Floats, colours: Floats) -> None:
    """Write the marks on their nodes, and the labels under theirs."""
    for node, mark in scene.marks.items():
        x, y = xy[node]
        write(ax, x, y, mark, color=text_colour_on(colours[node]), **_MARK)

    ring_radius = ring_radii(scene.radius)
    for node, label in scene.labels.items():
        x, y = xy[node]
        outer_radius = ring_radius[node] if node in scene.changed else scene.radius[node]
        ax.text(x, y - outer_radius - _LABEL_GAP, label, color=INK, bbox=_LABEL_BOX, **CAPTION)

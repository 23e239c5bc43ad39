"""The network before and after the changes, on one layout."""

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from .._lib.arrays import Floats
from .._lib.wording import readable
from .._model.network import Network
from .._result import DiversityResult
from .figure import BLUE, INK, MUTED, RED, axes_to_draw_on, saving
from .layout import PANEL
from .scene import RING, Scene, compose

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZE = (10.0, 5.0)
_CENTRES = (-1.17, 1.17)
_ALIKE, _ACROSS = (0.72, 0.74, 0.77), (0.17, 0.15, 0.25)
_AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}
_MARK: dict[str, Any] = dict(_AS_TYPED, ha="center", va="center_baseline", size=7.5, weight="bold")
_CAPTION: dict[str, Any] = dict(_AS_TYPED, ha="center", va="top", size=9, linespacing=1.5)


def draw_changes(
    G: Any, result: DiversityResult, *, pos: Any = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw a network before and after a result's changes, side by side on one layout.

    Colour is exposure, size is degree, and changed nodes are ringed. A tie is the darker the more
    its ends differ. Of a network with over 1,500 nodes, only the largest changes and the nodes
    most tied to them are drawn, and at most 20,000 ties of any; a caption then says so.

    Parameters
    ----------
    G : NetworkX graph or SciPy sparse matrix
        What `result` was computed for, as it was before the changes.
    result : DiversityResult
    pos : dict, optional
        Each node's (x, y), as from `networkx.spring_layout`. The default is the same every time.
    ax : matplotlib Axes, optional
        Takes both halves, so make it twice as wide as high. By default a new pyplot figure's.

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
    >>> G = dm.datasets.karate(paper=True)
    >>> ax = dm.draw_changes(G, dm.maximize_diversity(G, 4))
    >>> ax.figure.savefig("karate.png")  # doctest: +SKIP
    """
    scene = compose(G, result, pos, names={})
    return _draw(scene, result, axes_to_draw_on(ax, _SIZE))


def save_changes(
    network: Network,
    result: DiversityResult,
    path: str | PathLike[str],
    names: Mapping[Any, Any] | None = None,
) -> None:
    with saving(path, _SIZE) as ax:
        _draw(compose(network, result, None, names or {}), result, ax)


def _draw(scene: Scene, result: DiversityResult, ax: "Axes") -> "Axes":
    count = len(result.changes)
    titles = (
        f"Before: index {readable(result.index_before)}",
        f"After {count:,} change{'' if count == 1 else 's'}: index {readable(result.index)}",
    )
    for centre, exposure, title in zip(_CENTRES, (scene.before, scene.after), titles, strict=True):
        xy = scene.xy + np.array([centre, 0])
        _draw_ties(ax, scene, xy, exposure)
        _draw_nodes(ax, scene, xy, exposure)
        ax.text(centre, PANEL[1] + 0.15, title, ha="center", size=13, weight="bold", color=INK)
    width, height = PANEL + 0.15
    ax.set(xlim=(_CENTRES[0] - width, _CENTRES[1] + width), ylim=(-height - 0.05, height + 0.1))
    ax.set_aspect("equal", anchor="S")  # centred, it would mislead the layout about the captions
    ax.plot([0, 0], [-PANEL[1], PANEL[1]], color="#e3e3e3", lw=0.8)
    ax.set_axis_off()
    _draw_legend(ax, scene)
    return ax


def _colours(exposure: Any) -> Floats:
    from matplotlib.colors import LinearSegmentedColormap

    # After ColorBrewer's red-blue, which stays distinct with any common colour blindness.
    stops = [BLUE, "#92c5de", "#f2f2f2", "#f7b799", RED]
    return LinearSegmentedColormap.from_list("exposure", stops, 255)((np.array(exposure) + 1) / 2)


def _draw_ties(ax: "Axes", scene: Scene, xy: Floats, exposure: Floats) -> None:
    from matplotlib.collections import LineCollection

    ties = scene.ties
    if not ties.nnz:
        return
    stress = np.abs(exposure[ties.row] - exposure[ties.col]) / 2
    order = np.argsort(stress, kind="stable")  # crossing ties go on top
    ink = min(1.0, (100 / ties.nnz) ** 0.36)  # many ties must not merge into a blot
    colour = np.array(_ALIKE) + stress[:, None] * np.subtract(_ACROSS, _ALIKE)
    opacity = np.full(ties.nnz, 0.85 * ink)
    strength = np.clip(np.sqrt(ties.data / np.median(ties.data)), 0.5, 2)
    lines = LineCollection(
        list(np.stack([xy[ties.row], xy[ties.col]], axis=1)[order]),
        colors=np.column_stack([colour, opacity])[order],
        linewidths=(ink * strength * (0.9 + 0.6 * stress))[order],
        zorder=1,
    )
    ax.add_collection(lines, autolim=False)


def _draw_nodes(ax: "Axes", scene: Scene, xy: Floats, exposure: Floats) -> None:
    from matplotlib.collections import PatchCollection
    from matplotlib.patches import Circle

    def discs(rows: Any, radius: Floats, **style: Any) -> None:
        circles = [Circle((xy[row, 0], xy[row, 1]), radius[row]) for row in rows]
        ax.add_collection(PatchCollection(circles, zorder=2, **style), autolim=False)

    radius, changed = scene.radius, scene.changed
    ring_width = np.clip(28 * radius[changed], 0.7, 2)
    discs(changed, RING * radius, facecolors="white", edgecolors=INK, linewidths=ring_width)
    colours = _colours(exposure)
    discs(range(len(xy)), radius, facecolors=colours, edgecolors=0.8 * colours[:, :3], lw=0.4)
    for row, mark in scene.marks.items():
        colour = "white" if abs(exposure[row]) > 0.7 else INK
        ax.text(xy[row, 0], xy[row, 1], mark, color=colour, **_MARK)
    for row, label in scene.labels.items():
        backing = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.8}
        below = xy[row, 1] - radius[row] * (RING if row in changed else 1) - 0.02
        ax.text(xy[row, 0], below, label, color=INK, bbox=backing, **_CAPTION)


def _draw_legend(ax: "Axes", scene: Scene) -> None:
    from matplotlib.lines import Line2D

    def disc(face: Any, edge: Any, width: float) -> Line2D:
        return Line2D([], [], ls="", marker="o", ms=9, mfc=face, mec=edge, mew=width)

    entries = [
        *((disc(_colours(x), MUTED, 0.4), label) for x, label in scene.levels.items()),
        (disc("white", INK, 1.6), "changed"),
        (Line2D([], [], color=_ACROSS, lw=1.5), "tie between opposites"),
        (Line2D([], [], color=_ALIKE, lw=1), "tie between equals"),
    ]
    rows = 1 + sum(len(label) + 7 for _, label in entries) // 145
    legend = ax.legend(
        [handle for handle, _ in entries],
        ["label"] * len(entries),  # set below, as matplotlib would drop one that starts with "_"
        loc="upper center",
        bbox_to_anchor=(0.5, 0.0),
        ncols=-(-len(entries) // rows),
        frameon=False,
        fontsize=10,
        borderaxespad=0,
        handlelength=1.4,
        handletextpad=0.4,
        columnspacing=1.5,
    )
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=label, color=INK, **_AS_TYPED)
    if scene.captions:
        ax.annotate("\n".join(scene.captions), (0.5, 0), xycoords=legend, color=MUTED, **_CAPTION)

"""What stands under a before-and-after picture: the exposures, the other signs and the captions."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .figure import AS_TYPED, CAPTION, INK, MUTED, TIE_ACROSS, TIE_ALIKE
from .scene import Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.legend import Legend

_FONT = 10  # points
_ROW = 1.6 * _FONT
_LINE_LENGTH = 120  # characters that fit across the figure
_HANDLE_LENGTH = 7  # the same, for a handle and the gaps around it


def draw_legend(ax: "Axes", scene: Scene) -> None:
    from matplotlib.lines import Line2D

    def marker(shape: str, face: Any, edge: Any, width: float) -> Line2D:
        size = 7 if shape in "sD" else 9
        return Line2D([], [], ls="", marker=shape, ms=size, mfc=face, mec=edge, mew=width)

    palette = scene.palette
    levels = np.array(list(palette.levels), dtype=float)
    looks = zip(palette.shapes(levels), palette.colours(levels), strict=True)
    handles = [Line2D([], [], ls=""), *(marker(*look, MUTED, 0.4) for look in looks)]
    labels = [f"{scene.attribute}:", *palette.levels.values()]
    across = len(labels)
    if sum(len(label) + _HANDLE_LENGTH for label in labels) > _LINE_LENGTH:
        across = _LINE_LENGTH // (max(map(len, labels)) + _HANDLE_LENGTH)
    rows = -(-len(labels) // across)
    signs = {
        "changed": marker("o", "white", INK, 1.6),
        "tie across sides": Line2D([], [], color=TIE_ACROSS, lw=1.5),
        "tie between equals": Line2D([], [], color=TIE_ALIKE, lw=1),
    }
    lower = _legend(ax, list(signs.values()), list(signs), 1, drop=rows * _ROW + 2)
    ax.add_artist(lower).set_clip_on(False)  # or the next legend would replace it
    _legend(ax, handles, labels, rows, drop=0).get_texts()[0].set_fontweight("bold")
    if scene.captions:
        ax.annotate("\n".join(scene.captions), (0.5, 0), xycoords=lower, color=MUTED, **CAPTION)


def _legend(ax: "Axes", handles: list[Any], labels: list[str], rows: int, drop: float) -> "Legend":
    """A legend that hangs `drop` points below the axes."""
    from matplotlib.transforms import ScaledTranslation

    legend = ax.legend(
        handles,
        ["label"] * len(labels),  # set below, as matplotlib would drop one that starts with "_"
        loc="upper center",
        bbox_to_anchor=(0.5, 0.0),
        bbox_transform=ax.transAxes + ScaledTranslation(0, -drop / 72, ax.figure.dpi_scale_trans),
        ncols=-(-len(labels) // rows),
        frameon=False,
        fontsize=_FONT,
        borderaxespad=0,
        handlelength=1.4,
        handletextpad=0.4,
        columnspacing=1.5,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, color=INK, **AS_TYPED)
    return legend

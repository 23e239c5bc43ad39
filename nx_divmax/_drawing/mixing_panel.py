"""Draw the whole network's edge weight between each pair of sides, before and after."""

from typing import TYPE_CHECKING, Any

import numpy as np

from nx_divmax._lib.arrays import Floats
from nx_divmax._lib.wording import shortened

from .figure import write
from .mixing import Mixing, share_across
from .palette import Palette
from .patches import node_patches
from .style import EDGE_ACROSS, INK, LITERAL_TEXT, MUTED, percent_text, text_colour_on

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# These lengths are in the unit of `PANEL`.
WIDTH = 1.3
_SHIFT_FOR_NAMES = 0.21  # A table with names to its left stands this far right of the centre.
_TABLE_SIZE = 0.68
_TABLE_TOPS = (0.75, -0.17)  # Before and after.
_LARGEST_CELL = 0.25
_LARGEST_SWATCH_RADIUS = 0.024
_HEADING_GAP = 0.025
_KEY_CELL = 0.06

# A swatch's radius is at most this share of a cell's side, so that swatches do not touch.
_SWATCH_RADIUS_PER_CELL = 0.38
# Its centre is this many radii from the table, and from its name.
_SWATCH_GAP_PER_RADIUS = 1.6
# Up to this many sides, a cell has room for its figure and a row for its name.
_MAX_SIDES_WITH_FIGURES = 6
# Of more sides than this, cells would be too small to see, so only the largest are shown.
_MAX_SIDES = 20
_LONGEST_NAME = 12
# Without figures, a key shows the shades of these shares of the largest cell.
_KEY_SHARES = np.array([1, 0.3, 0.1, 0.01])
# The red, green and blue of a cell without weight.
_EMPTY = (0.97, 0.97, 0.98)

_SMALL_TEXT: dict[str, Any] = dict(LITERAL_TEXT, va="center_baseline", size=7.5)


def draw_mixing(ax: "Axes", mixing: Mixing, palette: Palette, left: float, title_y: float) -> None:
    """Draw two triangular tables, one above the other, in a column that starts at `left`."""
    centre = left + WIDTH / 2
    shown = _heaviest_sides(mixing)
    sides = [mixing.sides[place] for place in shown]
    subtitle = "% of edge weight, by pair of sides"
    if len(sides) < len(mixing.sides):
        subtitle = f"% of edge weight, {len(sides)} largest sides"
    write(ax, centre, title_y, "Whole network", ha="center", size=11, weight="bold", color=INK)
    write(
        ax, centre, title_y - _HEADING_GAP, subtitle, ha="center", va="top", size=8.5, color=MUTED
    )

    table_left = centre - min(_TABLE_SIZE, len(sides) * _LARGEST_CELL) / 2
    if len(sides) <= _MAX_SIDES_WITH_FIGURES:
        table_left += _SHIFT_FOR_NAMES
    total = np.tril(mixing.before).sum()
    largest_share = max(mixing.before.max(), mixing.after.max()) / total
    states = {"Before": mixing.before, "After": mixing.after}
    for (when, weights), top in zip(states.items(), _TABLE_TOPS, strict=True):
        heading = f"{when}: {percent_text(share_across(weights))} across sides"
        write(
            ax, centre, top + _HEADING_GAP, heading, ha="center", size=9, weight="bold", color=INK
        )
        shares = weights[np.ix_(shown, shown)] / total
        corner = np.array([table_left, top - _HEADING_GAP])
        _draw_cells(ax, shares, largest_share, corner)
        _draw_sides(ax, sides, palette, corner)

    if len(sides) > _MAX_SIDES_WITH_FIGURES:
        _draw_key(ax, largest_share, x=table_left + _TABLE_SIZE)


def _heaviest_sides(mixing: Mixing) -> list[int]:
    """Return the positions in `mixing.sides` of those that the tables have room for."""
    weight = (mixing.before + mixing.after).sum(axis=1)
    return sorted(np.argsort(-weight, kind="stable")[:_MAX_SIDES].tolist())


def _cell_size(side_count: int) -> float:
    return min(_TABLE_SIZE / side_count, _LARGEST_CELL)


def _shades(relative_weight: Floats) -> Floats:
    """Return colours for weights from 0 to 1. The square root keeps light cells visible."""
    darkness = np.sqrt(relative_weight)[:, None]
    return np.array(_EMPTY) + darkness * np.subtract(EDGE_ACROSS, _EMPTY)


def _draw_cells(ax: "Axes", shares: Floats, largest_share: float, corner: Floats) -> None:
    """Draw a cell for each pair of sides. `corner` is the table's upper left one."""
    size = _cell_size(len(shares))
    rows, columns = np.tril_indices(len(shares))
    centres = corner + size * np.column_stack([columns + 0.5, -rows - 0.5])
    shades = _shades(shares[rows, columns] / largest_share)
    _draw_squares(ax, centres, size, shades)
    if len(shares) > _MAX_SIDES_WITH_FIGURES:
        return
    for (x, y), share, shade in zip(centres, shares[rows, columns], shades, strict=True):
        write(ax, x, y, _figure(share), ha="center", color=text_colour_on(shade), **_SMALL_TEXT)


def _figure(share: float) -> str:
    """Format a share in percent, in the three characters that a cell has room for."""
    return percent_text(share).removesuffix("%").replace("<0.", "<.")


def _draw_sides(ax: "Axes", sides: list[int], palette: Palette, corner: Floats) -> None:
    """Draw each side's swatch beside its row and under its column, and any name that fits."""
    size = _cell_size(len(sides))
    radius = min(_SWATCH_RADIUS_PER_CELL * size, _LARGEST_SWATCH_RADIUS)
    gap = _SWATCH_GAP_PER_RADIUS * radius
    along = size * (np.arange(len(sides)) + 0.5)
    beside = corner - np.column_stack([np.full(len(sides), gap), along])
    under = corner + np.column_stack([along, np.full(len(sides), -size * len(sides) - gap)])

    exposure = np.array(sides, dtype=float)
    radii = np.full(len(sides), radius)
    for centres in (beside, under):
        swatches = node_patches(centres, radii, palette.colours(exposure), palette.shapes(exposure))
        ax.add_collection(swatches, autolim=False)

    if len(sides) <= _MAX_SIDES_WITH_FIGURES:
        for (x, y), side in zip(beside, sides, strict=True):
            name = shortened(palette.side_names[side], _LONGEST_NAME)
            write(ax, x - gap, y, name, ha="right", color=INK, **_SMALL_TEXT)


def _draw_key(ax: "Axes", largest_share: float, x: float) -> None:
    """Draw what the shades mean, in the empty half of the upper table."""
    y = _TABLE_TOPS[0] - _KEY_CELL * (np.arange(len(_KEY_SHARES)) + 1.5)
    centres = np.column_stack([np.full(len(y), x), y])
    _draw_squares(ax, centres, _KEY_CELL, _shades(_KEY_SHARES))
    for height, share in zip(y, _KEY_SHARES * largest_share, strict=True):
        write(ax, x + _KEY_CELL, height, percent_text(share), color=MUTED, **_SMALL_TEXT)


def _draw_squares(ax: "Axes", centres: Floats, size: float, colours: Floats) -> None:
    from matplotlib.collections import PatchCollection
    from matplotlib.patches import Rectangle

    squares = [Rectangle(tuple(centre - size / 2), size, size) for centre in centres]
    collection = PatchCollection(squares, facecolors=colours, edgecolors="white", lw=0.5)
    ax.add_collection(collection, autolim=False)

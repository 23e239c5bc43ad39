"""Decide the colour and shape of each exposure, and what the legend calls it.

This needs no matplotlib.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from nx_divmax._lib.arrays import Floats, Integers
from nx_divmax._model.scales import CENTRE, Categories, Label, Scale
from nx_divmax._result import Reading

from .style import BLUE, COLOURS, RED, display_name

# These are matplotlib's markers. With more sides than colours, the colours repeat in a new shape.
DISC = "o"
SHAPES = (DISC, "s", "^", "D", "v")

# The colour of a neutral node.
_PALE = "#f2f2f2"
# This follows ColorBrewer's red-blue, which stays distinct with any common colour blindness.
# It gives the colours at some exposures. Between them, red, green and blue change linearly.
GRADIENT_STOPS = {-1.0: BLUE, -0.5: "#92c5de", 0.0: _PALE, 0.5: "#f7b799", 1.0: RED}
# The colour of the sides that are left over when all colours and shapes are used.
_OTHER_SIDES = "#8c8c8c"
# The legend names every exposure on a line if there are at most this many different ones.
_MAX_LEVELS = 7
# Otherwise it names this many, evenly spaced.
_EVEN_LEVELS = 5


@dataclass(frozen=True)
class Gradient:
    """The palette for exposures on a line, from blue to red."""

    levels: dict[float, str]  # The exposures that the legend shows, and their names.
    side_names: dict[int, str]  # For the signs that occur. A sign is also its side's exposure.

    def colours(self, exposure: Floats) -> Floats:
        """Return a row of red, green, blue and alpha for each exposure, from 0 to 1."""
        channels = _rgba(GRADIENT_STOPS.values()).T
        stops = list(GRADIENT_STOPS)
        return np.column_stack([np.interp(exposure, stops, channel) for channel in channels])

    def shapes(self, exposure: Floats) -> list[str]:
        """Return a marker for each exposure."""
        return [DISC] * len(exposure)

    def contrast(self, first: Floats, second: Floats) -> Floats:
        """Return how much exposures differ, from 0 for equals to 1 for opposites."""
        return np.abs(first - second) / 2

    def directions(self, exposure: Floats) -> Floats:
        """Return where a layout starts each node: on a line from left to right."""
        return np.column_stack([exposure, np.zeros(len(exposure))])


class Look(NamedTuple):
    colour: str
    shape: str


@dataclass(frozen=True)
class Swatches:
    """The palette for unordered sides. It has the same methods as `Gradient`."""

    levels: dict[float, str]  # The sides that the legend shows, and their names.
    side_names: dict[int, str]  # For all sides that occur, in the order of the legend.
    looks: dict[float, Look]

    def colours(self, exposure: Floats) -> Floats:
        return _rgba(self.looks[side].colour for side in exposure.tolist())

    def shapes(self, exposure: Floats) -> list[str]:
        return [self.looks[side].shape for side in exposure.tolist()]

    def contrast(self, first: Floats, second: Floats) -> Floats:
        """Return 0 for equals, 1 for different sides, and 1/2 for a side and the centre."""
        at_centre = (first == CENTRE) | (second == CENTRE)
        return (first != second) * np.where(at_centre, 0.5, 1.0)

    def directions(self, exposure: Floats) -> Floats:
        """Return where a layout starts each node: the sides lie on a circle around the centre."""
        angle = 2 * np.pi * (exposure - 1) / exposure.max(initial=1)
        on_a_side = exposure != CENTRE
        return -np.column_stack([np.cos(angle), np.sin(angle)]) * on_a_side[:, None]


Palette: TypeAlias = Gradient | Swatches


def palette_for(before: Floats, after: Floats, scale: Scale, reading: Reading) -> Palette:
    """Return the palette for a whole network's exposures, and those that changes lead to.

    `after` may have any length, and so cover several results.
    """
    distinct = np.union1d(before, after)
    if isinstance(scale, Categories):
        return _swatches(before.astype(int), distinct.astype(int), scale, reading)

    levels = distinct if len(distinct) <= _MAX_LEVELS else np.linspace(-1, 1, _EVEN_LEVELS)
    names = {level: level_name(level, scale, reading) for level in levels.tolist()}
    signs = np.unique(scale.side_of(distinct)).tolist()
    side_names = {sign: _sign_name(sign, distinct, scale, reading) for sign in signs}
    return Gradient(levels=names, side_names=side_names)


def level_name(level: float, scale: Scale, reading: Reading) -> str:
    """Return the name of an exposure, or else the caller's value for it."""
    value: Label = scale.value_of(level) if scale.categorical or scale.numeric else None
    if reading.side_names and value in reading.side_names:
        return display_name(reading.side_names[value])
    if scale.categorical:
        return "none" if level == CENTRE else display_name(value)
    if scale.numeric:
        return _number_text(value, signed=min(scale.low, scale.high) < 0)

    label_of = {}
    if isinstance(reading.scale, Mapping):
        label_of = {exposure: label for label, exposure in reading.scale.items()}
    label_of[-1] = scale.low
    label_of[1] = scale.high
    return display_name(label_of.get(level, f"none ({level:g})"))


def _sign_name(sign: int, distinct: Floats, scale: Scale, reading: Reading) -> str:
    """Return one name for all the `distinct` exposures of this sign."""
    levels = distinct[np.sign(distinct) == sign].tolist()
    if len(levels) == 1:
        return level_name(levels[0], scale, reading)
    if scale.numeric:
        middle = scale.value_of(0)
        relation = "<" if scale.value_of(sign) < middle else ">"
        return f"{relation} {level_name(0, scale, reading)}"
    outermost = max(levels, key=abs)
    return f"{level_name(outermost, scale, reading)} etc."


def _swatches(
    side_of_node: Integers, occurring: Integers, scale: Categories, reading: Reading
) -> Swatches:
    available = [Look(colour=colour, shape=shape) for shape in SHAPES for colour in COLOURS]
    sizes = np.bincount(side_of_node, minlength=len(scale.labels) + 1)
    sides = occurring[occurring != CENTRE].tolist()
    if len(sides) > len(COLOURS):
        sides.sort(key=lambda side: -sizes[side])  # The largest sides get the discs.
    named = sides[: len(available)]
    others = sides[len(available) :]

    side_names = {side: level_name(side, scale, reading) for side in sides}
    levels: dict[float, str] = {side: side_names[side] for side in named}
    if others:
        levels[others[0]] = f"{len(others)} more"
    if CENTRE in occurring:
        levels[CENTRE] = "none"
        side_names[CENTRE] = "none"

    looks: dict[float, Look] = dict(zip(named, available, strict=False))
    looks[CENTRE] = Look(colour=_PALE, shape=DISC)
    for side in others:
        looks[side] = Look(colour=_OTHER_SIDES, shape=DISC)
    return Swatches(levels=levels, side_names=side_names, looks=looks)


def _rgba(colours: Iterable[str]) -> Floats:
    """Return a row of red, green, blue and alpha for each colour such as "#2166ac"."""
    digits = "".join(f"{colour[1:]}ff" for colour in colours)
    return np.frombuffer(bytes.fromhex(digits), np.uint8).reshape(-1, 4) / 255


def _number_text(value: float, signed: bool) -> str:
    """Format a number with a true minus sign, and with a plus sign if `signed`."""
    digits = f"{abs(value):.4g}" if abs(value) < 1000 else f"{abs(value):.0f}"
    if value < 0:
        return f"−{digits}"
    if value > 0 and signed:
        return f"+{digits}"
    return digits

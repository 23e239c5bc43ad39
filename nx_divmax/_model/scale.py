"""Map the caller's values to exposures in [-1, 1], and exposures back to their values."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from .._errors import DivmaxError, option
from .._lib.arrays import Floats, Mask
from .._lib.wording import listed
from .columns import column, name_nodes
from .network import Network


@dataclass(frozen=True)
class Scale:
    """The caller's values for −1 and +1; None where a dict of labels names none."""

    low: Any
    high: Any
    numeric: bool

    def value_of(self, exposure: float) -> Any:
        if abs(exposure) == 1:
            return self.high if exposure > 0 else self.low
        value = (self.low + self.high) / 2 + exposure * (self.high - self.low) / 2
        return sorted((self.low, value, self.high))[1]  # rounding must not leave the range

    def exposure_of(self, value: Any) -> float:
        """The inverse of `value_of`."""
        if not self.numeric:
            return 1.0 if value == self.high else -1.0
        return (2 * value - self.low - self.high) / (self.high - self.low)


def read_exposures(network: Network, attr: Any, scale: Any, default: Any) -> tuple[Floats, Scale]:
    if default is not None and not (isinstance(default, Real) and abs(float(default)) <= 1):
        raise DivmaxError(
            f"{option('default')} is an exposure: give a number from -1 to 1, not {default!r}."
        )
    values, present = _without_gaps(column(network, attr, "attr"))
    if default is None and not present.all():
        raise DivmaxError(
            f"The exposure is missing or NaN for {name_nodes(network, ~present)}. "
            f"Fill it in, or pass {option('default', 0)} to count them as neutral."
        )
    exposure = np.full(len(present), 0.0 if default is None else float(default))
    exposure[present], found_scale = _to_exposures(values, scale)
    return exposure, found_scale


def could_be_exposure(values: Any) -> bool:
    """Whether a column would read as exposures with no scale given."""
    values, present = _without_gaps(values)
    try:
        _to_exposures(values, None)
    except DivmaxError:
        return False
    return bool(present.any())


def _without_gaps(values: Any) -> tuple[Any, Mask]:
    """The values that are there, as an array if they are all numbers, and where they are."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        present = ~np.isnan(values)
        return values[present], present
    values = values.tolist() if isinstance(values, np.ndarray) else values
    flags = [not (v is None or (isinstance(v, float | np.floating) and v != v)) for v in values]
    kept = [value for value, flag in zip(values, flags, strict=True) if flag]
    kinds = set(map(type, kept))
    if all(issubclass(kind, Real) and kind is not bool for kind in kinds):
        numbers = np.array(kept)
        if numbers.dtype.kind in "iuf":
            return numbers, np.array(flags, dtype=bool)
    return kept, np.array(flags, dtype=bool)


def _to_exposures(values: Any, scale: Any) -> tuple[Floats, Scale]:
    if isinstance(scale, Mapping):
        return _from_labels(values, scale)
    if scale is not None:
        return _from_range(values, *_range_ends(scale))
    if not isinstance(values, np.ndarray):
        return _from_labels(values, _two_sides(_distinct(values)))
    low, high = (values.min().item(), values.max().item()) if len(values) else (-1, 1)
    two_sided = -math.inf < low < high < math.inf and ((values == low) | (values == high)).all()
    within = low >= -1 and high <= 1
    if two_sided and (not within or (low, high) == (0, 1)):
        return _from_range(values, low, high)
    if within:
        return _from_range(values, -1, 1)
    if math.isinf(low) or math.isinf(high):
        raise DivmaxError("An exposure is infinite. Replace it with a finite value.")
    raise DivmaxError(
        f"The values {listed(np.unique(values).tolist())} run from {low} to {high}: they are "
        "neither within [-1, 1] nor two sides. Give the ends of their range, such as "
        f"{option('scale', (low, high) if low < high else (min(low, 0), max(high, 0)))}."
    )


def _range_ends(scale: Any) -> tuple[Any, Any]:
    ends = [_plain(end) for end in scale] if isinstance(scale, tuple | list | np.ndarray) else []
    finite = all(isinstance(end, Real) and math.isfinite(end) for end in ends)
    if len(ends) != 2 or not finite or ends[0] == ends[1]:
        raise DivmaxError(
            f"{option('scale')} must be two different numbers, such as {option('scale', (1, 7))}, "
            f"or name each label, such as {option('scale', {'l': -1, 'n': 0, 'c': 1})}; "
            f"got {scale!r}."
        )
    return ends[0], ends[1]


def _from_range(values: Any, low: Any, high: Any) -> tuple[Floats, Scale]:
    if not isinstance(values, np.ndarray):
        labels = _distinct(values)
        raise DivmaxError(
            f"A range needs numbers, but the values are {listed(labels)}. "
            + _scale_to_fill_in(labels)
        )
    outside = (values < min(low, high)) | (values > max(low, high))
    if outside.any():
        raise DivmaxError(
            f"The values {listed(np.unique(values[outside]).tolist())} are outside the range "
            f"{low} to {high}. Correct them, or widen {option('scale')}."
        )
    exposure = values.astype(float)
    if (low, high) != (-1, 1):
        exposure = 2 * (exposure - low) / (high - low) - 1
    kind = int if values.dtype.kind in "iu" and low % 1 == high % 1 == 0 else float
    return exposure, Scale(kind(low), kind(high), numeric=True)


def _from_labels(values: Any, scale: Mapping[Any, Any]) -> tuple[Floats, Scale]:
    for label, number in scale.items():
        if not (isinstance(number, Real) and abs(float(number)) <= 1):
            raise DivmaxError(
                f"{option('scale')} maps {label!r} to {number!r}. Use numbers from -1 to 1."
            )
    values = values.tolist() if isinstance(values, np.ndarray) else values
    labels = _distinct(values)
    if unnamed := [label for label in labels if label not in scale]:
        raise DivmaxError(
            f"{option('scale')} does not name the values {listed(unnamed)}. "
            + _scale_to_fill_in(labels)
        )
    # The graph's own labels come first, as they have the type that the caller stores.
    low, high = (next((x for x in [*labels, *scale] if scale[x] == end), None) for end in (-1, 1))
    exposure = np.array([scale[value] for value in values], dtype=float)
    return exposure, Scale(low, high, numeric=False)


def _two_sides(labels: list[Any]) -> dict[Any, int]:
    if all(isinstance(label, bool) for label in labels):
        return {False: -1, True: 1}
    numbers = [_number_in(label) for label in labels]
    if None not in numbers:
        # Text such as "9" and "10" sorts as numbers; "0.5" and "0.7" are hardly two camps.
        if len(set(numbers)) == len(labels) == 2 and all(
            x is not None and x % 1 == 0 for x in numbers
        ):
            return dict(zip(sorted(labels, key=float), (-1, 1), strict=True))
        if any(isinstance(label, str) for label in labels):
            raise DivmaxError(
                f"The values {listed(labels)} hold numbers as text. Convert them to numbers."
            )
    elif len(labels) == 2:
        try:
            labels = sorted(labels)
        except TypeError:
            pass
        else:
            return {labels[0]: -1, labels[1]: 1}
    raise DivmaxError(
        f"The values {listed(labels)} are neither numbers in [-1, 1] nor two sides. "
        + _scale_to_fill_in(labels)
    )


def _distinct(values: list[Any]) -> list[Any]:
    try:
        return [_plain(value) for value in dict.fromkeys(values)]
    except TypeError as error:
        raise DivmaxError(f"Each exposure must be one number or label ({error}).") from None


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _number_in(label: Any) -> float | None:
    try:
        return float(label)
    except (TypeError, ValueError, OverflowError):
        return None


def _scale_to_fill_in(labels: list[Any]) -> str:
    """Suggest no numbers: only the user knows the order, and a guess would be pasted."""
    return "Give each its place from -1 to 1: " + option(
        "scale", dict.fromkeys(labels[:7], _Blank())
    )


class _Blank:
    def __repr__(self) -> str:
        return "?"

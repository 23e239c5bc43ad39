"""Read labels as two sides, as points on a line, or as any number of unordered sides."""

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from numbers import Real

import numpy as np

from nx_divmax._errors import DivmaxError, option, warn
from nx_divmax._lib.arrays import Floats
from nx_divmax._lib.notes import note
from nx_divmax._lib.wording import counted, listed, quoted

from .plain import Column, as_list, plain_scalar
from .scales import Categories, Label, Scale

# The value of the argument `scale` that asks for unordered sides.
CATEGORICAL = "categorical"
# More labels than this are names rather than sides. Time and memory grow with their number.
MAX_SIDES = 100
# A scale that a message suggests lists labels up to this many characters, to stay readable.
_LONGEST_SUGGESTION = 600


def is_exposure(value: object) -> bool:
    """Return whether this is a number from −1 to 1."""
    return isinstance(value, Real) and abs(float(value)) <= 1


def map_labels(
    values: Column, scale: Mapping[Label, float], default: float | None = None
) -> tuple[Floats, Scale]:
    """Look up each label's exposure in `scale`. Labels that it leaves out take the default."""
    for label, number in scale.items():
        if not is_exposure(number):
            raise DivmaxError(
                f"{option('scale')} maps {label!r} to {number!r}. Use numbers from -1 to 1."
            )

    values = as_list(values)
    labels = distinct(values)
    named = [label for label in labels if label in scale]
    unnamed = [label for label in labels if label not in scale]
    if unnamed:
        if default is None or not named:
            or_default = f" Or count them as neutral with {option('default', 0)}." if named else ""
            raise DivmaxError(
                f"{option('scale')} does not name the values {listed(unnamed)}. "
                f"{suggest_scale(labels, scale)}{or_default}"
            )
        _report_unnamed(values, scale, unnamed, default)

    # The graph's own labels come first, as they have the type that the caller stores.
    candidates = [*named, *scale]
    low = next((label for label in candidates if scale[label] == -1), None)
    high = next((label for label in candidates if scale[label] == 1), None)
    exposure = np.array([scale.get(value, default) for value in values], dtype=float)
    return exposure, Scale(low=low, high=high, numeric=False)


def _report_unnamed(
    values: list[Label], scale: Mapping[Label, float], unnamed: list[Label], default: float
) -> None:
    """Note which labels take the default, or warn if the scale may have misspelt one."""
    sizes = Counter(values)
    nodes = counted(sum(sizes[label] for label in unnamed), "node")
    message = (
        f"{option('scale')} leaves out {counted(len(unnamed), 'label')} ({listed(unnamed)}), "
        f"so {option('default', default)} applies to {nodes}."
    )
    unused = [label for label in scale if label not in sizes]
    if unused:
        warn(f"{message} It names {listed(unused)}, which no node has: check the spelling.")
    else:
        note(message)


def as_categories(values: Column, sides: object) -> tuple[Floats, Scale]:
    """Number the labels from 1, as unordered sides. `sides` names those that nodes may move to.

    Two sides that are both offered become −1 and +1 instead, so that all methods apply.
    """
    values = as_list(values)
    labels = _sorted_labels(distinct(values))
    if not 2 <= len(labels) <= MAX_SIDES:
        examples = f" ({listed(labels, 4)})" if labels else ""
        raise DivmaxError(
            f"{option('scale', CATEGORICAL)} takes 2 to {MAX_SIDES} different labels, but found "
            f"{len(labels):,}{examples}. "
            f"Name the attribute that holds the sides with {option('attr')}, or merge rare labels."
        )
    if any(map(_is_fractional, labels)):
        warn(
            f"Each of the numbers {listed(labels)} counts as a side of its own. If they are "
            f"scores, give their range instead, such as {option('scale', (0, 1))}."
        )

    offered = _offered_sides(labels, sides)
    if len(labels) == len(offered) == 2:
        return map_labels(values, _low_and_high(labels))

    side_of = {label: side for side, label in enumerate(labels, 1)}
    exposure = np.fromiter(map(side_of.__getitem__, values), float, len(values))
    categories = Categories(
        low=labels[0], high=labels[-1], numeric=False, labels=tuple(labels), offered=offered
    )
    return exposure, categories


def _offered_sides(labels: list[Label], sides: object) -> tuple[int, ...]:
    """Return the numbers of the sides that the argument `sides` names; by default, of all."""
    if sides is None:
        return tuple(range(1, len(labels) + 1))
    if isinstance(sides, Iterable) and not isinstance(sides, str):
        names = [plain_scalar(side) for side in sides]
    else:
        names = [sides]

    remedy = f"Choose among {listed(labels, 30)}."
    if not names:
        raise DivmaxError(f"{option('sides')} names no side. {remedy}")
    offered = set()
    for name in names:
        side = _side_named(name, labels)
        if side is None:
            raise DivmaxError(
                f"{option('sides')} names {quoted(name)}, which no node has. {remedy}"
            )
        offered.add(side)
    return tuple(sorted(offered))


def _side_named(name: Label, labels: list[Label]) -> int | None:
    """Return the number of the side with this name, or None if there is none."""
    if name in labels:
        return labels.index(name) + 1
    # The command line gives text, whatever the labels' type.
    for side, label in enumerate(labels, 1):
        if str(name) == str(label) or (isinstance(label, Real) and as_number(name) == label):
            return side
    return None


def could_be_sides(labels: list[Label]) -> bool:
    """Return whether these distinct labels would pass as unordered sides without a warning."""
    return 2 <= len(labels) <= MAX_SIDES and not any(map(_is_fractional, labels))


def two_sided_scale(labels: list[Label]) -> dict[Label, int]:
    """Map the lesser of two distinct labels to −1 and the greater to +1, or raise."""
    if all(isinstance(label, bool) for label in labels):
        return {False: -1, True: 1}

    numbers = [as_number(label) for label in labels]
    if None not in numbers:
        # Text such as "9" and "10" sorts as numbers. "0.5" and "0.7" are scores, not two sides.
        all_whole = all(number is not None and number % 1 == 0 for number in numbers)
        if all_whole and len(set(numbers)) == len(labels) == 2:
            return _low_and_high(sorted(labels, key=float))
        if any(isinstance(label, str) for label in labels):
            alternative = suggest_categorical(labels) if all_whole else ""
            raise DivmaxError(
                f"The values {listed(labels)} hold numbers as text. Convert them to numbers."
                + alternative
            )
    elif len(labels) == 2:
        with suppress(TypeError):  # Labels of different types may have no order.
            return _low_and_high(sorted(labels))
    raise DivmaxError(
        f"The values {listed(labels)} are neither numbers in [-1, 1] nor two sides. "
        + suggest_scale(labels)
    )


def suggest_scale(labels: list[Label], known: Mapping[Label, float] | None = None) -> str:
    """Return advice with a scale to fill in, which has a "?" for each label that is not `known`.

    It suggests no numbers: only the user knows the labels' order, and a guess would be pasted.
    """
    if known is None:
        known = {}
    lengths = np.cumsum([len(f"{label!r}: ?,") for label in labels])
    fitting = int((lengths <= _LONGEST_SUGGESTION).sum())
    shown = labels[: max(fitting, 2)]
    scale = option("scale", {label: known.get(label, _Blank()) for label in shown})

    alternative = suggest_categorical(labels)
    if len(shown) == len(labels):
        return f"Give each its place from -1 to 1: {scale}.{alternative}"
    if not alternative:
        alternative = f" If they are names, choose another {option('attr')}."
    return (
        f"Give some of the {len(labels):,} labels a place from -1 to 1, and count the others as "
        f"neutral: {scale} with {option('default', 0)}.{alternative}"
    )


def suggest_categorical(labels: list[Label]) -> str:
    """Return a sentence to append to a message, if the labels could be unordered sides."""
    if not could_be_sides(labels):
        return ""
    return f" Or take them as {len(labels)} unordered sides with {option('scale', CATEGORICAL)}."


def distinct(values: Iterable[Label]) -> list[Label]:
    """Return each value once, in the order of first appearance."""
    try:
        return [plain_scalar(value) for value in dict.fromkeys(values)]
    except TypeError as error:
        raise DivmaxError(f"Each exposure must be one number or label ({error}).") from None


def _low_and_high(two_labels: list[Label]) -> dict[Label, int]:
    low, high = two_labels
    return {low: -1, high: 1}


def _sorted_labels(labels: list[Label]) -> list[Label]:
    """Sort labels of any types, so that their numbers do not depend on the order of the nodes."""
    try:
        return sorted(labels)
    except TypeError:
        return sorted(labels, key=repr)


def _is_fractional(value: object) -> bool:
    return isinstance(value, float) and not value.is_integer()


def as_number(label: Label) -> float | None:
    """Return the number that a label is or spells, or None."""
    try:
        return float(label)
    except (TypeError, ValueError, OverflowError):
        return None


class _Blank:
    """Prints as the "?" that the user is to replace in a suggested scale."""

    def __repr__(self) -> str:
        return "?"

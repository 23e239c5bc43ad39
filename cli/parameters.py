"""The kinds of value that options take."""

import csv
import math
import re
from collections.abc import Iterable
from typing import Any

import click

Budget = float | str  # text is a percentage, which the library resolves

MOST_BUDGETS = 1000  # in one range: more are a slip, and would run for ever
_RANGE = re.compile(r"([\d.]+)(%?)\s*-\s*([\d.]+)(%?)(?::([\d.]+)%?)?")


class Name(click.Choice):
    """One of a few names, in any letter case and with "_" for "-"."""

    def __init__(self, names: Iterable[str]) -> None:
        super().__init__(list(names), case_sensitive=False)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(str(value).replace("_", "-"), param, ctx)


def parse_amount(text: str) -> float:
    """Return a finite number that is not negative."""
    number = _number(text)
    if not 0 <= number < math.inf:
        raise click.BadParameter(f"{text!r} is not a finite number, 0 or more.")
    return number


def parse_budget(text: str) -> Budget:
    """Read "10" or "10%"."""
    text = text.strip()
    number = _number(text.removesuffix("%"))
    if not 0 <= number < math.inf:
        raise click.BadParameter(
            f"{text!r} is no budget. Give a number, 0 or more, or a share such as 10%."
        )
    return text if text.endswith("%") else number


def parse_budgets(text: str) -> list[Budget]:
    """Read "1,2,5,10%", and ranges such as "1-10" or "0-20%:5"."""
    return [budget for part in text.split(",") for budget in _range(part) or [parse_budget(part)]]


def _range(text: str) -> list[Budget]:
    if not (found := _RANGE.fullmatch(text.strip())):
        return []
    first, last, step = (_number(number or "1") for number in found.group(1, 3, 5))
    steps = (last - first) / step if step > 0 else math.nan
    if not 0 <= steps <= MOST_BUDGETS or (found[2] and not found[4]):
        raise click.BadParameter(
            f"{text!r} is no range of up to {MOST_BUDGETS:,} steps. "
            "Give one such as 1-10, or with a step, 0-500:100 or 0-20%:5."
        )
    count = math.floor(round(steps, 9)) + 1
    return [parse_budget(f"{first + at * step:.12g}{found[4]}") for at in range(count)]


def parse_target(text: str) -> float | str:
    """Read "185" or "expected"."""
    if text.lower() == "expected":
        return "expected"
    if not 0 <= _number(text) < math.inf:
        raise click.BadParameter(f"{text!r} is no target. Give an index, or the word expected.")
    return float(text)


def parse_gap(text: str) -> Budget:
    """Read "1%" or "0.01"."""
    text = text.strip()
    if not 0 <= _number(text.removesuffix("%")) < (100 if text.endswith("%") else 1):
        raise click.BadParameter(
            f"{text!r} is no gap. Give a share below 100%, such as 1% or 0.01."
        )
    return parse_budget(text)


def parse_sides(text: str) -> list[str]:
    """Read "a,b". A label with a comma goes in double quotes."""
    return [
        label.strip()
        for row in csv.reader(text.splitlines(), skipinitialspace=True)
        for label in row
    ]


def parse_scale(text: str) -> tuple[float, float] | dict[str, float] | str:
    """Read "1,7", "l=-1,n=0,c=1" or "categorical". A label may hold commas and equals signs."""
    if text.strip().lower() == "categorical":
        return "categorical"
    parts = text.split(",")
    if "=" not in text and len(parts) == 2 and all(math.isfinite(_number(end)) for end in parts):
        low, high = (int(end) if end.is_integer() else end for end in map(_number, parts))
        return low, high
    labels: dict[str, float] = {}
    pending = ""
    for part in parts:
        label, equals, number = (pending + part).rpartition("=")
        if equals and math.isfinite(_number(number)):
            if label.strip() in labels:
                raise click.BadParameter(f"the label {label.strip()!r} is given twice.")
            labels[label.strip()], pending = _number(number), ""
        else:
            pending += f"{part},"
    if pending:
        raise click.BadParameter(
            f"{text!r} is no scale. Give a range such as 1,7, labels such as l=-1,n=0,c=1, "
            "or the word categorical."
        )
    return labels


def parse_size(text: str) -> tuple[int, int]:
    """Read "1000,5000"."""
    nodes, _, edges = text.partition(",")
    try:
        return int(nodes), int(edges)
    except ValueError:
        raise click.BadParameter(f"{text!r} is not two whole numbers, such as 1000,5000.") from None


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan

"""The kinds of value that options take."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import click


@dataclass(frozen=True)
class Budget:
    """An amount, or a percentage of the total cost."""

    amount: float
    is_percentage: bool = False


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
    return Budget(number, text.endswith("%"))


def parse_budgets(text: str) -> list[Budget]:
    """Read "1,2,5,10%"."""
    return [parse_budget(part) for part in text.split(",")]


def parse_scale(text: str) -> tuple[float, float] | dict[str, float]:
    """Read "1,7" or "l=-1,n=0,c=1". A label may contain commas and equals signs."""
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
            f"{text!r} is no scale. Give a range such as 1,7, or labels such as l=-1,n=0,c=1."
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

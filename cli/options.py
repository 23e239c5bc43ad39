"""The options that several commands share."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from nx_divmax._gateway.files import FORMATS

from .parameters import Name, parse_amount, parse_budget, parse_scale

Decorator = Callable[[Any], Any]

# The library explains what is wrong with a file, so click is not asked to look at it.
PATH = click.Path(path_type=Path, readable=False)


def _together(*decorators: Decorator) -> Decorator:
    def decorate(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _option(flag: str, metavar: str, description: str, **settings: Any) -> Decorator:
    return click.option(flag, metavar=metavar, help=description, **settings)


reading = _together(
    click.argument("file", type=PATH),
    _option("--attr", "NAME", "Node attribute that holds the exposure.  [default: detected]"),
    _option("--nodes", "TABLE", "Table of node attributes, as an edge list needs.", type=PATH),
    _option(
        "--scale",
        "SCALE",
        "How values map to -1..1: a range (1,7) or labels (l=-1,n=0,c=1).",
        type=parse_scale,
    ),
    _option(
        "--default",
        "NUMBER",
        "Exposure, from -1 to 1, of nodes that have none.",
        type=click.FloatRange(-1, 1),
    ),
    _option("--weight", "NAME", "Edge attribute, or column number, that holds the weight."),
    click.option("--unweighted", is_flag=True, help="Give every edge the weight 1."),
    click.option(
        "--keep-repeats", is_flag=True, help="Add up repeated and opposite edges; don't merge them."
    ),
    _option("--format", "NAME", f"{', '.join(FORMATS)}.  [default: detected]", type=Name(FORMATS)),
    click.option("--json", "as_json", is_flag=True, help="Print one JSON object."),
)

budget = click.option(
    "-k",
    "budget",
    type=parse_budget,
    required=True,
    metavar="BUDGET",
    help="Number of nodes that may change, or their total --cost; 10% is a share of all.",
)

plot = _option("--plot", "PICTURE", "Also draw the result, as .png, .svg or .pdf.", type=PATH)


def method(names: Iterable[str]) -> Decorator:
    """Return the option that chooses among `names`."""
    choice = Name(names)
    description = f"{', '.join(choice.choices)}."
    return _option("--method", "NAME", description, type=choice, default="auto", show_default=True)


def solving(time_limit: str = "Stop after this long, with the best so far.") -> Decorator:
    """Return the options of every command that takes a budget."""
    return _together(
        _option("--cost", "NAME", "Node attribute that holds the cost of a change."),
        _option("--eligible", "NAME", "True/false node attribute: who may be changed."),
        _option("--alpha", "NUMBER", "Also limit the sum of squared changes.", type=parse_amount),
        _option(
            "--effort",
            "FACTOR",
            "Multiply the work of the search.  [default: 1]",
            type=click.FloatRange(0, min_open=True),
            default=1.0,
        ),
        _option("--time-limit", "SECONDS", time_limit, type=parse_amount),
        _option("--seed", "INTEGER", "Fixes the result.", type=int, default=0, show_default=True),
    )

"""What a solve returns."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from html import escape
from itertools import islice
from typing import Any, Literal

import networkx as nx
import numpy as np

from ._errors import DivmaxError
from ._lib.wording import counted, listed, readable

Status = Literal["optimal", "finished", "time_limit", "interrupted"]

_CHANGES_SHOWN = 10
_CUT_SHORT = {"time_limit": " (stopped at the time limit)", "interrupted": " (interrupted)"}


@dataclass(frozen=True)
class Reading:
    """How the caller's graph was read, for `apply` and for pictures."""

    attr: Any = "exposure"
    weight: Any = "weight"
    scale: Any = None
    default: Any = None


@dataclass(frozen=True)
class DiversityResult:
    """A choice of changes, and a proof of how good it is.

    Attributes
    ----------
    changes : dict
        Each changed node's new value, in the terms of the input (a label, 0 or 1, 1 to 7).
        The largest contribution comes first, and every change adds something.
    index_before, index : float
        The diversity index before and after the changes.
    upper_bound : float
        No choice within the budget has a higher index.
    gap : float
        ``(upper_bound - index) / upper_bound``, or 0 if both are 0.
    optimal : bool
        Whether it is proven that no choice beats this one by more than 1e-9 of its index.
    cost, budget : float
        What the changes cost, and what they were allowed to.
    method : str
        The method that chose them.
    seconds : float
        How long the call took.
    status : {"optimal", "finished", "time_limit", "interrupted"}
        Why the method stopped.
    """

    changes: dict[Any, Any]
    index_before: float
    index: float
    upper_bound: float
    gap: float
    optimal: bool
    cost: float
    budget: float
    method: str
    seconds: float = field(compare=False)
    status: Status

    # No field: `dataclasses.asdict` gives plain values only.
    _reading = Reading()

    def apply(self, G: nx.Graph) -> nx.Graph:
        """Return a copy of `G` with the changes made.

        The changes go to the node attribute that the exposures came from. If those were a
        mapping or an array, all of them go to the attribute "exposure".

        Examples
        --------
        >>> import networkx as nx, nx_divmax as dm
        >>> G = nx.karate_club_graph()
        >>> result = dm.maximize_diversity(G, 4, attr="club", weight=None)
        >>> dm.diversity_index(result.apply(G), "club", weight=None)
        188.0
        """
        if not isinstance(G, nx.Graph):
            raise DivmaxError(
                "apply needs a NetworkX graph. With a matrix, change a copy of the exposures: "
                "exposure[list(result.changes)] = list(result.changes.values())."
            )
        if absent := [node for node in self.changes if node not in G]:
            raise DivmaxError(
                f"The graph lacks the changed nodes {listed(absent)}. "
                "Apply the result to the graph that it was computed for."
            )
        H, attr = G.copy(), self._reading.attr
        if not isinstance(attr, Hashable):
            values = attr.tolist() if isinstance(attr, np.ndarray) else attr
            by_node = values.items() if hasattr(values, "items") else zip(G, values, strict=False)
            attr = "exposure"
            nx.set_node_attributes(H, dict(by_node), attr)
        nx.set_node_attributes(H, self.changes, attr)
        return H

    def __str__(self) -> str:
        shown = [f"{n!r} -> {value!r}" for n, value in islice(self.changes.items(), _CHANGES_SHOWN)]
        if len(self.changes) > _CHANGES_SHOWN:
            shown.append(f"and {len(self.changes) - _CHANGES_SHOWN:,} more")
        return "\n".join(summary(self) + ([f"Changes: {', '.join(shown)}"] if shown else []))

    def _repr_html_(self) -> str:
        rows = [
            f"<tr><td>{escape(str(node))}</td><td>{escape(str(value))}</td></tr>"
            for node, value in islice(self.changes.items(), _CHANGES_SHOWN)
        ]
        if len(self.changes) > _CHANGES_SHOWN:
            more = len(self.changes) - _CHANGES_SHOWN
            rows.append(f'<tr><td colspan="2">and {more:,} more</td></tr>')
        heading = "<br>".join(map(escape, summary(self)))
        table = f"<table><tr><th>node</th><th>new value</th></tr>{''.join(rows)}</table>"
        # The classes keep a notebook from typesetting labels that contain "$".
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p>{heading}</p>{table if rows else ''}</div>"
        )


def with_reading(result: DiversityResult, reading: Reading) -> DiversityResult:
    object.__setattr__(result, "_reading", reading)
    return result


def reading_of(result: DiversityResult) -> Reading:
    return result._reading


def _guarantee(result: DiversityResult) -> str:
    if result.optimal:
        return "This is optimal: no choice within the budget does better."
    # Two significant digits, rounded up, so that the sentence stays true.
    percent = max(100 * result.gap, 1e-7)
    digits = max(1 - math.floor(math.log10(percent)), 0)
    shown = math.ceil(percent * 10**digits) / 10**digits
    return (
        f"This is at most {shown:.{digits}f}% below the best possible, "
        f"which is no more than {readable(result.upper_bound)}."
    )


def summary(result: DiversityResult) -> list[str]:
    return [
        f"Diversity index {readable(result.index_before)} -> {readable(result.index)} with "
        f"{counted(len(result.changes), 'change')}, "
        f"cost {readable(result.cost)} of {readable(result.budget)}, "
        f"by {result.method}{_CUT_SHORT.get(result.status, '')}.",
        _guarantee(result),
    ]

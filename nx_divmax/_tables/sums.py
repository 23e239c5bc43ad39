"""Sums for each node, as workers add them up from parts of the edges."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .._lib.arrays import BLOCK, Floats, Integers
from .edges import Edges


@dataclass(frozen=True)
class Tally:
    """`add(sums, edges, values)` adds some edges' share to an array of the given shape."""

    add: Callable[[Floats, Edges, np.ndarray], None]
    values: np.ndarray  # one for each node
    shape: tuple[int, int]


def as_it_is(edges: Edges, _: Tally) -> Edges:
    return edges


def added_up(parts: Sequence[Edges | Floats], is_last: bool, tally: Tally) -> Edges | Floats:
    """Edges stay edges while that is smaller than their sums, which keeps the work linear."""
    edges = [part for part in parts if isinstance(part, Edges)]
    if not is_last and len(edges) == len(parts) and sum(map(len, edges)) < len(tally.values):
        return Edges.joined(edges)
    sums = np.zeros(tally.shape)
    for part in parts:
        if isinstance(part, Edges):
            for start in range(0, len(part), BLOCK):
                tally.add(sums, part[start : start + BLOCK], tally.values)
        else:
            sums += part
    return sums


def add_fields(sums: Floats, edges: Edges, exposure: np.ndarray) -> None:
    """A row of degree and field for each node, and a last row that starts with the index."""
    weights = 1.0 if edges.weights is None else edges.weights
    at_source, at_target = (
        exposure.take(end).astype(float) for end in (edges.sources, edges.targets)
    )
    rows = sums.view(complex)[:, 0]  # both sums in one visit to memory
    np.add.at(rows, edges.sources, weights * (1 + 1j * at_target))
    np.add.at(rows, edges.targets, weights * (1 + 1j * at_source))
    sums[-1, 0] += (weights * (at_source - at_target) ** 2).sum()


def add_side_weights(sums: Floats, edges: Edges, side: Integers) -> None:
    weights = 1.0 if edges.weights is None else edges.weights
    for near, far in ((edges.sources, edges.targets), (edges.targets, edges.sources)):
        np.add.at(sums.ravel(), near * np.int64(sums.shape[1]) + side.take(far), weights)


def add_neighbours(sums: Floats, edges: Edges, side: Integers) -> None:
    """For each node, its edges to other sides and to its own."""
    alike = side.take(edges.sources) == side.take(edges.targets)
    for end in (edges.sources, edges.targets):
        np.add.at(sums.ravel(), end * np.int64(2) + alike, 1.0)

"""Why these nodes: the figures behind the command line's tables."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from ._lib.arrays import Floats, Integers, row_sums, with_data
from ._measures import like_minded_neighbours
from ._model.columns import column, read_costs
from ._model.network import as_network
from ._model.problem import ExposedGraph
from ._model.scale import read_exposures
from ._result import DiversityResult, reading_of


@dataclass(frozen=True)
class ChangeExplanation:
    """One change. Ranks are among all nodes, from 1 for the largest; ties share the best rank."""

    node: Hashable
    before: Any  # None if the node had no value
    after: Any
    contribution: float  # what the index loses if this change alone is undone
    cost: float
    echo_rank: int
    degree_rank: int
    pagerank_rank: int


@dataclass(frozen=True)
class Sides:
    negative: int
    neutral: int
    positive: int
    low: Any  # the caller's values for −1 and +1
    high: Any


def count_sides(G: Any, attr: Any, *, scale: Any = None, default: Any = None) -> Sides:
    exposure, found = read_exposures(as_network(G), attr, scale, default)
    counts = [int((np.sign(exposure) == side).sum()) for side in (-1, 0, 1)]
    return Sides(counts[0], counts[1], counts[2], found.low, found.high)


def explain_changes(
    G: Any,
    result: DiversityResult,
    *,
    attr: Any,
    cost: Any = None,
    scale: Any = None,
    default: Any = None,
) -> list[ChangeExplanation]:
    """Explain each change of a result, in the result's order."""
    if not result.changes:
        return []
    network = as_network(G, reading_of(result).weight)
    adjacency = network.adjacency
    exposure, found = read_exposures(network, attr, scale, default)
    row_of = {node: row for row, node in enumerate(network.nodes) if node in result.changes}
    rows = np.array([row_of[node] for node in result.changes])
    after = exposure.copy()
    after[rows] = [found.exposure_of(value) for value in result.changes.values()]
    undoing = ExposedGraph(network.ties, after).lone_gain(rows, exposure[rows])
    values = column(network, attr, "attr")
    before = values[rows].tolist() if isinstance(values, np.ndarray) else [values[i] for i in rows]
    neighbours = with_data(adjacency, adjacency.data > 0).sum(axis=1, dtype=np.int32)
    scores = (like_minded_neighbours(adjacency, exposure), neighbours, _pagerank(adjacency))
    return [
        ChangeExplanation(*fields)
        for fields in zip(
            result.changes,
            [value if value == value else None for value in before],
            result.changes.values(),
            (-undoing).tolist(),
            read_costs(network, cost)[rows].tolist(),
            *(_ranks(score, rows) for score in scores),
            strict=True,
        )
    ]


def _ranks(score: Floats | Integers, rows: Integers) -> list[int]:
    at_most = np.searchsorted(np.sort(score), score[rows] * (1 + 1e-9), side="right")
    return (len(score) - at_most + 1).tolist()


def _pagerank(adjacency: sp.csr_array, damping: float = 0.85) -> Floats:
    """Scores in proportion to `nx.pagerank`'s, which would need a NetworkX graph.

    With score = degree × y, they solve the definite system (D − damping A) y = 1.
    """
    degree = row_sums(adjacency)
    degree[degree == 0] = 1
    y, residual = np.zeros(len(degree)), np.ones(len(degree))
    direction = residual / degree
    size = residual @ direction
    for _ in range(100):  # conjugate gradients, preconditioned by D
        if np.abs(residual).max() < 1e-6:
            break
        image = degree * direction - damping * (adjacency @ direction)
        step = size / (direction @ image)
        y += step * direction
        residual -= step * image
        size, previous = residual @ (residual / degree), size
        direction = residual / degree + size / previous * direction
    return degree * y

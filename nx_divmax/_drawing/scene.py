"""Decide what a before-and-after picture shows, without drawing anything."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from .._errors import DivmaxError
from .._lib.arrays import Floats, Integers, index_of
from .._lib.wording import listed
from .._model.network import as_network
from .._model.scale import Scale, read_exposures
from .._result import DiversityResult, reading_of
from .layout import arrange, disc_radii, fit_to_panel

MOST_NODES = 1500
MOST_TIES = 20_000
NODES_IN_A_PART = 600
MOST_NUMBERED = 5
RING = 1.35  # a ring's radius over its disc's

_SMALLEST_MARKED = 0.042  # the radius that two characters need
_LONGEST_NAME = 28


@dataclass(frozen=True)
class Scene:
    """Nodes are numbered as drawn. `changed` lists the largest contribution first."""

    xy: Floats
    radius: Floats
    ties: sp.coo_array
    before: Floats
    after: Floats
    changed: Integers
    marks: dict[int, str]  # what is written on a node
    labels: dict[int, str]  # and what under it
    levels: dict[float, str]  # the legend: an exposure and the caller's word for it
    captions: list[str]


def compose(G: Any, result: DiversityResult, pos: Any, names: Mapping[Any, Any]) -> Scene:
    if not isinstance(result, DiversityResult):
        raise DivmaxError(
            f"result must be what maximize_diversity returned, not {type(result).__name__}."
        )
    reading = reading_of(result)
    network = as_network(G, reading.weight)
    adjacency = network.adjacency
    before, scale = read_exposures(network, reading.attr, reading.scale, reading.default)
    row_of = {node: row for row, node in enumerate(network.nodes) if node in result.changes}
    same_index = math.isclose(index_of(adjacency, before), result.index_before, rel_tol=1e-6)
    if len(row_of) < len(result.changes) or not same_index:
        raise DivmaxError(
            "The result does not belong to this graph. "
            "Pass the graph that it was computed for, as it was before the changes."
        )
    changed = np.array([row_of[node] for node in result.changes], dtype=int)
    after = before.copy()
    after[changed] = [scale.exposure_of(value) for value in result.changes.values()]

    rows = _rows_to_draw(adjacency, changed)
    nodes = [network.nodes[row] for row in rows.tolist()]
    changed = np.searchsorted(rows, changed[np.isin(changed, rows)])
    part = adjacency[rows][:, rows]
    part.eliminate_zeros()
    ties = _ties_to_draw(part)
    radius = disc_radii(np.diff(adjacency.indptr)[rows])
    marks, labels, captions = _naming([_shown(names.get(node, node)) for node in nodes], changed)
    radius[list(marks)] = np.maximum(radius[list(marks)], _SMALLEST_MARKED)
    tie_count = np.count_nonzero(adjacency.data) // 2
    if len(rows) < len(before):
        captions.append(
            f"Part of the network, around the largest changes: {len(rows):,} of {len(before):,} "
            f"nodes, {ties.nnz:,} of {tie_count:,} ties and {len(changed):,} of "
            f"{len(result.changes):,} changes.\nThe index is that of the whole."
        )
    elif ties.nnz < tie_count:
        captions.append(f"A random {ties.nnz:,} of the {tie_count:,} ties are drawn.")
    return Scene(
        _positions(pos, nodes, part, before[rows], radius, changed),
        radius,
        ties,
        before[rows],
        after[rows],
        changed,
        marks,
        labels,
        _levels(np.union1d(before, after), scale, reading.scale),
        captions,
    )


def _rows_to_draw(adjacency: sp.csr_array, changed: Integers) -> Integers:
    """Every node, or else the largest changes and the nodes with most ties to them."""
    count = adjacency.shape[0]
    if count <= MOST_NODES:
        return np.arange(count)
    degree, largest = np.diff(adjacency.indptr), changed[: NODES_IN_A_PART // 10]
    around = adjacency[largest]
    rank = np.bincount(around.indices[around.data > 0], minlength=count) + degree / count
    for row in largest:  # or a hub whose followers follow no one else would stand alone
        neighbours = adjacency[[row]].indices
        rank[neighbours[np.argsort(-rank[neighbours], kind="stable")[:8]]] += len(largest)
    rank[largest] = np.inf
    return np.sort(np.argsort(-rank, kind="stable")[:NODES_IN_A_PART])


def _ties_to_draw(part: sp.csr_array) -> sp.coo_array:
    ties = sp.coo_array(sp.triu(part))
    kept = np.random.RandomState(0).permutation(ties.nnz)[:MOST_TIES]
    return sp.coo_array((ties.data[kept], (ties.row[kept], ties.col[kept])), shape=ties.shape)


def _naming(
    names: list[str], changed: Integers
) -> tuple[dict[int, str], dict[int, str], list[str]]:
    """Marks, labels and a key: all names if they fit, else numbers for the largest changes."""
    if len(names) <= 60 and all(len(name) <= 2 for name in names):
        return dict(enumerate(names)), {}, []
    if len(names) <= 20 and all(len(name) <= 14 for name in names):
        return {}, dict(enumerate(names)), []
    marks = {row: str(rank) for rank, row in enumerate(changed[:MOST_NUMBERED].tolist(), 1)}
    key = [f"({mark}) {names[row]}" for row, mark in marks.items()]
    if not key:
        return marks, {}, []
    key[0] = f"Largest changes:  {key[0]}"
    lines = [key] if sum(map(len, key)) <= 120 else [key[:2], key[2:]]
    return marks, {}, ["    ".join(line) for line in lines]


def _positions(
    pos: Any,
    nodes: Sequence[Hashable],
    part: sp.csr_array,
    exposure: Floats,
    radius: Floats,
    changed: Integers,
) -> Floats:
    if not nodes:
        return np.empty((0, 2))
    if pos is None:
        with_rings = radius.copy()
        with_rings[changed] *= RING
        return arrange(part, exposure, with_rings)
    remedy = "Give a dict of each node's (x, y), such as nx.spring_layout(G)."
    if not isinstance(pos, Mapping):
        raise DivmaxError(f"pos is a {type(pos).__name__}. {remedy}")
    if absent := [node for node in nodes if node not in pos]:
        raise DivmaxError(f"pos lacks the nodes {listed(absent)}. {remedy}")
    try:
        xy = np.asarray_chkfinite([pos[node] for node in nodes], float).reshape(len(nodes), 2)
    except (TypeError, ValueError):
        raise DivmaxError(f"A position is not two finite numbers. {remedy}") from None
    return fit_to_panel(xy)


def _levels(found: Floats, scale: Scale, given: Any) -> dict[float, str]:
    levels = (found if len(found) <= 7 else np.linspace(-1, 1, 5)).tolist()
    if scale.numeric:
        signed = min(scale.low, scale.high) < 0
        words = {x: _number(scale.value_of(x), signed) for x in levels}
        return {x: f"exposure {word}" if x == levels[0] else word for x, word in words.items()}
    labels = {x: label for label, x in (given or {}).items()} | {-1: scale.low, 1: scale.high}
    return {x: _shown(labels.get(x, f"{x:g}")) for x in levels}


def _number(value: float, signed: bool) -> str:
    digits = f"{abs(value):.4g}" if abs(value) < 1000 else f"{abs(value):.0f}"
    return ("−" if value < 0 else "+" if value and signed else "") + digits


def _shown(name: Any) -> str:
    """One short line with no control characters, which would make an SVG unreadable."""
    text = "".join(c if c.isprintable() else " " for c in str(name))
    return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"

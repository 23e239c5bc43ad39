"""Read the ends and weights of an edge table, or of one part of it, into arrays."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from nx_divmax._errors import DivmaxError, option, warn
from nx_divmax._io.checks.ends import check_ends
from nx_divmax._io.checks.listing import Listing
from nx_divmax._io.checks.unknown_ids import count_ids, diagnose
from nx_divmax._io.columns.sample import Column, as_cell
from nx_divmax._io.columns.weight import unweighted_option
from nx_divmax._io.pair_keys import heaviest_of_each_pair, pack_ends, unpack_ends
from nx_divmax._io.values import plain_id
from nx_divmax._lib.arrays import Floats, Integers, Mask
from nx_divmax._lib.wording import quoted
from nx_divmax._model.network import check_weights, symmetric_adjacency
from nx_divmax._model.ties import Ties

from .ids import Ids

if TYPE_CHECKING:
    import narwhals as nw

# Takes the name of the weight column, or None for weights of 1, and returns the ties.
TiesBuilder = Callable[[Hashable | None], Ties]

# The ends of this many edges tell which column of a node table holds the ids.
_SAMPLE_EDGES = 1000
# A scan takes this many edges at a time. Dask's workers hand freed memory past 64 KB back to the
# system, so larger temporary arrays would be paged in afresh each time.
_BLOCK_EDGES = 8000


@dataclass(frozen=True)
class Edges:
    """Edges whose ends are given as rows of the node table."""

    sources: Integers
    targets: Integers
    weights: Floats | None = None  # None means that every weight is 1.
    missing_weights: int = 0  # how many weights the table lacked, which were made 1

    @classmethod
    def concatenate(cls, parts: Sequence[Edges]) -> Edges:
        """Join parts, of which either all or none have weights."""
        weights = [part.weights for part in parts if part.weights is not None]
        return cls(
            sources=np.concatenate([part.sources for part in parts]),
            targets=np.concatenate([part.targets for part in parts]),
            weights=np.concatenate(weights) if weights else None,
        )

    def __len__(self) -> int:
        return len(self.sources)

    def __getitem__(self, which: Mask | Integers | slice) -> Edges:
        weights = None if self.weights is None else self.weights[which]
        return Edges(sources=self.sources[which], targets=self.targets[which], weights=weights)

    def blocks(self) -> Iterator[Edges]:
        """Yield the edges a few thousand at a time, without copying them."""
        for start in range(0, len(self), _BLOCK_EDGES):
            yield self[start : start + _BLOCK_EDGES]

    def pair_keys(self) -> NDArray[np.int64]:
        """Return one number for each edge, which is the same for edges between the same nodes."""
        return pack_ends(self.sources, self.targets)

    def weights_or_ones(self) -> Floats:
        return np.ones(len(self)) if self.weights is None else self.weights

    def merged(self) -> Edges:
        """Return one edge for each pair of nodes, with the largest weight listed for it."""
        keys, weights = heaviest_of_each_pair(self.pair_keys(), self.weights_or_ones())
        sources, targets = unpack_ends(keys)
        return Edges(sources=sources, targets=targets, weights=weights)

    def adjacency(self, node_count: int) -> sp.csr_array:
        """Return the symmetric matrix of ties, in which repeated and opposite edges add up."""
        return symmetric_adjacency(node_count, self.sources, self.targets, self.weights_or_ones())


def read_ends(frame: nw.DataFrame, names: Sequence[Hashable]) -> list[Ids]:
    """Return the ids of the sources and of the targets, from the two columns with these names."""
    sources, targets = (
        Ids.of(frame.get_column(name), f"the edges' column {quoted(name)}") for name in names
    )
    if {sources.kind, targets.kind} == {"integers", "text"}:
        return [_as_text(sources), _as_text(targets)]
    return [sources, targets]


def sample_ends(ends: Sequence[Ids]) -> set[str]:
    """Return some of the ends as text, by which to find a node table's column of ids."""
    words = {as_cell(node) for ids in ends for node in ids[:_SAMPLE_EDGES]}
    # The lowest and the highest number show whether a column holds them all.
    spans = [ids.span for ids in ends if len(ids) and ids.kind == "integers"]
    return words | {str(number) for span in spans for number in span}


class NumberedEnds(NamedTuple):
    """The sources and the targets as rows of the node table, or beyond it if it lacks them."""

    rows: list[Integers]
    listed: Ids
    unlisted: list[Hashable]

    @classmethod
    def of(cls, ends: list[Ids], nodes: Ids) -> NumberedEnds:
        """Look up the ends. As in a file, 7 is also "7" and "7.0" unless the table has both."""
        end_rows = nodes.rows_of(*ends)
        if all(rows.min(initial=0) >= 0 for rows in end_rows):
            return cls(end_rows, nodes, [])

        row_of = {plain_id(node): row for row, node in enumerate(nodes)}
        if len(row_of) < len(nodes):
            row_of = {}
        distinct = Ids.distinct(ends)
        row_of_distinct = nodes.rows_of(distinct)[0].copy()

        unlisted: list[Hashable] = []
        for i in np.flatnonzero(row_of_distinct < 0).tolist():
            row_of_distinct[i] = row_of.get(plain_id(distinct[i]), len(nodes) + len(unlisted))
            if row_of_distinct[i] >= len(nodes):
                unlisted.append(distinct[i])
        return cls([row_of_distinct[rows] for rows in distinct.rows_of(*ends)], nodes, unlisted)

    def check(
        self, columns: Sequence[Column], ends: Sequence[int], *, has_table: bool, is_whole: bool
    ) -> None:
        """Check the graph that these ends make. They are at the positions `ends` of `columns`."""
        listing = Listing(
            subject="edges",
            columns=columns,
            ends=(ends[0], ends[1]),
            edges=(self.rows[0], self.rows[1]),
            nodes=[*self.listed, *self.unlisted] if self.unlisted else self.listed,
            table_size=len(self.listed) if has_table else 0,
            is_whole=is_whole,
        )
        check_ends(listing)

    def all_listed(self) -> list[Integers]:
        """Return the rows, or raise with the likely reason why the node table lacks an end."""
        if not self.unlisted:
            return self.rows

        words = [as_cell(node) for node in chain(self.listed, self.unlisted)]
        unknown = words[len(self.listed) :]
        ends = [count_ids(words, rows) for rows in self.rows]
        diagnosis = diagnose(unknown, ends, set(words[: len(self.listed)]))

        node = self.unlisted[0]
        advice = f"Add a row for it, or name the column of ids with {option('id_column')}."
        if diagnosis is not None:
            node = self.unlisted[unknown.index(diagnosis.node)]
            advice = diagnosis.advice
        raise DivmaxError(
            f"The edges have the node {quoted(node)}, which the node table lacks. {advice}"
        )


def read_weights(column: nw.Series) -> Floats:
    """Return a column as checked weights. As in a file, a missing one is 1."""
    is_missing = column.is_null().to_numpy()
    if is_missing.any():
        weights = np.ones(len(column))
        weights[~is_missing] = read_weights(column.drop_nulls())
        return weights

    try:
        if column.dtype.is_temporal():
            raise TypeError("it holds times")
        weights = np.array(column.to_numpy(), dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise DivmaxError(
            f"The edges' column {quoted(column.name)} must hold numbers ({error}). "
            f"Correct it, or pass {unweighted_option()}."
        ) from None
    check_weights(weights)
    return weights


def warn_of_missing_weights(name: Hashable, count: int) -> None:
    """Warn if the column with this name lacks any weights."""
    if count:
        warn(
            f"The weight {quoted(name)} is missing for some edges, which get the weight 1. "
            f"Fill it in, or pass {unweighted_option()}."
        )


def warn_of_repeats() -> None:
    """Warn that a table's repeated edges add up, although the caller did not ask for that."""
    warn(
        "edges lists pairs repeatedly or in both directions. These rows add up here, but a "
        "file keeps only the largest weight of each pair. Choose with from_edges(..., "
        "merge=True), which counts each pair once, or merge=False."
    )


def _as_text(ids: Ids) -> Ids:
    return ids if ids.kind == "text" else Ids.of_objects([str(node) for node in ids])

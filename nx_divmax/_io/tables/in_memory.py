"""Edges in memory: a table of pandas, Polars or Arrow, or an array of node numbers."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from nx_divmax._errors import DivmaxError, option
from nx_divmax._io.checks.weights import all_pairs_doubt, codes_doubt
from nx_divmax._io.columns.neighbours import LIST_SEPARATOR, node_lists
from nx_divmax._io.columns.sample import Column, as_cell, is_sampled_whole
from nx_divmax._io.pair_keys import repeated_share
from nx_divmax._lib.arrays import Floats, Integers
from nx_divmax._lib.wording import quoted
from nx_divmax._model.plain import as_list, plain_array
from nx_divmax._model.ties import Ties

from .edges import (
    Edges,
    NumberedEnds,
    TiesBuilder,
    read_ends,
    read_weights,
    sample_ends,
    warn_of_missing_weights,
    warn_of_repeats,
)
from .frames import EdgeColumns, KnownWords, as_frame, choose_ends, is_table, sample_columns
from .ids import Ids, joint_span

if TYPE_CHECKING:
    import narwhals as nw

# An array that implies more nodes without edges than this holds ids rather than node numbers.
_MAX_ISOLATED_NODES = 10**7


class EdgesInMemory:
    """The `EdgeSource` for a table or an array in memory."""

    in_memory = True

    def __init__(self, edges: object, ends: Collection[Hashable] | None, known: KnownWords) -> None:
        self._is_array = not is_table(edges)
        if self._is_array and ends is not None:
            raise DivmaxError(
                f"{option('ends')} names columns of a table. Leave it out for an array."
            )

        # These stay empty unless each row of a table is an edge.
        self.columns = EdgeColumns(names=[], ends=(0, 1))
        self._other_columns: dict[Hashable, Any] = {}
        self._samples: list[Column] = []
        self._guessed_ends: list[int] = []
        # A nomination sheet also lists nodes that have no edge.
        self._egos: list[Ids] = []

        if self._is_array:
            self._ends = _read_array(edges)
        else:
            self._read_table(as_frame(edges, "edges"), ends, known)

    def _read_table(
        self, frame: nw.DataFrame, ends: Collection[Hashable] | None, known: KnownWords
    ) -> None:
        names = frame.columns
        samples = sample_columns(frame.schema, lambda: frame)
        positions = choose_ends(names, samples, ends, known, is_whole=is_sampled_whole(len(frame)))
        if len(positions) > 2:
            egos, *self._ends = _read_sheet(frame, [names[i] for i in positions], known)
            self._egos = [egos]
            return

        self.columns = EdgeColumns.of(names, samples, positions)
        self._ends = read_ends(frame, self.columns.ends)
        # They stay in their own library, so that a pickle names no private class of narwhals.
        self._other_columns = {
            name: frame.get_column(name).to_native() for name in self.columns.others
        }
        self._samples = samples
        self._guessed_ends = positions if ends is None else []

    def sample_ids(self) -> set[str]:
        return sample_ends(self._ends)

    def node_ids(self) -> Ids:
        if not self._is_array:
            return Ids.distinct(self._ends + self._egos)

        _, highest = joint_span(self._ends)
        node_count = highest + 1
        edge_count = len(self._ends[0])
        if node_count > 2 * edge_count + _MAX_ISOLATED_NODES:
            raise DivmaxError(
                f"An array numbers its nodes from 0, so this one would have {node_count:,} of "
                "them. If the numbers are ids, pass pandas.DataFrame(edges)."
            )
        return Ids(np.arange(node_count))

    def ties(
        self, ids: Ids, *, has_table: bool, merge: bool | None
    ) -> tuple[TiesBuilder, EdgeColumns]:
        numbered = NumberedEnds.of(self._ends, ids)
        if self._guessed_ends:
            numbered.check(self._samples, self._guessed_ends, has_table=has_table, is_whole=True)
        rows = numbered.all_listed()
        if merge is None and repeated_share(*rows):
            warn_of_repeats()

        # Unlike a closure, a partial function can be pickled.
        build = partial(build_ties, rows, len(ids), self._other_columns, merge=bool(merge))
        return build, replace(self.columns, doubt=self.columns.doubt or self._weight_doubt(*rows))

    def _weight_doubt(self, sources: Integers, targets: Integers) -> str | None:
        sample_of = dict(zip(self.columns.names, self._samples, strict=True))
        if self.columns.weight is not None:
            return codes_doubt("edges", sample_of[self.columns.weight])
        others = [sample_of[name] for name in self.columns.others]
        return all_pairs_doubt("edges", sources, targets, others)


def build_ties(
    ends: list[Integers],
    node_count: int,
    columns: Mapping[Hashable, Any],
    weight: Hashable | None,
    *,
    merge: bool = False,
) -> Ties:
    """Return the ties of numbered edges, weighted by one of the columns or else by 1.

    Stored pickles pass the first three arguments by position; see `nx_divmax._tables`.
    """
    sources, targets = ends
    weights = None if weight is None else _read_weight_column(columns[weight], weight)
    edges = Edges(sources=sources, targets=targets, weights=weights)
    if merge:
        edges = edges.merged()
    return Ties(edges.adjacency(node_count))


def _read_weight_column(native: Any, name: Hashable) -> Floats:
    import narwhals as nw

    column = nw.from_native(native, series_only=True).alias(name)
    warn_of_missing_weights(name, int(column.null_count()))
    return read_weights(column)


def _read_sheet(frame: nw.DataFrame, names: list[Hashable], known: KnownWords) -> list[Ids]:
    """Return the egos of a nomination sheet, and the sources and the targets of its edges."""
    egos = Ids.of(frame.get_column(names[0]), f"the edges' column {quoted(names[0])}")
    columns = [as_list(plain_array(frame.get_column(name).to_native())) for name in names]
    rows = [list(map(as_cell, row)) for row in zip(*columns, strict=True)]
    words = {word for row in rows for cell in row for word in (cell, *LIST_SEPARATOR.split(cell))}

    lists = list(node_lists(rows, known(words), is_sheet=True))
    first_cells = [nodes[0] for nodes in lists]
    sources = [nodes[0] for nodes in lists for _ in nodes[1:]]
    targets = [node for nodes in lists for node in nodes[1:]]

    # The cells were made text, so numbers are given back their type.
    are_numbers = egos.kind == "integers" and all(map(str.isdecimal, targets))
    as_id = int if are_numbers else str
    return [Ids.of_objects(list(map(as_id, cells))) for cells in (first_cells, sources, targets)]


def _read_array(edges: object) -> list[Ids]:
    """Return the sources and the targets in an m × 2 array of node numbers."""
    try:
        array = np.asarray(edges)
    except (TypeError, ValueError):
        array = np.array(None)  # This is refused below.
    if array.shape == (0,):
        array = array.reshape(0, 2)

    if array.ndim == 2 and array.shape[1] != 2:
        rows, columns = array.shape
        if rows == 2:
            advice = "Pass edges.T."
        else:
            advice = "For weights, pass a table with a column 'weight'."
        raise DivmaxError(
            f"An array of edges has the shape m × 2, not {rows} × {columns}. {advice}"
        )

    if array.ndim == 2 and array.dtype.kind in "iuf":
        ends = [Ids.of_numbers(column, "the array of edges") for column in array.T]
        if all(ids.kind == "integers" and ids.span[0] >= 0 for ids in ends):
            return ends
    raise DivmaxError(
        "edges must be a pandas, Polars, Arrow or Dask table, or an m × 2 array of node numbers "
        "from 0. For other ids, pass pandas.DataFrame(edges); a file is read by read_graph."
    )

"""Number the edges of a Dask table, part by part."""

from collections.abc import Callable, Hashable
from contextlib import nullcontext
from functools import partial
from typing import Any

import dask
import dask.dataframe as dd
import pandas as pd

from .._errors import command_line_spelling, option
from .._model.ties import Ties
from .edges import SAMPLE, Edges, numbered, read_ends, read_weights
from .frames import EdgeColumns, as_frame
from .ids import Ids
from .parts import Parts
from .scanned import ScannedTies
from .scans import computed, folded, shared


class EdgesOnDask:
    in_memory = False

    def __init__(self, table: Any, ends: Any) -> None:
        self._table = table
        self.columns = EdgeColumns.of(as_frame(dd.utils.make_meta(table), "edges"), ends)

    def sample(self) -> Ids:
        for part in self._parts():
            if len(ids := computed([dask.delayed(_ids_in)(part, SAMPLE)], [part])[0]):
                break
        return ids

    def node_ids(self) -> Ids:
        found = [dask.delayed(_ids_in)(part) for part in self._parts()]
        return computed([folded(found, _distinct)], found)[0]

    def numbered_by(self, ids: Ids) -> Callable[[Hashable | None], Ties]:
        return partial(self._ties, ids)

    def parts(self, ids: Ids, weight: Hashable | None) -> Parts:
        nodes = shared(ids)
        for_command_line = option("k") == "-k"
        number = dask.delayed(_numbered)
        return Parts([number(part, nodes, for_command_line) for part in self._parts(weight)])

    def _ties(self, ids: Ids, weight: Hashable | None) -> Ties:
        return ScannedTies.of(self.parts(ids, weight), len(ids))

    def _parts(self, weight: Hashable | None = None) -> list[Any]:
        wanted = [*self.columns.ends, *([] if weight is None else [weight])]
        return self._table[wanted].to_delayed()


def _ids_in(part: pd.DataFrame, rows: int | None = None) -> Ids:
    return Ids.distinct(read_ends(as_frame(part.iloc[:rows], "edges"), tuple(part.columns)))


def _distinct(parts: list[Ids], _: bool) -> Ids:
    return Ids.distinct(parts)


def _numbered(part: pd.DataFrame, nodes: Ids, for_command_line: bool) -> Edges:
    frame = as_frame(part, "edges")
    with command_line_spelling() if for_command_line else nullcontext():
        ends = read_ends(frame, tuple(frame.columns[:2]))
        rows = numbered(ends, nodes)
        weights = [read_weights(frame.get_column(name)) for name in frame.columns[2:]]
    edges = Edges(rows[0], rows[1], *weights)
    ties = edges.sources != edges.targets
    if weights:
        ties &= weights[0] > 0
    return edges if ties.all() else edges[ties]

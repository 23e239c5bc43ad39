"""Turn a Dask table of edges into ties that stay on Dask."""

from collections.abc import Collection, Hashable, Sequence
from functools import cached_property, partial

import dask
import dask.dataframe as dd
import narwhals as nw
import pandas as pd

from nx_divmax._errors import DivmaxError, option
from nx_divmax._io.column_names import named_ends
from nx_divmax._io.columns.sample import sample_runs
from nx_divmax._io.tables.edges import NumberedEnds, TiesBuilder, read_ends, sample_ends
from nx_divmax._io.tables.frames import (
    EdgeColumns,
    KnownWords,
    as_frame,
    choose_ends,
    sample_columns,
)
from nx_divmax._io.tables.ids import Ids
from nx_divmax._lib.wording import listed
from nx_divmax._model.ties import Ties

from .numbering import distinct_ids, number_parts
from .scans import compute
from .ties import ScannedTies


class EdgesOnDask:
    """The `EdgeSource` for a Dask table. No part is read while the names settle everything."""

    in_memory = False

    def __init__(
        self, table: dd.DataFrame, ends: Collection[Hashable] | None, known: KnownWords
    ) -> None:
        self._table = table
        without_rows = as_frame(dd.utils.make_meta(table), "edges")
        names = without_rows.columns
        self._samples = sample_columns(without_rows.schema, lambda: self._sampled_rows)

        positions = choose_ends(names, self._samples, ends, known, is_whole=False)
        if len(positions) > 2:
            raise DivmaxError(
                f"The columns {listed([names[i] for i in positions])} hold a node and its "
                "neighbours, but a Dask table is read as one edge a row. Pass edges.compute(), or "
                f"name just two columns with {option('ends')}."
            )
        self.columns = EdgeColumns.of(names, self._samples, positions)
        are_guessed = ends is None and not named_ends(list(map(str, names)))
        self._guessed_ends = positions if are_guessed else []

    def sample_ids(self) -> set[str]:
        return sample_ends(read_ends(self._sampled_rows, self.columns.ends))

    def node_ids(self) -> Ids:
        return distinct_ids(self._table[list(self.columns.ends)].to_delayed())

    def ties(
        self, ids: Ids, *, has_table: bool, merge: bool | None
    ) -> tuple[TiesBuilder, EdgeColumns]:
        if self._guessed_ends:
            numbered = NumberedEnds.of(read_ends(self._sampled_rows, self.columns.ends), ids)
            numbered.check(self._samples, self._guessed_ends, has_table=has_table, is_whole=False)
        build = partial(_build_ties, self._table, self.columns.ends, ids, merge=merge)
        return build, self.columns

    @cached_property
    def _sampled_rows(self) -> nw.DataFrame:
        """A sample of the first partition that has any rows."""
        for part in self._table.to_delayed():
            rows = compute([dask.delayed(_sample_rows)(part)], steps=[part])[0]
            if len(rows):
                break
        return as_frame(rows, "edges")


def _build_ties(
    table: dd.DataFrame,
    ends: Sequence[Hashable],
    ids: Ids,
    weight: Hashable | None,
    *,
    merge: bool | None,
) -> Ties:
    names = [*ends] if weight is None else [*ends, weight]
    parts = number_parts(table[names].to_delayed(), ids, weight, expect_repeats=merge is not None)
    return ScannedTies.of(parts.merged() if merge else parts, len(ids))


def _sample_rows(table: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([table.iloc[run] for run in sample_runs(len(table))])

"""Turn the files of an edge list into ties that stay on Dask."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
from dask.delayed import Delayed

from nx_divmax._errors import DivmaxError, option
from nx_divmax._io.files.core.contents import Contents, EdgeLayout
from nx_divmax._io.files.core.source import Source
from nx_divmax._io.files.formats.adapters.parquet_parts import Part
from nx_divmax._io.files.formats.delimited.cells import COMMENT_SIGNS
from nx_divmax._io.tables.ids import Ids
from nx_divmax._lib.notes import note
from nx_divmax._lib.wording import counted, listed, quoted
from nx_divmax._model.ties import Ties

from .file_frames import parquet_frames
from .numbering import distinct_ids, number_parts
from .text_frames import TextReader
from .ties import ScannedTies

# A note lists at most this many nodes, to stay readable.
_NODES_LISTED = 5


@dataclass(frozen=True)
class EdgeFiles:
    """The files of one edge list, and what the ordinary reader found in its first rows."""

    given_path: Path  # the file, folder or pattern that the user named
    parts: list[Part]
    head: Source  # the first rows
    layout: EdgeLayout
    contents: Contents  # all nodes of the node table, but only the edges of the head

    def add_unlisted_nodes(self) -> None:
        """Add the nodes that only the edges name to the contents. This takes a scan."""
        # In a text file, an unlisted node need not be an integer even if all listed ones are.
        ids = self._node_ids(text_may_be_integers=False)
        used = distinct_ids(self._frames(ids, weight=None))
        unlisted_rows = np.flatnonzero(ids.rows_of(used)[0] < 0)
        unlisted = [str(used[row]) for row in unlisted_rows.tolist()]
        if unlisted:
            note(
                f"The table also lacks {counted(len(unlisted), 'node')}: "
                f"{listed(unlisted, _NODES_LISTED)}."
            )

        self.contents.nodes.extend(unlisted)
        for values in self.contents.node_attributes.values():
            values.extend([None] * len(unlisted))

    def scan_ties(self, weight: str | None, merge: bool) -> tuple[Ties, int]:
        """Return the ties, and how many pairs of different nodes have an edge."""
        ids = self._node_ids(text_may_be_integers=True)
        parts = number_parts(self._frames(ids, weight), ids, weight, expect_repeats=True)
        merged = parts.merged()

        repeats = parts.edge_count - merged.edge_count
        if merge and repeats:
            note(
                f"{self.given_path}: merged {counted(repeats, 'repeated or opposite edge')}, "
                "keeping the largest weight of each pair (--keep-repeats adds them up)."
            )
        ties = ScannedTies.of(merged if merge else parts, len(ids))
        return ties, merged.edge_count

    def _node_ids(self, *, text_may_be_integers: bool) -> Ids:
        """Return the nodes' ids, as integers if possible, since these are much quicker than text.

        The schema of a Parquet file says whether its ends are numbers. For a text file, the
        caller does.
        """
        text = pa.array(self.contents.nodes, pa.large_string())
        if self.head.table is None:
            may_be_integers = text_may_be_integers
        else:
            columns = (self.layout.source, self.layout.target)
            may_be_integers = all(_is_numeric(self.head.table.field(i).type) for i in columns)

        if may_be_integers:
            with suppress(pa.ArrowInvalid):
                integers = text.cast(pa.int64())
                if integers.cast(text.type) == text:  # This fails for an id such as 007.
                    return Ids(integers.to_numpy())
        return Ids(text)

    def _frames(self, ids: Ids, weight: str | None) -> list[Delayed]:
        """Return lazy pandas tables of the ends, typed like `ids`, and of any weights."""
        columns = [self.layout.source, self.layout.target]
        if weight is not None:
            columns.append(self._weight_position(weight))
        ids_are_text = ids.kind == "text"

        if self.head.table is not None:
            names = [self.layout.header[i] for i in columns]
            return parquet_frames(self.parts, names, ids_are_text)

        has_hashtags = ids_are_text and any(
            str(node).startswith(COMMENT_SIGNS) for node in self.contents.nodes
        )
        reader = TextReader(
            layout=self.layout,
            preamble=self.head.text[: self.layout.start],
            columns=columns,
            ids_are_text=ids_are_text,
            has_hashtags=has_hashtags,
        )
        return reader.frames([part.path for part in self.parts])

    def _weight_position(self, weight: str) -> int:
        """Return the position, from 0, of the column that holds an edge attribute."""
        numbers = {name: number for number, name in self.contents.edge_column_names.items()}
        if weight not in numbers:
            raise DivmaxError(
                f"With {option('dask')}, the weight {quoted(weight)} must be a column of its "
                "own. Save it so, or pass --unweighted."
            )
        return int(numbers[weight]) - 1


def _is_numeric(arrow_type: pa.DataType) -> bool:
    return pa.types.is_integer(arrow_type) or pa.types.is_floating(arrow_type)

"""Read a table of node attributes."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import chain, zip_longest
from typing import Any

import numpy as np

from .._lib.notes import note
from .._lib.wording import quoted
from .cells import Row, line_end, rows
from .contents import Original, check_sparsity
from .layout import SEPARATORS, column_names, detect, normalized
from .mentions import Mentions
from .node_header import ID_NAMES, find_header, names_columns
from .source import Source
from .table_edit import TableEditor
from .values import has_decimal_comma, looks_numeric, typed_columns

_HASHTAG = re.compile(r"[#%][^\s#%]*[^\s#%:](?!\S)")
_TOTALS = ("total", "totals", "grandtotal", "sum")


@dataclass(frozen=True)
class NodeTable:
    """The ids and attributes in a delimited file."""

    ids: list[str]
    attributes: dict[str, list[Any]]
    original: Original

    @property
    def source(self) -> Source:
        """The file."""
        return self.original.source


def read_node_table(source: Source, mentions: Mentions) -> NodeTable:
    """Read a table. `mentions` are the words of the graph file that it belongs to."""
    return _TableReader(source, mentions).read()


class _TableReader:
    def __init__(self, source: Source, mentions: Mentions) -> None:
        self.source, self.mentions = source, mentions
        self.sample = detect(source, SEPARATORS, names_columns, ids=1, known=mentions.hashtags)
        self.header, start = find_header(self.sample, mentions)
        self.rows = self._data_rows(line_end(source.text, start) if start else 0)

    def read(self) -> NodeTable:
        extents = chain.from_iterable((row.start, row.end, len(row.cells)) for row in self.rows)
        extent_array = np.fromiter(extents, np.int64).reshape(-1, 3)
        header = self._header_cells()
        width = max(int(extent_array[:, 2].max(initial=0)), len(header))
        check_sparsity(self.source, int((width - extent_array[:, 2]).sum()))
        names = column_names(header, width)
        transposed = zip_longest(*(row.cells for row in self.rows), fillvalue="")
        columns = {name: list(next(transposed, [""] * len(self.rows))) for name in names}
        id_column = self._id_column(columns)
        if normalized(id_column) != "id" and len(columns) > 2:
            note(f"{self.source.path}: the node ids are in the column {quoted(id_column)}.")
        ids = columns.pop(id_column)
        self._check_ids(ids)
        filled = {
            name: [cell or None for cell in cells]
            for name, cells in columns.items()
            if any(cells) and not self._is_row_numbers(name)
        }
        separator = self.sample.separator
        decimal_commas = {name for name in filled if self._has_decimal_commas(columns[name])}
        editor = TableEditor(
            self.source, separator, names, self.header, width - len(header), extent_array,
            decimal_commas,
        )  # fmt: skip
        attributes = typed_columns(filled, decimal_comma=separator == ";")
        format = {",": "csv", ";": "csv", "\t": "tsv"}.get(separator, "txt")
        return NodeTable(ids, attributes, Original(self.source, format, editor.edit))

    def _data_rows(self, start: int) -> list[Row]:
        found = list(rows(self.source, self.sample.separator, start))
        hashed = {row.start for row in self._hashtag_rows(found)}
        data = [row for row in found if not row.commented or row.start in hashed]
        if data and normalized(last := data[-1].cells[0]) in _TOTALS and last not in self.mentions:
            note(f"{self.source.path}: skipped the last row, {quoted(last)}.")
            data.pop()
        return data

    def _hashtag_rows(self, found: list[Row]) -> list[Row]:
        """Return the rows that look like comments, but hold nodes such as #tag."""
        candidates = [
            row
            for row in found
            if row.commented and len(row.cells) > 1 and _HASHTAG.match(row.cells[0])
        ]
        used = {
            row.start for row in candidates if row.cells[0].split()[0] in self.mentions.hashtags
        }
        if not used:
            return []
        values = {cell for row in found if not row.commented for cell in row.cells[1:]}

        def is_data(row: Row) -> bool:
            has_values = not values or any(looks_numeric(c) or c in values for c in row.cells[1:])
            signs = (row.start in used, has_values, len(row.cells) == self.sample.width)
            return sum(signs) >= 2

        # Once some are nodes, so are the others that look alike, though no edge names them.
        data = list(filter(is_data, candidates))
        return data if any(row.start in used for row in data) else []

    def _header_cells(self) -> list[str]:
        """Return the names that the header gives, each above its column."""
        if not self.header:
            self._refuse_split_fractions()
            return ["id", "exposure"]
        header = self.sample.header_cells(self.header)
        # R's write.table gives the row names no place in the header.
        has_row_names = all(len(row.cells) == len(header) + 1 for row in self.rows) and (
            self.sample.counts_rows(self.header)
            or self.source.text.startswith('"', self.header.start)
        )
        if has_row_names and any(row.cells[-1] for row in self.rows):
            return ["", *header]
        for row in self.rows:
            if len(row.cells) > len(header) and any(row.cells[len(header) :]):
                raise self.source.error(
                    row.start,
                    f"this row has {len(row.cells)} cells, but the header has {len(header)}; "
                    "put quotes around any value that contains the separator",
                )
        return header

    def _refuse_split_fractions(self) -> None:
        """Stop at ``a,-0,5``, which would otherwise read as the exposure 0."""
        if self.sample.separator == ",":
            is_ragged = len({len(row.cells) for row in self.rows}) > 1
            zeros = ("-0", "0") if is_ragged else ("-0",)
            for row in self.rows:
                if row.cell(1) in zeros and row.cell(2).isdecimal():
                    raise self.source.error(
                        row.start,
                        "this may be a decimal comma; put the number in quotes, or add a header",
                    )

    def _is_row_numbers(self, name: str) -> bool:
        return name == "1" and self.sample.counts_rows(self.header)

    def _has_decimal_commas(self, cells: list[str]) -> bool:
        if self.sample.separator == ";" and not any("." in cell for cell in cells):
            return True
        return any(has_decimal_comma(cell) for cell in cells if "," in cell)

    def _id_column(self, columns: dict[str, list[str]]) -> str:
        """Return the best-named column among those whose values the graph file uses."""
        if not self.header:
            return "id"

        def rank(name: str) -> int:
            if normalized(name) in ID_NAMES:
                return ID_NAMES.index(normalized(name))
            return len(ID_NAMES) + self._is_row_numbers(name)

        names = sorted(columns, key=rank)
        hits = {name: len(self.mentions.early.intersection(columns[name])) for name in names}
        unique = (name for name in names[1:] if len(set(columns[name])) == len(self.rows))
        candidates = [names[0], *unique] if 2 * hits[names[0]] <= max(hits.values()) else names[:1]
        most = max(hits[name] for name in candidates)
        return next(name for name in candidates if 2 * hits[name] > most or not most)

    def _check_ids(self, ids: list[str]) -> None:
        if all(ids) and len(set(ids)) == len(ids):
            return
        seen: dict[str, Row] = {}
        for node, row in zip(ids, self.rows, strict=True):
            if not node:
                raise self.source.error(row.start, "this row has no node id; add one or remove it")
            if seen.setdefault(node, row) is not row:
                first = self.source.line_at(seen[node].start)
                raise self.source.error(
                    row.start, f"the node {quoted(node)} is also on line {first}; keep one row"
                )

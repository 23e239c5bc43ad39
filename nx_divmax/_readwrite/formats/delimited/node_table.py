"""Read a table of node attributes."""

import re
from dataclasses import dataclass
from itertools import chain, zip_longest
from typing import Any

import numpy as np

from ...._lib.column_names import ID_NAMES, normalized
from ...._lib.notes import note
from ...._lib.wording import quoted
from ...core.contents import Original, check_sparsity
from ...core.source import Source
from ...core.values import has_decimal_comma, looks_numeric, typed_columns
from .cells import Row, rows
from .header import NodeHeader, names_columns
from .sample import SEPARATORS, GraphWords, column_names, detect
from .table_edit import TableEditor

_HASHTAG = re.compile(r"[#%][^\s#%]*[^\s#%:](?!\S)")
_TOTALS = ("total", "totals", "grandtotal", "sum")


@dataclass(frozen=True)
class NodeTable:
    """The ids and attributes in a delimited file."""

    source: Source
    positions: dict[str, int]  # of the rows, by id
    attributes: dict[str, list[Any]]
    original: Original


class TableReader:
    """Reads a table, given the words of the graph file that it belongs to."""

    def __init__(self, source: Source, words: GraphWords) -> None:
        self.source, self.words = source, words
        self.sample = detect(source, SEPARATORS, names_columns, 1, words.has_hashtag)
        self.header, start = NodeHeader(self.sample, words).find()
        self.rows = self._data_rows(start)

    def read(self) -> NodeTable:
        extents = chain.from_iterable((row.start, row.end, len(row.cells)) for row in self.rows)
        extent_array = np.fromiter(extents, np.int64).reshape(-1, 3)
        header = self._header_cells()
        width = max(int(extent_array[:, 2].max(initial=0)), len(header))
        check_sparsity(self.source, int((width - extent_array[:, 2]).sum()))
        names = column_names(header, width)
        transposed = zip_longest(*(row.cells for row in self.rows), fillvalue="")
        columns = {name: list(next(transposed, [""] * len(self.rows))) for name in names}
        numbers_rows = not any(header[:1]) and self.sample.counts_rows(self.header)
        row_numbers = names[0] if numbers_rows else None
        id_column = self._id_column(columns, row_numbers)
        if normalized(id_column) != "id" and len(columns) > 2:
            note(f"{self.source.path}: the node ids are in the column {quoted(id_column)}.")
        positions = self._positions(columns.pop(id_column))
        filled = {
            name: [cell or None for cell in cells]
            for name, cells in columns.items()
            if any(cells) and name != row_numbers
        }
        separator = self.sample.separator
        decimal_commas = {name for name in filled if self._has_decimal_commas(columns[name])}
        editor = TableEditor(
            self.source, separator, names, self.header, width - len(header), extent_array,
            decimal_commas,
        )  # fmt: skip
        attributes = typed_columns(filled, decimal_comma=separator == ";")
        format = {",": "csv", ";": "csv", "\t": "tsv"}.get(separator, "txt")
        return NodeTable(
            self.source, positions, attributes, Original(self.source, format, editor.edit)
        )

    def _data_rows(self, start: int) -> list[Row]:
        found = list(rows(self.source, self.sample.separator, start))
        hashed = {row.start for row in self._hashtag_rows(found)}
        data = [row for row in found if not row.commented or row.start in hashed]
        if data and normalized(last := data[-1].cells[0]) in _TOTALS and not self.words.has(last):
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
        used = {row.start for row in candidates if self.words.has_hashtag(row.cells[0].split()[0])}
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
            self.sample.counts_rows(self.header) or self.sample.is_quoted(self.header)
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

    def _has_decimal_commas(self, cells: list[str]) -> bool:
        if self.sample.separator == ";" and not any("." in cell for cell in cells):
            return True
        return any(has_decimal_comma(cell) for cell in cells if "," in cell)

    def _id_column(self, columns: dict[str, list[str]], row_numbers: str | None) -> str:
        """Return the best-named column among those whose values the graph file uses."""
        if not self.header:
            return "id"

        def rank(name: str) -> int:
            if normalized(name) in ID_NAMES:
                return ID_NAMES.index(normalized(name))
            return len(ID_NAMES) + (name == row_numbers)

        names = sorted(columns, key=rank)
        hits = {name: len(self.words.early.intersection(columns[name])) for name in names}
        unique = (name for name in names[1:] if len(set(columns[name])) == len(self.rows))
        candidates = [names[0], *unique] if 2 * hits[names[0]] <= max(hits.values()) else names[:1]
        most = max(hits[name] for name in candidates)
        return next(name for name in candidates if 2 * hits[name] > most or not most)

    def _positions(self, ids: list[str]) -> dict[str, int]:
        positions: dict[str, int] = {}
        for i, (node, row) in enumerate(zip(ids, self.rows, strict=True)):
            if not node:
                raise self.source.error(row.start, "this row has no node id; add one or remove it")
            if positions.setdefault(node, i) != i:
                first = self.source.line_at(self.rows[positions[node]].start)
                raise self.source.error(
                    row.start, f"the node {quoted(node)} is also on line {first}; keep one row"
                )
        return positions

"""Read a table of node attributes, and edit it in place."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from .cells import SPACE, Row, format_cell, line_end, rows, scan, uncommented
from .contents import BEFORE, FLIPPED, MARKS, Flips, Original, check_sparsity
from .layout import SEPARATORS, column_names, detect, normalized
from .mentions import Mentions
from .node_header import ID_NAMES, find_header, names_columns
from .notes import note, quoted
from .source import Source, splice
from .values import has_decimal_comma, looks_numeric, spell, typed_columns

_Edit = tuple[int, int, str]
_HASHTAG = re.compile(r"[#%][^\s#%]*[^\s#%:](?!\S)")
_TOTALS = ("total", "totals", "grandtotal", "sum")


class NodeTable:
    """The ids and attributes in a delimited file. `mentions` are the words of its graph file."""

    def __init__(self, source: Source, mentions: Mentions) -> None:
        self.source = source
        self._mentions = mentions
        self._sample = detect(source, SEPARATORS, names_columns, ids=1)
        self._separator = self._sample.separator
        self._header, start = find_header(self._sample, mentions)
        self._rows = self._data_rows(start)
        self._width = max((len(row.cells) for row in self._rows), default=0)
        self._names = self._name_columns()
        check_sparsity(source, sum(self._width - len(row.cells) for row in self._rows))
        columns = {name: [row.cell(i) for row in self._rows] for i, name in enumerate(self._names)}
        self.ids = columns.pop(self._id_column(columns)) if columns else []
        self._check_ids()
        self.attributes = typed_columns(
            {
                name: [cell or None for cell in cells]
                for name, cells in columns.items()
                if any(cells) and not self._is_row_numbers(name)
            },
            decimal_comma=self._separator == ";",
        )
        self.original = Original(source, "table", self.edit)

    def _data_rows(self, start: int) -> list[Row]:
        if self._header:
            start = line_end(self.source.text, start)
        found = list(rows(self.source, self._separator, start))
        hashed = {row.start for row in self._hashtag_rows(found)}
        data = [row for row in found if not row.commented or row.start in hashed]
        if data and normalized(last := data[-1].cells[0]) in _TOTALS and last not in self._mentions:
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
        used = [row for row in candidates if row.cells[0].split()[0] in self._mentions.hashtags]
        plain = (
            {cell for row in found if not row.commented for cell in row.cells[1:]} if used else ()
        )

        def holds_data(row: Row) -> bool:
            return not plain or any(looks_numeric(cell) or cell in plain for cell in row.cells[1:])

        # Once some are nodes, so are the others that look alike, though no edge names them.
        if not any(holds_data(row) or len(row.cells) == self._sample.width for row in used):
            return []
        starts = {row.start for row in used}
        return [
            row
            for row in candidates
            if (row.start in starts) + holds_data(row) + (len(row.cells) == self._sample.width) > 1
        ]

    def _name_columns(self) -> list[str]:
        if not self._header:
            return column_names(["id", "exposure"], self._width)
        header = uncommented(self._header)
        has_row_names = all(len(row.cells) == len(header) + 1 for row in self._rows) and (
            self._sample.counts_rows(self._header)
            or self.source.text.startswith('"', self._header.start)
            or len(header) == 1
        )
        if self._rows and has_row_names and any(row.cells[-1] for row in self._rows):
            header = ["", *header]
        for row in self._rows:
            if any(row.cells[len(header) :]):
                raise self.source.error(
                    row.start,
                    f"this row has {len(row.cells)} cells, but the header has {len(header)}; "
                    "put quotes around any value that contains the separator",
                )
        self._width = max(self._width, len(header))
        return column_names(header, self._width)

    def _is_row_numbers(self, name: str) -> bool:
        return name == "1" and self._sample.counts_rows(self._header)

    def _id_column(self, columns: dict[str, list[str]]) -> str:
        """Return the best-named column among those whose values the graph file uses."""
        if not self._header:
            return "id"

        def rank(name: str) -> int:
            if normalized(name) in ID_NAMES:
                return ID_NAMES.index(normalized(name))
            return len(ID_NAMES) + self._is_row_numbers(name)

        names = sorted(columns, key=rank)
        hits = {name: len(self._mentions.early.intersection(columns[name])) for name in names}
        unique = (name for name in names[1:] if len(set(columns[name])) == len(self._rows))
        candidates = [names[0], *unique] if 2 * hits[names[0]] <= max(hits.values()) else names[:1]
        most = max(hits[name] for name in candidates)
        return next(name for name in candidates if 2 * hits[name] > most or not most)

    def _check_ids(self) -> None:
        if "" not in self.ids and len(set(self.ids)) == len(self.ids):
            return
        seen: dict[str, Row] = {}
        for node, row in zip(self.ids, self._rows, strict=True):
            if not node:
                raise self.source.error(row.start, "this row has no node id; add one or remove it")
            if seen.setdefault(node, row) is not row:
                first = self.source.line_at(seen[node].start)
                raise self.source.error(
                    row.start, f"the node {quoted(node)} is also on line {first}; keep one row"
                )

    def edit(self, flips: Flips) -> bytes:
        """Return the table with only the changed values and the marks edited."""
        return self.source.encode(splice(self.source.text, self._edits(flips)))

    def _edits(self, flips: Flips) -> Iterator[_Edit]:
        column = self._names.index(flips.attribute)
        added = [mark for mark in MARKS if mark not in self._names] if self._header else []
        names = [*self._names, *added]
        if self._header and added:
            yield self._extend_header(self._header, added)
        cells = [row.cell(column) for row in self._rows]
        decimal_comma = any(map(has_decimal_comma, set(cells))) or (
            self._separator == ";" and not any("." in cell for cell in cells)
        )
        unchanged = self._joined(["", "0"])
        for position, row in enumerate(self._rows):
            after = flips.after.get(position)
            if after is None and len(added) == 2 and len(row.cells) == self._width:
                yield row.end, row.end, unchanged
                continue
            texts = {}
            if after is not None:
                texts[column] = spell(after, cells[position], decimal_comma=decimal_comma)
            if self._header:
                texts[names.index(BEFORE)] = "" if after is None else cells[position]
                texts[names.index(FLIPPED)] = "0" if after is None else "1"
            yield from self._set_cells(row, texts)

    def _extend_header(self, header: Row, added: list[str]) -> _Edit:
        written = len(uncommented(header))
        unnamed = self._width - written - (self._names[0] == "1" and header.cells[0] != "")
        quote = self.source.text.startswith('"', header.start)
        return header.end, header.end, self._joined([""] * unnamed + added, force_quotes=quote)

    def _set_cells(self, row: Row, texts: dict[int, str]) -> Iterator[_Edit]:
        edited = {
            i: text for i, text in texts.items() if i < len(row.cells) and row.cells[i] != text
        }
        matches = scan(self.source.text, row.start, self._separator, row.end) if edited else []
        for column, text in edited.items():
            was_quoted = matches[column]["quoted"] is not None
            cell = format_cell(text, self._separator, force_quotes=was_quoted)
            yield *matches[column].span("cell"), cell
        beyond = range(len(row.cells), max(texts, default=-1) + 1)
        if beyond:
            yield row.end, row.end, self._joined([texts.get(column, "") for column in beyond])

    def _joined(self, texts: Sequence[str], **style: Any) -> str:
        """Write cells to go at the end of a row."""
        separator = self._separator
        if separator == SPACE and self._rows:
            first = self._rows[0]
            separator = "\t" if "\t" in self.source.text[first.start : first.end] else " "
        return "".join(separator + format_cell(text, self._separator, **style) for text in texts)

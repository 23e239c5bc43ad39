"""Write flips into a node table that is otherwise left as it was, or write a new table.

The *marks* are the two columns that record a flip: the old value, and whether the node changed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nx_divmax._io.files.core.columns import as_text, flattened, renamed
from nx_divmax._io.files.core.contents import BEFORE, FLIPPED, MARKS, Contents, Flips
from nx_divmax._io.files.core.source import Edit, Source, line_end, splice
from nx_divmax._io.values import spell

from .cells import Row, format_cell, iter_rows, match_cells

_BYTE_ORDER_MARK = "\ufeff"


@dataclass(frozen=True)
class TableEditor:
    """Edits a node table, given where its rows and columns are."""

    source: Source
    separator: str
    names: list[str]
    id_column: str | None
    header: Row | None
    unnamed_count: int  # The rows have this many columns beyond the end of the header.
    extents: NDArray[np.int64]  # This has each row's start, end and number of cells.
    decimal_commas: set[str]  # These columns have their fractions written with a comma.

    def edit(self, flips: Flips) -> bytes:
        """Return the table with only the changed values and the marks edited."""
        return self.source.encode(splice(self.source.text, self._edits(flips)))

    def _edits(self, flips: Flips) -> Iterator[Edit]:
        # A table without a header gets no marks.
        new_marks = [mark for mark in MARKS if mark not in self.names] if self.header else []
        if self.header and new_marks:
            yield self._extend_header(self.header, new_marks)

        columns = {name: i for i, name in enumerate([*self.names, *new_marks])}
        all_marks_are_new = len(new_marks) == len(MARKS)
        unchanged_marks = self._format_tail(["", "0"])
        extents = zip(*self.extents.T.tolist(), strict=True)
        for position, (start, end, width) in enumerate(extents):
            after = flips.after.get(position)
            if after is None and all_marks_are_new and width == len(self.names):
                # Most rows only gain the marks, and need not be split again.
                yield end, end, unchanged_marks
            elif after is not None or self.header:
                row = next(iter_rows(self.source, self.separator, start))
                yield from self._edit_row(row, columns, flips.attribute, after)

        if flips.new_rows:
            yield self._append_rows(flips, list(columns))

    def _extend_header(self, header: Row, new_marks: list[str]) -> Edit:
        is_quoted = self.source.text.startswith('"', header.start)
        names = [""] * self.unnamed_count + new_marks
        return header.end, header.end, self._format_tail(names, force_quotes=is_quoted)

    def _edit_row(
        self, row: Row, columns: dict[str, int], attribute: str, after: object
    ) -> Iterator[Edit]:
        """Set a row's marks, and its new value unless `after` is None."""
        if after is None:
            texts = {BEFORE: "", FLIPPED: "0"}
        else:
            before = row.cell(columns[attribute])
            new = spell(after, before, decimal_comma=attribute in self.decimal_commas)
            texts = {attribute: new, BEFORE: before, FLIPPED: "1"}

        cells = {columns[name]: text for name, text in texts.items() if name in columns}
        return self._set_cells(row, cells)

    def _append_rows(self, flips: Flips, names: list[str]) -> Edit:
        """Add a row for each changed node that the table lacks."""
        text = self.source.text
        newline = next((ending for ending in ("\r\n", "\r") if ending in text), "\n")
        decimal_comma = flips.attribute in self.decimal_commas

        lines = ""
        for node, after in flips.new_rows.items():
            new = spell(after, decimal_comma=decimal_comma)
            texts = {self.id_column: node, flips.attribute: new, FLIPPED: "1"}
            cells = [format_cell(texts.get(name, ""), self.separator) for name in names]
            lines += newline + self.separator.join(cells)

        last_row_end = int(self.extents[-1, 1])
        end = line_end(text, last_row_end)
        return end, end, lines

    def _set_cells(self, row: Row, texts: dict[int, str]) -> Iterator[Edit]:
        """Replace the cells that differ from `texts`, and add those that the row lacks."""
        changed = [
            column for column, cell in enumerate(row.cells) if texts.get(column, cell) != cell
        ]
        if changed:
            matches = match_cells(self.source.text, row.start, self.separator, row.end)
            for column in changed:
                was_quoted = matches[column]["quoted"] is not None
                start, end = matches[column].span("cell")
                yield (
                    start,
                    end,
                    format_cell(texts[column], self.separator, force_quotes=was_quoted),
                )

        missing = range(len(row.cells), max(texts) + 1)
        if missing:
            yield row.end, row.end, self._format_tail([texts.get(column, "") for column in missing])

    def _format_tail(self, texts: Sequence[str], *, force_quotes: bool = False) -> str:
        """Write cells to go at the end of a row, each with a separator before it."""
        cells = (format_cell(text, self.separator, force_quotes=force_quotes) for text in texts)
        return "".join(self.separator + cell for cell in cells)


def format_table(contents: Contents, separator: str) -> str:
    """Return a node table with a header."""
    attributes = renamed(flattened(contents.node_attributes), {"id"})
    columns = {"id": contents.nodes} | attributes

    rows = [list(columns), *zip(*columns.values(), strict=True)]
    cells = ([format_cell(_cell_text(value), separator) for value in row] for row in rows)
    text = "".join(separator.join(row) + "\n" for row in cells)

    # Only this mark tells Excel that the text is UTF-8.
    return text if text.isascii() else _BYTE_ORDER_MARK + text


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    return as_text(int(value) if isinstance(value, bool) else value)

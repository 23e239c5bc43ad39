"""Read an adjacency matrix from delimited text, with or without the names of its nodes."""

import re
from collections.abc import Container, Hashable
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, dropwhile
from string import digits

import numpy as np
import scipy.sparse as sp

from nx_divmax._errors import option, warn
from nx_divmax._io.column_names import named_ends, normalized
from nx_divmax._io.columns.ends import is_series
from nx_divmax._io.columns.matrices import MIN_LIKELY_SIZE, MIN_WIDTH, is_likely_adjacency
from nx_divmax._io.files.core.contents import Contents, declared_ids, matrix_contents
from nx_divmax._io.files.core.source import Source
from nx_divmax._io.values import counts_up, looks_numeric, maybe_thousands, means_missing
from nx_divmax._lib.arrays import Floats
from nx_divmax._lib.notes import note
from nx_divmax._lib.wording import quoted

from .cells import Row, iter_rows
from .sample import TOTAL_NAMES, Sample, have_equal_widths

# If this many rows are named like the first columns, that is unlikely to be chance.
_NAMES_COMPARED = 4

_SIGNS_OF_NO_TIE = ("", "-")
_TRUTH_ENTRIES = {"true": "1", "false": "0"}
_BINARY_ENTRIES = ({"0", "1"}, {"0.0", "1.0"})
# R, MATLAB, pandas and Polars make up such names for columns that have none.
_DEFAULT_NAME = re.compile(r"(?:V|X|Var|column_?)?(?P<number>\d+)", re.IGNORECASE)
# Each pair says whether the columns have names, and whether the rows do. The first to fit is taken.
_NAMINGS = ((True, True), (False, False), (True, False), (False, True))


@dataclass(frozen=True)
class _Square:
    """One reading of the text as a square of numbers, with its columns in the order of its rows."""

    entries: sp.csr_array
    top_row: list[str]  # This has the names of the columns, perhaps after a corner cell.
    row_names: list[str]

    def is_likely_adjacency(self) -> bool:
        """Say whether the names or the numbers are like those of an adjacency matrix."""
        size = self.entries.shape[0]
        have_same_names = bool(self.row_names) and set(self.top_row[-size:]) == set(self.row_names)
        return have_same_names or is_likely_adjacency(self.entries)

    def graph(self, source: Source, known: Container[str]) -> Contents:
        """Return the graph. Names that only count the nodes are replaced by their numbers."""
        names = self.row_names or self.top_row
        numbers = self._numbers_in(names, known)
        first = 1 if numbers[:1] == ["1"] else 0
        numbered = counts_up(numbers, first)

        ids: list[Hashable] = list(names)
        if numbered:
            ids = declared_ids(source, self.entries.shape[0], first)
        return matrix_contents(self.entries, ids, numbered=numbered)

    def _numbers_in(self, names: list[str], known: Container[str]) -> list[str]:
        """Return the number that each name stands for, or "" where it is a real name."""
        if any(name in known and not name.isdecimal() for name in names):
            return [""] * len(names)

        # Where the table has the numbers, any word before them is a prefix, as in "id1".
        stem = names[0].rstrip(digits) if names else ""
        numbers = [name.removeprefix(stem) for name in names]
        if any(number in known for number in numbers):
            return numbers

        # Programs make up "V1" only for columns, so beside a row it is a real name.
        return names if self.row_names else _default_name_numbers(names)


def read_matrix(sample: Sample, known: Container[str], *, required: bool) -> Contents | None:
    """Return the graph of an adjacency matrix, or None if the text is something else.

    If the user has `required` a matrix, any square of numbers is one and all else is an error.
    `known` holds the ids of the node table, if there is one.
    """
    source = sample.source
    rows = _rows_below_titles(sample)
    if not required and (sample.width < MIN_WIDTH or not rows or _names_ends(rows[0])):
        return None

    rows = _without_totals(rows)
    for has_column_names, has_row_names in _NAMINGS:
        square = _read_square(rows, has_column_names=has_column_names, has_row_names=has_row_names)
        if square and (required or square.is_likely_adjacency()):
            note(f"{source.path}: read as an adjacency matrix ({option('format')} overrides).")
            _warn_of_thousands(sample, rows, square)
            return square.graph(source, known)

    _refuse_stray_row_name(source, rows)
    if required or _resembles_a_matrix(rows):
        raise source.error(
            rows[0].start if rows else 0,
            "this looks like an adjacency matrix, but it is no square of numbers with the same "
            f"names on both sides; mend it, or pass {option('format', 'edgelist')}",
        )
    return None


def _warn_of_thousands(sample: Sample, rows: list[Row], square: _Square) -> None:
    """Warn of an entry such as 1,234. It is read as a fraction, but an edge list refuses it."""
    # Without a comma nothing is in doubt, and joining the cells is much quicker than a set of them.
    first_entry = 1 if square.row_names else 0
    body = rows[1:] if square.top_row else rows
    if not any("," in "".join(row.cells[first_entry:]) for row in body):
        return

    entries = set(chain.from_iterable(row.cells for row in rows))
    entries -= {*square.top_row, *square.row_names}
    doubtful = maybe_thousands(entries, decimal_comma=sample.separator == ";")
    if doubtful:
        warn(
            f"{sample.source.path}: the entry {quoted(doubtful)} is read as a fraction, but it may "
            "have a thousands separator. Write the entries without those, and fractions with a "
            "decimal point."
        )


def _names_ends(row: Row) -> bool:
    """Say whether a row is the header of an edge list, and no series such as id1, id2, id3."""
    ends = named_ends(row.cells[:3])
    return ends is not None and not is_series(row.cells, ends)


def _rows_below_titles(sample: Sample) -> list[Row]:
    """Return the rows that may be a matrix. Only a file that is wide enough is read in full."""
    rows = sample.uncommented
    could_be_square = sample.width + 1 >= len(rows)
    if could_be_square and not sample.is_whole_file:
        rows = [row for row in iter_rows(sample.source, sample.separator) if not row.commented]

    # A title fills one cell, whereas the top row of a matrix leaves at most its corner empty.
    min_filled_cells = min(sample.width, MIN_WIDTH) - 1
    return list(dropwhile(lambda row: sum(map(bool, row.cells)) < min_filled_cells, rows))


def _without_totals(rows: list[Row]) -> list[Row]:
    """Remove a last row and a last column of sums."""
    if len(rows) > 2 and normalized(rows[-1].cells[0]) in TOTAL_NAMES:
        rows = rows[:-1]
    have_room_for_sums = len(rows) > 2 and all(len(row.cells) > 1 for row in rows)
    if have_room_for_sums and normalized(rows[0].cells[-1]) in TOTAL_NAMES:
        rows = [row._replace(cells=row.cells[:-1]) for row in rows]
    return rows


def _read_square(rows: list[Row], *, has_column_names: bool, has_row_names: bool) -> _Square | None:
    """Read the rows as a square of numbers with such names, or return None if they are not."""
    body = rows[1:] if has_column_names else rows
    size = len(body)
    if size < 2:
        return None

    name_cells = 1 if has_row_names else 0
    entries_per_row = max(len(row.cells) for row in body) - name_cells
    # A separator at the end of each line adds one cell.
    if entries_per_row not in (size, size + 1):
        return None

    top_row = _top_row(rows[0].cells, size, has_row_names) if has_column_names else []
    if top_row is None:
        return None

    row_names = [row.cells[0] for row in body] if has_row_names else []
    order = _column_order(top_row[-size:], row_names, size)
    if order is None:
        return None

    entries = _read_entries(body, has_row_names)
    if entries is None:
        return None
    return _Square(entries=entries[:, order], top_row=top_row, row_names=row_names)


def _top_row(cells: list[str], size: int, has_row_names: bool) -> list[str] | None:
    """Return the cells without a last empty one, or None if they cannot name `size` columns."""
    if len(cells) > size and not cells[-1]:
        cells = cells[:-1]
    has_corner = has_row_names and len(cells) == size + 1 and not looks_numeric(cells[0])
    return cells if len(cells) == size or has_corner else None


def _column_order(column_names: list[str], row_names: list[str], size: int) -> list[int] | None:
    """Return the column of each row's node, or None if these cannot be the names of nodes."""
    for names in (column_names, row_names):
        if names and len(set(names) - {""}) < size:
            return None

    if column_names and set(column_names) == set(row_names):
        column_of = {name: column for column, name in enumerate(column_names)}
        return [column_of[name] for name in row_names]

    # R turns the name "1 a" into "X1.a" above a column.
    names_agree = all(
        normalized(column_name) in (normalized(row_name), f"x{normalized(row_name)}")
        for column_name, row_name in zip(column_names, row_names, strict=False)
    )
    numbers = _default_name_numbers(column_names)
    if names_agree or counts_up(numbers) or counts_up(numbers, 1):
        return list(range(size))
    return None


def _default_name_numbers(names: list[str]) -> list[str]:
    """Return the number in each name such as "V3" or "3", and "" for any other name."""
    matches = map(_DEFAULT_NAME.fullmatch, names)
    return [match["number"] if match else "" for match in matches]


def _read_entries(body: list[Row], has_row_names: bool) -> sp.csr_array | None:
    """Return the numbers, or None if there is anything else. What is blank or NA is no tie."""
    size = len(body)
    first_row_length = len(body[0].cells) - 1
    # A lower triangle starts with one entry, or with none if it leaves out the diagonal.
    may_be_triangle = has_row_names and first_row_length <= 1

    indices = []
    data = []
    for i, row in enumerate(body):
        cells = row.cells[1:] if has_row_names else row.cells
        if may_be_triangle and len(cells) == first_row_length + i:
            cells = cells + [""] * (size - len(cells))
        if len(cells) < size or any(cells[size:]):
            return None

        numbers = _parse_row(cells[:size], diagonal=i)
        if numbers is None:
            return None
        columns = np.flatnonzero((numbers != 0) & ~np.isnan(numbers))
        indices.append(columns)
        data.append(numbers[columns])

    indptr = np.cumsum([0, *map(len, indices)])
    return sp.csr_array((np.concatenate(data), np.concatenate(indices), indptr), (size, size))


def _parse_row(cells: list[str], diagonal: int) -> Floats | None:
    """Return a row's numbers, or None if it has other text. The diagonal may hold any text."""
    with suppress(ValueError):
        return np.array(cells, dtype=float)

    spelled = [_spell_entry(cell) for cell in cells]
    if not looks_numeric(cells[diagonal]):
        spelled[diagonal] = "0"
    try:
        return np.array(spelled, dtype=float)
    except ValueError:
        return None


def _spell_entry(cell: str) -> str:
    """Return an entry in a spelling that NumPy reads."""
    if cell in _SIGNS_OF_NO_TIE or means_missing(cell):
        return "0"
    return _TRUTH_ENTRIES.get(cell.lower(), cell.replace(",", "."))


def _refuse_stray_row_name(source: Source, rows: list[Row]) -> None:
    """Stop at a row of numbers that has no column of its name, although most others have one."""
    if not rows:
        return
    column_names = {cell for cell in rows[0].cells if not looks_numeric(cell)}
    named = [row for row in rows[1:] if row.cells[0] in column_names]
    strays = [row for row in rows[1:] if row.cells[0] not in column_names]
    if not strays or len(named) < max(_NAMES_COMPARED, len(strays)):
        return

    names_differ = len({row.cells[0] for row in named}) == len(named)
    is_square = all(len(row.cells) == len(rows) for row in rows[1:])
    if names_differ and is_square and _parse_row(strays[0].cells[1:], diagonal=0) is not None:
        raise source.error(
            strays[0].start,
            f"this is an adjacency matrix, but no column has the name {quoted(strays[0].cells[0])} "
            "of this row; spell the names alike on both sides",
        )


def _resembles_a_matrix(rows: list[Row]) -> bool:
    """Say whether the rows are named like the columns, or are wide and hold only 0 and 1."""
    if len(rows) < MIN_LIKELY_SIZE:
        return False

    top_row = rows[0].cells
    body = rows[1:]
    row_names = [row.cells[0] for row in body[:_NAMES_COMPARED]]
    if not have_equal_widths(body):
        return False

    entries = {cell for row in body for cell in row.cells[1:]} - {""}
    if len(top_row) > MIN_LIKELY_SIZE and entries in _BINARY_ENTRIES:
        return True

    without_corner = top_row[:_NAMES_COMPARED]
    after_corner = top_row[1 : _NAMES_COMPARED + 1]
    return len(set(row_names)) == _NAMES_COMPARED and row_names in (without_corner, after_corner)

"""Find the header of an edge list or a node table among titles, comments and data."""

from abc import ABC, abstractmethod
from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from ...._lib.column_names import ID_NAMES, named_ends, normalized
from ...._lib.notes import note
from ...._lib.wording import counted, listed
from ...core.source import line_end
from ...core.values import looks_numeric
from .cells import SPACE, Row
from .sample import MAX_HEADING_ROWS, GraphWords, Sample

_MEASURES = frozenset({"weight", "time", "timestamp", "date", "year"})


@dataclass(frozen=True)
class EdgeLayout:
    """Where an edge list's data start, which columns are the ends, and the columns' names."""

    start: int = 0
    source: int = 0
    target: int = 1
    header: list[str] = field(default_factory=list)


def names_columns(cells: Sequence[str]) -> bool:
    """Say whether `cells` has a name that only a node table's header would have."""
    return len(cells) > 1 and _names(cells, ("id", "exposure"))


class _HeaderFinder(ABC):
    """The search. Each kind of table says by which signs its header is known."""

    def __init__(self, sample: Sample) -> None:
        self.sample, self.head = sample, sample.plain[:MAX_HEADING_ROWS]

    def find(self) -> tuple[Row | None, int]:
        """Return the header, if there is one, and the position at which the data start."""
        source, header = self.sample.source, self.certain()
        heading = self.head[: self.head.index(header)] if header else self.heading()
        if not header and heading and self.spans_the_columns(heading[-1]):
            header = heading.pop()
            if not self.is_obvious(header):
                note(f"{source.path}: took {listed(header.cells)} for the header.")
        start = line_end(source.text, heading[-1].end) if heading else 0
        if heading:
            place = f"{source.path}, line {source.line_at(heading[0].start)}"
            note(f"{place}: skipped {counted(len(heading), 'line')} of heading.")
        comments = takewhile(lambda row: row.commented, self.sample.rows_from(start))
        header = header or next(filter(self.is_in_comment, reversed(list(comments))), None)
        return header, line_end(source.text, header.end) if header else start

    def heading(self) -> list[Row]:
        """Return the rows above the data, of which the last may be the header."""
        heading = list(takewhile(self.could_be_heading, self.head[:-1]))
        while heading and not self.differs_from_data(heading[-1]):
            heading.pop()
        return heading

    def is_obvious(self, header: Row) -> bool:
        return False

    @abstractmethod
    def certain(self) -> Row | None: ...
    @abstractmethod
    def could_be_heading(self, row: Row) -> bool: ...
    @abstractmethod
    def differs_from_data(self, row: Row) -> bool: ...
    @abstractmethod
    def spans_the_columns(self, row: Row) -> bool: ...
    @abstractmethod
    def is_in_comment(self, row: Row) -> bool: ...


class EdgeHeader(_HeaderFinder):
    """`known` are the ids in the edge list's node table, if it has one."""

    def __init__(self, sample: Sample, known: Container[str] | None) -> None:
        super().__init__(sample)
        self.known = known

    def layout(self) -> EdgeLayout:
        sample, (header, start) = self.sample, self.find()
        if header is None:
            return EdgeLayout(start)
        if header.commented:
            cells = sample.header_cells(header)
            return EdgeLayout(start, *(named_ends(cells) or (0, 1)), cells)
        ends = named_ends(header.cells) if header is self.certain() else None
        source, target = ends or self._unnamed_ends(header)
        below = sample.below(header)
        # R's write.table numbers the rows, but gives that column no place in the header.
        counts_from_one = all(row.cells[0] == str(i) for i, row in enumerate(below, start=1))
        shift = int(
            bool(below)
            and all(len(row.cells) == len(header.cells) + 1 and row.cells[-1] for row in below)
            and sample.counts_rows(header)
            and (sample.is_quoted(header) or counts_from_one)
        )
        return EdgeLayout(start, source + shift, target + shift, [""] * shift + header.cells)

    def certain(self) -> Row | None:
        for row in self.head:
            if (ends := named_ends(row.cells)) and self._is_header(row, ends):
                return row
            if self.known is not None and row.cell(0) in self.known and row.cell(1) in self.known:
                break
        return None

    def heading(self) -> list[Row]:
        if self.known is not None and all(map(self.could_be_heading, self.head)):
            return []  # nothing matches the table, which the first edge will show
        heading = super().heading()
        # A header that names the weight is the header, even if a row of units follows it.
        weighted = [i for i, row in enumerate(heading) if _names(row.cells, ["weight"])]
        if weighted and len(heading[weighted[-1]].cells) == self.sample.width:
            del heading[weighted[-1] + 1 :]
        return heading

    def could_be_heading(self, row: Row) -> bool:
        words = {cell for cell in row.cells[:2] if cell}
        fits_as_an_edge = len(words) == 2 and len(row.cells) == self.sample.width
        if all(map(looks_numeric, words)) or (fits_as_an_edge and _has_number(row.cells)):
            return False
        if any(word in (self.known or ()) for word in words):
            return False
        return not any(words.intersection(other.cells[:2]) for other in self.sample.below(row))

    def differs_from_data(self, row: Row) -> bool:
        sample = self.sample
        if self.known is not None or not (row.cell(0) and row.cell(1)):
            return True
        alone = sample.stands_apart(row) and not sample.stands_apart(sample.below(row)[0])
        is_title = alone and row is sample.plain[0]
        return is_title or sample.heads_numbers(row) or _names(row.cells, ["weight"])

    def spans_the_columns(self, row: Row) -> bool:
        sample = self.sample
        is_short_for_r = len(row.cells) + 1 == sample.width and sample.counts_rows(row)
        fits = len(row.cells) == sample.width or is_short_for_r or sample.separator != SPACE
        return sum(map(bool, row.cells)) > 1 and fits and not sample.stands_apart(row)

    def is_in_comment(self, row: Row) -> bool:
        sample, cells = self.sample, self.sample.header_cells(row)
        names_a_measure = len(cells) == sample.width and _names(cells[2:], _MEASURES)
        ends = named_ends(cells) or ((0, 1) if names_a_measure else None)
        # Between spaces, a sentence about "edges from ... to ..." could pass for a header.
        is_sentence = not ends or (sample.separator == SPACE and max(ends) > 1)
        return not is_sentence and len(cells) <= sample.width

    def _is_header(self, row: Row, ends: tuple[int, int]) -> bool:
        """Say whether words such as "from" and "to" are neither nodes nor part of a title."""
        sample, known, below = self.sample, self.known, self.sample.below(row)
        if sample.separator == SPACE and any(named_ends(r.cells) for r in below[:MAX_HEADING_ROWS]):
            fits = len(row.cells) == sample.width
            return fits and known is not None and row.cells[0] not in known
        words = {row.cells[column] for column in ends}
        if known is not None:
            return not all(word in known for word in words)
        return not any(other.cell(column) in words for other in below for column in ends)

    def _unnamed_ends(self, header: Row) -> tuple[int, int]:
        """Return the first two columns that could hold nodes."""
        columns = [i for i, name in enumerate(header.cells) if not _names([name], ("", "weight"))]
        if self.known is not None and len(header.cells) == self.sample.width:
            # Only a column with no node at all is passed over, so that a missing node is an error.
            below = self.sample.below(header)
            columns = [i for i in columns if any(row.cell(i) in self.known for row in below)]
        return (columns[0], columns[1]) if len(columns) > 1 else (0, 1)


class NodeHeader(_HeaderFinder):
    def __init__(self, sample: Sample, words: GraphWords) -> None:
        super().__init__(sample)
        self.words = words

    def certain(self) -> Row | None:
        for row in self.head:
            if names_columns(row.cells) and not self._recurs(row):
                # Numbers can name columns, as years do, but "id" can also name a node.
                is_top = row is self.head[0] and (
                    self.sample.heads_numbers(row) or not self.words.has(row.cells[0])
                )
                if is_top or not _has_number(row.cells):
                    return row
        return None

    def could_be_heading(self, row: Row) -> bool:
        if row is self.head[0] and _names(row.cells[:1]) and self.sample.heads_numbers(row):
            return True
        is_data = _has_number(row.cells) and len(row.cells) == self.sample.width
        return not (is_data or self._recurs(row))

    def differs_from_data(self, row: Row) -> bool:
        if not row.cells[0] or self.sample.heads_numbers(row):
            return True
        below, is_first = self.sample.below(row), row is self.head[0]
        distinct = [len({item.cell(i) for item in below}) for i in range(len(row.cells))]
        word = row.cells[distinct.index(max(distinct))]  # where the ids are
        if self.words.has(word) and not (is_first and _names([word])):
            return False
        has_all_sides = any(1 < count < len(below) for count in distinct)
        return has_all_sides or (is_first and sum(map(bool, row.cells)) < 2) or _names(row.cells)

    def spans_the_columns(self, row: Row) -> bool:
        if sum(map(bool, row.cells)) == 1:  # R names no column of row names
            return not row.cells[0] or self.sample.is_quoted(row)
        is_sentence = self.sample.separator == SPACE and len(row.cells) > self.sample.width
        return _names(row.cells) or not (is_sentence or self.sample.stands_apart(row))

    def is_obvious(self, header: Row) -> bool:
        return _names(header.cells)

    def is_in_comment(self, row: Row) -> bool:
        cells = self.sample.header_cells(row)
        if len(cells) != self.sample.width or _has_number(cells):
            return False
        # With several attributes, taking column 2 for the exposure would only be a guess.
        return names_columns(cells) or _names(cells) or len(cells) > 2

    def _recurs(self, row: Row) -> bool:
        pairs = (zip(row.cells, item.cells, strict=False) for item in self.sample.below(row))
        return any(cell and cell == other for pair in pairs for cell, other in pair)


def _names(cells: Sequence[str], names: Container[str] = ID_NAMES) -> bool:
    return any(normalized(cell) in names for cell in cells)


def _has_number(cells: Sequence[str]) -> bool:
    return any(map(looks_numeric, cells))

"""Find an edge list's header among titles, comments and data, and so its two end columns."""

from __future__ import annotations

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from .._lib.notes import note
from .._lib.wording import listed
from .cells import SPACE, Row, line_end
from .layout import MAX_HEADING_ROWS, Sample, normalized
from .values import looks_numeric

_COLUMNS_SEARCHED = 1000
_MEASURES = frozenset({"weight", "time", "timestamp", "date", "year"})
_END_NAMES = [
    [f"(?:node)?(?:{words})(?:node|vertex)?{suffix}" for words in pair]
    for suffix in ("", "id", "(?:name|label)")
    for pair in [
        ("source|src|from", "target|tgt|dst|dest|destination|to"),
        ("sender|follower|ego", "receiver|recipient|followee|alter"),
        ("(?:node|vertex|id|user)[1a]", "(?:node|vertex|id|user)[2b]"),
    ]
]


@dataclass(frozen=True)
class EdgeLayout:
    """Where an edge list's data start, which columns are the ends, and the columns' names."""

    start: int = 0
    source: int = 0
    target: int = 1
    header: list[str] = field(default_factory=list)


def named_ends(cells: Sequence[str]) -> tuple[int, int] | None:
    """Return the columns that a header calls source and target, or the like."""
    names = [normalized(cell) for cell in cells[:_COLUMNS_SEARCHED]]
    for patterns in _END_NAMES:
        source, target = (
            next((i for i, name in enumerate(names) if re.fullmatch(pattern, name)), None)
            for pattern in patterns
        )
        if source is not None and target is not None:
            return source, target
    return None


def find_layout(sample: Sample, known: Container[str] | None) -> EdgeLayout:
    """Return the layout of an edge list. `known` are the ids in its node table, if it has one."""
    head = sample.plain[:MAX_HEADING_ROWS]
    for i, row in enumerate(head):
        ends = named_ends(row.cells)
        if ends and _is_header(sample, row, ends, known):
            sample.note_skipped(head[:i])
            return _layout(sample, row, ends)
        if known is not None and row.cell(0) in known and row.cell(1) in known:
            break
    heading = list(takewhile(lambda row: _could_be_heading(sample, row, known), head[:-1]))
    if known is None:
        while heading and not _differs_from_data(sample, heading[-1]):
            heading.pop()
    elif len(heading) == len(head) - 1 and head and _could_be_heading(sample, head[-1], known):
        heading = []  # nothing matches the table, which the first edge will show
    # A header that names the weight is the header, even if a row of units follows it.
    weighted = [i for i, row in enumerate(heading) if _names_weight(row)]
    if weighted and len(heading[weighted[-1]].cells) == sample.width:
        del heading[weighted[-1] + 1 :]
    if heading and _spans_the_columns(sample, heading[-1]):
        *titles, header = heading
        sample.note_skipped(titles)
        note(f"{sample.source.path}: took {listed(header.cells)} for the header.")
        return _layout(sample, header, _unnamed_ends(sample, header, known))
    sample.note_skipped(heading)
    start = line_end(sample.source.text, heading[-1].end) if heading else 0
    return _commented_header(sample, start, known) or EdgeLayout(start)


def _names_weight(row: Row) -> bool:
    return "weight" in map(normalized, row.cells)


def _unnamed_ends(sample: Sample, header: Row, known: Container[str] | None) -> tuple[int, int]:
    """Return the first two columns that could hold nodes."""
    columns = [i for i, name in enumerate(header.cells) if normalized(name) not in ("", "weight")]
    if known is not None and len(header.cells) == sample.width:
        # Only a column with no node at all is passed over, so that a missing node is an error.
        columns = [i for i in columns if any(row.cell(i) in known for row in sample.below(header))]
    return (columns[0], columns[1]) if len(columns) > 1 else (0, 1)


def _layout(sample: Sample, header: Row, ends: tuple[int, int]) -> EdgeLayout:
    below = sample.below(header)
    # R's write.table numbers the rows, but gives that column no place in the header.
    shift = int(
        bool(below)
        and all(len(row.cells) == len(header.cells) + 1 and row.cells[-1] for row in below)
        and sample.counts_rows(header)
        and (sample.source.text.startswith('"', header.start) or _counts_from_one(below))
    )
    start = line_end(sample.source.text, header.end)
    return EdgeLayout(start, ends[0] + shift, ends[1] + shift, [""] * shift + header.cells)


def _counts_from_one(rows: list[Row]) -> bool:
    return all(row.cells[0] == str(number) for number, row in enumerate(rows, start=1))


def _is_header(
    sample: Sample, row: Row, ends: tuple[int, int], known: Container[str] | None
) -> bool:
    """Say whether words such as "from" and "to" are neither nodes nor part of a title."""
    if sample.separator == SPACE and any(
        named_ends(other.cells) for other in sample.below(row)[:MAX_HEADING_ROWS]
    ):
        return len(row.cells) == sample.width and known is not None and row.cells[0] not in known
    words = {row.cells[column] for column in ends}
    if known is not None:
        return not all(word in known for word in words)
    return not any(other.cell(column) in words for other in sample.below(row) for column in ends)


def _could_be_heading(sample: Sample, row: Row, known: Container[str] | None) -> bool:
    words = {cell for cell in row.cells[:2] if cell}
    fits_as_an_edge = len(words) == 2 and len(row.cells) == sample.width
    if all(map(looks_numeric, words)) or (fits_as_an_edge and any(map(looks_numeric, row.cells))):
        return False
    if known is not None and any(word in known for word in words):
        return False
    return not any(words.intersection(other.cells[:2]) for other in sample.below(row))


def _differs_from_data(sample: Sample, row: Row) -> bool:
    if not (row.cell(0) and row.cell(1)):
        return True
    alone_above_a_gap = sample.stands_apart(row) and not sample.stands_apart(sample.below(row)[0])
    return (
        (alone_above_a_gap and row is sample.plain[0])
        or sample.heads_numbers(row)
        or _names_weight(row)
    )


def _spans_the_columns(sample: Sample, row: Row) -> bool:
    is_short_for_r = len(row.cells) + 1 == sample.width and sample.counts_rows(row)
    return (
        sum(map(bool, row.cells)) > 1
        and (len(row.cells) == sample.width or is_short_for_r or sample.separator != SPACE)
        and not sample.stands_apart(row)
    )


def _commented_header(
    sample: Sample, start: int, known: Container[str] | None
) -> EdgeLayout | None:
    comments = takewhile(
        lambda row: row.commented and (known is None or row.cells[0] not in known),
        (row for row in sample.rows if row.start >= start),
    )
    for row in reversed(list(comments)):
        cells = sample.header_cells(row)
        names_a_measure = len(cells) == sample.width and _MEASURES & {*map(normalized, cells[2:])}
        ends = named_ends(cells) or ((0, 1) if names_a_measure else None)
        # Between spaces, a sentence about "edges from ... to ..." could pass for a header.
        if ends and len(cells) <= sample.width and (sample.separator != SPACE or max(ends) == 1):
            return EdgeLayout(line_end(sample.source.text, row.end), *ends, cells)
    return None

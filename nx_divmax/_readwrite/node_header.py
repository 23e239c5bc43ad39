"""Find a node table's header among titles, comments and data."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import takewhile

from .._lib.notes import note
from .._lib.wording import listed
from .cells import SPACE, Row
from .layout import MAX_HEADING_ROWS, Sample, normalized
from .mentions import Mentions
from .values import looks_numeric

# Best first.
ID_NAMES = (
    *("id", "nodeid", "node", "vertexid", "vertex", "userid", "user"),
    *("index", "key", "name", "sharedname", "username", "label"),
)


def names_columns(cells: Sequence[str]) -> bool:
    """Say whether `cells` has a name that only a header would have."""
    return len(cells) > 1 and any(normalized(cell) in ("id", "exposure") for cell in cells)


def find_header(sample: Sample, mentions: Mentions) -> tuple[Row | None, int]:
    """Return the header, if there is one, and the position at which the data start."""
    head = sample.plain[:MAX_HEADING_ROWS]
    header = next((row for row in head if _is_certain_header(sample, row, mentions)), None)
    if header:
        heading = head[: head.index(header)]
    else:
        heading = list(takewhile(lambda row: _could_be_heading(sample, row), head[:-1]))
        while heading and not _differs_from_data(sample, heading[-1], mentions):
            heading.pop()
        if heading and _spans_the_columns(sample, heading[-1]):
            header = heading.pop()
            if not _names_an_id(header.cells):
                note(f"{sample.source.path}: took {listed(header.cells)} for the header.")
    sample.note_skipped(heading)
    if header:
        return header, header.end
    start = heading[-1].end if heading else 0
    header = _commented_header(sample, start, mentions)
    return header, header.end if header else start


def _is_certain_header(sample: Sample, row: Row, mentions: Mentions) -> bool:
    if not names_columns(row.cells) or _recurs(sample, row):
        return False
    # Numbers can name columns, as years do, but "id" can also name a node.
    is_top = row is sample.plain[0] and (sample.heads_numbers(row) or row.cells[0] not in mentions)
    return is_top or not _has_number(row)


def _could_be_heading(sample: Sample, row: Row) -> bool:
    if row is sample.plain[0] and _names_an_id(row.cells[:1]) and sample.heads_numbers(row):
        return True
    return not _recurs(sample, row) and not (_has_number(row) and len(row.cells) == sample.width)


def _differs_from_data(sample: Sample, row: Row, mentions: Mentions) -> bool:
    if not row.cells[0] or sample.heads_numbers(row):
        return True
    below = sample.below(row)
    distinct = [len({item.cell(i) for item in below}) for i in range(len(row.cells))]
    word = row.cells[distinct.index(max(distinct))]  # where the ids are
    is_first = row is sample.plain[0]
    if word in mentions and not (is_first and _names_an_id([word])):
        return False
    has_all_sides = any(1 < count < len(below) for count in distinct)
    is_title = is_first and sum(map(bool, row.cells)) < 2
    return has_all_sides or is_title or _names_an_id(row.cells)


def _spans_the_columns(sample: Sample, row: Row) -> bool:
    named = sum(map(bool, row.cells))
    if named == 1:  # R names no column of row names
        return not row.cells[0] or sample.source.text.startswith('"', row.start)
    is_sentence = sample.separator == SPACE and len(row.cells) > sample.width
    return _names_an_id(row.cells) or not (is_sentence or sample.stands_apart(row))


def _commented_header(sample: Sample, start: int, mentions: Mentions) -> Row | None:
    following = (row for row in sample.rows if row.start >= start)
    for row in reversed(list(takewhile(lambda row: row.commented, following))):
        cells = sample.header_cells(row)
        if len(cells) != sample.width or any(map(looks_numeric, cells)):
            continue
        # With several attributes, taking column 2 for the exposure would only be a guess.
        is_plausible = _names_an_id(cells) or sample.width > 2
        if names_columns(cells) or (is_plausible and row.cells[0] not in mentions.hashtags):
            return row
    return None


def _names_an_id(cells: Sequence[str]) -> bool:
    return any(normalized(cell) in ID_NAMES for cell in cells)


def _has_number(row: Row) -> bool:
    return any(map(looks_numeric, row.cells))


def _recurs(sample: Sample, row: Row) -> bool:
    pairs = (zip(row.cells, item.cells, strict=False) for item in sample.below(row))
    return any(cell and cell == other for pair in pairs for cell, other in pair)

"""Split delimited text into cells, remembering where they are so that they can be edited.

The csv module reports no positions, and knows neither comments nor runs of white space.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from nx_divmax._io.files.core.source import Source, line_end
from nx_divmax._io.values import looks_numeric

# As a separator, this stands for any run of spaces and tabs.
SPACE = " "
COMMENT_SIGNS = ("#", "%")

# Spaces, tabs and no-break spaces around a cell are no part of it.
_PADDING = " \t\xa0"
_LINE = re.compile(r"[^\r\n]+")
# Inside quotes, a quote is doubled. R's write.table puts a backslash before it instead.
_BY_BACKSLASH = r'(?P<escaped>(?>(?:[^"\r\n]*\\")+)[^"\r\n]*+)'
_BY_DOUBLING = r'(?>(?:[^"]++|"")*)'
_QUOTED = f'"(?P<quoted>{_BY_BACKSLASH}|{_BY_DOUBLING})"'
# A spreadsheet runs a cell that starts with one of these signs, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@\t\r].", re.DOTALL)
FORMULA_GUARD = re.compile(r"'[=+\-@\t\r]")


class Row(NamedTuple):
    """The cells of a record, which lies at ``text[start:end]``."""

    start: int
    end: int
    cells: list[str]
    commented: bool  # It starts with a comment sign, though it may still be data.

    def cell(self, column: int) -> str:
        """Return a cell, which is empty beyond the end of the row."""
        return self.cells[column] if column < len(self.cells) else ""


def iter_rows(source: Source, separator: str, start: int = 0) -> Iterator[Row]:
    """Yield the records from position `start` on, without those that are blank."""
    text = source.text
    end = start
    while line := _LINE.search(text, end):
        content = line[0]
        start, end = line.span()
        commented = content.lstrip(_PADDING).startswith(COMMENT_SIGNS)

        # Only quotes and inline comments need the patterns, which are slower than `split`.
        if '"' in content or (separator == SPACE and "#" in content):
            # An odd quote in a comment must not swallow the lines below it.
            stop = end if commented else len(text)
            matches = match_cells(text, start, separator, stop)
            cells = [_cell_text(source, match, commented) for match in matches]
            end = matches[-1].end()
        elif separator == SPACE:
            cells = [cell for cell in content.replace("\t", " ").split(" ") if cell]
            end = start + len(content.rstrip(" \t"))
        else:
            cells = [cell.strip(_PADDING) for cell in content.split(separator)]

        if "'" in content:
            # Remove the apostrophe that `format_cell` puts before a formula.
            cells = [
                cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell for cell in cells
            ]
        if any(cells):
            yield Row(start, end, cells, commented)
        if separator == SPACE and end != line.end():
            end = line_end(text, end)  # Skip an inline comment.


def match_cells(text: str, start: int, separator: str, stop: int) -> list[re.Match[str]]:
    """Match each cell of the record at `start`. The group "cell" is the cell without padding."""
    matches: list[re.Match[str]] = []
    pattern = _cell_pattern(separator)
    while match := pattern.match(text, start, stop):
        if separator == SPACE and match["cell"] == "#" and matches:
            break  # The rest of the line is a comment.
        matches.append(match)
        start = match.end()
        if separator != SPACE:
            if not text.startswith(separator, start, stop):
                break
            start += 1
    return matches


def format_cell(text: str, separator: str, *, force_quotes: bool = False) -> str:
    """Write a cell so that it reads back as `text`, and so that no spreadsheet will run it."""
    if _FORMULA.match(text) and not looks_numeric(text):
        text = f"'{text}"

    has_special_character = any(character in text for character in f'"\r\n\t{separator}')
    would_vanish = text.startswith(COMMENT_SIGNS) or (separator == SPACE and not text)
    if force_quotes or has_special_character or would_vanish:
        return in_quotes(text)
    return text


def in_quotes(text: str) -> str:
    """Write a cell in quotes, with each quote inside it doubled."""
    return '"' + text.replace('"', '""') + '"'


def _cell_text(source: Source, match: re.Match[str], commented: bool) -> str:
    """Return the text of a matched cell, without its quotes."""
    if match["escaped"] is not None:
        return match["escaped"].replace('\\"', '"').strip(_PADDING)
    if match["quoted"] is not None:
        return match["quoted"].replace('""', '"').strip(_PADDING)

    cell = match["cell"]
    if cell.startswith('"') and cell.count('"') == 1 and not commented:
        raise source.error(match.start(), "a quote is never closed; the file may be cut short")
    return cell


@cache
def _cell_pattern(separator: str) -> re.Pattern[str]:
    """Return the pattern of one cell and its padding."""
    if separator == SPACE:
        return re.compile(
            rf"""
            [ \t]*+
            (?P<cell>
                {_QUOTED} (?! [^ \t\r\n] )  # quoted, if white space or the end follows
                | [^ \t\r\n]++              # or else anything up to white space
            )
            """,
            re.VERBOSE,
        )

    terminators = f"{re.escape(separator)}\r\n"
    padding = _PADDING.replace(separator, "")
    return re.compile(
        rf"""
        [{padding}]*+
        (?P<cell>
            # The cell is quoted, if only padding follows before it ends,
            {_QUOTED} (?= [{padding}]*+ (?! [^{terminators}] ) )
            # or else it is any number of words with padding between them.
            | (?> (?: [{padding}]*+ [^{padding}{terminators}]++ )* )
        )
        [{padding}]*+
        """,
        re.VERBOSE,
    )

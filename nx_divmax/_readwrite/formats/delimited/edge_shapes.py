"""Files that look like plain edge lists, but are more or are something else."""

import re
from collections.abc import Container, Iterable
from dataclasses import dataclass

from ...._lib.notes import note
from ...core.source import Source, line_end
from ...core.values import looks_numeric, parse_number
from .cells import Row
from .header import EdgeLayout
from .sample import Sample

MAX_DECLARED_NODES = 20_000_000

BANNER = re.compile(r"\s*%+\s*Matrix\s?Market([^\r\n]*)", re.IGNORECASE)
_KONECT_BIPARTITE = re.compile(r"\s*%\s*bip\b")
_EDGE_LIST_WANTED = "save it as an edge list, with one edge on each line"


@dataclass(frozen=True)
class Size:
    """What a file says about itself before its edges, which begin at `start`."""

    source: Source
    start: int
    directed: bool = False
    node_count: int = 0
    edge_count: int | None = None

    def nodes(self) -> Iterable[str]:
        """Return the ids, which count from 1."""
        if self.node_count > MAX_DECLARED_NODES:
            raise self.source.error(
                self.start, f"the size is over the limit of {MAX_DECLARED_NODES:,} nodes"
            )
        return map(str, range(1, self.node_count + 1))

    def check(self, edges: int) -> None:
        """Refuse a file that has more or fewer entries than it says."""
        if self.edge_count not in (None, edges):
            raise self.source.error(
                self.start,
                f"the size line promises {self.edge_count:,} entries, but {edges:,} follow; "
                "the file may be cut short",
            )


def read_size_line(sample: Sample, *, matrix_market: bool) -> Size | None:
    """Read the head of a Matrix Market file, or the "nodes edges" line of a Gset file."""
    source = sample.source
    first = sample.plain[0] if sample.plain else None
    numbers = _whole_numbers(first.cells) if first else []
    after = line_end(source.text, first.end) if first else 0
    if not matrix_market:
        if not (len(numbers) == 2 and _is_gset_size(sample, numbers[0], numbers[1], after)):
            return None
        note(f"{source.path}: took the first line for the numbers of nodes and edges.")
        return Size(source, after)
    banner = BANNER.match(source.text)
    words = banner[1].lower().split() if banner else []
    if "array" in words or "complex" in words:
        raise source.error(0, "this matrix is dense or complex; save it as real coordinates")
    directed = "general" in words
    if len(numbers) != 3 or _has_commented_size(sample):
        return Size(source, 0, directed)
    rows, columns, entries = numbers
    if rows == columns:
        return Size(source, after, directed, rows, entries)
    if sample.width == 2 or entries == _lines(source, after):
        raise source.error(after, f"a {rows} by {columns} matrix is not square, so it is no graph")
    return Size(source, 0, directed)


def check_shape(sample: Sample, layout: EdgeLayout, known: Container[str] | None) -> None:
    """Refuse what would read as an edge list without an error, but wrongly."""
    source = sample.source
    if _KONECT_BIPARTITE.match(source.text):
        raise source.error(
            0,
            "a bipartite KONECT file numbers both sides from 1, so different nodes share ids; "
            "give one side a prefix and remove this line",
        )
    data = [row for row in sample.plain if row.start >= layout.start]
    if _is_matrix(sample.plain):
        raise source.error(
            sample.plain[0].start, f"this is an adjacency matrix; {_EDGE_LIST_WANTED}"
        )
    if not layout.header and _is_adjacency_list(data, known):
        raise source.error(data[0].start, f"this is an adjacency list; {_EDGE_LIST_WANTED}")


def _whole_numbers(cells: list[str]) -> list[int]:
    whole = all(cell.isdecimal() and len(cell) < 19 for cell in cells)
    return [int(cell) for cell in cells] if whole else []


def _lines(source: Source, start: int) -> int:
    return sum(1 for _ in re.compile(r"[\r\n][ \t]*+[^\s%#]").finditer(source.text, start))


def _is_gset_size(sample: Sample, nodes: int, edges: int, start: int) -> bool:
    ends = _whole_numbers([cell for row in sample.plain[1:] for cell in row.cells[:2]])
    is_no_edge = bool(ends) and max(ends) <= nodes and (sample.width == 3 or edges > nodes)
    return is_no_edge and edges == _lines(sample.source, start)


def _has_commented_size(sample: Sample) -> bool:
    """Say whether a comment gives the size, and the first plain line does not."""
    sizes = [_whole_numbers(sample.header_cells(row)) for row in sample.rows if row.commented]
    entries = [size[2] for size in sizes if len(size) == 3 and size[0] == size[1]]
    return bool(entries) and _lines(sample.source, 0) in entries


def _is_matrix(data: list[Row]) -> bool:
    """Say whether the rows are named like the columns, or form a square with a zero diagonal."""
    if len(data) < 4:
        return False
    names, top = [row.cells[0] for row in data[1:5]], data[0].cells
    if len(set(names)) == 4 and names in (top[:4], top[1:5]):
        return True
    return len(data[0].cells) >= len(data) and all(
        parse_number(row.cell(i)) == 0 and len(row.cells) == len(data[0].cells)
        for i, row in enumerate(data)
    )


def _is_adjacency_list(data: list[Row], known: Container[str] | None) -> bool:
    """Say whether ragged rows, each with a node of its own, hold nothing but nodes."""
    firsts = {row.cells[0] for row in data}
    if len(firsts) < len(data) or len({len(row.cells) for row in data}) < 2:
        return False
    further = [cell for row in data for cell in row.cells[2:] if cell]
    if all(map(looks_numeric, further)) and max(len(row.cells) for row in data) < 4:
        return False
    return bool(further) and all(cell in (firsts if known is None else known) for cell in further)

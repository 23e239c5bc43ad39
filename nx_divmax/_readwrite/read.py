"""Read a graph file, and join its node table to it."""

import gc
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from .._errors import DivmaxError, option
from .._lib.notes import note
from .._lib.wording import counted, listed, quoted
from .core.contents import MARKS, Contents, Flips, Original
from .core.source import FilePath, Source, load
from .formats import FORMATS, Format, detect_format, shown_format
from .formats.delimited.node_table import NodeTable, TableReader
from .formats.delimited.sample import GraphWords


@dataclass(frozen=True)
class GraphFile:
    """A graph file, joined with its node table if it has one."""

    path: Path
    format: Format
    contents: Contents
    table: NodeTable | None = None
    table_rows: list[int] | None = None  # each node's row, where that is not its own position

    def is_in_table(self, attribute: str) -> bool:
        """Say whether a node attribute comes from the node table."""
        return self.table is not None and attribute in self.table.attributes

    def holder(self, attribute: str) -> Original:
        """Return the file that holds a node attribute."""
        if self.table and self.is_in_table(attribute):
            return self.table.original
        if self.contents.original is None:
            raise DivmaxError(f"{self.path} needs a node table; give it with {option('nodes')}.")
        return self.contents.original

    def edit(self, flips: Flips) -> bytes:
        """Return the file that holds the flipped attribute, edited."""
        if self.table_rows and self.is_in_table(flips.attribute):
            flips = replace(flips, after={self.table_rows[i]: v for i, v in flips.after.items()})
        return self.holder(flips.attribute).edit(flips)


@contextmanager
def _without_cycle_collection() -> Iterator[None]:
    """Millions of new lists and dicts would make the collector scan them all, again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_cycle_collection()
def read_file(
    path: FilePath, nodes: FilePath | None = None, format: str | None = None
) -> GraphFile:
    """Read a graph file and its node table."""
    if format is not None and str(format).lower() not in FORMATS:
        raise DivmaxError(f"{option('format')} must be one of {listed(FORMATS)}, not {format!r}.")
    source = load(path)
    kind = FORMATS[format.lower()] if format else detect_format(source)
    if nodes is None or kind.lists_nodes:
        source.refuse_blank()
        file = GraphFile(source.path, kind, kind.read(source, None))
        return file if nodes is None else _join_table(file, source, load(nodes))
    if source.is_blank:
        note(f"{source.path} is empty, so there are no edges.")
    table = _read_table(load(nodes), source)
    return GraphFile(source.path, kind, kind.read(source, table), table)


def _read_table(source: Source, graph: Source) -> NodeTable:
    source.refuse_blank()
    if (shown := shown_format(source)) and shown.lists_nodes:
        raise DivmaxError(f"{source.path} is a graph file, but {option('nodes')} takes a table.")
    return TableReader(source, GraphWords(graph)).read()


def _join_table(file: GraphFile, source: Source, table_source: Source) -> GraphFile:
    """Add a table's columns to a graph file's nodes, matched by id or else by name."""
    contents = file.contents
    columns = (contents.nodes, *contents.name_columns())
    keys = [[str(key).strip() for key in column] for column in columns]
    words = "\n".join("\t".join(row) for row in zip(*keys, strict=True))
    table = _read_table(table_source, replace(source, text=words))
    row_of = table.positions
    best = max(keys, key=lambda column: len(row_of.keys() & column))
    if missing := [key for key in best if key not in row_of]:
        raise DivmaxError(
            f"{table_source.path} lacks {counted(len(missing), 'node')} of {source.path}: "
            f"{listed(missing, 5)}. Add a row for each."
        )
    rows = [row_of[key] for key in best]
    if len(set(rows)) < len(rows):
        shared = Counter(best).most_common(1)[0][0]
        raise DivmaxError(
            f"Several nodes of {source.path} are called {quoted(shared)}. "
            f"List them by id in {table_source.path}."
        )
    if extra := len(row_of) - len(rows):
        note(f"{table_source.path}: skipped {counted(extra, 'row')} with no node in the graph.")
    for name in MARKS:
        contents.node_attributes.pop(name, None)
    for name, values in table.attributes.items():
        contents.node_attributes[name] = [values[row] for row in rows]
    return replace(file, table=table, table_rows=rows)

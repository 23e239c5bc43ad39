"""Tell a file's format from its content, and read it."""

from __future__ import annotations

import gc
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from .._errors import DivmaxError, option
from .._lib.notes import note
from .._lib.wording import counted, listed, quoted
from .cells import SPACE
from .contents import MARKS, Contents, Flips, Original
from .edge_list import read_edge_list
from .edge_shapes import BANNER
from .gexf import read_gexf
from .gml import read_gml
from .gml_syntax import GAP
from .graphml import read_graphml
from .layout import SEPARATORS
from .mentions import Mentions
from .node_table import NodeTable, read_node_table
from .source import Source, load
from .values import name_attributes

FilePath = str | PathLike[str]

_GRAPH_READERS: dict[str, Callable[[Source], Contents]] = {
    "gml": read_gml,
    "graphml": read_graphml,
    "gexf": read_gexf,
}
_SEPARATORS = {"edgelist": SEPARATORS, "csv": (";", ","), "tsv": ("\t",), "mtx": (",", SPACE)}
FORMATS = (*_GRAPH_READERS, *_SEPARATORS)

_XML = re.compile(r"\s*<(?:[?!]|(?:[\w.-]+:)?(?:graphml|gexf|graph|html|svg)[\s>/])", re.I)
_XML_ROOT = re.compile(r"<!--.*?(?:-->|\Z)|<(?:[\w.-]+:)?([A-Za-z][\w.-]*)", re.DOTALL)
# Entries such as Creator "..." may come first.
_GML = re.compile(
    rf"""(?: {GAP} (?!graph\b) \w++ \s++ (?: "[^"]*+" | [^\s\["]++ ) ){{0,100}}+
        {GAP} graph {GAP} \[""",
    re.VERBOSE | re.IGNORECASE,
)
_UNSUPPORTED = {
    "a Pajek file": re.compile(r"(?:\s|%[^\r\n]*+)*+\*(?:vertices|network)\b", re.I),
    "a DOT file": re.compile(r'\s*(?:strict\s+)?(?:di)?graph(?:\s+(?:\w+|"[^"]*"))?\s*\{'),
    "a JSON file": re.compile(r'\s*(?:\{\s*"|\[\s*[\[{])'),
    "a UCINET file": re.compile(r"\s*dl\s+n\s*=", re.I),
    "a GDF file": re.compile(r"\s*nodedef>", re.I),
}


@dataclass(frozen=True)
class GraphFile:
    """A graph file, joined with its node table if it has one."""

    path: Path
    format: str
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
    source = load(_as_path(path))
    format = format.lower() if format else detect_format(source)
    if source.is_blank and (nodes is None or format in _GRAPH_READERS):
        raise DivmaxError(f"{source.path} is empty; export it again.")
    if source.is_blank:
        note(f"{source.path} is empty, so there are no edges.")
    if format in _GRAPH_READERS:
        file = GraphFile(source.path, format, _GRAPH_READERS[format](source))
        return file if nodes is None else _join_table(file, source, load(_as_path(nodes)))
    table = None if nodes is None else _read_table(load(_as_path(nodes)), source)
    contents = read_edge_list(source, table, _SEPARATORS[format], matrix_market=format == "mtx")
    return GraphFile(source.path, format, contents, table)


def detect_format(source: Source) -> str:
    """Return the format that the content shows. The name only counts where it shows none."""
    text = source.text
    if _XML.match(text):
        roots = (match[1].lower() for match in _XML_ROOT.finditer(text) if match[1])
        root = next(roots, "graphml")
        if root not in ("graphml", "gexf"):
            raise source.error(0, f"XML with the root <{root}> is neither GraphML nor GEXF")
        return root
    if _GML.match(text):
        return "gml"
    if BANNER.match(text):
        return "mtx"
    for kind, pattern in _UNSUPPORTED.items():
        if pattern.match(text):
            raise DivmaxError(
                f"{source.path} is {kind}; export it as GML, GraphML, GEXF or an edge list."
            )
    named = format_suffix(source.path).lstrip(".")
    could_be_damaged = named in _GRAPH_READERS and (source.is_blank or re.search(r"[\[<]", text))
    return named if could_be_damaged or named == "mtx" else "edgelist"


def format_suffix(path: Path) -> str:
    """Return the suffix that names the format, in lower case, without that of gzip."""
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    return ".graphml" if suffix == ".graphmlz" else suffix


def _as_path(path: FilePath) -> Path:
    if not isinstance(path, str | PathLike):
        raise DivmaxError(f"Give the path of a file, not a {type(path).__name__}.")
    return Path(path)


def _read_table(source: Source, graph: Source) -> NodeTable:
    if source.is_blank:
        raise DivmaxError(f"{source.path} is empty; export it again.")
    if _XML.match(source.text) or _GML.match(source.text):
        raise DivmaxError(f"{source.path} is a graph file, but {option('nodes')} takes a table.")
    return read_node_table(source, Mentions(graph))


def _join_table(file: GraphFile, source: Source, table_source: Source) -> GraphFile:
    """Add a table's columns to a graph file's nodes, matched by id or else by name."""
    contents = file.contents
    names = [contents.node_attributes[name] for name in name_attributes(contents.node_attributes)]
    keys = [[str(key).strip() for key in column] for column in (contents.nodes, *names)]
    words = "\n".join("\t".join(row) for row in zip(*keys, strict=True))
    table = _read_table(table_source, replace(source, text=words))
    row_of = {node: row for row, node in enumerate(table.ids)}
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
    if extra := len(table.ids) - len(rows):
        note(f"{table_source.path}: skipped {counted(extra, 'row')} with no node in the graph.")
    for name in MARKS:
        contents.node_attributes.pop(name, None)
    for name, values in table.attributes.items():
        contents.node_attributes[name] = [values[row] for row in rows]
    return replace(file, table=table, table_rows=rows)

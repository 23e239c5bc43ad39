"""The table of formats, and how a file's format is told from its content."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from ..._errors import DivmaxError
from ..._lib.column_names import WEIGHT_SYNONYMS
from ..core.contents import Contents
from ..core.source import Source, format_suffix
from .delimited.cells import SPACE
from .delimited.edge_list import read_edge_list
from .delimited.edge_shapes import BANNER
from .delimited.node_table import NodeTable
from .delimited.sample import SEPARATORS
from .delimited.table_edit import format_table
from .gml.graph import read_gml
from .gml.syntax import START, format_gml
from .xml.gexf import Gexf, format_gexf
from .xml.graphml import GraphML, format_graphml
from .xml.stream import root_of


@dataclass(frozen=True)
class Format:
    """How to know, read and write a kind of file, whose suffix is its name."""

    name: str
    read: Callable[[Source, NodeTable | None], Contents]
    write: Callable[[Contents], str] | None = None
    shows: Callable[[Source], object] = lambda _: False  # whether the content shows this format
    lists_nodes: bool = False  # if not, it reads and writes its nodes as a table
    weight_names: Sequence[str] = WEIGHT_SYNONYMS  # besides "weight"


_TABLE = [
    Format("gml", lambda source, _: read_gml(source), format_gml,
           lambda source: START.match(source.text), lists_nodes=True, weight_names=["value"]),
    Format("graphml", lambda source, _: GraphML(source).read(), format_graphml,
           lambda source: root_of(source) == "graphml", lists_nodes=True, weight_names=[]),
    Format("gexf", lambda source, _: Gexf(source).read(), format_gexf,
           lambda source: root_of(source) == "gexf", lists_nodes=True, weight_names=[]),
    Format("edgelist", partial(read_edge_list, SEPARATORS)),
    Format("csv", partial(read_edge_list, ";,"), partial(format_table, ",")),
    Format("tsv", partial(read_edge_list, "\t"), partial(format_table, "\t")),
    Format("mtx", partial(read_edge_list, (",", SPACE), matrix=True),
           shows=lambda source: BANNER.match(source.text)),
]  # fmt: skip
FORMATS = {format.name: format for format in _TABLE}
_UNSUPPORTED = {
    "a Pajek file": re.compile(r"(?:\s|%[^\r\n]*+)*+\*(?:vertices|network)\b", re.I),
    "a DOT file": re.compile(r'\s*(?:strict\s+)?(?:di)?graph(?:\s+(?:\w+|"[^"]*"))?\s*\{'),
    "a JSON file": re.compile(r'\s*(?:\{\s*"|\[\s*[\[{])'),
    "a UCINET file": re.compile(r"\s*dl\s+n\s*=", re.I),
    "a GDF file": re.compile(r"\s*nodedef>", re.I),
}


def shown_format(source: Source) -> Format | None:
    return next((format for format in _TABLE if format.shows(source)), None)


def detect_format(source: Source) -> Format:
    """Return the format that the content shows. The name only counts where it shows none."""
    if shown := shown_format(source):
        return shown
    for kind, pattern in _UNSUPPORTED.items():
        if pattern.match(source.text):
            raise DivmaxError(
                f"{source.path} is {kind}; export it as GML, GraphML, GEXF or an edge list."
            )
    named = FORMATS.get(format_suffix(source.path)[1:], FORMATS["edgelist"])
    could_be_damaged = named.lists_nodes and (source.is_blank or re.search(r"[\[<]", source.text))
    return named if could_be_damaged or named.name == "mtx" else FORMATS["edgelist"]

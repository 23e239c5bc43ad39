"""Decide where and in which format a result goes, and write it there."""

import gzip
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import networkx as nx
import numpy as np

from .._errors import DivmaxError
from .._lib.atomic import check_writable, write_atomically
from .._lib.notes import note
from .core.columns import columns_of
from .core.contents import BEFORE, FLIPPED, MARKS, Contents, Flips
from .core.source import format_suffix
from .formats import FORMATS
from .read import GraphFile
from .selection import Selection
from .weights import with_named_weight

_WRITERS = {f".{name}": format.write for name, format in FORMATS.items() if format.write}
_GRAPH_SUFFIXES = [suffix for suffix in _WRITERS if FORMATS[suffix[1:]].lists_nodes]
# These promise a format that is not written here. Any other suffix gets the input's own.
_FOREIGN_SUFFIXES = (
    *(".json", ".net", ".dot", ".gv", ".gdf", ".mtx", ".edges", ".edgelist", ".xls", ".xlsx"),
    *(".png", ".svg", ".pdf", ".html", ".zip", ".bz2", ".xz"),
)


@dataclass(frozen=True)
class Output:
    """A checked destination for the flips of one attribute of a file."""

    selection: Selection
    path: Path
    conversion: str | None  # the suffix of the other format, if one is asked for
    gzipped: bool

    @classmethod
    def plan(cls, selection: Selection, path: Path | None, *, in_place: bool) -> Self:
        """Choose the path and the format, and make sure that writing there can work."""
        file, attribute = selection.file, selection.attr
        if attribute in MARKS:
            raise DivmaxError(f"{attribute!r} is replaced in every result. Rename it to flip it.")
        holder = file.holder(attribute)
        source = holder.source
        if in_place:
            path = source.path
        else:
            path = path or _flipped_name(source.path)
            _refuse_overwriting(path, file)
        check_writable(path)
        suffix = format_suffix(path)
        keeps_format = suffix in (format_suffix(source.path), f".{holder.format}")
        if suffix in _FOREIGN_SUFFIXES and not keeps_format:
            raise DivmaxError(
                f"Cannot write the format {suffix!r}. Use the input's own suffix, or one of "
                f"{', '.join(_WRITERS)}."
            )
        conversion = suffix if suffix in _WRITERS and not keeps_format else None
        packed_silently = source.gzipped and not _has_gzip_suffix(source.path)
        gzipped = _has_gzip_suffix(path) or (packed_silently and not conversion)
        return cls(selection, path, conversion, gzipped)

    def write(self, changes: Mapping[Hashable, Any]) -> None:
        """Write the input with the changes and their marks."""
        file = self.selection.file
        after = {i: changes[node] for i, node in enumerate(file.contents.nodes) if node in changes}
        if self.conversion is None:
            content = file.edit(Flips(self.selection.attr, after))
        else:
            content = _WRITERS[self.conversion](self._flipped(after)).encode()
        _save(self.path, content, self.gzipped)

    def _flipped(self, after: Mapping[int, Any]) -> Contents:
        file, attribute = self.selection.file, self.selection.attr
        contents, before = file.contents, self.selection.network.attributes[attribute]
        nodes = contents.node_attributes | {
            attribute: [after.get(i, value) for i, value in enumerate(before)],
            BEFORE: [value if i in after else None for i, value in enumerate(before)],
            FLIPPED: [i in after for i in range(len(before))],
        }
        if self.conversion not in _GRAPH_SUFFIXES:
            if not file.is_in_table(attribute):
                note(f"{self.path} is a node table, so it has no edges or graph attributes.")
            return replace(contents, node_attributes=nodes)
        if contents.unread:
            note(f"{self.path} does not keep: {'; '.join(sorted(contents.unread))}.")
        edges = with_named_weight(contents.edge_attributes, self.selection.implied_weight)
        return replace(contents, node_attributes=nodes, edge_attributes=edges)


def check_graph_path(path: Path) -> None:
    """Raise if `write_graph` could not write to `path`."""
    if format_suffix(path) not in _GRAPH_SUFFIXES:
        raise DivmaxError(f"The name {path} must end in one of {', '.join(_GRAPH_SUFFIXES)}.")
    check_writable(path)


def write_graph(G: nx.Graph, path: Path) -> None:
    """Write a NetworkX graph in the format that the suffix names."""
    position = {node: i for i, node in enumerate(G)}
    edges = list(G.edges(data=True))
    contents = Contents(
        list(G),
        columns_of([data for _, data in G.nodes(data=True)]),
        np.array([(position[u], position[v]) for u, v, _ in edges], np.int32).reshape(-1, 2),
        columns_of([data for _, _, data in edges]),
        G.is_directed(),
        dict(G.graph),
    )
    text = _WRITERS[format_suffix(path)](contents)
    _save(path, text.encode(), _has_gzip_suffix(path))


def _flipped_name(path: Path) -> Path:
    """Return graph.flipped.gml for graph.gml, and graph.flipped.gml.gz for graph.gml.gz."""
    packing = path.suffix if path.suffix.lower() == ".gz" else ""
    inner = Path(path.name.removesuffix(packing))
    return path.parent / f"{inner.stem}.flipped{inner.suffix}{packing}"


def _refuse_overwriting(path: Path, file: GraphFile) -> None:
    inputs = [file.path, *([file.table.source.path] if file.table else [])]
    if path.exists() and any(path.samefile(given) for given in inputs):
        raise DivmaxError(
            f"{path} is an input. Name another file, or pass --in-place to change the exposures "
            "where they are."
        )


def _has_gzip_suffix(path: Path) -> bool:
    return path.suffix.lower() in (".gz", ".graphmlz")


def _save(path: Path, content: bytes, gzipped: bool) -> None:
    write_atomically(path, gzip.compress(content, 6, mtime=0) if gzipped else content)

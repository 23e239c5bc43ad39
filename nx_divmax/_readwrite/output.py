"""Decide where and in which format a result goes, and write it there."""

from __future__ import annotations

import gzip
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from .._errors import DivmaxError
from .._lib.atomic import check_writable, write_atomically
from .._lib.notes import note
from .contents import BEFORE, FLIPPED, MARKS, Contents, Flips
from .convert import GRAPH_WRITERS, TABLE_SEPARATORS, format_table
from .formats import GraphFile, format_suffix
from .selection import Selection
from .ties import with_named_weight

_CONVERSIONS = (*GRAPH_WRITERS, *TABLE_SEPARATORS)
# These promise a format that is not written here. Any other suffix gets the input's own.
_FOREIGN_SUFFIXES = (
    *(".json", ".net", ".dot", ".gv", ".gdf", ".mtx", ".edges", ".edgelist", ".xls", ".xlsx"),
    *(".png", ".svg", ".pdf", ".html", ".zip", ".bz2", ".xz"),
)


@dataclass(frozen=True)
class Output:
    """A checked destination for the flips of one attribute of a file."""

    file: GraphFile
    attribute: str
    path: Path
    conversion: str | None  # the suffix of the other format, if one is asked for
    gzipped: bool

    @classmethod
    def plan(cls, file: GraphFile, attribute: str, path: Path | None, *, in_place: bool) -> Output:
        """Choose the path and the format, and make sure that writing there can work."""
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
                f"{', '.join(_CONVERSIONS)}."
            )
        conversion = suffix if suffix in _CONVERSIONS and not keeps_format else None
        packed_silently = source.gzipped and not _has_gzip_suffix(source.path)
        gzipped = _has_gzip_suffix(path) or (packed_silently and not conversion)
        return cls(file, attribute, path, conversion, gzipped)

    def write(self, selection: Selection, changes: Mapping[Hashable, Any]) -> None:
        """Write the input with the changes and their marks."""
        nodes = self.file.contents.nodes
        after = {i: changes[node] for i, node in enumerate(nodes) if node in changes}
        if self.conversion is None:
            content = self.file.edit(Flips(self.attribute, after))
        else:
            content = self._converted(self.conversion, selection, after).encode()
        _save(self.path, content, self.gzipped)

    def _converted(self, suffix: str, selection: Selection, after: Mapping[int, Any]) -> str:
        contents = self.file.contents
        before = selection.network.attributes[self.attribute]
        node_attributes = contents.node_attributes | {
            self.attribute: [after.get(i, value) for i, value in enumerate(before)],
            BEFORE: [value if i in after else None for i, value in enumerate(before)],
            FLIPPED: [i in after for i in range(len(before))],
        }
        contents = replace(contents, node_attributes=node_attributes)
        if suffix in TABLE_SEPARATORS:
            if not self.file.is_in_table(self.attribute):
                note(f"{self.path} is a node table, so it has no edges or graph attributes.")
            return format_table(contents, TABLE_SEPARATORS[suffix])
        if contents.unread:
            note(f"{self.path} does not keep: {'; '.join(sorted(contents.unread))}.")
        edges = with_named_weight(contents.edge_attributes, selection.implied_weight)
        return GRAPH_WRITERS[suffix](replace(contents, edge_attributes=dict(edges)))


def check_graph_path(path: Path) -> None:
    """Raise if `write_graph` could not write to `path`."""
    if format_suffix(path) not in GRAPH_WRITERS:
        raise DivmaxError(f"The name {path} must end in one of {', '.join(GRAPH_WRITERS)}.")
    check_writable(path)


def write_graph(G: nx.Graph, path: Path) -> None:
    """Write a NetworkX graph in the format that the suffix names."""
    position = {node: i for i, node in enumerate(G)}
    edges = list(G.edges(data=True))
    contents = Contents(
        list(G),
        _columns([data for _, data in G.nodes(data=True)]),
        np.array([(position[u], position[v]) for u, v, _ in edges], np.int32).reshape(-1, 2),
        dict(_columns([data for _, _, data in edges])),
        G.is_directed(),
        dict(G.graph),
    )
    text = GRAPH_WRITERS[format_suffix(path)](contents)
    _save(path, text.encode(), _has_gzip_suffix(path))


def _columns(records: list[dict[str, Any]]) -> dict[str, list[Any]]:
    names = dict.fromkeys(name for record in records for name in record)
    return {name: [record.get(name) for record in records] for name in names}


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

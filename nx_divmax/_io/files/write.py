"""Decide where and in which format a result goes, and write it there."""

import gzip
import secrets
from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import networkx as nx
import numpy as np

from nx_divmax._errors import DivmaxError, option, warn
from nx_divmax._lib.atomic import WRITE_ADVICE, check_writable, write_atomically
from nx_divmax._lib.notes import note

from .core.columns import columns_of
from .core.contents import BEFORE, FLIPPED, MARKS, Contents, Flips, Original
from .core.source import STDIN, format_suffix
from .formats import FORMATS
from .read import GraphFile
from .selection import Selection
from .weights import with_named_weight

# The function that writes each format afresh, by suffix.
_WRITERS = {f".{name}": format.write for name, format in FORMATS.items() if format.write}
# These hold a whole graph. The other writers write a node table.
_GRAPH_SUFFIXES = [suffix for suffix in _WRITERS if FORMATS[suffix[1:]].lists_nodes]
# These promise a format that is not written here. Any other suffix gets the input's own format.
_FOREIGN_SUFFIXES = {
    suffix
    for group in (
        ".json .net .paj .clu .dot .gv .gdf .mtx .edges .edgelist .adjlist .gephi .cys",
        ".xls .xlsx .ods .mat .npz .npy .parquet .feather .pkl .pickle .rds .dta .sav",
        ".png .jpg .jpeg .gif .tif .tiff .bmp .webp .svg .eps .pdf .html .docx",
        ".zip .bz2 .xz",
    )
    for suffix in group.split()
}
# This is the gzip program's default. A higher level is slower, and packs a little tighter.
_GZIP_LEVEL = 6
# A result that is saved under another name gets this many random bytes in it, to replace no file.
_RANDOM_NAME_BYTES = 3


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
        if selection.attr in MARKS:
            raise DivmaxError(
                f"{selection.attr!r} is replaced in every result. Rename it to flip it."
            )
        holder = selection.file.holder(selection.attr)
        path = _choose_path(holder, path, in_place=in_place)
        check_writable(path)
        if not in_place:
            _refuse_overwriting(path, selection.file)

        conversion = _choose_conversion(holder, path)
        if conversion in _GRAPH_SUFFIXES:
            selection.network.ties.require_memory(f"Writing a {conversion} file")
        if conversion is None:
            _check_editable(holder, selection)

        # An input that is gzipped although its name does not say so stays gzipped when edited.
        has_unnamed_gzip = holder.source.gzipped and not _has_gzip_suffix(holder.source.path)
        gzipped = _has_gzip_suffix(path) or (has_unnamed_gzip and conversion is None)
        return cls(selection=selection, path=path, conversion=conversion, gzipped=gzipped)

    def write(self, changes: Mapping[Hashable, Any]) -> Path:
        """Write the input with the changes and their marks, and return where it went."""
        file = self.selection.file
        attribute = self.selection.attr
        nodes = file.contents.nodes
        after = {i: changes[node] for i, node in enumerate(nodes) if node in changes}

        if self.conversion is None:
            content = file.edit(Flips(attribute=attribute, after=after))
            if file.table and file.is_in_table(attribute) and not file.table.has_header:
                marks = " or ".join(MARKS)
                note(f"{file.table.path} has no header, so the result gets no {marks}.")
        else:
            write_text = _WRITERS[self.conversion]
            content = write_text(self._converted_contents(after)).encode(errors="replace")

        try:
            _save(self.path, content, self.gzipped)
        except DivmaxError as failure:
            return self._save_elsewhere(content, failure)
        return self.path

    def _save_elsewhere(self, content: bytes, failure: DivmaxError) -> Path:
        """Save a result under another name, as when Excel holds its file open on Windows."""
        stem, dot, suffixes = self.path.name.partition(".")
        name = f"{stem}-{secrets.token_hex(_RANDOM_NAME_BYTES)}{dot}{suffixes}"
        for folder in dict.fromkeys([self.path.parent, Path(), Path.home()]):
            path = folder / name
            with suppress(DivmaxError):
                _save(path, content, self.gzipped)
                cause = str(failure).removesuffix(f" {WRITE_ADVICE}")
                warn(f"{cause} The result is in {path} instead.")
                return path
        raise failure

    def _converted_contents(self, after: Mapping[int, Any]) -> Contents:
        """Return what to write in another format, and note what that format leaves out."""
        file = self.selection.file
        attribute = self.selection.attr
        before = self.selection.network.attributes[attribute]
        changed_columns = {
            attribute: [after.get(i, value) for i, value in enumerate(before)],
            BEFORE: [value if i in after else None for i, value in enumerate(before)],
            FLIPPED: [i in after for i in range(len(before))],
        }
        node_attributes = file.contents.node_attributes | changed_columns
        contents = replace(file.contents, node_attributes=node_attributes)

        if self.conversion in _GRAPH_SUFFIXES:
            if contents.unread:
                note(f"{self.path} does not keep: {'; '.join(sorted(contents.unread))}.")
            edge_attributes = with_named_weight(contents, self.selection.implied_weight)
            return replace(contents, edge_attributes=edge_attributes)

        holder = file.holder(attribute)
        if holder.edit is None:
            note(
                f"{holder.source.path} cannot be written back whole, so {self.path} is a node "
                f"table. Give it with {option('nodes')} to read the result."
            )
        elif not file.is_in_table(attribute):
            note(f"{self.path} is a node table, so it has no edges or graph attributes.")
        return contents


def check_graph_path(path: Path) -> None:
    """Raise if `write_graph` could not write to `path`."""
    if format_suffix(path) not in _GRAPH_SUFFIXES:
        raise DivmaxError(f"The name {path} must end in one of {', '.join(_GRAPH_SUFFIXES)}.")
    check_writable(path)


def write_graph(G: nx.Graph, path: Path) -> None:
    """Write a NetworkX graph in the format that the suffix names."""
    text = _WRITERS[format_suffix(path)](_contents_of(G))
    _save(path, text.encode(), _has_gzip_suffix(path))


def _contents_of(G: nx.Graph) -> Contents:
    position = {node: i for i, node in enumerate(G)}
    edges = list(G.edges(data=True))
    ends = [(position[u], position[v]) for u, v, _ in edges]
    return Contents(
        nodes=list(G),
        node_attributes=columns_of([data for _, data in G.nodes(data=True)]),
        ends=np.array(ends, np.int32).reshape(-1, 2),
        edge_attributes=columns_of([data for _, _, data in edges]),
        directed=G.is_directed(),
        graph_attributes=dict(G.graph),
    )


def _choose_path(holder: Original, path: Path | None, *, in_place: bool) -> Path:
    """Return where the result goes. `path` is the user's choice, if any."""
    input_path = holder.source.path
    if path is None and input_path == STDIN:
        raise DivmaxError("The input has no name to derive one from. Name the result with -o.")

    if in_place:
        if holder.edit is None:
            raise DivmaxError(f"{input_path} cannot be written back whole. Leave out --in-place.")
        return input_path
    if path is None:
        return _flipped_name(input_path, suffix=None if holder.edit else ".csv")
    return path


def _choose_conversion(holder: Original, path: Path) -> str | None:
    """Return the suffix of the format to write afresh, or None to edit the holder's own."""
    suffix = format_suffix(path)
    own_suffixes = {format_suffix(holder.source.path)}
    if not holder.source.repack:  # An edited member of an archive is saved as an archive.
        own_suffixes.add(f".{holder.format}")

    if holder.edit and suffix in own_suffixes:
        return None
    if suffix in _WRITERS:
        return suffix
    if suffix in _FOREIGN_SUFFIXES:
        instead = "the input's own suffix, or " if holder.edit else ""
        raise DivmaxError(
            f"Cannot write the format {suffix!r}. Use {instead}one of {', '.join(_WRITERS)}."
        )
    return None if holder.edit else ".csv"


def _check_editable(holder: Original, selection: Selection) -> None:
    """Raise before the search what would otherwise be raised after it."""
    is_editable = holder.editable is None or selection.attr in holder.editable
    if not is_editable and selection.file.contents.nodes:
        raise DivmaxError(
            f"{selection.attr!r} is not an <attribute> of {holder.source.path}, so it cannot "
            "be changed there; write to another format, such as -o result.graphml."
        )

    if selection.file.is_in_table(selection.attr) and isinstance(selection.scale, Mapping):
        labels = "".join(map(str, selection.scale))
        holder.source.encode(labels)  # This raises if the table's encoding lacks a character.


def _flipped_name(path: Path, suffix: str | None) -> Path:
    """Return graph.flipped.gml.gz for graph.gml.gz. A `suffix` replaces the input's own."""
    gzip_suffix = path.suffix if path.suffix.lower() == ".gz" else ""
    unpacked = Path(path.name.removesuffix(gzip_suffix))
    if suffix is None:
        suffix = unpacked.suffix + gzip_suffix
    return path.parent / f"{unpacked.stem}.flipped{suffix}"


def _refuse_overwriting(path: Path, file: GraphFile) -> None:
    if not path.exists():
        return
    inputs = [file.path]
    if file.table:
        inputs.append(file.table.path)

    if any(given != STDIN and given.exists() and path.samefile(given) for given in inputs):
        raise DivmaxError(
            f"{path} is an input. Name another file, or pass --in-place to change the exposures "
            "where they are."
        )


def _has_gzip_suffix(path: Path) -> bool:
    return path.suffix.lower() in (".gz", ".graphmlz")


def _save(path: Path, content: bytes, gzipped: bool) -> None:
    if gzipped:
        content = gzip.compress(content, _GZIP_LEVEL, mtime=0)
    write_atomically(path, content)

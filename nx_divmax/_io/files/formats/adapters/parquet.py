"""Read edge lists and node tables from Parquet. pyarrow is optional, and is imported on use."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from nx_divmax._errors import DivmaxError, option
from nx_divmax._io.columns.ends import find_ends
from nx_divmax._io.columns.sample import Column, Kind, column_keys, is_sampled_whole, sample_of
from nx_divmax._io.files.core.contents import Contents, EdgeLayout, Flips, NodeTable, Original
from nx_divmax._io.files.core.id_column import find_id_column
from nx_divmax._io.files.core.options import ReadOptions, find_columns
from nx_divmax._io.files.core.source import PARQUET_MAGIC, Source
from nx_divmax._io.range_index import UNNAMED_INDEX, RangeIndex, with_range_index
from nx_divmax._lib.arrays import EXACT_FLOAT_LIMIT
from nx_divmax._lib.wording import listed, quoted

from . import import_optional, parsing
from .arrow_column import ArrowColumn
from .parquet_edit import edit_table
from .parquet_parts import Part, data_files, is_parquet_file, parts_of
from .parquet_size import check_fits_in_memory

if TYPE_CHECKING:
    import pyarrow as pa


def is_parquet(source: Source) -> bool:
    """Say whether the source is a Parquet file, a folder of parts, or an Arrow table."""
    is_file = source.binary.startswith(PARQUET_MAGIC)
    return source.table is not None or is_file or source.path.is_dir()


def read_parquet_edges(source: Source, options: ReadOptions) -> Contents:
    """Return the graph in a file or a folder of parts, with no Python loop over its edges."""
    table = _load(source, is_edge_list=True)
    names = table.column_names
    kinds = {i: _kind_of(field.type) for i, field in enumerate(table.schema)}
    source_column, target_column = _end_columns(source, table, kinds, options)
    with parsing(source, "an edge list"):
        sources = _checked_ids(source, table, names[source_column])
        targets = _checked_ids(source, table, names[target_column])
        contents = _graph_from_ends(sources, targets)

    contents.layout = EdgeLayout(source=source_column, target=target_column, header=names)
    contents.column_kinds = kinds
    contents.ends_were_guessed = not options.ends
    for i, name in enumerate(names):
        if i not in (source_column, target_column) and name != UNNAMED_INDEX:
            contents.edge_attributes[name] = ArrowColumn(table.column(i))
            contents.edge_column_names[str(i + 1)] = name
    return contents


def read_parquet_table(source: Source, graph_words: set[str], options: ReadOptions) -> NodeTable:
    """Return a node table. Some words of the graph file help to find its column of ids."""
    stored = _load(source, is_edge_list=False)
    with parsing(source, "a node table"):
        table = with_range_index(stored)
        columns = {name: list(ArrowColumn(table[name])) for name in table.column_names}

    texts = {
        name: ["" if value is None else str(value) for value in values]
        for name, values in columns.items()
    }
    id_column, rival = find_id_column(source.path, texts, UNNAMED_INDEX, graph_words, options)
    ids = _checked_ids(source, table, id_column).to_pylist() if id_column else range(len(table))

    attributes = {
        name: values for name, values in columns.items() if name not in (id_column, UNNAMED_INDEX)
    }

    def edit(flips: Flips) -> bytes:
        # An index can stay in the metadata, unless a new row breaks its range.
        needs_index = flips.new_rows or flips.attribute not in stored.column_names
        return edit_table(table if needs_index else stored, id_column, flips)

    return NodeTable(
        positions=_row_positions(source, list(map(str, ids))),
        attributes=attributes,
        original=Original(source=source, format="parquet", edit=edit),
        id_column=id_column,
        rival=rival,
    )


def _row_positions(source: Source, ids: list[str]) -> dict[str, int]:
    """Return the position of each id's row. Refuse a repeated id."""
    positions = {node: row for row, node in enumerate(ids)}
    if len(positions) < len(ids):
        repeated = next(node for row, node in enumerate(ids) if positions[node] != row)
        raise DivmaxError(f"{source.path}: the node {quoted(repeated)} has several rows; keep one.")
    return positions


def _graph_from_ends(sources: pa.ChunkedArray, targets: pa.ChunkedArray) -> Contents:
    """Return the graph with these edges. Its nodes are their distinct ids, as text."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if sources.type != targets.type:
        sources = sources.cast(pa.large_string())
        targets = targets.cast(pa.large_string())

    all_ends = pa.chunked_array(sources.chunks + targets.chunks, sources.type)
    ids = pc.unique(all_ends)
    positions = np.asarray(pc.index_in(all_ends, ids), np.int32)
    return Contents(
        nodes=ids.cast(pa.large_string()).to_pylist(),
        node_attributes={},
        ends=positions.reshape(2, -1).T,
        edge_attributes={},
    )


def _load(source: Source, *, is_edge_list: bool) -> pa.Table:
    """Return a file, or all parts in a folder, as one table."""
    if source.table is not None:
        return source.table
    paths = [] if source.binary else list(filter(is_parquet_file, data_files(source.path)))
    if not source.binary and not paths:
        raise DivmaxError(f"Cannot read {source.path}: it is a folder without Parquet files.")

    parquet = import_optional("pyarrow.parquet", "parquet", source)
    import pyarrow as pa

    with parsing(source, "Parquet"):
        if paths:
            if is_edge_list:
                check_fits_in_memory(source.path, [parquet.read_metadata(path) for path in paths])
            return _load_parts(parts_of(paths, source.path), keep_index=not is_edge_list)

        content = source.path if source.is_left_on_disk else pa.BufferReader(source.binary)
        with parquet.ParquetFile(content) as file:
            if not is_edge_list:
                return file.read()
            check_fits_in_memory(source.path, [file.metadata])
            return Part(source.path).complete(file, file.read())


def _load_parts(parts: list[Part], *, keep_index: bool) -> pa.Table:
    """Return all parts as one table. With `keep_index`, even an unnamed index gets a column."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    tables = []
    for part in parts:
        with pq.ParquetFile(part.path) as file:
            table = part.complete(file, file.read())
        index = RangeIndex.of(table.schema, len(table))
        tables.append(index.append_to(table) if index and keep_index else table)
        if _data_columns(table) != _data_columns(tables[0]):
            raise DivmaxError(
                f"{part.path} has other columns than {parts[0].path}. Keep only one table's parts "
                "in the folder."
            )
    # The parts may store a column in different types, of which the widest is taken.
    return pa.concat_tables(tables, promote_options="permissive")


def _data_columns(table: pa.Table) -> set[str]:
    return set(table.column_names) - {UNNAMED_INDEX}


def _end_columns(
    source: Source, table: pa.Table, kinds: dict[int, Kind], options: ReadOptions
) -> list[int]:
    """Return the columns of the sources and of the targets."""
    names = table.column_names
    if options.ends:
        ends = find_columns(options.ends, names, "ends")
    else:
        columns = [
            Column(names[i], key, partial(sample_of, ArrowColumn(table[i]), len(table)), kinds[i])
            for i, key in enumerate(column_keys(names))
        ]
        # The node table is read later, so no ids are known yet.
        ends = find_ends(str(source.path), columns, set, is_whole=is_sampled_whole(len(table)))

    if len(ends) > 2:
        raise DivmaxError(
            f"{source.path}: the columns {listed([names[i] for i in ends])} hold a node and its "
            f"neighbours, but Parquet is read as one edge a row. Save it as CSV, or name just two "
            f"columns with {option('ends')}."
        )
    return ends


def _kind_of(arrow_type: pa.DataType) -> Kind:
    import pyarrow as pa

    if pa.types.is_integer(arrow_type):
        return "integer"
    if pa.types.is_floating(arrow_type) or pa.types.is_decimal(arrow_type):
        return "real"
    return "time" if pa.types.is_temporal(arrow_type) else "text"


def _checked_ids(source: Source, table: pa.Table, name: str) -> pa.ChunkedArray:
    """Return a column of ids as integers or text. Refuse gaps, and reals that are no integers."""
    import pyarrow as pa

    column = table[name]
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)

    is_missing = np.asarray(column.is_null(nan_is_null=True))
    if is_missing.any():
        raise DivmaxError(
            f"{source.path}, row {is_missing.argmax() + 1:,}: {quoted(name)} has no node id; "
            "add one or remove the row."
        )

    if pa.types.is_integer(column.type):
        return column
    if not pa.types.is_floating(column.type):
        return column.cast(pa.large_string())

    numbers = np.asarray(column)
    if (numbers % 1).any() or (np.abs(numbers) >= EXACT_FLOAT_LIMIT).any():
        raise DivmaxError(
            f"{source.path}: {quoted(name)} holds reals that are no exact ids; store them as "
            "integers or text."
        )
    return column.cast(pa.int64())

"""Read the files of an edge list: their start for the ordinary reader, and Parquet as lazy tables.

Each lazy table is a pandas table with the columns "source", "target" and perhaps "weight".
`text_frames` makes such tables from text.
"""

import gzip
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import dask
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from dask.delayed import Delayed

from nx_divmax._errors import DivmaxError, option
from nx_divmax._io.files.core.source import (
    GZIP_MAGIC,
    PARQUET_MAGIC,
    Source,
    source_of,
    starts_with,
)
from nx_divmax._io.files.formats.adapters import parsing
from nx_divmax._io.files.formats.adapters.parquet_parts import Part
from nx_divmax._lib.wording import listed

# The driver reads this much of a text file to guess the layout. More is surer, but slower.
_HEAD_BYTES = 1 << 20
# It reads this many rows of a Parquet file for the same purpose.
_HEAD_ROWS = 10_000
# A task reads about this many rows: enough to outweigh Dask's overhead, and few for a 2 GB worker.
_BLOCK_ROWS = 4_000_000


def read_head(parts: Sequence[Part]) -> Source:
    """Return the first rows of the first file that has any, or else of the last file."""
    for part in parts:
        with parsing(Source(part.path, ""), "an edge list"):
            head = _read_first_rows(part)
        if head.table or head.binary or "\n" in head.text.strip():
            break

    lacks_line_feeds = len(head.text) >= _HEAD_BYTES and "\n" not in head.text
    if head.encoding != "utf-8" or lacks_line_feeds:
        raise DivmaxError(f"{option('dask')} reads UTF-8 with line feeds. Convert {head.path}.")
    return head


def _read_first_rows(part: Part) -> Source:
    path = part.path
    if starts_with(path, PARQUET_MAGIC):
        file = pq.ParquetFile(path)
        rows = next(file.iter_batches(_HEAD_ROWS), None)
        if not rows:
            rows = file.schema_arrow.empty_table()
        return Source(path, "", table=part.complete(file, pa.table(rows)))

    opener = gzip.open if starts_with(path, GZIP_MAGIC) else open
    with opener(path, "rb") as stream:
        start = stream.read(_HEAD_BYTES)
        rest_of_line = stream.readline(_HEAD_BYTES)
    return source_of(path, start + rest_of_line)


def parquet_frames(parts: Sequence[Part], names: list[str], ids_are_text: bool) -> list[Delayed]:
    """Return lazy tables of Parquet files. `names` are the two ends, and then any weight."""
    frames = []
    for part in parts:
        with parsing(Source(part.path, ""), "Parquet"):
            file = pq.ParquetFile(part.path)
            present = part.complete(file, file.schema_arrow.empty_table()).column_names
        absent = [name for name in names if name not in present]
        if absent:
            raise DivmaxError(
                f"{part.path} has no column {listed(absent)}. Give one table's parts only."
            )

        # The workers may run in another folder.
        absolute = replace(part, path=part.path.resolve())
        for groups in _row_groups_by_task(file):
            read = partial(_read_row_groups, absolute)
            frames.append(dask.delayed(read)(groups, names, ids_are_text))
    return frames


def _row_groups_by_task(file: pq.ParquetFile) -> list[list[int]]:
    """Divide a file's row groups among tasks. An empty file gets one task, with no groups."""
    groups = list(range(file.num_row_groups))
    if not groups:
        return [[]]
    row_count = max(file.metadata.num_rows, 1)
    per_task = max(_BLOCK_ROWS * len(groups) // row_count, 1)
    return [groups[start : start + per_task] for start in range(0, len(groups), per_task)]


def _read_row_groups(
    part: Part, groups: list[int], names: list[str], ids_are_text: bool
) -> pd.DataFrame:
    with parsing(Source(part.path, ""), "Parquet"), pq.ParquetFile(part.path) as file:
        stored = [name for name in names if name in file.schema_arrow.names]
        earlier_groups = range(min(groups, default=0))
        first_row = sum(file.metadata.row_group(i).num_rows for i in earlier_groups)
        table = part.complete(file, file.read_row_groups(groups, stored), first_row)
        ends = [table[name] for name in names[:2]]
        if ids_are_text:
            ends = [column.cast(pa.large_string()) for column in ends]
        weights = [table[name].cast(pa.float64(), safe=False) for name in names[2:]]
    return edge_frame([column.to_pandas() for column in ends + weights])


def edge_frame(columns: list[pd.Series]) -> pd.DataFrame:
    """Return a table of the two ends and any weights."""
    by_name = dict(zip(("source", "target", "weight"), columns, strict=False))
    return pd.DataFrame(by_name, copy=False)

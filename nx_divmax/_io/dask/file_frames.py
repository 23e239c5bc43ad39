"""Read the files of an edge list: their start for the ordinary reader, and all as lazy tables.

Each lazy table is a pandas table with the columns "source", "target" and perhaps "weight".
"""

import gzip
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import dask
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from dask.bytes import read_bytes
from dask.delayed import Delayed

from nx_divmax._errors import DivmaxError, option
from nx_divmax._io.files.core.contents import EdgeLayout
from nx_divmax._io.files.core.source import (
    GZIP_MAGIC,
    PARQUET_MAGIC,
    Source,
    source_of,
    starts_with,
)
from nx_divmax._io.files.formats.adapters import parsing
from nx_divmax._io.files.formats.adapters.parquet_parts import Part
from nx_divmax._io.files.formats.delimited.cells import SPACE
from nx_divmax._io.values import maybe_thousands
from nx_divmax._lib.wording import listed, quoted

# The driver reads this much of a text file to guess the layout. More is surer, but slower.
_HEAD_BYTES = 1 << 20
# It reads this many rows of a Parquet file for the same purpose.
_HEAD_ROWS = 10_000
# A task reads this much text: enough to outweigh Dask's overhead, and little for a worker of 2 GB.
_BLOCK_BYTES = 64 << 20
# A task reads about this many rows of Parquet, for the same reasons.
_BLOCK_ROWS = 4_000_000
# A stray header is sought in this many characters, so as not to copy a whole block.
_HEADER_SEARCH_LENGTH = 1000

# A weight that is spelt so is missing. It counts as 1, with a warning.
_MISSING_WEIGHTS = ["", "NA", "N/A", "#N/A", "<NA>", "null", "NULL", "None", "."]
_WORD = re.compile(r"[^\W\d]\w*")
_COMMENT_LINE = re.compile(r"(?m)^[ \t]*[#%].*")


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
    return _edge_frame([column.to_pandas() for column in ends + weights])


@dataclass(frozen=True)
class TextReader:
    """Reads blocks of delimited text by the layout that was found in the first rows."""

    layout: EdgeLayout
    preamble: str  # what comes before the first edge, ending with the header if there is one
    columns: list[int]  # the positions of the two ends, and then of any weight
    ids_are_text: bool
    has_hashtags: bool  # If some ids start with a comment sign, no line is a comment.

    def frames(self, paths: Sequence[Path]) -> list[Delayed]:
        """Return a lazy table for each block of each file."""
        frames = []
        for path in paths:
            for number, block in enumerate(_text_blocks(path)):
                is_first = number == 0
                frames.append(dask.delayed(self.read_block)(path, block, is_first))
        return frames

    def read_block(self, path: Path, block: bytes, is_first: bool) -> pd.DataFrame:
        """Return the edges in a block of whole lines. `is_first` says that it starts its file."""
        try:
            lines = self._edge_lines(path, block, is_first)
            ends, weights = self._parse(lines)
        except DivmaxError:
            raise
        except (ValueError, OverflowError) as error:
            raise DivmaxError(
                f"{path} has a row that does not fit the first ones and the node table ({error}). "
                "Correct it or remove it."
            ) from None
        return _edge_frame(ends + weights)

    def _parse(self, lines: str) -> tuple[list[pd.Series], list[pd.Series]]:
        """Return the two columns of ends, and the column of weights if there is one."""
        try:
            columns = self._read_columns(lines, weight_type="float64")
            weights = columns[2:]
        except ValueError:
            # The weights may have decimal commas. Any other fault is raised again.
            columns = self._read_columns(lines, weight_type="str")
            weights = [self._with_decimal_commas(column) for column in columns[2:]]

        ends = columns[:2]
        if self.ids_are_text:
            ends = [column.str.strip() for column in ends]
        return ends, weights

    def _with_decimal_commas(self, weights: pd.Series) -> pd.Series:
        """Turn text into numbers, unless it is in doubt, as the reader in memory does."""
        texts = weights.dropna().unique().tolist()
        doubtful = maybe_thousands(texts, decimal_comma=self.layout.separator == ";")
        if doubtful:
            raise ValueError(f"the weight {quoted(doubtful)} may have a thousands separator")
        return weights.str.replace(",", ".").astype(float)

    def _read_columns(self, lines: str, weight_type: str) -> list[pd.Series]:
        """Return the wanted columns of some lines."""
        separator = self.layout.separator
        id_type = "str" if self.ids_are_text else "int64"
        types = (id_type, id_type, weight_type)
        missing_values = ([""], [""], _MISSING_WEIGHTS)

        # A line of names goes first, so that rows may lack their last cells.
        names = separator.join(map(str, range(max(self.columns) + 1)))
        content = f"{names}\n{lines}".encode()
        frame = pd.read_csv(
            io.BytesIO(content),
            sep=r"\s+" if separator == SPACE else separator,
            usecols=self.columns,
            index_col=False,
            dtype=dict(zip(self.columns, types, strict=False)),
            keep_default_na=False,
            na_values=dict(zip(self.columns, missing_values, strict=False)),
            skipinitialspace=True,
        )
        return [frame[str(position)] for position in self.columns]

    def _edge_lines(self, path: Path, block: bytes, is_first: bool) -> str:
        """Return the text of a block without the preamble, headers and comments."""
        text = block.decode("utf-8-sig")
        if is_first and text.startswith((f"{self.preamble}\n", f"{self.preamble}\r")):
            text = text[len(self.preamble) :]

        # Files that were concatenated repeat their header. One without a word could be an edge.
        header = self.preamble.rpartition("\n")[2] if self.layout.header else ""
        if _WORD.search(header) and header in text:
            text = re.sub(rf"(?m)^{re.escape(header)}\r?$", "", text)

        if not self.has_hashtags and ("#" in text or "%" in text):
            text = _COMMENT_LINE.sub("", text)

        if is_first and header:
            first_line = text[:_HEADER_SEARCH_LENGTH].lstrip().partition("\n")[0]
            source_name = self.layout.header[self.layout.source]
            if source_name in _WORD.findall(first_line):
                raise DivmaxError(
                    f"{path} has another header than the first part. Make them the same."
                )
        return text


def _text_blocks(path: Path) -> list[Delayed | bytes]:
    """Return a file's bytes as lazy blocks of whole lines. There is always at least one."""
    if starts_with(path, GZIP_MAGIC):
        return [dask.delayed(_gunzip)(path.resolve())]  # A gzip file cannot be split.

    _, blocks_by_file = read_bytes(
        str(path.resolve()), delimiter=b"\n", blocksize=_BLOCK_BYTES, sample=False
    )
    blocks = blocks_by_file[0]
    return blocks if blocks else [b""]


def _gunzip(path: Path) -> bytes:
    with parsing(Source(path, ""), "gzip"), gzip.open(path) as stream:
        return stream.read()


def _edge_frame(columns: list[pd.Series]) -> pd.DataFrame:
    """Return a table of the two ends and any weights."""
    by_name = dict(zip(("source", "target", "weight"), columns, strict=False))
    return pd.DataFrame(by_name, copy=False)

"""Read delimited text as lazy tables of edges, a block of lines at a time.

pandas parses the blocks. One that it would split in another way than the reader in memory is first
split by that reader's rules and written out again, which is slower.
"""

import gzip
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import dask
import pandas as pd
from dask.bytes import read_bytes
from dask.delayed import Delayed

from nx_divmax._errors import DivmaxError
from nx_divmax._io.files.core.contents import EdgeLayout
from nx_divmax._io.files.core.source import GZIP_MAGIC, Source, starts_with
from nx_divmax._io.files.formats.adapters import parsing
from nx_divmax._io.files.formats.delimited.cells import FORMULA_GUARD, SPACE, in_quotes, iter_rows
from nx_divmax._io.values import maybe_thousands
from nx_divmax._lib.wording import quoted

from .file_frames import edge_frame

# A task reads this much text: enough to outweigh Dask's overhead, and little for a worker of 2 GB.
_BLOCK_BYTES = 64 << 20
# A stray header is sought in this many characters, so as not to copy a whole block.
_HEADER_SEARCH_LENGTH = 1000

# A weight that is spelt so is missing. It counts as 1, with a warning.
_MISSING_WEIGHTS = ["", "NA", "N/A", "#N/A", "<NA>", "null", "NULL", "None", "."]
_WORD = re.compile(r"[^\W\d]\w*")
_COMMENT_LINE = re.compile(r"(?m)^[ \t]*[#%].*")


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
            lines = self._without_headers(block.decode("utf-8-sig"), is_first)
            uncommented = self._without_comments(lines)
            if is_first:
                self._refuse_other_header(path, uncommented)

            if self._suits_pandas(lines, has_comments=len(uncommented) < len(lines)):
                # Its faults may only be things that pandas does not know, such as rows of commas.
                with suppress(ValueError):
                    return self._parse(uncommented)
            return self._parse(self._split_as_in_memory(path, lines))
        except DivmaxError:
            raise
        except (ValueError, OverflowError) as error:
            raise DivmaxError(
                f"{path} has a row that does not fit the first ones and the node table ({error}). "
                "Correct it or remove it."
            ) from None

    def _suits_pandas(self, lines: str, *, has_comments: bool) -> bool:
        """Say whether there is nothing that pandas might misread without an error."""
        if "'" in lines and FORMULA_GUARD.search(lines):
            return False
        if '"' not in lines:
            return True

        # A comment may hold a quote, and a quoted cell may hold a line that looks like a comment.
        has_inline_comments = self.layout.separator == SPACE and "#" in lines
        return not (has_inline_comments or has_comments or '\\"' in lines)

    def _without_comments(self, lines: str) -> str:
        # Looking for the signs first is much quicker than the pattern.
        has_signs = "#" in lines or "%" in lines
        return _COMMENT_LINE.sub("", lines) if has_signs and not self.has_hashtags else lines

    def _split_as_in_memory(self, path: Path, lines: str) -> str:
        """Return the rows without comments and blank ones, and with every cell in quotes."""
        separator = self.layout.separator
        rewritten = io.StringIO()
        try:
            for row in iter_rows(Source(path, lines), separator):
                if self.has_hashtags or not row.commented:
                    rewritten.write(separator.join(map(in_quotes, row.cells)) + "\n")
        except DivmaxError:
            # Its message would count the lines from the start of the block.
            raise DivmaxError(
                f"{path} has a quote that is never closed, or a cell with a line end where the "
                "file is divided into blocks. Close the quote, or remove the line ends in cells."
            ) from None
        return rewritten.getvalue()

    def _parse(self, lines: str) -> pd.DataFrame:
        """Return the edges in some lines, or raise `ValueError`."""
        try:
            columns = self._read_columns(lines, weight_type="float64")
            weights = columns[2:]
        except ValueError:
            if len(self.columns) == 2:
                raise
            # The weights may have decimal commas. Any other fault is raised again.
            columns = self._read_columns(lines, weight_type="str")
            weights = [self._with_decimal_commas(column) for column in columns[2:]]

        ends = columns[:2]
        if self.ids_are_text:
            if any(column.hasnans for column in ends):
                raise ValueError("a node id is missing")
            ends = [column.str.strip() for column in ends]
        return edge_frame(ends + weights)

    def _with_decimal_commas(self, weights: pd.Series) -> pd.Series:
        """Turn text into numbers, unless it is in doubt, as the reader in memory does."""
        texts = weights.dropna().unique().tolist()
        doubtful = maybe_thousands(texts, decimal_comma=self.layout.separator == ";")
        if doubtful:
            raise ValueError(f"the weight {quoted(doubtful)} may have a thousands separator")
        return pd.to_numeric(weights.str.replace(",", "."))

    def _read_columns(self, lines: str, weight_type: str) -> list[pd.Series]:
        """Return the wanted columns of some lines."""
        separator = self.layout.separator
        id_type = "str" if self.ids_are_text else "int64"
        types = (id_type, id_type, weight_type)
        missing_values = ([""], [""], _MISSING_WEIGHTS)

        # A line of names goes first, so that rows may lack their last cells.
        names = separator.join(map(str, range(max(self.columns) + 1)))
        content = f"{names}\n{lines}".encode()
        wanted = [str(position) for position in self.columns]
        frame = pd.read_csv(
            io.BytesIO(content),
            sep=r"\s+" if separator == SPACE else separator,
            usecols=wanted,
            index_col=False,
            dtype=dict(zip(wanted, types, strict=False)),
            keep_default_na=False,
            na_values=dict(zip(wanted, missing_values, strict=False)),
            skipinitialspace=True,
        )
        return [frame[name] for name in wanted]

    def _without_headers(self, text: str, is_first: bool) -> str:
        """Return the text of a block without the preamble and any copies of the header."""
        if is_first and text.startswith((f"{self.preamble}\n", f"{self.preamble}\r")):
            text = text[len(self.preamble) :]

        # Files that were concatenated repeat their header. One without a word could be an edge.
        header = self._header_line
        if _WORD.search(header) and header in text:
            text = re.sub(rf"(?m)^{re.escape(header)}\r?$", "", text)
        return text

    def _refuse_other_header(self, path: Path, lines: str) -> None:
        """Stop if a file still starts with a header, after the expected one was removed."""
        if not self._header_line:
            return
        first_line = lines[:_HEADER_SEARCH_LENGTH].lstrip().partition("\n")[0]
        if self.layout.header[self.layout.source] in _WORD.findall(first_line):
            raise DivmaxError(f"{path} has another header than the first part. Make them the same.")

    @property
    def _header_line(self) -> str:
        return self.preamble.rpartition("\n")[2] if self.layout.header else ""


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

"""The one place where bytes become text, and edited text becomes the same kind of bytes."""

import codecs
import gzip
import io
import re
import sys
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, AnyStr

from nx_divmax._errors import DivmaxError
from nx_divmax._lib.notes import note

FilePath = str | PathLike[str]

# An edit is the start and the end of a piece of the text, and its replacement.
Edit = tuple[int, int, str]

STDIN = Path("-")

# GML lists and XML elements may nest this deep, which keeps recursion within Python's limit.
MAX_NESTING = 100
# A packed file may always expand to this size.
MAX_EXPANDED_BYTES = 256 << 20
# Beyond that it may expand by this factor, so that a small file cannot fill the memory.
MAX_EXPANSION_RATIO = 100

# A gzip file is unpacked this much at a time, so that the limit is checked as it grows.
_GUNZIP_CHUNK_BYTES = 1 << 20
# White space is sought this far back, which bounds the work for each edit.
_MAX_INDENT_LENGTH = 200
# This much of a file without a byte-order mark tells its encoding.
_ENCODING_SAMPLE_BYTES = 4096
# UTF-16 is assumed if more than this share of the bytes are zeros at odd, or at even, offsets.
_UTF16_MIN_ZERO_SHARE = 1 / 8
# The zeros at the other offsets must be fewer than this share of those, unlike in binary data.
_UTF16_MAX_STRAY_ZERO_SHARE = 1 / 8
# Text has at most one control character in this many bytes.
_BYTES_PER_CONTROL_CHARACTER = 20
# Even a short text may have this many control characters.
_TOLERATED_CONTROL_CHARACTERS = 4

GZIP_MAGIC = b"\x1f\x8b"
PARQUET_MAGIC = b"PAR1"
# Before Stata 13, a file starts with the number of its version, its byte order and a 1.
STATA_START = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
# The byte after the magic tells a Parquet file from a text that starts with these letters.
_PARQUET_START = PARQUET_MAGIC + b"\x15"
# The first bytes of the binary formats that are read: zip, MATLAB, NumPy and Parquet.
_BINARY_MAGIC = (b"PK\x03\x04", b"MATLAB 5.0", b"\x93NUMPY", _PARQUET_START)
_PICKLE = "a pickle, which could run code and is never opened; save the graph as GraphML"
# The first bytes of the formats that are refused, and what to tell the user.
_FOREIGN_MAGIC = {
    b"version https://git-lfs": "a Git LFS pointer, and not the data; fetch them with git lfs pull",
    b"\xd0\xcf\x11\xe0": "an old or a locked spreadsheet; save it as .xlsx or CSV",
    b"MATLAB 7.3": "in MATLAB's HDF5 format; save it with save(..., '-v7')",
    b"\x80\x02": _PICKLE,
    b"\x80\x03": _PICKLE,
    b"\x80\x04\x95": _PICKLE,
    b"\x80\x05\x95": _PICKLE,
    b"BZh91AY": "compressed with bzip2; unpack it first",
    b"\xfd7zXZ": "compressed with xz; unpack it first",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it first",
}
# UTF-32 comes first, because its mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]+)""")
_CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x1a]")
_LINE_END = re.compile(r"\r\n?|\n")

# Windows-1252 as Windows reads it: every byte has a character, so any file survives a round trip.
_LEGACY = "legacy"
_LEGACY_CHARACTERS = "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(256))


@dataclass(frozen=True)
class Source:
    """A file's text, and what is needed to save it again in the same way."""

    path: Path
    text: str
    encoding: str = "utf-8"
    byte_order_mark: bytes = b""
    gzipped: bool = False
    binary: bytes = b""  # in place of the text, if the format is not text
    is_left_on_disk: bool = False  # whether `binary` is only the start of the file
    table: Any = None  # in place of the text, an Arrow table that is already read
    member: str = ""  # its name inside a zip archive
    repack: Callable[[bytes], bytes] | None = None  # gives the archive with this member replaced
    is_sheet: bool = False  # whether the text is a spreadsheet's cells, with tabs between them

    @property
    def suffix(self) -> str:
        """The suffix of the file's name, or of its name inside an archive."""
        return format_suffix(Path(self.member or self.path))

    @property
    def is_blank(self) -> bool:
        """Whether there is nothing but white space."""
        has_data = self.binary or self.table is not None or self.path.is_dir()
        return not has_data and (not self.text or self.text.isspace())

    def refuse_blank(self) -> None:
        if self.is_blank:
            raise DivmaxError(f"{self.path} is empty; export it again.")

    def line_at(self, offset: int) -> int:
        """Return the number of the line that holds a position of the text."""
        count = self.text.count
        line_ends = count("\n", 0, offset) + count("\r", 0, offset) - count("\r\n", 0, offset)
        return line_ends + 1

    def error(self, offset: int, cause: str) -> DivmaxError:
        """Return the error for a fault at a position of the text."""
        return DivmaxError(f"{self.path}, line {self.line_at(offset)}: {cause}.")

    def encode(self, text: str, *, entities: bool = False) -> bytes:
        """Encode like the original; with `entities`, missing characters become ``&#233;``."""
        errors = "xmlcharrefreplace" if entities else "strict"
        try:
            if self.encoding == _LEGACY:
                table = codecs.charmap_build(_LEGACY_CHARACTERS)
                return self.byte_order_mark + codecs.charmap_encode(text, errors, table)[0]
            return self.byte_order_mark + text.encode(self.encoding, errors)
        except UnicodeEncodeError as error:
            raise DivmaxError(
                f"The encoding of {self.path} has no {text[error.start]!r}; save it as UTF-8."
            ) from None


def load(path: FilePath) -> Source:
    """Read, unpack and decode a file."""
    if not isinstance(path, str | PathLike):
        raise DivmaxError(f"Give the path of a file, not a {type(path).__name__}.")
    path = Path(path)
    if path == STDIN and (sys.stdin is None or sys.stdin.isatty()):
        raise DivmaxError("'-' is the standard input, but nothing is piped to it. Name a file.")
    try:
        if path != STDIN and path.is_dir():
            return Source(path, "")
        if path != STDIN and path.is_file() and starts_with(path, _PARQUET_START):
            # It may be larger than the memory, which its reader can tell from the metadata.
            return Source(path, "", binary=_PARQUET_START, is_left_on_disk=True)
        content = sys.stdin.buffer.read() if path == STDIN else path.read_bytes()
    except OSError as error:
        raise DivmaxError(f"Cannot read {path}: {error.strerror}.") from None
    return source_of(path, content)


def starts_with(path: Path, magic: bytes) -> bool:
    """Say whether a file starts with these bytes."""
    with path.open("rb") as stream:
        return stream.read(len(magic)) == magic


def source_of(path: Path, content: bytes) -> Source:
    """Unpack and decode a file's bytes."""
    gzipped = content.startswith(GZIP_MAGIC)
    if gzipped:
        content = _gunzip(path, content)
    for magic, kind in _FOREIGN_MAGIC.items():
        if content.startswith(magic):
            raise DivmaxError(f"{path} is {kind}.")
    if content.startswith(_BINARY_MAGIC) or STATA_START.match(content):
        return Source(path, "", gzipped=gzipped, binary=content)

    text, encoding, mark = _decode(path, content)
    return Source(path, text, encoding=encoding, byte_order_mark=mark, gzipped=gzipped)


def check_expansion(path: Path, packed: int, unpacked: int) -> None:
    """Refuse a small file that would fill the memory, given its sizes in bytes."""
    limit = max(MAX_EXPANDED_BYTES, MAX_EXPANSION_RATIO * packed)
    if unpacked > limit:
        raise DivmaxError(
            f"{path} expands to more than the limit of {limit >> 20:,} MiB; "
            "if you trust it, unpack it or save it without compression."
        )


def splice(text: AnyStr, edits: Iterable[tuple[int, int, AnyStr]]) -> AnyStr:
    """Replace each ``text[start:end]``. Insertions at one offset keep their order."""
    pieces: list[AnyStr] = []
    position = 0
    for start, end, replacement in sorted(edits, key=lambda edit: edit[:2]):
        pieces += [text[position:start], replacement]
        position = end
    pieces.append(text[position:])
    empty = text[:0]  # This is a string or bytes, like the text.
    return empty.join(pieces)


def line_end(text: str, offset: int) -> int:
    """Return where the line that holds `offset` ends."""
    match = _LINE_END.search(text, offset)
    return match.start() if match else len(text)


def space_before(text: AnyStr, offset: int) -> AnyStr:
    """Return the white space before a position, back to the nearest line end at most."""
    window = text[max(0, offset - _MAX_INDENT_LENGTH) : offset]
    space = window[len(window.rstrip()) :]
    decoded = space if isinstance(space, str) else space.decode()
    last_line_end = max((match.start() for match in _LINE_END.finditer(decoded)), default=0)
    return space[last_line_end:]


def _gunzip(path: Path, packed: bytes) -> bytes:
    unpacked = io.BytesIO()
    try:
        with gzip.open(io.BytesIO(packed)) as stream:
            while chunk := stream.read(_GUNZIP_CHUNK_BYTES):
                unpacked.write(chunk)
                check_expansion(path, len(packed), unpacked.tell())
    except (OSError, EOFError, zlib.error) as error:
        raise DivmaxError(f"{path} is a truncated or damaged gzip file: {error}.") from None
    return unpacked.getvalue()


def _decode(path: Path, content: bytes) -> tuple[str, str, bytes]:
    """Return the text, its encoding and its byte-order mark."""
    mark = next((mark for mark in _BYTE_ORDER_MARKS if content.startswith(mark)), b"")
    content = content[len(mark) :]
    encoding = _BYTE_ORDER_MARKS[mark] if mark else _unmarked_encoding(path, content)
    try:
        return content.decode(encoding), encoding, mark
    except UnicodeDecodeError as error:
        before = content[: error.start].decode(encoding, "replace")
        line = len(_LINE_END.findall(before)) + 1

    if encoding.startswith(("utf-16", "utf-32")):
        raise DivmaxError(f"{path}, line {line}: truncated or damaged {encoding.upper()} text.")
    note(
        f"{path}, line {line}: not {encoding.upper()}, so it is read as Windows-1252. "
        "If names look wrong, save the file as UTF-8."
    )
    text, _ = codecs.charmap_decode(content, "strict", _LEGACY_CHARACTERS)
    return text, _LEGACY, mark


def _unmarked_encoding(path: Path, content: bytes) -> str:
    """Return the encoding of a file without a byte-order mark. Raise if it is not text."""
    sample = content[:_ENCODING_SAMPLE_BYTES]

    # In UTF-16, every ASCII character has a zero byte, and always on the same side.
    even_zeros = sample[::2].count(0)
    odd_zeros = sample[1::2].count(0)
    fewer, more = sorted((even_zeros, odd_zeros))
    if more > _UTF16_MIN_ZERO_SHARE * len(sample) and fewer < _UTF16_MAX_STRAY_ZERO_SHARE * more:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"

    max_controls = max(_TOLERATED_CONTROL_CHARACTERS, len(sample) / _BYTES_PER_CONTROL_CHARACTER)
    if len(_CONTROL_BYTES.findall(sample)) > max_controls:
        raise DivmaxError(f"{path} is not text; export the graph as GML, GraphML, GEXF or CSV.")

    declaration = _XML_ENCODING.match(sample)
    if declaration:
        declared = declaration[1].decode()
        if _could_be_encoded_in(declared, content):
            return codecs.lookup(declared).name
    return "utf-8"


def _could_be_encoded_in(encoding: str, content: bytes) -> bool:
    """Say whether the encoding that an XML file declares exists, and preserves its bytes."""
    try:
        # The declaration was read as ASCII, so it is wrong if it says UTF-16.
        extends_ascii = "<?xml".encode(encoding) == b"<?xml"
        return extends_ascii and content.decode(encoding).encode(encoding) == content
    except (LookupError, ValueError):
        return False


def format_suffix(path: Path) -> str:
    """Return the suffix that names the format, in lower case, without that of gzip."""
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    return ".graphml" if suffix == ".graphmlz" else suffix

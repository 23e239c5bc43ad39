"""Write a file completely or not at all."""

import os
import secrets
import shutil
from pathlib import Path

from nx_divmax._errors import DivmaxError

# This ends the message of every failure.
WRITE_ADVICE = "Choose another place."


def check_writable(path: Path) -> None:
    """Raise early if `write_atomically` would fail because a folder or permission is missing."""
    if str(path) == "-":
        raise DivmaxError("'-' is no file. Give a name; the standard output carries the report.")
    try:
        if path.is_dir():
            raise DivmaxError(f"{path} is a folder; give the name of a file.")
        if path.exists() and not os.access(path, os.W_OK):
            raise DivmaxError(f"{path} is read-only; write to another file.")
        if not _is_stream(path):
            probe = _temporary_beside(Path(os.path.realpath(path)))
            probe.touch(exist_ok=False)
            probe.unlink()
    except OSError as error:
        raise _failure(path, error) from None


def write_atomically(path: Path, content: bytes) -> None:
    """Replace a file in one step, keeping its permissions and any symbolic link to it."""
    target = Path(os.path.realpath(path))
    try:
        if _is_stream(path):
            path.write_bytes(content)
        else:
            _replace(target, content)
    except OSError as error:
        raise _failure(path, error) from None


def _replace(target: Path, content: bytes) -> None:
    """Write a temporary file beside the target, and rename it once it is safely on disk."""
    temporary = _temporary_beside(target)
    try:
        with temporary.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, temporary)
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """Say whether `path` is a device or a pipe, which must be written to and never replaced."""
    return path.exists() and not path.is_file()


def _temporary_beside(target: Path) -> Path:
    return target.parent / f".divmax-{secrets.token_hex(6)}.tmp"


def _failure(path: Path, error: OSError) -> DivmaxError:
    cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
    return DivmaxError(f"Cannot write {path}: {cause}. {WRITE_ADVICE}")

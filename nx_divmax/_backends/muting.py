"""Drop what one thread prints, while all others are still heard."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock, get_ident
from typing import Any

_lock = Lock()
_muted_threads: set[int] = set()


class _Filter:
    def __init__(self, stream: Any) -> None:
        self.stream = stream

    def write(self, text: str) -> Any:
        return len(text) if get_ident() in _muted_threads else self.stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


@contextmanager
def muted() -> Iterator[None]:
    """Unlike `redirect_stdout`, this restores the stream in whatever order threads finish."""
    with _lock:
        _muted_threads.add(get_ident())
        if sys.stdout is not None and not isinstance(sys.stdout, _Filter):
            sys.stdout = _Filter(sys.stdout)
    try:
        yield
    finally:
        with _lock:
            _muted_threads.discard(get_ident())
            if not _muted_threads and isinstance(sys.stdout, _Filter):
                sys.stdout = sys.stdout.stream

"""Save the picture or the page that --plot asks for.

The code that draws is imported on use, so that a command without --plot starts sooner.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import nx_divmax as dm
from nx_divmax._gateway.answers import require_memory

from .job import Job
from .terminal import note, say


def check_path(path: Path | None) -> None:
    """Raise before the input is read if the file could not be saved."""
    if path is None:
        return

    from nx_divmax._gateway import pictures

    pictures.check_picture_path(path)
    if not _is_page(path):
        pictures.require_matplotlib()


def check_input(path: Path | None, job: Job, *, is_curve: bool = False) -> None:
    """Raise before any solving if the picture would show a network that is not in memory."""
    if path is not None and (_is_page(path) or not is_curve):
        require_memory(job.network, "--plot")


def save_result(
    path: Path, job: Job, result: dm.DiversityResult, groups: dict[Any, Any] | None
) -> None:
    from nx_divmax._gateway import pictures

    if _is_page(path):
        _save_page(path, job, [result], groups)
    else:
        names = job.selection.shown_names()
        pictures.save_changes(job.network, result, path, names, job.selection.stored_layout())


def save_curve(path: Path, job: Job, results: Sequence[dm.DiversityResult]) -> None:
    from nx_divmax._gateway import pictures

    if _is_page(path):
        _save_page(path, job, results, groups=None)
    else:
        pictures.save_curve(results, path)


def say_written(path: Path, *, as_json: bool) -> None:
    """Say where the file went. With --json this goes to stderr, which keeps stdout valid JSON."""
    if as_json:
        note(f"Wrote {path}")
    else:
        say(f"Wrote {path}")


def _is_page(path: Path) -> bool:
    from nx_divmax._gateway import pictures

    return path.suffix.lower() in pictures.PAGE_SUFFIXES


def _save_page(
    path: Path, job: Job, results: Sequence[dm.DiversityResult], groups: dict[Any, Any] | None
) -> None:
    from nx_divmax._gateway import pictures

    names = job.selection.shown_names()
    layout = job.selection.stored_layout()
    page = pictures.page_of(job.network, results, pos=None, names=names, stored=layout, by=groups)
    page.save(path)

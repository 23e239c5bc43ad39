"""Get a figure to draw on, and get it onto the disk."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from .._errors import DivmaxError
from .._lib.atomic import check_writable, write_atomically

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BLUE, RED, INK, MUTED = "#2166ac", "#d9532f", "#1a1a1a", "#666666"

_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError as error:
        raise DivmaxError(
            "Pictures need matplotlib, which the extra 'plot' brings. "
            "Install it with: python -m pip install matplotlib"
        ) from error


def check_picture_path(path: str | PathLike[str]) -> None:
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise DivmaxError(
            f"Cannot tell a picture format from the name {str(path)!r}. "
            f"End it with one of {', '.join(_SUFFIXES)}."
        )
    check_writable(Path(path))


def axes_to_draw_on(ax: "Axes | None", size: tuple[float, float]) -> "Axes":
    require_matplotlib()
    from matplotlib.axes import Axes

    if ax is None:
        import matplotlib.pyplot as plt

        return plt.figure(figsize=size, layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise DivmaxError(
            f"ax must be one matplotlib Axes, not {type(ax).__name__}. Pass one, or leave ax out."
        )
    return ax


@contextmanager
def saving(path: str | PathLike[str], size: tuple[float, float]) -> Iterator["Axes"]:
    """Axes whose figure is saved afterwards. It bypasses pyplot, so it needs no display."""
    require_matplotlib()
    check_picture_path(path)
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    yield figure.add_subplot()
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # it shows as a box
        figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=150, bbox_inches="tight")
    write_atomically(Path(path), picture.getvalue())

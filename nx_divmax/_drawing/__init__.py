"""Pictures of results. matplotlib is imported only when one is asked for."""

from .changes import draw_changes, save_changes
from .curve import draw_curve, save_curve
from .figure import check_picture_path, require_matplotlib

__all__ = [
    "check_picture_path",
    "draw_changes",
    "draw_curve",
    "require_matplotlib",
    "save_changes",
    "save_curve",
]

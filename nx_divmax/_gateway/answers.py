"""What the command line needs to solve, word and draw an answer."""

# ruff: noqa: F401

from .._bounds import BOUNDS
from .._drawing import check_picture_path, require_matplotlib, save_changes, save_curve
from .._errors import command_line_spelling, option
from .._explain import count_sides, explain_changes
from .._lib.wording import counted, readable, shortened
from .._result import summary
from .._solvers import METHODS

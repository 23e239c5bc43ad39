"""What the command line needs to solve, word and draw an answer."""

# ruff: noqa: F401

from .._arguments import budget_amount
from .._bounds import BOUNDS
from .._curve import listing
from .._drawing import check_picture_path, require_matplotlib, save_changes, save_curve
from .._errors import DivmaxWarning, command_line_spelling, option
from .._explain import Explanation, explain, scale_ends
from .._lib.display import COLUMNS, Table, as_text, printable
from .._lib.wording import readable
from .._report import figure_lines, side_by_side, sides_text, size_text
from .._result import change_cells, change_columns, comparison, context_of, summary
from .._solvers import METHODS

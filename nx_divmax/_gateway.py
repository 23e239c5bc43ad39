"""All that the command line may use besides the public names."""

# ruff: noqa: F401

from ._bounds import BOUNDS
from ._drawing import check_picture_path, require_matplotlib, save_changes, save_curve
from ._errors import command_line_spelling, option
from ._explain import count_sides, explain_changes
from ._lib.wording import counted, readable, shortened
from ._model.network import Network
from ._readwrite.formats import FORMATS, GraphFile, read_file
from ._readwrite.output import Output, check_graph_path, write_graph
from ._readwrite.selection import Selection, select, shown_names
from ._result import summary
from ._solvers import METHODS

"""What the command line needs to read and write files."""

# ruff: noqa: F401

from .._model.network import Network
from .._readwrite.formats import FORMATS, GraphFile, read_file
from .._readwrite.output import Output, check_graph_path, write_graph
from .._readwrite.selection import Selection, select, shown_names

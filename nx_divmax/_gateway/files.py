"""What the command line needs to read and write files."""

# ruff: noqa: F401

from .._readwrite.core.options import ReadOptions
from .._readwrite.formats import FORMATS
from .._readwrite.parts import dask_client, read_in_parts
from .._readwrite.read import read_file
from .._readwrite.selection import Selection, select
from .._readwrite.write import Output, check_graph_path, write_graph

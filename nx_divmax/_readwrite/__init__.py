"""Graph files: read as people save them, written back with nothing lost.

`source` turns bytes into text; a reader for each format turns that into `contents`, and can edit
its own text; `selection` and `to_networkx` hand the contents on; `output` and `convert` write.
"""

from .to_networkx import read_graph

__all__ = ["read_graph"]

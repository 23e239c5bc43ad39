"""The public reader."""

import networkx as nx

from .core.columns import row_of
from .core.source import FilePath
from .core.values import typed_columns
from .read import read_file
from .weights import default_weight, edge_weights, heaviest_edges, with_named_weight


def read_graph(
    path: FilePath, *, nodes: FilePath | None = None, merge: bool = True, format: str | None = None
) -> nx.Graph:
    """Read a graph from GML, GraphML, GEXF, an edge list or a Matrix Market file.

    The format, the encoding, the separator and gzip are told from the content.

    Parameters
    ----------
    path : str or path-like
        The graph file.
    nodes : str or path-like, optional
        A table of node attributes. It must list every node that has an edge. If it has no
        header, its second column becomes the attribute ``"exposure"``.
    merge : bool, default True
        Keep one undirected edge for each pair of different nodes: the heaviest one listed.
        If false, keep the edges as they are listed, so that repeats add up.
    format : {"gml", "graphml", "gexf", "edgelist", "csv", "tsv", "mtx"}, optional
        Overrides the detected format.

    Returns
    -------
    networkx.Graph
        With ``merge=False``, a `MultiGraph`, or a `MultiDiGraph` if the file is directed.
        The nodes are the file's ids, which are strings in every format but GML. Whatever serves
        as the weight, such as GML's ``value``, is also the edge attribute ``"weight"``.

    Raises
    ------
    DivmaxError
        If a file is unreadable, malformed or ambiguous. The message gives its name and line.

    Notes
    -----
    Choices made on the way, such as taking a column for the weight, are logged at level INFO to
    the logger ``"nx_divmax"``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "ties.csv")
    ...     _ = path.write_text("From;To;Weight\\n007;7;0,5\\n7;007;2\\n")
    ...     G = read_graph(path)
    >>> list(G.edges(data="weight"))
    [('007', '7', 2)]
    """
    file = read_file(path, nodes, format)
    contents = file.contents
    weight = default_weight(file)
    edge_columns = typed_columns(with_named_weight(contents.edge_attributes, weight))
    ends = contents.ends.tolist()
    if merge:
        G = nx.Graph()
        weights = None if weight is None else edge_weights(file, weight, signed=True)
        kept = heaviest_edges(file, weights).tolist()
    else:
        G = nx.MultiDiGraph() if contents.directed else nx.MultiGraph()
        kept = list(range(len(ends)))
    ids, node_columns = contents.nodes, typed_columns(contents.node_attributes)
    G.graph.update(contents.graph_attributes)
    G.add_nodes_from((node, row_of(node_columns, i)) for i, node in enumerate(ids))
    G.add_edges_from((ids[ends[i][0]], ids[ends[i][1]], row_of(edge_columns, i)) for i in kept)
    return G

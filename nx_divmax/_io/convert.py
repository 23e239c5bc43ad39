"""Make a network from a table of edges, which may be in memory or on Dask."""

from collections.abc import Collection, Hashable
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from nx_divmax._errors import DivmaxError, option
from nx_divmax._model.network import Network, as_network
from nx_divmax._model.ties import Ties

from .tables.edges import TiesBuilder
from .tables.frames import EdgeColumns, KnownWords, PandasSeries, Table, is_on_dask, is_table
from .tables.ids import Ids
from .tables.in_memory import EdgesInMemory
from .tables.nodes import NodeColumns, NodeTable, known_words, node_frame


class EdgeSource(Protocol):
    """What `from_edges` needs of the edges, wherever they are kept."""

    in_memory: bool

    def sample_ids(self) -> set[str]:
        """Return some of the edges' ends as text, by which to find a node table's column of ids."""

    def node_ids(self) -> Ids:
        """Return the ids of all nodes, for a network without a node table."""

    def ties(
        self, ids: Ids, *, has_table: bool, merge: bool | None
    ) -> tuple[TiesBuilder, EdgeColumns]:
        """Check the graph on the nodes `ids`. Return the builder of its ties, and the columns."""


def from_edges(
    edges: Table | ArrayLike,
    nodes: Table | PandasSeries | None = None,
    *,
    ends: Collection[Hashable] | None = None,
    id_column: Hashable | None = None,
    merge: bool | None = None,
) -> Network:
    """Make a network from a table of edges, with no NetworkX graph between.

    The network goes wherever `G` does. Its columns are found by the same rules as in a file.

    Parameters
    ----------
    edges : pandas, Polars, Arrow or Dask table, or an m × 2 array of node numbers from 0
        A column called "weight" holds the weights; the argument `weight` of other functions can
        name another. A Dask table stays where it is, and is scanned when needed.
    nodes : table, optional
        A row for each node, with its id in a column or a pandas index, and its attributes.
        Without it, the nodes are the edges' ends in ascending order.
    ends : pair, optional
        The columns of `edges` that hold the ends, by name or by number from 1. By default they
        are found by names such as "source" and "target". With more than two, the first holds a
        node and the others its neighbours.
    id_column : str, optional
        The column of `nodes` that holds the ids. By default it is found by names such as "id".
    merge : bool, optional
        If true, keep the heaviest edge of each pair of nodes, as `read_graph` does. If false,
        repeats and opposite edges add up. By default they add up too, with a warning if a table in
        memory has any, or if a Dask table lists all its edges in both directions.

    Returns
    -------
    Network

    Raises
    ------
    DivmaxError
        If a column cannot be found, or an id is missing, repeated or not in `nodes`.

    Examples
    --------
    >>> import nx_divmax as dm
    >>> network = dm.from_edges([[0, 1], [1, 2], [2, 3]])
    >>> dm.diversity_index(network, [1, -1, 1, 1])
    8.0
    """
    if nodes is None and id_column is not None:
        raise DivmaxError(f"{option('id_column')} names a column of nodes. Pass that table too.")
    if not isinstance(merge, bool | np.bool_ | None):
        raise DivmaxError(f"merge must be True, False or None, not {merge!r}.")

    frame = None if nodes is None else node_frame(nodes)
    source = _edge_source(edges, ends, partial(known_words, frame, id_column))
    if frame is None:
        return _build_network(source, source.node_ids(), has_table=False, merge=merge)

    table = NodeTable.of(
        frame,
        id_column,
        source.sample_ids,
        may_be_rows=not is_table(edges),
        trust_name=not source.in_memory,
    )
    network = _build_network(source, table.ids, has_table=True, merge=merge)
    return replace(network, attributes=NodeColumns(frame), id_column=table.id_column)


def network_of(G: Any, weight: Hashable | None = "weight") -> Network:
    """Return the network of anything that may be given as `G`."""
    if is_table(G):
        G = from_edges(G)
    return as_network(G, weight)


def _edge_source(
    edges: Table | ArrayLike, ends: Collection[Hashable] | None, known: KnownWords
) -> EdgeSource:
    if is_on_dask(edges):
        from .dask.edge_table import EdgesOnDask  # This imports Dask, which is optional.

        return EdgesOnDask(edges, ends, known)
    return EdgesInMemory(edges, ends, known)


def _build_network(source: EdgeSource, ids: Ids, *, has_table: bool, merge: bool | None) -> Network:
    build, columns = source.ties(ids, has_table=has_table, merge=merge)
    ties = TableTies(build, columns, source.in_memory)
    nodes = range(len(ids)) if ids.are_rows else ids
    return Network(ties, nodes)


class TableTies(Ties):
    """Ties that are built once it is known which column is the weight.

    Stored pickles hold the attributes by name; see `nx_divmax._tables`.
    """

    def __init__(self, build: TiesBuilder, columns: EdgeColumns, in_memory: bool) -> None:
        super().__init__(None)
        self.in_memory = in_memory
        self._build = build
        self._columns = columns
        self._built: dict[Hashable | None, Ties] = {}  # by the name of the weight column

    @property
    def matrix(self) -> sp.csr_array:
        return self.weighted_by("weight").matrix

    def weighted_by(self, weight: Hashable | None) -> Ties:
        column = self._columns.weight_column(weight)
        if column not in self._built:
            self._built[column] = self._build(column)
        return self._built[column]

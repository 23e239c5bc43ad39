"""Find the nodes of lazy pandas tables of edges, and replace their ids by rows of the node table.

Each table has the ends in its first two columns, and any weights in a third.
"""

from collections.abc import Hashable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

import dask
import pandas as pd
from dask.delayed import Delayed

from nx_divmax._errors import by_caller, command_line_spelling
from nx_divmax._io.tables.edges import (
    Edges,
    NumberedEnds,
    read_ends,
    read_weights,
    warn_of_missing_weights,
    warn_of_repeats,
)
from nx_divmax._io.tables.frames import as_frame
from nx_divmax._io.tables.ids import Ids

from .parts import Parts
from .scans import broadcast, compute, tree_reduce
from .summary import EdgeSummary


def distinct_ids(frames: Sequence[Delayed]) -> Ids:
    """Return the distinct ids in lazy tables without weights. This takes a scan."""
    ids_by_frame = [dask.delayed(_ids_in_frame)(frame) for frame in frames]
    all_ids = tree_reduce(ids_by_frame, _merge_ids)
    return compute([all_ids], steps=ids_by_frame)[0]


def _ids_in_frame(table: pd.DataFrame) -> Ids:
    """Return the distinct ids in a table without weights."""
    frame = as_frame(table, "edges")
    return Ids.distinct(read_ends(frame, tuple(table.columns)))


def _merge_ids(parts: list[Ids], _is_last: bool) -> Ids:
    return Ids.distinct(parts)


def number_parts(
    frames: Sequence[Delayed], ids: Ids, weight: Hashable | None, *, expect_repeats: bool
) -> Parts:
    """Return the edges of lazy tables, with each end as its row among `ids`.

    `weight` is the user's name for the weights. The first scan warns if some are missing. Unless
    repeats are expected, it also warns if every edge is listed in both directions.
    """
    nodes = broadcast(ids)
    on_command_line = by_caller(command_line=True, python=False)
    parts = [dask.delayed(_number_edges)(frame, nodes, on_command_line) for frame in frames]
    return Parts(parts, check=partial(_warn_of_doubts, weight, expect_repeats))


def _warn_of_doubts(weight: Hashable | None, expect_repeats: bool, summary: EdgeSummary) -> None:
    """Warn on the driver, since the user would not see a worker's warnings."""
    warn_of_missing_weights(weight, summary.missing_weights)
    if not expect_repeats and summary.has_both_directions:
        warn_of_repeats()


def _number_edges(table: pd.DataFrame, nodes: Ids, on_command_line: bool) -> Edges:
    """Return a table's edges, without self-loops and without those of weight 0."""
    frame = as_frame(table, "edges")
    weight_column = frame.get_column(frame.columns[2]) if len(frame.columns) > 2 else None

    # A worker's errors must spell options the way the driver's user types them.
    with command_line_spelling() if on_command_line else nullcontext():
        ends = read_ends(frame, frame.columns[:2])
        sources, targets = NumberedEnds.of(ends, nodes).all_listed()
        weights = None if weight_column is None else read_weights(weight_column)

    keep = sources != targets
    if weights is not None:
        keep &= weights > 0
    edges = Edges(sources=sources, targets=targets, weights=weights)
    if not keep.all():
        edges = edges[keep]
    missing_weights = 0 if weight_column is None else int(weight_column.null_count())
    return replace(edges, missing_weights=missing_weights)

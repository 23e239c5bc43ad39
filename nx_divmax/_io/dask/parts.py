"""Edges in lazy parts, which can be scanned and whose repeats can be merged."""

from __future__ import annotations

import tempfile
import weakref
from collections.abc import Callable, Sequence
from shutil import rmtree
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
from dask.delayed import Delayed

from nx_divmax._errors import DivmaxError
from nx_divmax._io.pair_keys import heaviest_of_each_pair, unpack_ends
from nx_divmax._io.tables.edges import Edges

from .scans import allow_large_graphs, broadcast, compute, current_client, tree_reduce
from .summary import EdgeSummary

# Takes the edges of one part and the scan's argument, and returns a result.
PartTask = Callable[[Edges, Any], Any]
# Takes some results, whether this is the last merge, and the scan's argument, and returns one.
Merge = Callable[[Sequence[Any], bool, Any], Any]


class Parts:
    """Lazy `Edges` without self-loops. Every scan checks that they are still the same.

    `check` is called once, with what the first scan saw.
    """

    def __init__(
        self,
        parts: Sequence[Delayed],
        *,
        are_merged: bool = False,
        check: Callable[[EdgeSummary], None] | None = None,
    ) -> None:
        self._parts = parts
        self._check = check
        self._merged = self if are_merged else None
        self.summary: EdgeSummary | None = None  # what the first scan saw
        self.edge_count = 0  # This is known after a scan or a merge.

    def scan(self, task: PartTask, argument: object, merge: Merge | None = None) -> list[Any]:
        """Run a task on each part, and return the results. `merge` reduces them to a single one."""
        shared = broadcast(argument)
        steps = [dask.delayed(_run_and_summarize)(task, part, shared) for part in self._parts]
        wanted = steps
        if merge is not None:
            wanted = [tree_reduce(steps, _merge_with_summaries, merge, shared)]

        summaries, results = zip(*compute(wanted, steps), strict=True)
        self._check_unchanged(EdgeSummary.total(summaries))
        return list(results)

    def merged(self) -> Parts:
        """Return one edge for each pair of nodes, with the largest weight listed for it.

        The first call takes a shuffle. Its outcome is kept, by the cluster or else on disk, so
        that no scan has to repeat it.
        """
        if self._merged is None:
            self._merged = self._merge_repeats()
        return self._merged

    def _merge_repeats(self) -> Parts:
        steps = [dask.delayed(_run_and_summarize)(_pair_table, part) for part in self._parts]
        summaries = [step[0] for step in steps]
        tables = [step[1] for step in steps]

        client = current_client()
        merged_tables = _heaviest_by_shuffle(tables, on_disk=client is None)
        if client is None:
            merged, lengths = _keep_on_disk(merged_tables)
        else:
            parts = [dask.delayed(_edges_of)(table) for table in merged_tables]
            # One call for both lets them share the tasks that read the edges.
            with allow_large_graphs():
                persisted = client.persist([*summaries, *parts])
            summaries = persisted[: len(steps)]
            parts = persisted[len(steps) :]
            merged = Parts(parts, are_merged=True)
            lengths = [dask.delayed(len)(part) for part in parts]

        wanted = [*summaries, *lengths]
        results = compute(wanted, steps=wanted)
        self._check_unchanged(EdgeSummary.total(results[: len(steps)]))
        merged.edge_count = sum(results[len(steps) :])
        return merged

    def _check_unchanged(self, summary: EdgeSummary) -> None:
        """Record what a scan saw, and raise if the first scan saw other edges."""
        self.edge_count = summary.edge_count
        if self.summary is None:
            self.summary = summary
            if self._check is not None:
                self._check(summary)
        if not summary.has_same_edges(self.summary):
            raise DivmaxError(
                "The edges changed between two scans, so no proof would hold. Start again once "
                "nothing writes to their parts, and give any random step that makes them a seed."
            )


def _run_and_summarize(
    task: Callable[..., Any], edges: Edges, *arguments: object
) -> tuple[EdgeSummary, Any]:
    return EdgeSummary.of(edges), task(edges, *arguments)


def _merge_with_summaries(
    group: list[tuple[EdgeSummary, Any]], is_last: bool, merge: Merge, argument: object
) -> tuple[EdgeSummary, Any]:
    summaries, results = zip(*group, strict=True)
    return EdgeSummary.total(summaries), merge(results, is_last, argument)


def _pair_table(edges: Edges) -> pd.DataFrame:
    """Return edges in the form that is shuffled: a table of their pair keys and weights."""
    columns = {"pair": edges.pair_keys(), "weight": edges.weights_or_ones()}
    return pd.DataFrame(columns, copy=False)


def _edges_of(table: pd.DataFrame) -> Edges:
    """Undo `_pair_table`."""
    sources, targets = unpack_ends(table["pair"].to_numpy())
    return Edges(sources=sources, targets=targets, weights=table["weight"].to_numpy())


def _heaviest_by_shuffle(tables: list[Delayed], *, on_disk: bool) -> list[Delayed]:
    """Bring all rows of a pair into one table, and keep only the heaviest of them."""
    no_nodes = np.zeros(0, np.int32)
    schema = _pair_table(Edges(sources=no_nodes, targets=no_nodes))
    pairs = dd.from_delayed(tables, schema, verify_meta=False)
    shuffled = pairs.shuffle("pair", ignore_index=True, shuffle_method="disk" if on_disk else None)
    return shuffled.map_partitions(_heaviest_of_each_pair, meta=schema).to_delayed()


def _heaviest_of_each_pair(table: pd.DataFrame) -> pd.DataFrame:
    keys, weights = heaviest_of_each_pair(table["pair"].to_numpy(), table["weight"].to_numpy())
    return pd.DataFrame({"pair": keys, "weight": weights})


def _keep_on_disk(tables: list[Delayed]) -> tuple[Parts, list[Delayed]]:
    """Return parts that read temporary files, and the tasks that must first write those files.

    Each task returns its number of rows. The files are removed when the parts are dropped.
    """
    folder = tempfile.mkdtemp(dir=dask.config.get("temporary-directory", None))
    readers = []
    writers = []
    for number, table in enumerate(tables):
        path = f"{folder}/{number}.parquet"
        writers.append(dask.delayed(_write_table)(table, path))
        stored = dask.delayed(pd.read_parquet)(path)
        readers.append(dask.delayed(_edges_of)(stored))

    parts = Parts(readers, are_merged=True)
    weakref.finalize(parts, rmtree, folder, ignore_errors=True)
    return parts, writers


def _write_table(table: pd.DataFrame, path: str) -> int:
    table.to_parquet(path, index=False, compression=None, use_dictionary=["weight"])
    return len(table)

"""Word results for people, and shape them for JSON."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import nx_divmax as dm
from nx_divmax._gateway.answers import (
    count_sides,
    counted,
    explain_changes,
    option,
    readable,
    summary,
)

from .job import Job
from .terminal import note, say, say_table

CHANGES_SHOWN = 20

_CUT_SHORT = {"time_limit": "time limit", "interrupted": "interrupted"}


def say_size(job: Job) -> None:
    """Print the line that every result starts with."""
    nodes, edges = counted(len(job.network.nodes), "node"), counted(job.selection.edges, "edge")
    say(f"{job.selection.file.path}: {nodes}, {edges}")


def say_index(job: Job) -> None:
    """Print the index, and what makes it mean something."""
    sides = count_sides(job.network, **job.reading)
    index, expected = job.index(), dm.expected_diversity_index(job.network, **job.reading)
    split = [
        f"{sides.negative:,} toward {_value(sides.low)}",
        *([f"{sides.neutral:,} neutral"] if sides.neutral else []),
        f"{sides.positive:,} toward {_value(sides.high)}",
    ]
    share = f" (the index is {100 * index / expected:.0f}% of that)" if expected else ""
    say_size(job)
    say(f"Sides by {job.selection.attr}: {', '.join(split)}")
    say(f"Diversity index: {readable(index)}")
    say(f"Expected if the exposures were shuffled: {readable(expected)}{share}")


def say_changes(job: Job, result: dm.DiversityResult, *, show_all: bool) -> None:
    """Print the result of `flip`, and why these nodes were chosen."""
    say_size(job)
    for line in summary(result):
        say(line)
    changes = explain_changes(job.network, result, cost=job.selection.cost, **job.reading)
    if not changes:
        return
    shown, names = changes if show_all else changes[:CHANGES_SHOWN], job.selection.shown_names()
    rows = [
        [
            names.get(change.node, str(change.node)),
            *map(_value, (change.before, change.after)),
            *map(readable, (change.contribution, change.cost)),
            *(f"#{n:,}" for n in (change.echo_rank, change.degree_rank, change.pagerank_rank)),
        ]
        for change in shown
    ]
    header = ["node", "before", "after", "contribution", "cost", "echo", "degree", "PageRank"]
    say()
    say_table(header, rows, text_columns=1)
    if len(shown) < len(changes):
        say(f"... and {len(changes) - len(shown):,} more (--all lists them)")
    say("#: rank among all nodes; echo: by the number of neighbours on the node's own side")
    say()


def note_changed_scale(job: Job, result: dm.DiversityResult) -> None:
    """Warn if the written values no longer show their scale, as when 0 and 1 gain fractions."""
    values = job.network.attributes[job.selection.attr]
    written = list(map(result.changes.get, job.network.nodes, values))
    if job.selection.scale is not None or set(written) == set(values):
        return
    before = count_sides(job.network, **job.reading)
    with suppress(dm.DivmaxError):
        after = count_sides(job.network, **job.reading | {"attr": written})
        if (after.low, after.high) == (before.low, before.high):
            return
    ends = (before.low, before.high)
    scale = {before.low: -1, before.high: 1} if isinstance(before.low, str) else ends
    note(f"Note: to read the result on the same scale, pass {option('scale', scale)}.")


def say_results(job: Job, results: Sequence[dm.DiversityResult], *, by_method: bool) -> None:
    """Print one row for each method, or for each budget."""
    header = ["method" if by_method else "budget", "changes", "index", "bound", "gap", "seconds"]
    rows = [
        [
            result.method if by_method else readable(result.budget),
            f"{len(result.changes):,}",
            readable(result.index),
            readable(result.upper_bound),
            "optimal" if result.optimal else f"{max(result.gap, 1e-4):.2%}",
            f"{result.seconds:.2f}",
            _CUT_SHORT.get(result.status, ""),
        ]
        for result in results
    ]
    say_size(job)
    say(f"Diversity index before any change: {readable(results[0].index_before)}")
    say()
    say_table([*header, ""], rows, text_columns=int(by_method))


def result_fields(job: Job, result: dm.DiversityResult) -> dict[str, Any]:
    """Return a result as JSON holds it."""
    values = job.network.attributes[job.selection.attr]
    before = {
        node: value
        for node, value in zip(job.network.nodes, values, strict=True)
        if node in result.changes
    }
    changes = [
        {"node": node, "before": before[node], "after": after}
        for node, after in result.changes.items()
    ]
    return asdict(result) | {"changes": changes}


def _value(value: Any) -> str:
    if value is None:
        return "-"
    return f"{value:.4g}" if isinstance(value, float) and abs(value) < 1000 else str(value)

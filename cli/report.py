"""Word results for people, and shape them for JSON."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, fields
from itertools import islice
from typing import Any

import nx_divmax as dm
from nx_divmax._gateway import answers
from nx_divmax._gateway.answers import Explanation, Table

from .job import Job
from .terminal import note, say, show

CHANGES_SHOWN = 20


def say_size(job: Job) -> None:
    """Print the line that every result starts with."""
    size = answers.size_text(len(job.network.nodes), job.selection.edges)
    say(f"{job.selection.file.path}: {size}")


def say_report(job: Job, report: dm.DiversityReport) -> None:
    """Print the index, and what makes it mean something."""
    say_size(job)
    sides = f"Sides by {job.selection.attr}: {answers.sides_text(report)}"
    show(sides, *answers.figure_lines(report))


def say_changes(job: Job, result: dm.DiversityResult, *, show_all: bool) -> None:
    """Print the result of `flip`, what it achieves, and why these nodes were chosen."""
    say_size(job)
    show(*answers.summary(result))  # first, in case the user will not wait for the rest
    explained = explain(job, result)
    if explained.baselines:
        show(answers.comparison(explained.baselines))
    show(answers.side_by_side(explained.before, explained.after))
    if result.changes:
        show(_table_of_changes(job, result, explained, None if show_all else CHANGES_SHOWN))
        if not show_all and len(result.changes) > CHANGES_SHOWN:
            say(f"... and {len(result.changes) - CHANGES_SHOWN:,} more (--all lists them)")
        if explained.ranks:
            say("#: rank among all nodes; echo: by the number of neighbours on its own side")
    say()


def explain(job: Job, result: dm.DiversityResult) -> Explanation:
    if not job.network.ties.in_memory:
        note("Note: ranks and baselines are left out, as they would take many scans.")
    return answers.explain(job.network, result, **job.solving)


def _table_of_changes(
    job: Job, result: dm.DiversityResult, explained: Explanation, most: int | None
) -> Table:
    columns, names = answers.change_columns(result), job.selection.shown_names()
    rows = [
        answers.change_cells(names.get(node, node), *rest)
        + [f"#{ranks[at]:,}" for ranks in explained.ranks.values()]
        for at, (node, *rest) in enumerate(islice(zip(*columns.values(), strict=True), most))
    ]
    scores = [score.replace("pagerank", "PageRank") for score in explained.ranks]
    return Table([*columns, *scores], rows, texts=3)


def note_changed_scale(job: Job, result: dm.DiversityResult) -> None:
    """Warn if the written values no longer show their scale, as when 0 and 1 gain fractions."""
    if job.selection.scale is not None:
        return
    values = job.network.attributes[job.selection.attr]
    written = list(map(result.changes.get, job.network.nodes, values))
    if set(written) == set(values):
        return
    with warnings.catch_warnings(action="ignore"):  # of doubts about what was never the input
        low, high = answers.scale_ends(job.network, job.selection.attr)
        with suppress(dm.DivmaxError):
            if answers.scale_ends(job.network, written) == (low, high):
                return
    scale = {low: -1, high: 1} if isinstance(low, str) else (low, high)
    note(f"Note: to read the result on the same scale, pass {answers.option('scale', scale)}.")


def say_results(job: Job, results: Sequence[dm.DiversityResult], *, by_method: bool) -> None:
    """Print one row for each method, or for each budget."""
    say_size(job)
    show(*answers.listing(results, by_method))


def report_fields(report: dm.DiversityReport) -> dict[str, Any]:
    """Return a report as JSON holds it, with null for NaN."""
    return {name: value if value == value else None for name, value in asdict(report).items()}


def result_fields(result: dm.DiversityResult) -> dict[str, Any]:
    """Return a result as JSON holds it: what is known of each change stands with that change."""
    found = {field.name: getattr(result, field.name) for field in fields(result)}
    del found["before"], found["contributions"]
    columns = answers.change_columns(result)
    rows = zip(*columns.values(), strict=True)
    found["changes"] = [dict(zip(columns, row, strict=True)) for row in rows]
    if context := answers.context_of(result):
        found |= {
            name: getattr(context, name) for name in ("expected_index", "baselines", "target")
        }
    return found


def flip_fields(job: Job, result: dm.DiversityResult) -> dict[str, Any]:
    found, explained, names = (
        result_fields(result),
        explain(job, result),
        job.selection.shown_names(),
    )
    for at, change in enumerate(found["changes"]):
        change["name"] = names.get(change["node"], str(change["node"]))
        change |= {f"{score}_rank": ranks[at] for score, ranks in explained.ranks.items()}
    return found | {
        "baselines": explained.baselines,
        "report_before": report_fields(explained.before),
        "report_after": report_fields(explained.after),
    }

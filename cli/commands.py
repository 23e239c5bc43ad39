"""The commands that work on a graph file."""

import math
from pathlib import Path
from typing import Any

import click

import nx_divmax as dm
from nx_divmax._gateway.answers import (
    BOUNDS,
    METHODS,
    budget_amount,
    readable,
    save_changes,
    save_curve,
)
from nx_divmax._gateway.files import Output

from . import options, report
from .job import Job, check_picture
from .parameters import Budget, parse_budgets, parse_target
from .progress import ProgressBar
from .reading import reading
from .terminal import note, say, say_json, show

COMPARE_SECONDS = 30
CURVE_PERCENTAGES = (0, 1, 2, 5, 10, 20)


@click.command()
@reading
def index(as_json: bool, **given: Any) -> None:
    """Measure how much neighbours differ.

    Prints the diversity index of FILE, the split of sides, the index to expect if the
    exposures were shuffled among the nodes, and other measures of segregation.

    \b
    Examples:
      nx-divmax index graph.gml
      nx-divmax index edges.csv --nodes people.csv --attr party
      nx-divmax index books.gml --scale l=-1,n=0,c=1
      nx-divmax index parties.gml --scale categorical
    """
    job = Job.load(**given)
    found = dm.diversity_report(job.network, **job.reading)
    if as_json:
        fields = report.report_fields(found) | {"attr": job.selection.attr}
        say_json(fields | job.summary(found.index))
    else:
        report.say_report(job, found)


@click.command()
@options.budget(required=False)
@options.valued(
    "--target",
    "INDEX",
    "In place of -k: reach this index at the least cost. 'expected' is the shuffled level.",
    type=parse_target,
)
@click.option(
    "-o",
    "--output",
    type=options.PATH,
    metavar="OUT",
    help="Where to write; the suffix may ask for another format.",
)
@click.option("--in-place", is_flag=True, help="Write the changes into the input itself.")
@options.plot
@click.option("--all", "show_all", is_flag=True, help="List every change.")
@options.method(METHODS)
@options.solving()
@reading
def flip(
    budget: Budget | None,
    target: float | str | None,
    output: Path | None,
    in_place: bool,
    plot: Path | None,
    show_all: bool,
    method: str,
    as_json: bool,
    **given: Any,
) -> None:
    """Choose whose exposure to change, and write the result.

    For graph.gml it writes graph.flipped.gml, which differs only in the changed values and the
    marks divmax_before and divmax_flipped. For an edge list it writes the node table that way.
    Ctrl-C stops the search and keeps the best choice so far.

    \b
    Examples:
      nx-divmax flip graph.gml -k 10
      nx-divmax flip graph.gml -k 5% -o flipped.graphml --plot flips.png
      nx-divmax flip graph.gml --target expected
      nx-divmax flip edges.csv --nodes people.csv -k 100 --cost price
    """
    if budget is None and target is None:
        raise click.UsageError("Missing option '-k' / '--budget', or '--target' in its place.")
    if budget is not None and target is not None:
        raise click.UsageError("Pass -k or --target, not both.")
    if output and in_place:
        raise click.UsageError("Pass -o or --in-place, not both.")
    check_picture(plot)
    job = Job.load(**given)
    if plot:
        job.network.ties.require_memory("--plot")
    destination = Output.plan(job.selection, output, in_place=in_place)
    solve: Any = dm.maximize_diversity if target is None else dm.minimum_budget
    with ProgressBar() as progress:
        goal = budget if target is None else target
        result = solve(job.network, goal, method, progress=progress, **job.solving)
    written, failure = None, None
    try:
        written = str(destination.write(result.changes))
    except dm.DivmaxError as error:  # the work is not lost: all of it is printed
        failure = error
    if plot and written:  # before printing, which ends the command if the reader of a pipe has left
        names, layout = job.selection.shown_names(), job.selection.stored_layout()
        save_changes(job.network, result, plot, names, layout)
    report.note_changed_scale(job, result)
    if as_json:
        fields = report.flip_fields(job, result)
        say_json(job.summary(result.index) | fields | {"output": written})
    else:
        report.say_changes(job, result, show_all=show_all or not written)
    if failure:
        raise failure
    if not as_json:
        say(f"Wrote {written}")
    if plot:
        (note if as_json else say)(f"Wrote {plot}")


@click.command()
@options.budget()
@options.method(BOUNDS)
@options.solving("Stop after this long, with a weaker bound.")
@reading
def bound(budget: Budget, method: str, as_json: bool, **given: Any) -> None:
    """Prove how high the index can go within a budget.

    \b
    Examples:
      nx-divmax bound graph.gml -k 10
      nx-divmax bound graph.gml -k 10 --method spectral
    """
    job = Job.load(**given)
    k, before = budget_amount(job.network, budget, job.selection.cost), job.index()
    with ProgressBar() as progress:
        upper = dm.diversity_upper_bound(
            job.network, budget, method, progress=progress, **job.solving
        )
    if as_json:
        say_json(job.summary(before) | {"upper_bound": upper, "budget": k, "method": method})
    else:
        report.say_size(job)
        say(f"Diversity index: {readable(before)}")
        say(f"Upper bound for a budget of {readable(k)}, by {method}: {readable(upper)}")


@click.command()
@click.option(
    "-k",
    "--budget",
    "budgets",
    type=parse_budgets,
    metavar="BUDGETS",
    help="Budgets with commas between them, such as 1,2,5,10%, or ranges, such as 1-10 or "
    f"0-20%:5.  [default: {','.join(f'{share}%' for share in CURVE_PERCENTAGES)}]",
)
@options.plot
@options.method(METHODS)
@options.solving("Time for all the budgets together.")
@reading
def curve(
    budgets: list[Budget] | None, plot: Path | None, method: str, as_json: bool, **given: Any
) -> None:
    """Show how the best index grows with the budget.

    \b
    Examples:
      nx-divmax curve graph.gml -k 1,2,5,10%
      nx-divmax curve graph.gml -k 1-10
      nx-divmax curve graph.gml --plot curve.png
    """
    check_picture(plot)
    job = Job.load(**given)
    budgets = budgets or _default_budgets(job)
    with ProgressBar() as progress:
        results = dm.diversity_curve(job.network, budgets, method, progress=progress, **job.solving)
    if plot:
        save_curve(results, plot)
    if as_json:
        say_json(_listing(job, results))
    else:
        report.say_results(job, results, by_method=False)
    if plot:
        (note if as_json else say)(f"Wrote {plot}")


@click.command()
@options.budget()
@options.solving(f"Time for each method.  [default: {COMPARE_SECONDS}]")
@reading
def compare(budget: Budget, time_limit: float | None, as_json: bool, **given: Any) -> None:
    """Run every method that fits the graph, side by side.

    \b
    Examples:
      nx-divmax compare graph.gml -k 10
      nx-divmax compare graph.gml -k 10% --time-limit 5
    """
    job = Job.load(time_limit=COMPARE_SECONDS if time_limit is None else time_limit, **given)
    results: list[dm.DiversityResult] = []
    skipped: dict[str, str] = {}
    with ProgressBar() as progress:
        for method in METHODS:
            if results and results[-1].status == "interrupted":
                break
            progress.caption = f"{method}:"
            try:
                results.append(
                    dm.maximize_diversity(
                        job.network, budget, method, progress=progress, **job.solving
                    )
                )
            except dm.DivmaxError as refusal:
                if not results:  # "auto" fits every graph, so the input itself is at fault
                    raise
                skipped[method] = str(refusal)
    if as_json:
        say_json(_listing(job, results) | {"skipped": skipped})
        return
    report.say_results(job, results, by_method=True)
    for method, reason in skipped.items():
        show(f"Skipped {method}: {reason}")


def _default_budgets(job: Job) -> list[Budget]:
    if job.selection.cost is not None:
        return [f"{share}%" for share in CURVE_PERCENTAGES]
    nodes = len(job.network.nodes)
    return sorted({math.ceil(share * nodes / 100) for share in CURVE_PERCENTAGES})


def _listing(job: Job, results: list[dm.DiversityResult]) -> dict[str, Any]:
    fields = [report.result_fields(result) for result in results]
    return job.summary(results[0].index_before) | {"results": fields}

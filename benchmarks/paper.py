"""Rebuild Tables 2 to 5 of Matakos, Tu and Gionis (2020), as Markdown.

python -m benchmarks.paper [--tables 2 3] [--networks Karate Books]
"""

import argparse
import sys
import time
from collections.abc import Iterable, Iterator
from functools import cache

import nx_divmax as dm
from benchmarks.paper_figures import printed_rows
from benchmarks.paper_networks import Network, network

TITLES = {
    2: "Problem 1",
    3: "upper bounds, in quarters of the index",
    4: "Problem 2",
    5: "Problem 3",
}
COLUMNS = {
    2: ["exact", "sdp", "glover", "i-greedy", "s-greedy", "auto"],
    3: ["exact", "gershgorin", "spectral", "rows"],
    4: ["exact", "sdp", "sdp-direct", "s-greedy", "i-greedy", "auto"],
    5: ["sdp", "s-greedy", "i-greedy", "auto"],
}
LEGEND = """\
A cell is the index, the upper bound in brackets, and the time. `exact` and `auto` have no
brackets where they proved the optimum. In Table 2 every index is a multiple of 4, so our bounds
are rounded down to one. A dash is a method that was not run.

"same" marks the paper's own instance, "alike" its graph with other exposures, and "stand-in"
another graph of that size. Only "same" rows can be expected to agree."""
_SCALABLE = {"auto", "i-greedy", "s-greedy"}
_MOST_NODES = {"glover": 2000}
_SMALL = 200


@cache  # Tables 2 and 3 share their optima
def solve(name: str, table: int, k: int, method: str, seconds: float) -> dm.DiversityResult:
    net = network(name, continuous=table >= 4)
    return dm.maximize_diversity(
        net.adjacency,
        k,
        method,
        attr=net.exposure,
        alpha=net.alpha if table == 5 else None,
        time_limit=seconds if method == "exact" else None,
        seed=0,
    )


def measured(net: Network, table: int, k: int, method: str, seconds: float) -> str:
    if method not in _SCALABLE and len(net.exposure) > _MOST_NODES.get(method, _SMALL):
        return cell([])
    if table == 3 and method != "exact":
        started = time.perf_counter()
        bound = dm.diversity_upper_bound(net.adjacency, k, method, attr=net.exposure, seed=0)
        return cell([bound / 4], time.perf_counter() - started)
    result = solve(net.name, 2 if table == 3 else table, k, method, seconds)
    numbers = [result.index, result.upper_bound]
    if "greedy" in method or (method in ("exact", "auto") and result.optimal):
        numbers.pop()
    return cell([number / (4 if table == 3 else 1) for number in numbers], result.seconds)


def cell(numbers: list[float], seconds: float | None = None) -> str:
    if not numbers:
        return "–"
    value, *bound = (f"{number:.2f}".rstrip("0").rstrip(".") for number in numbers)
    text = f"{value} ({bound[0]})" if bound else value
    return text if seconds is None else f"{text}, {seconds:.{2 if seconds < 1 else 1}f} s"


def line(cells: Iterable[object]) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def table_lines(table: int, names: list[str], seconds: float) -> Iterator[str]:
    methods = COLUMNS[table]
    yield f"\n### Table {table}: {TITLES[table]}\n"
    yield line(["network", "k", "", "start", *(f"`{method}`" for method in methods)])
    yield line(["---"] * (len(methods) + 4))
    for name, share, printed in printed_rows(table):
        if name not in names:
            continue
        try:
            net = network(name, continuous=table >= 4)
        except dm.DivmaxError as error:
            print(f"Skipping {name}: {error}", file=sys.stderr)
            names.remove(name)
            continue
        k = net.budget(share)
        start = dm.diversity_index(net.adjacency, net.exposure) / (4 if table == 3 else 1)
        ours = [measured(net, table, k, method, seconds) for method in methods]
        yield line([name, k, net.likeness, cell([start]), *ours])
        theirs = [*map(cell, printed), *[""] * (len(methods) - len(printed))]
        yield line(["", f"{share:g}n".removeprefix("1"), "*paper*", "", *theirs])


def warm_up() -> None:
    """Load and compile everything, so that no row is charged for it."""
    G = dm.datasets.karate(paper=True)
    for method in COLUMNS[2]:
        dm.maximize_diversity(G, 9, method, seed=0)
    dm.maximize_diversity(G, 9, alpha=4, seed=0)


def main(argv: list[str] | None = None) -> None:
    names = list(dict.fromkeys(name for name, _, _ in printed_rows(2)))
    parser = argparse.ArgumentParser(description="Rebuild the paper's Tables 2 to 5.")
    parser.add_argument("--tables", nargs="+", type=int, choices=COLUMNS, default=list(COLUMNS))
    parser.add_argument("--networks", nargs="+", choices=names, default=names)
    parser.add_argument(
        "--exact-seconds", type=float, default=10, help="time limit of `exact` (default: 10)"
    )
    arguments = parser.parse_args(argv)
    warm_up()
    print(LEGEND)
    for table in arguments.tables:
        for text in table_lines(table, arguments.networks, arguments.exact_seconds):
            print(text, flush=True)


if __name__ == "__main__":
    main()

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
# These methods run on networks of any size.
_SCALABLE = {"auto", "i-greedy", "s-greedy"}
# The others would take too long on more nodes than this.
_MAX_NODES = 200
_MAX_NODES_FOR_GLOVER = 2000


@cache  # Tables 2 and 3 share their optima.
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


def in_table_units(index: float, table: int) -> float:
    """Divide an index by 4 for Table 3, as the paper does."""
    return index / 4 if table == 3 else index


def measure_cell(net: Network, table: int, k: int, method: str, seconds: float) -> str:
    """Run a method, or in Table 3 a bound, and return its cell."""
    max_nodes = _MAX_NODES_FOR_GLOVER if method == "glover" else _MAX_NODES
    if method not in _SCALABLE and len(net.exposure) > max_nodes:
        return cell([])
    if table == 3 and method != "exact":
        started = time.perf_counter()
        bound = dm.diversity_upper_bound(net.adjacency, k, method, attr=net.exposure, seed=0)
        return cell([in_table_units(bound, table)], time.perf_counter() - started)

    result = solve(net.name, 2 if table == 3 else table, k, method, seconds)
    numbers = [result.index]
    proven = method in ("exact", "auto") and result.optimal
    if "greedy" not in method and not proven:
        numbers.append(result.upper_bound)
    return cell([in_table_units(number, table) for number in numbers], result.seconds)


def cell(numbers: list[float], seconds: float | None = None) -> str:
    """Format no number, a value, or a value and its bound, with the time if there is one."""
    if not numbers:
        return "–"
    texts = [f"{number:.2f}".rstrip("0").rstrip(".") for number in numbers]
    text = texts[0] if len(texts) == 1 else f"{texts[0]} ({texts[1]})"
    if seconds is None:
        return text
    decimals = 2 if seconds < 1 else 1
    return f"{text}, {seconds:.{decimals}f} s"


def line(cells: Iterable[object]) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def table_lines(table: int, names: list[str], seconds: float) -> Iterator[str]:
    """Yield our row above each of the paper's. A network that cannot be had leaves `names`."""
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
        start = in_table_units(dm.diversity_index(net.adjacency, net.exposure), table)
        ours = [measure_cell(net, table, k, method, seconds) for method in methods]
        yield line([name, k, net.likeness, cell([start]), *ours])

        theirs = [cell(numbers) for numbers in printed]
        theirs += [""] * (len(methods) - len(printed))  # The paper has no column for `auto`.
        budget = "n" if share == 1 else f"{share:g}n"
        yield line(["", budget, "*paper*", "", *theirs])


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

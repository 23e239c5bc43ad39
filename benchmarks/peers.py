"""Compare `auto`, over ten seeds, with its rivals.

    python -m benchmarks.peers [--only blogs] [--milp-seconds 60]

Needs the extra `peers` and the data sets.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from statistics import median
from typing import TypeVar

import networkx as nx
import numpy as np

import nx_divmax as dm

from .rivals import Answer, Instance, dwave_annealer, one_exchange, plain_annealer, plain_milp

Outcome = TypeVar("Outcome")

SEEDS = range(10)
# Each case is a name, a function that loads the graph, and a budget.
CASES: list[tuple[str, Callable[[], nx.Graph], int]] = [
    ("books", partial(dm.datasets.books, seed=0), 105),
    ("blogs", dm.datasets.blogs, 122),
    ("blogs", dm.datasets.blogs, 1222),
    ("retweet", dm.datasets.retweet, 185),
    ("retweet", dm.datasets.retweet, 1847),
    ("two_camps", partial(dm.datasets.two_camps, 19_000, 270_000, seed=0), 190),
]
# `one_exchange` is too slow on more nodes, as it recomputes the cut for every candidate.
MAX_NODES_FOR_ONE_EXCHANGE = 500
# On more edges, HiGHS overruns its time limit by minutes.
MAX_EDGES_FOR_MILP = 100_000


def timed(call: Callable[[], Outcome]) -> tuple[Outcome, float]:
    """Return the outcome of a call, and its seconds."""
    start = time.perf_counter()
    outcome = call()
    return outcome, time.perf_counter() - start


def ours(instance: Instance, method: str, seed: int = 0) -> tuple[np.ndarray, float]:
    """Return the exposures that one of our methods ends with, and its bound."""
    result = dm.maximize_diversity(
        instance.adjacency, instance.k, method, attr=instance.sides, seed=seed
    )
    sides = instance.sides.copy()
    sides[list(result.changes)] = list(result.changes.values())
    return sides, result.upper_bound


def without_bound(instance: Instance, method: str) -> Answer:
    sides, _ = ours(instance, method)
    return sides, None


def rivals(instance: Instance, milp_seconds: float) -> Iterator[tuple[str, Callable[[], Answer]]]:
    """Yield the label of each rival that suits the instance, and a function that runs it."""
    yield "plain annealer", partial(plain_annealer, instance)
    yield "D-Wave's annealer", partial(dwave_annealer, instance)
    if instance.adjacency.nnz <= 2 * MAX_EDGES_FOR_MILP:
        yield "HiGHS", partial(plain_milp, instance, milp_seconds)
    nodes = len(instance.sides)
    if instance.k >= nodes and nodes <= MAX_NODES_FOR_ONE_EXCHANGE:
        yield "`one_exchange`", partial(one_exchange, instance)
    for method in ("i-greedy", "s-greedy"):
        yield f"`{method}`", partial(without_bound, instance, method)


def compare(name: str, instance: Instance, milp_seconds: float) -> None:
    """Print a row for `auto`, with its worst gap and median time, and one for each rival."""
    ours(instance, "auto")  # These two calls load the compiled code.
    plain_annealer(replace(instance, k=1))
    runs = [timed(partial(ours, instance, "auto", seed)) for seed in SEEDS]
    indices = [instance.index(sides) for (sides, _), _ in runs]
    gap = max(1 - instance.index(sides) / bound for (sides, bound), _ in runs)
    auto_seconds = median(seconds for _, seconds in runs)
    spread = " to ".join(f"{index:,.0f}" for index in sorted({min(indices), max(indices)}))
    print(
        f"| {name}, k = {instance.k:,} | **`auto`** | {spread} | {gap:.2%} "
        f"| {auto_seconds:.2f} | 1 |"
    )

    for label, solve in rivals(instance, milp_seconds):
        (sides, bound), seconds = timed(solve)
        index = instance.index(sides)
        proven = "none" if bound is None else f"{abs(1 - index / bound):.2%}"
        ratio = seconds / auto_seconds
        ratio_text = f"{ratio:.2g}" if ratio < 10 else f"{ratio:.0f}"
        print(f"| | {label} | {index:,.0f} | {proven} | {seconds:.2f} | {ratio_text} |", flush=True)


def best_seconds(call: Callable[[], object], repeats: int = 5) -> float:
    return min(timed(call)[1] for _ in range(repeats))


def compare_conversion(G: nx.Graph) -> None:
    """Print the time of reading a NetworkX graph, beside NetworkX's own conversion."""
    our_seconds = best_seconds(partial(dm.diversity_index, G))
    their_seconds = best_seconds(partial(nx.to_scipy_sparse_array, G))
    print(
        f"\nOn {G.number_of_edges():,} edges, `diversity_index` with its conversion takes "
        f"{our_seconds / their_seconds:.2f} of the time of `nx.to_scipy_sparse_array`."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=sorted({name for name, _, _ in CASES}))
    parser.add_argument("--milp-seconds", type=float, default=60)
    arguments = parser.parse_args()

    print("| graph | method | index | proven gap | seconds | × `auto` |")
    print("|---|---|--:|--:|--:|--:|")
    for name, load, k in CASES:
        if arguments.only in (None, name):
            G = load()
            compare(name, Instance.of(G, k), arguments.milp_seconds)
    compare_conversion(G)


if __name__ == "__main__":
    main()

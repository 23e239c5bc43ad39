"""Compare `auto`, over ten seeds, with its rivals.

    python -m benchmarks.peers [--only blogs] [--milp-seconds 60]

Needs the extra `peers` and the data sets.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from typing import Any

import networkx as nx
import numpy as np

import nx_divmax as dm

from .rivals import Instance, dwave_annealer, one_exchange, plain_milp

SEEDS = range(10)
CASES: list[tuple[str, Callable[[], nx.Graph], int]] = [
    ("books", partial(dm.datasets.books, seed=0), 105),
    ("blogs", dm.datasets.blogs, 122),
    ("blogs", dm.datasets.blogs, 1222),
    ("retweet", dm.datasets.retweet, 185),
    ("retweet", dm.datasets.retweet, 1847),
    ("two_camps", partial(dm.datasets.two_camps, 19_000, 270_000, seed=0), 190),
]
MOST_NODES_FOR_ONE_EXCHANGE = 500  # it recomputes the cut for every candidate
MOST_EDGES_FOR_MILP = 100_000  # HiGHS overruns its time limit by minutes beyond


def timed(call: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    return call(), time.perf_counter() - start


def ours(instance: Instance, method: str, seed: int = 0) -> tuple[np.ndarray, float]:
    result = dm.maximize_diversity(
        instance.adjacency, instance.k, method, attr=instance.sides, seed=seed
    )
    sides = instance.sides.copy()
    sides[list(result.changes)] = list(result.changes.values())
    return sides, result.upper_bound


def rivals(instance: Instance, milp_seconds: float) -> Iterator[tuple[str, Callable[[], Any]]]:
    yield "D-Wave's annealer", partial(dwave_annealer, instance)
    if instance.adjacency.nnz <= 2 * MOST_EDGES_FOR_MILP:
        yield "HiGHS", partial(plain_milp, instance, milp_seconds)
    if instance.k >= len(instance.sides) <= MOST_NODES_FOR_ONE_EXCHANGE:
        yield "`one_exchange`", partial(one_exchange, instance)
    for method in ("i-greedy", "s-greedy"):
        yield f"`{method}`", lambda method=method: (ours(instance, method)[0], None)


def compare(name: str, instance: Instance, milp_seconds: float) -> None:
    ours(instance, "auto")  # loads the compiled code
    runs = [timed(partial(ours, instance, "auto", seed)) for seed in SEEDS]
    indices = [instance.index(sides) for (sides, _), _ in runs]
    gap = max(1 - instance.index(sides) / bound for (sides, bound), _ in runs)
    unit = median(seconds for _, seconds in runs)
    spread = " to ".join(f"{index:,.0f}" for index in sorted({min(indices), max(indices)}))
    print(f"| {name}, k = {instance.k:,} | **`auto`** | {spread} | {gap:.2%} | {unit:.2f} | 1 |")
    for label, solve in rivals(instance, milp_seconds):
        (sides, bound), seconds = timed(solve)
        index = instance.index(sides)
        proven = "none" if bound is None else f"{abs(1 - index / bound):.2%}"
        ratio = f"{seconds / unit:.2g}" if seconds < 10 * unit else f"{seconds / unit:.0f}"
        print(f"| | {label} | {index:,.0f} | {proven} | {seconds:.2f} | {ratio} |", flush=True)


def compare_conversion(G: nx.Graph) -> None:
    calls = (partial(dm.diversity_index, G), partial(nx.to_scipy_sparse_array, G))
    index, stock = (min(timed(call)[1] for _ in range(5)) for call in calls)
    print(
        f"\nOn {G.number_of_edges():,} edges, `diversity_index` with its conversion takes "
        f"{index / stock:.2f} of the time of `nx.to_scipy_sparse_array`."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=sorted({name for name, _, _ in CASES}))
    parser.add_argument("--milp-seconds", type=float, default=60)
    arguments = parser.parse_args()
    print("| graph | method | index | proven gap | seconds | × `auto` |\n|---|---|--:|--:|--:|--:|")
    for name, load, k in CASES:
        if arguments.only in (None, name):
            G = load()
            sides = np.array([side for _, side in G.nodes(data="exposure")], dtype=float)
            instance = Instance(nx.to_scipy_sparse_array(G, dtype=float), sides, k)
            compare(name, instance, arguments.milp_seconds)
    compare_conversion(G)


if __name__ == "__main__":
    main()

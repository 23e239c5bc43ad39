"""What `acceptance` and `groups` cost, beside a plain solve of the same graph and budget.

    python -m benchmarks.conditions [--only retweet]

Chances are random from 0.1 to 0.9. The groups are the sides, five random ones, or five classes of
degree, whose prices differ widely. Each has the same share of its nodes as its budget.
"""

import argparse
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import networkx as nx
import numpy as np
import scipy.sparse as sp

import nx_divmax as dm
from nx_divmax.datasets._two_camps import camps_arrays, two_camps_arrays

Arrays = tuple[sp.csr_array, np.ndarray]

SHARES = ("1%", "10%")
LARGE = (200_000, 4_000_000)
GROUPS = 5
# Memory is measured only above this many entries. Below, fixed allocations hide the difference.
MIN_ENTRIES_FOR_MEMORY = 1_000_000


def arrays_of(load: Callable[[], nx.Graph]) -> Arrays:
    G = load()
    exposure = np.array([side for _, side in G.nodes(data="exposure")], dtype=float)
    return nx.to_scipy_sparse_array(G, dtype=float), exposure


GRAPHS: dict[str, Callable[[], Arrays]] = {
    "blogs": partial(arrays_of, dm.datasets.blogs),
    "retweet": partial(arrays_of, dm.datasets.retweet),
    "two_camps": partial(two_camps_arrays, *LARGE, seed=0),
    "camps": partial(camps_arrays, *LARGE, 5, seed=0),
}


def conditions(adjacency: sp.csr_array, exposure: np.ndarray) -> Iterator[tuple[str, dict]]:
    rng = np.random.default_rng(0)
    rank = np.argsort(np.argsort(adjacency.sum(axis=1), kind="stable"))
    yield "plain", {}
    yield "acceptance", {"acceptance": rng.uniform(0.1, 0.9, len(exposure))}
    yield "groups by side", {"groups": exposure}
    yield "random groups", {"groups": rng.integers(GROUPS, size=len(exposure))}
    yield "groups by degree", {"groups": GROUPS * rank // len(rank)}


def peak_bytes(call: Callable[[], object]) -> int:
    tracemalloc.start()
    call()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def compare(name: str, adjacency: sp.csr_array, exposure: np.ndarray, share: str) -> None:
    scale = None if exposure.dtype.kind in "if" else "categorical"
    is_large = adjacency.nnz > MIN_ENTRIES_FOR_MEMORY
    seconds = {}
    memory = {}
    for label, options in conditions(adjacency, exposure):
        solve = partial(
            dm.maximize_diversity, adjacency, share, attr=exposure, scale=scale, seed=0, **options
        )
        result = min((solve() for _ in range(1 if is_large else 3)), key=lambda r: r.seconds)
        seconds[label] = result.seconds
        memory[label] = peak_bytes(solve) if is_large else 0

        memory_ratio = f"{memory[label] / memory['plain']:.1f}" if is_large else ""
        print(
            f"| {name} | {share} | {label} | {result.gap:.3%} | {result.seconds:.2f} "
            f"| {result.seconds / seconds['plain']:.1f} | {memory_ratio} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=GRAPHS, action="append")
    parser.add_argument(
        "--share", action="append", help=f"by default {' and '.join(SHARES)}".replace("%", "%%")
    )
    arguments = parser.parse_args()

    # These calls load the compiled code.
    dm.maximize_diversity(dm.datasets.two_camps(2000, 20_000, seed=0), 300)
    dm.maximize_diversity(dm.datasets.camps(2000, 20_000, seed=0), 300, scale="categorical")

    print("| graph | k | condition | proven gap | seconds | × plain | memory × plain |")
    print("|---|--:|---|--:|--:|--:|--:|")
    for name in arguments.only or GRAPHS:
        adjacency, exposure = GRAPHS[name]()
        for share in arguments.share or SHARES:
            compare(name, adjacency, exposure, share)


if __name__ == "__main__":
    main()

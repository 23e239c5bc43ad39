"""Three or more sides: `auto` beside HiGHS on the plain linearisation, and beside two sides.

    python -m benchmarks.sides [--seconds 15]

HiGHS gets a variable for each node and side, and one for each edge that is 1 if its ends agree.
"""

import argparse
import time

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

import nx_divmax as dm
from nx_divmax._backends.highs import Rows
from nx_divmax.datasets._two_camps import camps_arrays, two_camps_arrays

# nodes, edges, sides, budget
PROBLEMS = ((100, 400, 3, 20), (400, 6000, 5, 40), (2000, 20_000, 5, 20), (5000, 25_000, 12, 500))
LARGE = (200_000, 4_000_000)


def by_highs(
    adjacency: sp.csr_array, labels: np.ndarray, k: int, seconds: float
) -> tuple[float, float]:
    """The index found and its upper bound."""
    own = np.unique(labels, return_inverse=True)[1]
    n, sides, edges = len(own), own.max() + 1, sp.triu(adjacency, 1).tocoo()
    on_side, width = np.arange(n * sides).reshape(n, sides), n * sides + edges.nnz
    agree = np.repeat(np.arange(n * sides, width), sides)
    ends = [on_side[end].ravel() for end in (edges.row, edges.col)]
    constraints = [
        LinearConstraint(Rows.alike([*ends, agree], [1, 1, -1], 1, width).matrix, ub=1),
        LinearConstraint(Rows.alike(list(on_side.T), [1] * sides, 1, width).matrix, 1, 1),
        LinearConstraint(np.isin(np.arange(width), on_side[np.arange(n), own]) * 1.0, lb=n - k),
    ]
    found = milp(
        np.append(np.zeros(n * sides), 4 * edges.data), constraints=constraints,
        integrality=np.arange(width) < n * sides, bounds=Bounds(0, 1),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )  # fmt: skip
    side = own if found.x is None else found.x[on_side].argmax(axis=1)
    index = 4 * float(edges.data @ (side[edges.row] != side[edges.col]))
    return index, 4 * edges.data.sum() - max(found.get("mip_dual_bound") or 0, 0)


def gap_text(index: float, bound: float) -> str:
    return "optimal" if bound <= index * (1 + 1e-9) else f"{100 * (1 - index / bound):.2g}%"


def beside_highs(seconds: float) -> None:
    print("| edges | sides | k | index | gap | seconds | HiGHS: index | gap | seconds |")
    print("|" + "--:|" * 9)
    for n, m, sides, k in PROBLEMS:
        adjacency, labels = camps_arrays(n, m, sides, seed=0)
        ours = dm.maximize_diversity(adjacency, k, attr=labels, scale="categorical", seed=0)
        started = time.perf_counter()
        index, bound = by_highs(adjacency, labels, k, seconds)
        assert index <= ours.upper_bound
        assert ours.index <= bound * (1 + 1e-6)
        print(
            f"| {m:,} | {sides} | {k:,} | {ours.index:,.0f} | "
            f"{gap_text(ours.index, ours.upper_bound)} | {ours.seconds:.2f} | {index:,.0f} | "
            f"{gap_text(index, bound)} | {time.perf_counter() - started:.1f} |",
            flush=True,
        )


def beside_two_sides() -> None:
    print(f"\n| {LARGE[1]:,} edges, k = 1% | gap | seconds | × two sides |\n|---|--:|--:|--:|")
    two_sided = None
    for sides in (2, 3, 5, 20):
        arrays = (
            two_camps_arrays(*LARGE, seed=0) if sides == 2 else camps_arrays(*LARGE, sides, seed=0)
        )
        options = {"attr": arrays[1], "scale": None if sides == 2 else "categorical", "seed": 0}
        runs = [dm.maximize_diversity(arrays[0], LARGE[0] // 100, **options) for _ in range(2)]
        result = min(runs, key=lambda result: result.seconds)
        two_sided = two_sided or result.seconds
        print(
            f"| {sides} sides | {gap_text(result.index, result.upper_bound)} | "
            f"{result.seconds:.2f} | {result.seconds / two_sided:.1f} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=15, help="HiGHS's limit for each problem")
    seconds = parser.parse_args().seconds
    dm.maximize_diversity(dm.datasets.camps(300, 2000, seed=0), 60, scale="categorical")  # loads
    beside_highs(seconds)
    beside_two_sides()


if __name__ == "__main__":
    main()

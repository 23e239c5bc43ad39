"""What a user could do without nx-divmax. Exposures are ±1 and every cost is 1.

Each rival returns the exposures that it ends with, and its bound if it has one.
"""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp


@dataclass(frozen=True)
class Instance:
    adjacency: sp.csr_array
    sides: np.ndarray
    k: int

    def index(self, sides: np.ndarray) -> float:
        return float(self.adjacency.sum() - sides @ (self.adjacency @ sides))

    def quadratic(self) -> tuple[np.ndarray, sp.coo_array]:
        """Each flip's own gain, and what each pair of neighbouring flips adds to theirs."""
        pairs = sp.triu(self.adjacency, 1, format="coo")
        pairs.data = -8 * pairs.data * self.sides[pairs.row] * self.sides[pairs.col]
        return 4 * self.sides * (self.adjacency @ self.sides), pairs

    def flipped(self, flips: np.ndarray) -> np.ndarray:
        return np.where(flips > 0.5, -self.sides, self.sides)


def dwave_annealer(instance: Instance) -> tuple[np.ndarray, None]:
    """It knows no budget, so a price per flip is bisected: 16 times 2 reads of 1,000 sweeps."""
    import dimod
    from dwave.samplers import SimulatedAnnealingSampler

    gains, pairs = instance.quadratic()
    unlimited = instance.k >= len(gains)
    too_low, enough, candidates = 0.0, 0.0 if unlimited else gains.max(), [instance.sides]
    for attempt in range(16):
        price = (too_low + enough) / 2
        energy = dimod.BQM.from_numpy_vectors(
            price - gains, (pairs.row, pairs.col, -pairs.data), 0.0, dimod.BINARY
        )
        reads = SimulatedAnnealingSampler().sample(
            energy, num_reads=2, num_sweeps=1000, seed=attempt
        )
        columns = np.argsort(list(reads.variables))
        within = [x for x in reads.record.sample[:, columns] if x.sum() <= instance.k]
        candidates += map(instance.flipped, within)
        too_low, enough = (too_low, price) if within else (price, enough)
    return max(candidates, key=instance.index), None


def plain_milp(instance: Instance, seconds: float) -> tuple[np.ndarray, float | None]:
    """HiGHS, with a variable for each edge that stands for the product of its ends' flips."""
    gains, pairs = instance.quadratic()
    n, m = len(gains), pairs.nnz
    first, second, product = (
        sp.csr_array((np.ones(m), (np.arange(m), columns)), shape=(m, n + m))
        for columns in (pairs.row, pairs.col, n + np.arange(m))
    )
    wanted, is_flip = pairs.data > 0, np.append(np.ones(n), np.zeros(m))
    rows = [(product - first)[wanted], (product - second)[wanted]]
    solved = milp(
        -np.append(gains, pairs.data),
        constraints=[
            LinearConstraint(is_flip, ub=instance.k),
            LinearConstraint(sp.vstack(rows), ub=0),
            LinearConstraint((first + second - product)[~wanted], ub=1),
        ],
        integrality=is_flip,
        bounds=Bounds(0, 1),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    if solved.x is None:
        return instance.sides, None
    bound = instance.index(instance.sides) - solved.mip_dual_bound
    return instance.flipped(solved.x[:n]), bound if np.isfinite(bound) else None


def one_exchange(instance: Instance) -> tuple[np.ndarray, None]:
    """NetworkX's local search for a maximum cut. It knows no budget."""
    G = nx.from_scipy_sparse_array(instance.adjacency)
    start = set(np.flatnonzero(instance.sides > 0).tolist())
    _, (side, _) = nx.approximation.one_exchange(G, start, seed=0, weight="weight")
    return np.where(np.isin(np.arange(len(G)), list(side)), 1.0, -1.0), None

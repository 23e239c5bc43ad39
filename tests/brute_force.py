"""Small random problems and their optima, computed without any code of the package."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np
import scipy.sparse as sp


@dataclass(frozen=True)
class Case:
    weights: np.ndarray  # dense and symmetric
    exposure: np.ndarray
    cost: np.ndarray
    k: float

    @property
    def matrix(self):
        return sp.csr_array(self.weights)

    @property
    def options(self):
        return {"attr": self.exposure, "cost": self.cost, "scale": (-1, 1)}

    def index(self, exposures):
        """Of one vector of exposures, or of each row of a table."""
        i, j = np.nonzero(np.triu(self.weights))
        return (exposures[..., i] - exposures[..., j]) ** 2 @ self.weights[i, j]

    def after(self, changes):
        exposure = self.exposure.copy()
        exposure[list(changes)] = list(changes.values())
        return exposure

    @cached_property
    def feasible(self):
        """Every affordable outcome in which each node stays or goes to an end."""
        table = np.array(list(itertools.product(*({s, -1.0, 1.0} for s in self.exposure))))
        spent = np.where(table != self.exposure, self.cost, 0).sum(axis=1)
        return table[spent <= self.k * (1 + 1e-12)]

    @cached_property
    def optimum(self):
        return float(self.index(self.feasible).max())

    def check(self, result, alpha=None):
        """Assert all that a result promises, whatever the method."""
        after = self.after(result.changes)
        close = 2e-9 * max(self.optimum, 1e-300)
        assert self.cost[list(result.changes)].sum() <= self.k * (1 + 1e-11)
        assert np.abs(after).max() <= 1
        assert abs(result.index - self.index(after)) <= close
        assert abs(result.index_before - self.index(self.exposure)) <= close
        assert result.index_before <= result.index <= result.upper_bound
        assert result.optimal == (result.status == "optimal")
        if alpha is None:
            assert result.upper_bound >= self.optimum - close
            assert not result.optimal or result.index >= self.optimum - close
        else:
            assert ((after - self.exposure) ** 2).sum() <= alpha * (1 + 1e-9)


def random_case(seed, max_nodes=11):
    rng = np.random.default_rng(seed)
    kind = rng.choice(["sides", "sides", "one side", "neutrals", "continuous", "steps"])
    n = int(rng.integers(2, (max_nodes if "side" in kind else max_nodes * 2 // 3 + 1) + 1))
    exposure = {
        "sides": rng.choice([-1.0, 1.0], n),
        "one side": np.ones(n),
        "neutrals": rng.choice([-1.0, 0.0, 1.0], n),
        "continuous": rng.uniform(-1, 1, n),
        "steps": rng.integers(-3, 4, n) / 3,
    }[kind]
    cost = [
        np.ones(n),
        np.ones(n),
        rng.integers(0, 4, n).astype(float),
        rng.integers(1, 12, n) / 10,
        rng.uniform(0, 2, n),
        rng.choice([0.0, 1.0, 1.0, 2.5, np.inf], n),
    ][rng.integers(6)]
    total = cost[np.isfinite(cost)].sum()
    k = [total * rng.random(), np.floor(total * rng.random()), 1.0, 2.0, total][rng.integers(5)]
    return Case(_random_weights(rng, n), exposure, cost, float(k))


def _random_weights(rng, n):
    seed, half = int(rng.integers(2**31)), n // 2
    shape = [
        lambda: nx.gnp_random_graph(n, 0.25, seed),
        lambda: nx.gnp_random_graph(n, 0.5, seed),
        lambda: nx.gnp_random_graph(n, 0.8, seed),
        lambda: nx.complete_graph(n),
        lambda: nx.star_graph(n - 1),
        lambda: nx.cycle_graph(n),
        lambda: nx.complete_bipartite_graph(half, n - half),
        lambda: nx.disjoint_union(nx.complete_graph(half), nx.path_graph(n - half)),
    ][rng.integers(8)]()
    weights = [
        np.ones((n, n)),
        np.full((n, n), 10.0 ** rng.integers(-6, 7)),
        rng.integers(0, 5, (n, n)),
        rng.random((n, n)),
        10 ** rng.uniform(-6, 6, (n, n)),
    ][rng.integers(5)]
    upper = np.triu(nx.to_numpy_array(shape) * weights, 1)
    return upper + upper.T

"""What the methods promise for three or more sides, through the public functions."""

import itertools
import subprocess
import sys
import tracemalloc

import networkx as nx
import numpy as np
import pytest

import nx_divmax as dm
from nx_divmax._model import run as run_module
from nx_divmax._solvers.common import branching as common_branching
from nx_divmax._solvers.common import classroom
from nx_divmax._solvers.methods import METHODS
from nx_divmax.datasets._two_camps import camps_arrays
from tests.oracles import categorical_optima, large_case
from tests.runs import stop_at

pytestmark = pytest.mark.filterwarnings("ignore:A budget of")


def solve(G, k, method="auto", **options):
    return dm.maximize_diversity(G, k, method, scale="categorical", **{"seed": 0} | options)


@pytest.mark.parametrize("method", [name for name, method in METHODS.items() if method.categorical])
def test_methods(method, cases):
    for case in cases(25):
        result = dm.maximize_diversity(case.matrix, case.k, method, seed=1, **case.options)
        case.check(result)
        assert result.optimal or method not in ("auto", "exact")


@pytest.mark.parametrize("how", [KeyboardInterrupt, run_module.OutOfTime])
def test_stopping_anywhere(how, cases, monkeypatch):
    monkeypatch.setattr(classroom, "is_classroom_size", lambda _: False)
    statuses = set()
    for case, count in zip(cases(27), itertools.cycle([0, 1, 3, 6, 10, 20, 40, 60, 200])):
        stop_at(count, how, monkeypatch)
        result = dm.maximize_diversity(case.matrix, case.k, seed=0, **case.options)
        case.check(result)
        statuses.add(result.status)
    assert len(statuses - {"optimal"}) == 1


@pytest.mark.parametrize(
    ("shape", "n", "whole", "sides"),
    [("tree", 800, True, None), ("tree", 300, False, [2]), ("union", 300, True, [1, 2])],
)
def test_large_problems_against_dynamic_programming(shape, n, whole, sides):
    case = large_case(1, n, shape, whole=whole, dearest=3, share=0.1, clump=6)
    side = np.random.default_rng(0).choice([1, 2, 3], n, p=[0.7, 0.2, 0.1])
    optimum = categorical_optima(case.matrix, side, case.cost, case.k, sides or [1, 2, 3])[-1]
    options = {"attr": side, "cost": case.cost, "sides": sides}
    found = [
        dm.maximize_diversity(case.matrix, case.k, scale="categorical", seed=seed, **options)
        for seed in range(3)
    ]
    # About one seed in seven ends a few ties short on such a tree.
    assert 0.9995 * optimum <= max(result.index for result in found) <= optimum * (1 + 1e-9)
    for result in found:
        assert 0.998 * optimum <= result.index
        assert optimum * (1 - 1e-9) <= result.upper_bound <= 1.002 * optimum

    proven = solve(case.matrix, case.k, "exact", **options)
    assert proven.optimal
    assert proven.index == pytest.approx(optimum, rel=1e-9)


def test_auto_beats_the_greedy_methods_and_a_seed_fixes_it(monkeypatch):
    G = dm.datasets.camps(500, 4000, 3, seed=0)
    simple, iterative, auto = (
        solve(G, 150, m, effort=0.3) for m in ("s-greedy", "i-greedy", "auto")
    )
    assert simple.index < iterative.index < auto.index
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    assert solve(G, 150, effort=0.3) == auto


def test_max_gap_stops_early_or_goes_on():
    G = dm.datasets.camps(500, 3000, 4, seed=0)
    usual = solve(G, 100, effort=0.2)
    assert usual.gap < solve(G, 100, effort=0.2, max_gap=0.2).gap <= 0.2
    assert solve(G, 100, effort=0.2, max_gap=0.7 * usual.gap).gap <= 0.7 * usual.gap


@pytest.mark.parametrize("method", ["auto", "i-greedy"])
def test_cheap_nodes_get_what_the_dear_ones_leave(method):
    G = nx.disjoint_union(nx.circulant_graph(600, range(1, 21)), nx.cycle_graph(1500))
    G.add_nodes_from("bc")
    side, cost = [*"a" * 2100, *"bc"], np.repeat([10, 1], [600, 1502])
    assert solve(G, 19, method, attr=side, cost=cost, effort=0.1).index == 4 * (40 + 9 * 2)


def test_exact_refuses_what_is_hopeless(monkeypatch):
    monkeypatch.setattr(common_branching, "MAX_TIES", 100)
    with pytest.raises(dm.DivmaxError, match="Use method='auto'"):
        solve(dm.datasets.camps(300, 2000, seed=0), 100, "exact")


def test_memory_does_not_grow_with_edges_times_sides():
    def peak(sides):
        adjacency, labels = camps_arrays(500, 30_000, sides, seed=0)
        solve(nx.complete_graph(70), 9, attr=np.arange(70) % 3, effort=0.01)  # loads what is lazy
        tracemalloc.start()
        try:
            solve(adjacency, 200, attr=labels, effort=0.01)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(40) < 2 * peak(4)


def test_classroom_problems_compile_nothing():
    code = """
import sys, nx_divmax as dm
G = dm.datasets.camps(34, 78, 4, seed=1)
curve = dm.diversity_curve(G, [4, 10, 34], scale="categorical", seed=0)
sys.exit("numba" in sys.modules or not all(result.optimal for result in curve))
"""
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

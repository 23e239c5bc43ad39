"""The swept relaxation: its Lagrangian, its threads, and the bound for crowded neighbourhoods."""

import os
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import nx_divmax as dm
from nx_divmax._backends.lanczos import least_shift_bound
from nx_divmax._certificate import priced, vectors
from nx_divmax._certificate.crowding import crowded_bound
from nx_divmax._certificate.relaxation import Relaxation
from nx_divmax._certificate.swept import SweptRelaxation
from nx_divmax._lib import threads
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.reduction import kernel_at
from nx_divmax._solvers.proof import pricing
from nx_divmax._solvers.search import exchange
from tests.brute_force import random_case
from tests.oracles import large_case
from tests.solving.runs import all_sets, best_gain, best_priced, new_run


@pytest.fixture(params=["one task", "phases"])
def _either_schedule(request, monkeypatch):
    if request.param == "phases":
        monkeypatch.setattr(vectors, "PHASES", 2)
        monkeypatch.setattr(vectors, "ENTRIES_PER_TASK", 2)


def relaxations(cases, count):
    """Each has had a few rounds from a random set, with the graph's own triangles too."""
    for case in cases(count):
        run = new_run(case)
        knapsack = Knapsack.of(run.problem)
        if len(knapsack):
            price = run.rng.random() * np.abs(knapsack.gain).mean()
            x = run.rng.random(len(knapsack)) < 0.5
            relaxation = SweptRelaxation.near(knapsack, x, price, 0.0, run)
            for _ in range(2):
                relaxation.improve(int(run.rng.integers(1, 6)), run)
                relaxation.separate(run)
            relaxation.improve(2, run)
            yield case, run, relaxation


def values_of(form, x):
    z = 2 * x - 1
    return form.constant + z @ form.linear + np.einsum("si,si->s", z @ form.dense(), z)


@pytest.mark.usefixtures("_either_schedule")
def test_the_lagrangian_is_symmetric_and_no_less_than_any_priced_value(cases):
    clustered = 0
    for case, run, relaxation in relaxations(cases, 80):
        knapsack, form = relaxation.knapsack, relaxation.lagrangian()
        x, values = all_sets(knapsack)
        values += relaxation.price * (knapsack.budget - x @ knapsack.cost)
        error = best_gain(case, run)[1] + 1e-14 * form.magnitude
        assert (values_of(form, x) >= values - error).all()
        assert (form.matrix != form.matrix.T).nnz == 0
        clustered += relaxation.triangles.multipliers[len(knapsack.pairs) :].any()
    assert clustered


@pytest.mark.usefixtures("_either_check", "_either_schedule")
def test_the_bound_holds_whenever_it_is_stopped(cases):
    for case, run, relaxation in relaxations(cases, 40):
        best = best_priced(relaxation.knapsack, relaxation.price) - best_gain(case, run)[1]
        assert best <= relaxation.certify(1, 2, run).bound < np.inf
        assert best <= relaxation.certify(20, 60, run).bound


def test_the_state_carries_over_to_a_part_and_to_the_exact_relaxation(cases):
    for case, run, relaxation in relaxations(cases, 40):
        knapsack, price, error = relaxation.knapsack, relaxation.price, best_gain(case, run)[1]
        form, (x, _) = relaxation.lagrangian(), all_sets(knapsack)
        same = Relaxation(knapsack, relaxation.iterate(), price, price).lagrangian()
        assert values_of(same, x) == pytest.approx(values_of(form, x), abs=1e-12 * form.magnitude)
        free = run.rng.random(len(knapsack)) < 0.7
        if free.any():
            part = relaxation.restricted(free, ~free & (knapsack.twin < 0), price, price)
            best = best_priced(part.knapsack, price)
            assert part.certify(10, 60, run).bound >= best - error - 1e-14 * form.magnitude


def test_the_crowded_bound_holds_at_any_floor(cases):
    for case in cases(300):
        run = new_run(case)
        gain, error = best_gain(case, run)
        floor = run.rng.choice([0, 0.3]) * np.abs(run.problem.moves.gain).max(initial=0)
        if len(kernel := kernel_at(run.problem, floor)):
            assert crowded_bound(kernel, floor, run) >= gain - error


@pytest.mark.parametrize("k", [2, 4])
def test_a_neutral_clique_has_a_close_bound(k):
    result = dm.maximize_diversity(nx.complete_graph(200), k, attr=[0.0] * 200, seed=0)
    assert result.index == 200 * k
    assert result.gap < 0.01


def test_the_graphs_own_triangles_close_the_gap_of_cliques(monkeypatch):
    monkeypatch.setattr(pricing, "_MOST_ENTRIES", -1)
    G = nx.caveman_graph(150, 5)
    result = dm.maximize_diversity(G, 400, attr=dict.fromkeys(G, 1), max_gap=0.045, seed=0)
    assert result.index == 150 * 24
    G = nx.caveman_graph(200, 3)  # 11% without them
    assert dm.maximize_diversity(G, 400, attr=dict.fromkeys(G, 1), max_gap=0.01, seed=0).gap < 0.01


@pytest.mark.parametrize("most_steps", [1, 5, 30, 400])
def test_eight_starts_miss_no_eigenvalue(most_steps, monkeypatch):
    monkeypatch.setattr(threads, "ENTRIES_PER_TASK", 100)
    run = new_run(random_case(0))
    for size in (1, 3, 300):
        upper = sp.triu(sp.random_array((size, size), density=0.03, random_state=run.rng), 1)
        matrix, (diagonal, scale) = sp.csr_array(upper + upper.T), run.rng.lognormal(size=(2, size))
        top = np.linalg.eigvalsh((matrix - np.diag(diagonal)) / np.sqrt(np.outer(scale, scale)))[-1]
        options = {"tolerance": 1e-3, "margin": 0.0, "most_steps": most_steps}
        bound = least_shift_bound(matrix, diagonal, scale, run, **options)
        assert bound >= top
        assert most_steps < 400 or bound <= top + 2e-3 * abs(top)


@pytest.mark.parametrize("kind", ["sides", "continuous"])
def test_the_path_for_the_largest_graphs_gives_one_true_result(kind, monkeypatch):
    monkeypatch.setattr(priced, "LARGE", 0)
    monkeypatch.setattr(exchange, "MANY_MOVES", 0)
    monkeypatch.setattr(vectors, "ENTRIES_PER_TASK", 100)
    monkeypatch.setattr("nx_divmax._lib.submatrix.MOST_ENTRIES_UNCOMPILED", 999)
    case, results = large_case(0, 2000, "union", kind, clump=5, share=0.3), []
    for count in (1, 3):
        monkeypatch.setattr(threads, "thread_count", lambda count=count: count)
        options = case.options | {"seed": 0, "effort": 0.3, "time_limit": 600}
        results.append(dm.maximize_diversity(case.matrix, case.k, **options))
    case.check(results[0])
    assert results[0] == results[1]
    assert results[0].gap < 0.05


def test_max_gap_stops_early_or_goes_on_and_effort_tightens():
    G = dm.datasets.two_camps(2500, 25_000, seed=1)
    usual = dm.maximize_diversity(G, 250, seed=0, effort=0.2)
    loose = dm.maximize_diversity(G, 250, seed=0, effort=0.2, max_gap=0.1)
    tight = dm.maximize_diversity(G, 250, seed=0, effort=0.2, max_gap=0.7 * usual.gap)
    assert tight.gap <= 0.7 * usual.gap < usual.gap < loose.gap <= 0.1
    assert {usual.status, loose.status, tight.status} == {"finished"}
    assert dm.maximize_diversity(G, 250, seed=0, effort=3).gap < 0.8 * usual.gap


def test_rows_are_vectors_on_a_processor_without_wide_ones():
    code = """
import numba, numpy as np
from nx_divmax._lib import row_lowering
from nx_divmax._lib.rows import *

def mix(rows):
    prefetch(rows, 1)
    a, b = load(rows, 0), load(rows, 1)
    store(rows, 2, positive_part(2 * a - b * b + 0.5))
    store_part(rows[2], 1, 3, where_positive(load_part(rows[0], 2, 5)))
    return dot(a, load(rows, 2)) + lead(b)

for kind in (np.float32, np.float64):
    rows = aligned_rows(3, kind)
    rows[:] = np.random.default_rng(0).standard_normal(rows.shape)
    assert rows.ctypes.data % 64 == 0
    assert np.isclose(numba.njit(mix)(rows), mix(rows), rtol=1e-5)
"""
    subprocess.run(
        [sys.executable, "-c", code], env=os.environ | {"NUMBA_CPU_NAME": "generic"}, check=True
    )

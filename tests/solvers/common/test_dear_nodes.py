"""Nodes that cost much of the budget: the choice that is found, and the bound after splitting."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import nx_divmax as dm
from nx_divmax._solvers.common import dear_nodes
from nx_divmax._solvers.common.simple_bound import simple_bound
from tests.oracles import categorical_optima, dear_hubs
from tests.runs import best_gain, new_run, start_from_runner_up


def with_more_sides(case):
    """The same graph with three sides, of which nearly all nodes hold the first."""
    side = np.ones(len(case.exposure), dtype=int)
    side[-2:] = 2, 3
    return side


@pytest.mark.parametrize("hubs", [1, 4])
@pytest.mark.parametrize("seed", range(3))
def test_hubs_on_a_line_are_weighed_against_bargains(seed, hubs):
    case = dear_hubs(seed, hubs)
    result = dm.maximize_diversity(case.matrix, case.k, seed=0, **case.options)
    case.check(result)
    assert result.index >= 0.995 * case.optimum
    assert result.gap < 0.02


@pytest.mark.parametrize("hubs", [1, 4])
@pytest.mark.parametrize("seed", range(3))
def test_so_are_hubs_among_categories(seed, hubs):
    case = dear_hubs(seed, hubs)
    side = with_more_sides(case)
    optimum = categorical_optima(case.matrix, side, case.cost, case.k, (1, 2, 3))[-1]
    result = dm.maximize_diversity(
        case.matrix, case.k, attr=side, cost=case.cost, scale="categorical", seed=0
    )
    assert 0.995 * optimum <= result.index <= optimum <= result.upper_bound
    assert result.gap < 0.02


@pytest.mark.parametrize("kind", ["line", "categorical", 1.0, 3.0, 9.0, 1000.0])
def test_auto_is_never_worse_than_the_best_single_change(kind):
    """The hub costs the whole budget, and the pairs' nodes look like better buys."""
    G = nx.star_graph(300)
    G.add_edges_from((f"a{pair}", f"b{pair}", {"weight": 1 + (pair < 15)}) for pair in range(90))
    G.add_nodes_from("xy")
    cost = {node: 1 if G.degree(node, "weight") == 2 else 4 for node in G} | {0: 300}
    if kind == "categorical":
        options = {"attr": dict.fromkeys(G, "w") | {"x": "x", "y": "y"}, "scale": kind}
    else:
        options = {"attr": dict.fromkeys(G, 1.0), "alpha": None if kind == "line" else kind}
    result = dm.maximize_diversity(G, 300, cost=cost, effort=0.2, seed=0, **options)
    squared_step = min(options.get("alpha") or 4, 4)
    assert result.index >= 300 * squared_step * (1 - 1e-9)


@pytest.mark.parametrize("head_start", [False, True])
@pytest.mark.all_cases
def test_the_parts_bounds_together_hold_with_a_poor_choice(head_start, cases, monkeypatch):
    """Each part gets a true but loose bound from brute force, and no choice at all."""
    monkeypatch.setattr(dear_nodes, "_MIN_SHARE_OF_GAP", -np.inf)
    monkeypatch.setattr(dear_nodes, "_STALLED_SHARE", np.inf)
    monkeypatch.setattr(dear_nodes, "_SMALL_GAP", 0.0)
    parts = []

    def only_bound(problem, run):
        part = replace(case, cost=problem.cost, k=problem.budget)
        gain, error = best_gain(part, run)
        run.tighten(gain * run.rng.choice([1, 1.01, 1.5]) + error)
        parts.append(part)
        return run.rng.exponential()

    for case in cases(120, max_nodes=8):
        run = new_run(case)
        run.tighten(simple_bound(run.problem))
        if head_start:
            start_from_runner_up(case, run)
        dear_nodes.solve_and_branch(run.problem, run, only_bound)
        gain, error = best_gain(case, run)
        assert run.bound >= gain - 101 * error
    assert len(parts) > 200


@pytest.mark.usefixtures("_route")
def test_ctrl_c_within_a_part_leaves_a_valid_answer():
    case = dear_hubs(0, 4)
    stages = []

    def interrupt_the_second_bound(stage, *_):
        if stages[-1:] != [stage]:
            stages.append(stage)
        if stages.count("bound") == 2:
            raise KeyboardInterrupt

    result = dm.maximize_diversity(
        case.matrix, case.k, progress=interrupt_the_second_bound, seed=0, **case.options
    )
    assert result.status == "interrupted"
    case.check(result)

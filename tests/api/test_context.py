"""The report and the baselines, against plain loops and NetworkX's own measures."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import nx_divmax as dm
from nx_divmax._api import network_state
from nx_divmax._api.pagerank import pagerank

pytestmark = pytest.mark.filterwarnings("ignore:A budget of")


def test_the_report_agrees_with_plain_sums(cases):
    for case in cases(60):
        report = dm.diversity_report(case.matrix, case.exposure, scale=(-1, 1))
        G, side = nx.from_numpy_array(case.weights), np.sign(case.exposure)
        assert (report.nodes, report.edges) == (len(G), G.number_of_edges())
        assert report.index == pytest.approx(case.index(case.exposure))
        assert report.enclosed == sum({side[u] for u in G[v]} == {side[v]} for v in G)
        counts = [report.sides.get(name, 0) for name in (-1, "neutral", 1)]
        assert counts == [(side == sign).sum() for sign in (-1, 0, 1)]
        if not G.edges:
            assert math.isnan(report.crossing_share)
            continue
        share = case.weights[side[:, None] != side].sum() / case.weights.sum()
        assert (report.crossing_share, report.ei_index) == pytest.approx((share, 2 * share - 1))
        i, j = np.nonzero(case.weights)
        if np.ptp(case.exposure[i]) == 0:
            assert math.isnan(report.assortativity)
        else:
            moments = np.cov(
                case.exposure[i], case.exposure[j], aweights=case.weights[i, j], ddof=0
            )
            assert report.assortativity == pytest.approx(moments[0, 1] / moments[0, 0], abs=1e-6)


@pytest.mark.parametrize(
    ("values", "scale", "measure"),
    [
        ("lr", None, nx.attribute_assortativity_coefficient),
        ("abcd", "categorical", nx.attribute_assortativity_coefficient),
        ([-0.9, -0.2, 0, 0.4, 1], None, nx.numeric_assortativity_coefficient),
    ],
)
def test_assortativity_is_networkxs_with_a_weight_as_parallel_edges(values, scale, measure):
    G, parallel = nx.karate_club_graph(), nx.MultiGraph()
    nx.set_node_attributes(G, dict(zip(G, itertools.cycle(values))), "exposure")
    parallel.add_nodes_from(G.nodes(data=True))
    parallel.add_edges_from(
        (u, v) for u, v, weight in G.edges(data="weight") for _ in range(weight)
    )
    for weight, same in ((None, G), ("weight", parallel)):
        report = dm.diversity_report(G, weight=weight, scale=scale)
        assert report.assortativity == pytest.approx(measure(same, "exposure"))


def index_by_order(case, order):
    changes, left = {}, case.k * (1 + 1e-12)
    for node in order:
        if case.cost[node] <= left:
            left -= case.cost[node]
            away_from = case.exposure[node] or case.weights[node] @ case.exposure
            changes[node] = -1 if away_from > 0 else 1
    return case.index(case.after(changes))


@pytest.mark.parametrize("max_share", [0, 1])
def test_baselines_change_the_top_nodes_that_the_budget_buys(cases, monkeypatch, max_share):
    monkeypatch.setattr(network_state, "_MAX_SHARE_FOR_UPDATE", max_share)
    for case in cases(40):
        found = dm.baseline_indices(case.matrix, case.k, **case.options)
        G = nx.from_numpy_array(case.weights)
        scores = {
            "degree": G.degree(weight="weight"),
            "pagerank": nx.pagerank(G, max_iter=999, tol=1e-13),
        }
        for name, score in scores.items():
            ratio = {
                v: float(f"{score[v] / c:.6g}") if c else math.inf for v, c in enumerate(case.cost)
            }
            expected = index_by_order(case, sorted(G, key=lambda v: -ratio[v]))
            assert found[name] == pytest.approx(expected, abs=1e-9 * case.weights.max()), name


def test_the_random_baseline_is_the_mean_over_all_orders(cases):
    for case in cases(20, max_nodes=5):
        indices = [index_by_order(case, o) for o in itertools.permutations(range(len(case.cost)))]
        found = dm.baseline_indices(case.matrix, case.k, seed=0, **case.options)["random"]
        error = 0 if len(set(case.cost)) == 1 else 4 * np.std(indices) / 200**0.5
        assert found == pytest.approx(np.mean(indices), abs=error + 1e-9 * case.weights.max())


@pytest.mark.parametrize("unit", [1e-100, 1, 1e100])
def test_pagerank_is_networkxs_in_any_unit_of_weight(unit):
    G = nx.disjoint_union_all([nx.karate_club_graph(), nx.path_graph(300), nx.star_graph(500)])
    expected = list(nx.pagerank(G, max_iter=999, tol=1e-14).values())
    scores = pagerank(nx.to_scipy_sparse_array(G, dtype=float) * unit)
    assert scores / scores.sum() == pytest.approx(expected, rel=1e-6)


def test_nodes_in_the_same_position_have_the_same_pagerank():
    scores = pagerank(nx.to_scipy_sparse_array(nx.balanced_tree(3, 5), dtype=float))
    assert len(set(scores)) == 6  # There is one for each level of the tree.


def test_pagerank_needs_neither_ties_nor_nodes():
    assert pagerank(sp.csr_array((3, 3))).tolist() == [1, 1, 1]
    assert pagerank(sp.csr_array((0, 0))).tolist() == []

import itertools

import networkx as nx
import numpy as np
import pytest

import nx_divmax as dm
from nx_divmax._explain import count_sides, explain_changes


def test_the_expected_index_is_the_mean_over_all_shuffles(cases):
    for case in cases(20, most_nodes=6):
        shuffles = np.array(list(itertools.permutations(case.exposure)))
        expected = dm.expected_diversity_index(case.matrix, case.exposure, scale=(-1, 1))
        assert expected == pytest.approx(case.index(shuffles).mean())


def test_flip_gains_are_those_of_the_better_end(cases):
    for case in cases(30):
        start = case.index(case.exposure)
        for node, gain in dm.flip_gains(case.matrix, case.exposure, scale=(-1, 1)).items():
            ends = {-1.0, 1.0} - {case.exposure[node]}
            best = max(case.index(case.after({node: end})) for end in ends)
            assert start + gain == pytest.approx(best, abs=1e-9 * case.weights.max())


def test_an_echo_chamber_counts_each_like_minded_neighbour_once():
    G = nx.MultiDiGraph([(0, 1), (1, 0), (0, 1), (2, 0), (0, 3), (0, 0), (3, 4)])
    exposure = {0: 0.2, 1: 1, 2: 0.5, 3: 0, 4: -1}
    assert dm.echo_chamber_sizes(G, exposure) == {0: 2, 1: 1, 2: 1, 3: 0, 4: 0}


def test_explanations_agree_with_networkx():
    G = nx.karate_club_graph()
    G.add_node("alone", club="Officer")
    result = dm.maximize_diversity(G, 12, attr="club", seed=0)
    rows = explain_changes(G, result, attr="club")
    scores = (dm.echo_chamber_sizes(G, "club"), dict(G.degree), nx.pagerank(G, tol=1e-12))
    assert [row.node for row in rows] == list(result.changes)
    for row in rows:
        ranks = [1 + sum(s > score[row.node] + 1e-9 for s in score.values()) for score in scores]
        assert [row.echo_rank, row.degree_rank, row.pagerank_rank] == ranks
        undone = result.apply(G)
        undone.nodes[row.node]["club"] = row.before
        assert row.contribution == result.index - dm.diversity_index(undone, "club")
    sides = count_sides(G, "club")
    assert (sides.negative, sides.neutral, sides.positive, sides.high) == (17, 0, 18, "Officer")

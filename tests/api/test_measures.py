import itertools
from dataclasses import asdict

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_divmax as dm
from nx_divmax._explanation.details import details_of


def test_the_expected_index_is_the_mean_over_all_shuffles(cases):
    for case in cases(20, max_nodes=6):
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


@pytest.mark.parametrize("max_nodes_dense", [0, 100])
def test_explanations_agree_with_networkx(max_nodes_dense, monkeypatch):
    monkeypatch.setattr("nx_divmax._api.pagerank._MAX_NODES_DENSE", max_nodes_dense)
    G = nx.karate_club_graph()
    G.add_node("alone", club="Officer")
    result = dm.maximize_diversity(G, 12, attr="club", seed=0)
    found = dm.explain_changes(G, result)
    scores = (dm.echo_chamber_sizes(G, "club"), dict(G.degree), nx.pagerank(G, tol=1e-12))
    for score, (_, ranks) in zip(
        scores, found.to_pandas().filter(like="rank").items(), strict=True
    ):
        above = [sum(s > score[node] + 1e-9 for s in score.values()) for node in result.changes]
        assert list(ranks) == [count + 1 for count in above]
    assert found.before.sides == {"Mr. Hi": 17, "Officer": 18}
    assert found.after == dm.diversity_report(result.apply(G), "club")
    assert details_of(found).baselines == dm.baseline_indices(G, 12, attr="club")


def test_a_data_set_names_its_sides_and_keeps_its_values():
    G = dm.datasets.karate()
    result = dm.maximize_diversity(G, "3%", weight=None)
    report = dm.diversity_report(G)
    assert (result.changes, report.sides) == ({0: 1}, {-1: 17, 1: 17})
    assert "0 Mr. Hi Officer 56" in " ".join(str(result).split())
    assert "cost" not in str(result)
    assert "17 nodes on the Mr. Hi side" in str(report)
    assert "17 nodes on side -1" in str(dm.diversity_report(G, dict(G.nodes(data="exposure"))))


def test_reports_stack_into_a_table():
    G = dm.datasets.karate()
    reports = [dm.diversity_report(H, weight=None) for H in (G, dm.datasets.shuffled(G, seed=1))]
    table = pd.concat(report.to_pandas() for report in reports)
    assert list(table["index"]) == [44, 148]
    assert list(table["side_-1"]) == [17, 17]


@pytest.mark.parametrize("weight", [None, "weight"])
def test_the_shortcuts_for_two_sides_agree_with_the_general_sums(weight):
    """Only an explanation knows that the weights are whole, and so takes the shortcuts."""
    G = dm.datasets.karate()
    G.add_edge(5, 25, weight=0)
    G.add_node("alone", exposure=1)
    result = dm.maximize_diversity(G, 9, "s-greedy", weight=weight)
    explanation = dm.explain_changes(G, result)
    for found, H in ((explanation.before, G), (explanation.after, result.apply(G))):
        assert asdict(found) == asdict(dm.diversity_report(H, weight=weight))

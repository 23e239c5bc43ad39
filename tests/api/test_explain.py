"""Explanations, against sums and searches that use no code of the package."""

import dataclasses
import itertools
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_divmax as dm
from nx_divmax._api.explain import outcomes
from nx_divmax._result import context_of
from tests.conditions import COMBINATIONS, targets_of

CLUB = {"attr": "club", "weight": None, "seed": 0}


@pytest.fixture
def club():
    return nx.karate_club_graph()


def explained_results(case):
    """The best plan, a greedy one, and a random one, each after a round trip through pickle."""
    matrix = case.base.matrix
    after = case.feasible[len(case.feasible) // 3]
    plan = {node: after[node].item() for node in np.flatnonzero(after != case.base.exposure)}
    results = [
        dm.maximize_diversity(matrix, case.k, seed=0, **case.options),
        dm.maximize_diversity(matrix, case.k, "s-greedy", **case.options),
        dm.evaluate_changes(matrix, plan, method="s-greedy", **case.options),
    ]
    for result in results:
        yield result, dm.explain_changes(matrix, pickle.loads(pickle.dumps(result)))


def with_value(plan, node, value):
    return np.where(np.arange(len(plan)) == node, value, plan)


@pytest.mark.parametrize("conditions", COMBINATIONS)
def test_substitutes_against_brute_force(conditioned_cases, conditions):
    for case in conditioned_cases(10, conditions):
        start = case.base.exposure
        for result, explanation in explained_results(case):
            after = case.base.after(result.changes)
            budgets = case.spent(after) if result.method == "given" else case.budgets
            others = set(range(len(start))) - set(result.changes)

            table = explanation.to_pandas("changes")
            for node, substitute, margin in table[["node", "substitute", "margin"]].to_numpy():
                if node in case.required:
                    assert substitute is None
                    assert np.isnan(margin)
                    continue
                without = with_value(after, node, start[node])
                indices = {None: case.mean_index(without)}
                for other, value in itertools.product(others, targets_of(case.base)):
                    plan = with_value(without, other, value)
                    if (case.spent(plan) <= budgets * (1 + 1e-12)).all():
                        indices[other] = max(indices.get(other, 0), case.mean_index(plan))

                best = max(indices.values())
                error = 1e-9 * case.base.weights.sum()
                assert margin == pytest.approx(result.index - best, abs=error)
                assert indices[substitute] == pytest.approx(best, abs=error)


@pytest.mark.parametrize("seed", range(6))
def test_substitutes_stay_within_alpha(seed, monkeypatch):
    monkeypatch.setattr("nx_divmax._api.explain.substitutes._FIRST_BATCH", 1)
    rng = np.random.default_rng(seed)
    G = nx.gnm_random_graph(14, 30, seed=seed)
    start = dict(enumerate(rng.uniform(-1, 1, 14).tolist()))
    plan = {node: float(np.clip(start[node] + rng.normal(0, 0.4), -1, 1)) for node in range(4)}
    used = sum((plan[node] - start[node]) ** 2 for node in plan)
    result = dm.evaluate_changes(G, plan, attr=start, alpha=used + 0.1, method="s-greedy")

    for node, margin in dm.explain_changes(G, result).to_pandas()[["node", "margin"]].to_numpy():
        reach = (0.1 + (plan[node] - start[node]) ** 2) ** 0.5
        without = start | plan | {node: start[node]}
        best = max(
            dm.diversity_index(G, without | {other: np.clip(start[other] + step, -1, 1)})
            for other in range(4, 14)
            for step in np.linspace(-reach, reach, 5)
        )
        assert margin == pytest.approx(result.index - best)


@pytest.mark.parametrize("conditions", ["required", "acceptance", "acceptance+required+groups"])
def test_each_node_has_half_of_what_its_edges_count(conditioned_cases, conditions):
    for case in conditioned_cases(8, conditions):
        error = 1e-9 * case.base.weights.sum()
        for result, explanation in explained_results(case):
            after = case.base.after(result.changes)
            nodes = explanation.to_pandas("nodes")
            assert nodes["diversity_after"].sum() == pytest.approx(result.index, abs=error)
            assert set(nodes["node"][nodes["changed"]]) == set(result.changes)

            for node, row in nodes.iterrows():
                own = np.arange(len(after)) == node
                star = dataclasses.replace(
                    case.base, weights=case.base.weights * (own | own[:, None])
                )
                index_of = dataclasses.replace(case, base=star).mean_index
                halves = index_of(case.base.exposure) / 2, index_of(after) / 2
                diversities = row["diversity_before"], row["diversity_after"]
                assert diversities == pytest.approx(halves, abs=error)


def test_the_range_holds_nine_tenths_of_the_outcomes(conditioned_cases, monkeypatch):
    for case in conditioned_cases(12, "acceptance"):
        result = dm.maximize_diversity(case.base.matrix, case.k, seed=0, **case.options)
        nodes = list(result.changes)
        accepts = np.array(list(itertools.product([0, 1], repeat=len(nodes))), dtype=bool)
        chance = case.chance[nodes]
        probability = np.where(accepts, chance, 1 - chance).prod(axis=1)
        plans = np.tile(case.base.exposure, (len(accepts), 1))
        plans[:, nodes] = np.where(accepts, case.base.after(result.changes)[nodes], plans[:, nodes])
        index = dataclasses.replace(case, chance=np.ones(len(case.chance))).mean_index(plans)
        error = 1e-9 * case.base.weights.sum()

        for max_listed, slack in ((16, 1e-9), (0, 0.01)):
            monkeypatch.setattr(outcomes, "_MAX_CHANGES_TO_LIST", max_listed)
            low, high = dm.explain_changes(case.base.matrix, result).outcome_range
            assert probability[index < low - error].sum() <= 0.05 + slack
            assert probability[index <= low + error].sum() >= 0.05 - slack
            assert probability[index > high + error].sum() <= 0.05 + slack
            assert probability[index >= high - error].sum() >= 0.05 - slack


def test_the_groups_sum_up_the_nodes(club):
    result = dm.maximize_diversity(club, 6, **CLUB)
    by = {node: ["north", "south", None][node % 3] for node in club}
    explanation = dm.explain_changes(club, result, by=by)
    nodes = explanation.to_pandas("nodes").fillna({"group": "~"})
    nodes["gain"] = nodes["diversity_after"] > nodes["diversity_before"]
    nodes["lose"] = nodes["diversity_after"] < nodes["diversity_before"]
    grouped = nodes.groupby("group")

    groups = explanation.to_pandas("groups").fillna({"group": "~"}).set_index("group")
    assert list(groups["nodes"]) == [12, 11, 11]
    counts, means = ["changed", "gain", "lose"], ["diversity_before", "diversity_after"]
    assert (groups[counts].to_numpy() == grouped[counts].sum().to_numpy()).all()
    assert np.allclose(groups[means], grouped[means].mean())
    assert "(none)" in str(explanation)


def test_rounding_makes_no_node_gain_or_lose():
    G = dm.datasets.continuous(dm.datasets.two_camps(300, 600, seed=0), seed=0)
    rng = np.random.default_rng(0)
    nx.set_edge_attributes(G, {edge: rng.random() for edge in G.edges}, "weight")
    result = dm.maximize_diversity(G, 1, "s-greedy", acceptance=0.37)
    (node,) = result.changes
    groups = dm.explain_changes(G, result).to_pandas("groups")
    assert groups["gain"].sum() + groups["lose"].sum() == 1 + G.degree[node]


def test_the_reports_and_the_results_own_columns(club):
    result = dm.maximize_diversity(club, 4, **CLUB)
    explanation = dm.explain_changes(club, result)
    assert explanation.before == dm.diversity_report(club, "club", weight=None)
    assert explanation.after == dm.diversity_report(result.apply(club), "club", weight=None)
    assert (explanation.before.surrounded, explanation.after.surrounded) == (0, 9)

    table = explanation.to_pandas("changes")
    pd.testing.assert_frame_equal(table.iloc[:, :5], result.to_pandas())


def test_it_reads_as_sentences_on_one_screen():
    G = dm.datasets.camps(400, 1500, sides=20, seed=0)
    options = {"scale": "categorical", "acceptance": 0.9, "required": [0], "effort": 0.1}
    lines = str(dm.explain_changes(G, dm.maximize_diversity(G, 200, "i-greedy", **options)))
    assert len(lines.splitlines()) <= 42
    assert max(map(len, lines.splitlines())) <= 80
    text = " ".join(lines.split())
    for words in (
        "13 others",
        "in other ways",
        "In 90% of the outcomes",
        "equally good substitute",
    ):
        assert words in text


def test_the_caution_comes_only_past_the_shuffled_level(club):
    below, above = (
        " ".join(str(dm.explain_changes(club, result)).split())
        for result in dm.diversity_curve(club, [2, 4], **CLUB)
    )
    assert "Caution" not in below
    assert "Now 9 of the 34 nodes hear only other sides." in above
    assert "moves 2 nodes from Mr. Hi to Officer and 2 from Officer to Mr. Hi." in above


def test_labels_stay_text():
    G = nx.path_graph(["<b>", "\x1b[31m", "c", "d"])
    result = dm.maximize_diversity(G, 1, attr=dict(zip(G, ["<i>"] * 3 + ["$x$"], strict=True)))
    explanation = dm.explain_changes(G, result, by={node: node for node in G})
    assert "<b>" not in explanation._repr_html_()
    assert "&lt;i&gt;" in explanation._repr_html_()
    assert "\x1b" not in str(explanation)


def test_a_table_and_a_graph_in_another_order_get_the_same_explanation(club):
    G = nx.relabel_nodes(club, "member {}".format)
    options = {"cost": dict(G.degree), "groups": "club", "eligible": list(G)[1:], "attr": "club"}
    chance = {node: 1 / (1 + at % 3) for at, node in enumerate(G)}
    result = dm.maximize_diversity(G, "20%", acceptance=chance, seed=0, **options)
    expected = dm.explain_changes(G, result).to_pandas().drop(columns="substitute")

    reordered = nx.Graph()
    reordered.add_nodes_from(reversed(list(G.nodes(data=True))))
    reordered.add_edges_from(G.edges(data=True))
    people = pd.DataFrame({"id": list(G), "club": [side for _, side in G.nodes(data="club")]})
    table = dm.from_edges(nx.to_pandas_edgelist(G), people.sample(frac=1, random_state=0))
    for same in (reordered, table):
        found = dm.explain_changes(same, result).to_pandas().drop(columns="substitute")
        pd.testing.assert_frame_equal(found, expected)


def test_later_edits_to_the_arguments_do_not_reach_the_result(club):
    cost = np.ones(34)
    chance = np.full(34, 0.5)
    result = dm.maximize_diversity(club, 4, cost=cost, acceptance=chance, **CLUB)
    expected = str(dm.explain_changes(club, result))
    cost[:] = 9
    chance[:] = 0.1
    assert str(dm.explain_changes(club, result)) == expected


def rewired(G):
    """Two edges among unchanged nodes of one side swap ends, so no degree or index differs."""
    G.remove_edges_from([(4, 6), (3, 12)])
    G.add_edges_from([(4, 12), (3, 6)])


@pytest.mark.parametrize(
    "edit",
    [
        rewired,
        lambda G: G.remove_edge(4, 6),
        lambda G: G.remove_node(0),
        lambda G: G.add_node(99, club="Officer"),
        lambda G: G.nodes[0].update(club="Officer"),
        lambda G: nx.relabel_nodes(G, {5: "five"}, copy=False),
        lambda G: [data.clear() for _, data in G.nodes(data=True)],
    ],
)
@pytest.mark.parametrize("options", [{}, {"acceptance": 0.5}])
def test_another_graph_is_refused(club, edit, options):
    result = dm.maximize_diversity(club, 4, **CLUB, **options)
    edit(club)
    with pytest.raises(dm.DivmaxError, match="does not belong to this graph"):
        dm.explain_changes(club, result)


def test_wrong_arguments_get_advice(club):
    curve = dm.diversity_curve(club, [1, 2], **CLUB)
    with pytest.raises(dm.DivmaxError, match=r"curve\[-1\]"):
        dm.explain_changes(club, curve)
    with pytest.raises(dm.DivmaxError, match="evaluate_changes"):
        dm.explain_changes(club, [0, 33])
    with pytest.raises(dm.DivmaxError, match="Name the right one with by"):
        dm.explain_changes(club, curve[0], by="region")
    with pytest.raises(dm.DivmaxError, match="'changes', 'nodes' or 'groups'"):
        dm.explain_changes(club, curve[0]).to_pandas("edges")


def test_a_result_of_an_earlier_release_gets_no_guessed_substitutes(club):
    result = dm.maximize_diversity(club, 4, eligible=range(20), **CLUB)
    del vars(context_of(result))["inputs"]
    for stored in (result, dataclasses.replace(result, _context=None)):
        explanation = dm.explain_changes(club, stored)
        assert explanation.after.index == result.index
        assert "no record of its costs" in " ".join(str(explanation).split())
        with pytest.warns(dm.DivmaxWarning, match="left out"):
            assert explanation.to_pandas("changes")["margin"].isna().all()


@pytest.mark.parametrize("G", [nx.Graph(), nx.empty_graph(3), nx.path_graph(3)])
def test_nothing_to_change(G):
    result = dm.maximize_diversity(G, 0, attr=dict.fromkeys(G, -1), acceptance=0.5)
    explanation = pickle.loads(pickle.dumps(dm.explain_changes(G, result)))
    assert str(explanation).startswith("No node changes")
    assert [len(explanation.to_pandas(part)) for part in ("changes", "nodes")] == [0, len(G)]


def test_the_least_budget_and_an_unlimited_one(club):
    for result in (dm.minimum_budget(club, **CLUB), dm.maximize_diversity(club, np.inf, **CLUB)):
        assert dm.explain_changes(club, result).to_pandas()["margin"].min() >= 0

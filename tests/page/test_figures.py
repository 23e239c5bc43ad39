"""The page's figures are the library's."""

import re
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import nx_divmax as dm
from nx_divmax._api.explore import stage
from nx_divmax._drawing import scene


def weighted(G, seed=0):
    rng = np.random.default_rng(seed)
    nx.set_edge_attributes(G, {edge: rng.uniform(0.2, 3) for edge in G.edges}, "weight")
    nx.set_node_attributes(G, {node: rng.uniform(0.5, 2) for node in G}, "price")
    nx.set_node_attributes(G, {node: rng.uniform(0.1, 1) for node in G}, "chance")
    return G


def line():
    return weighted(dm.datasets.continuous(dm.datasets.two_camps(60, 200, seed=1), seed=1)), {}


def categories():
    G = weighted(dm.datasets.camps(60, 200, sides=4, seed=1))
    for node in range(0, 60, 7):
        del G.nodes[node]["exposure"]
    return G, {"scale": "categorical", "default": 0, "sides": ["A", "B", "C"]}


CONDITIONS = [{}, {"cost": "price", "acceptance": "chance", "required": [3, 41, 58]}]


@pytest.fixture(params=["whole", "part"])
def _whole_or_part(request, monkeypatch):
    if request.param == "part":
        monkeypatch.setattr(stage, "MAX_EDGES_WHOLE", 0)
        monkeypatch.setattr(scene, "MAX_NODES", 0)
        monkeypatch.setattr(scene, "NODES_IN_A_PART", 20)
        monkeypatch.setattr(scene, "EDGES_IN_A_PART", 22)


@pytest.mark.usefixtures("_whole_or_part")
@pytest.mark.parametrize("conditions", CONDITIONS, ids=["plain", "conditions"])
@pytest.mark.parametrize("problem", [line, categories])
def test_the_readers_plan_scores_as_in_evaluate_changes(visit, problem, conditions):
    G, options = problem()
    options |= conditions | {"method": "s-greedy"}
    reader = visit(dm.explore(G, dm.maximize_diversity(G, 20, **options)))
    reader.view("own")

    shown = set(map(int, reader.names)) - set(conditions.get("required", []))
    plan = []
    for node in sorted(shown, key=G.degree, reverse=True)[:6]:
        reader.toggle(node)
        plan.append(node)
    reader.toggle(plan.pop(1))

    expected = dm.evaluate_changes(G, plan, **options)
    assert reader.figure("own-index") == pytest.approx(expected.index, rel=1e-10)
    assert reader.figure("own-cost") == pytest.approx(expected.cost, rel=1e-10)

    # The list beside the network gives a node any other side.
    value = "C" if problem is categories else -expected.changes[plan[0]]
    reader.find(plan[0])
    label = value if problem is categories else {1: "+1", -1: "−1"}[value]
    reader.frame.select_option("#new-value", label=label)
    expected = dm.evaluate_changes(G, expected.changes | {plan[0]: value}, **options)
    assert reader.figure("own-index") == pytest.approx(expected.index, rel=1e-10)


def said_gain(text):
    verb, number = re.search(r"(add|take)s? ([\d,.]*\d)", text).groups()
    return float(number.replace(",", "")) * (1 if verb == "add" else -1)


@pytest.mark.usefixtures("_whole_or_part")
def test_a_node_tells_its_neighbours_and_its_gain_before_and_after(visit):
    G = weighted(dm.datasets.camps(60, 200, sides=4, seed=1))
    result = dm.maximize_diversity(G, 25, "s-greedy", scale="categorical")
    reader = visit(dm.explore(G, result))

    for view, H in (("before", G), ("after", result.apply(G))):
        reader.view(view)
        gains = dm.flip_gains(H, scale="categorical")
        if view == "after":
            gains |= result.contributions
        for node in map(int, reader.names[:8]):
            text = reader.find(node)
            assert said_gain(text) == pytest.approx(gains[node], rel=1e-5)
            sides = Counter(H.nodes[other]["exposure"] for other in H[node])
            assert {side: int(n) for n, side in re.findall(r"(\d+) \((\w)\)", text)} == sides


def test_the_slider_moves_everything_to_its_budget(visit):
    G = dm.datasets.karate()
    curve = dm.diversity_curve(G, [4, 1, 2], weight=None)
    reader = visit(dm.explore(G, curve))

    pictures, markers = set(), []
    for result in sorted(curve, key=lambda result: -result.budget):
        assert reader.text("#budget-text") == f"Budget: {result.budget:g}"
        assert f"from 44 to {result.index:g}. This is optimal" in reader.text("#summary")
        assert reader.text("#headline") == f"After: index {result.index:g}"
        nodes = reader.frame.locator("#changes tbody button").all_inner_texts()
        assert nodes == list(map(str, result.changes))
        pictures.add(reader.picture())
        markers.append(float(reader.frame.get_attribute("#curve .chosen", "cx")))
        reader.frame.press("#budget", "ArrowLeft")

    assert len(pictures) == 3
    assert markers[0] > markers[1] > markers[2]
    assert reader.text("#curve-legend") == "plan proven bound best-connected nodes shuffled level"


def test_clicking_plays_against_the_best_plan_and_the_bound(visit):
    G = dm.datasets.karate()
    reader = visit(dm.explore(G, dm.diversity_curve(G, [1, 2, 3], weight=None)))
    reader.click(5)  # Outside "Try it yourself", a click only marks the node.
    reader.view("own")
    assert reader.figure("own-index") == 44

    reader.click(0)
    reader.click(33)
    figures = [reader.figure(name) for name in ("own-index", "own-cost", "best-index", "bound")]
    assert figures == [144, 2, 168, 168]
    assert "covers your plan is 2. There the search reached 144" in reader.text("#verdict")
    reader.frame.press("#budget", "ArrowLeft")
    assert "your plan is optimal" in reader.text("#verdict")
    reader.click(5)
    assert "exceeds the budget of 2, so the bound does not apply" in reader.text("#verdict")

    reader.frame.click("#start-again")
    assert reader.figure("own-index") == 44
    reader.frame.click("#copy-plan")
    assert reader.figure("own-index") == 144


def test_the_readers_plan_keeps_the_conditions(visit):
    G = dm.datasets.karate()
    options = {"groups": "club", "eligible": set(G) - {33}, "required": [11], "weight": None}
    result = dm.maximize_diversity(G, {"Mr. Hi": 1, "Officer": 3}, **options)
    reader = visit(dm.explore(G, result))
    assert reader.frame.is_hidden("#budget")
    reader.view("own")

    for node, reason in ((33, "It may not change."), (11, "Its change is required.")):
        reader.click(node)
        assert reason in reader.text("#node")
        assert reader.figure("own-cost") == 1
    reader.click(0)
    assert "exceeds the budget of 1 for the group Mr. Hi" in reader.text("#verdict")


def test_a_plan_beyond_alpha_is_not_called_optimal(visit):
    G = dm.datasets.karate()
    reader = visit(dm.explore(G, dm.maximize_diversity(G, 2, "s-greedy", alpha=1)))
    reader.view("own")
    reader.click(0)
    assert "add up to 4, more than 1, so the bound does not apply" in reader.text("#verdict")

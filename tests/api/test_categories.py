"""Every public function on three or more sides, against plain loops."""

import itertools

import networkx as nx
import numpy as np
import pytest

import nx_divmax as dm

PARTY = dict(enumerate("aaabbcd"))
COST = dict(enumerate([1.5, 2, 1, 0.7, 1, 2, 1.1]))
READING = {"attr": PARTY, "scale": "categorical"}


@pytest.fixture(params=range(3))
def G(request):
    G, rng = nx.gnm_random_graph(7, 13, seed=request.param), np.random.default_rng(request.param)
    nx.set_edge_attributes(G, {edge: rng.uniform(1, 3) for edge in G.edges}, "weight")
    return G


def index(G, party):
    return 4 * sum(w for u, v, w in G.edges(data="weight") if party[u] != party[v])


def test_measures(G):
    report = dm.diversity_report(G, **READING)
    shuffles = set(itertools.permutations(PARTY.values()))
    alike = {v: sum(PARTY[u] == PARTY[v] for u in G[v]) for v in G}
    assert report.index == pytest.approx(index(G, PARTY))
    assert report.expected_index == pytest.approx(np.mean([index(G, s) for s in shuffles]))
    assert report.crossing_share == pytest.approx(report.index / 4 / G.size("weight"))
    assert report.sides == {"a": 3, "b": 2, "c": 1, "d": 1}
    assert report.enclosed == sum(0 < alike[v] == G.degree[v] for v in G)
    assert dm.echo_chamber_sizes(G, **READING) == alike
    for v, gain in dm.flip_gains(G, **READING).items():
        best = max(index(G, PARTY | {v: side}) for side in "abcd" if side != PARTY[v])
        assert report.index + gain == pytest.approx(best)


def test_the_hubs_pass_over_nodes_that_have_nowhere_to_go(G):
    hubs = sorted((v for v in G if PARTY[v] != "a"), key=G.degree(weight="weight"), reverse=True)
    found = dm.baseline_indices(G, 2, sides=["a"], **READING)
    assert found["degree"] == pytest.approx(index(G, PARTY | dict.fromkeys(hubs[:2], "a")))
    pairs = [PARTY | dict.fromkeys(pair, "a") for pair in itertools.combinations(hubs, 2)]
    assert found["random"] == pytest.approx(np.mean([index(G, party) for party in pairs]))


def test_the_least_budget(G):
    choices = itertools.product(*({side, "c", "d"} for side in PARTY.values()))
    table = [(index(G, c), sum(COST[v] for v in G if c[v] != PARTY[v])) for c in choices]
    target = (index(G, PARTY) + 3 * max(table)[0]) / 4
    result = dm.minimum_budget(G, target, cost=COST, sides=["c", "d"], seed=0, **READING)
    cheapest = min(cost for reached, cost in table if reached >= target)
    assert (result.least_budget, result.cost) == pytest.approx((cheapest, cheapest))
    assert result.before == {v: PARTY[v] for v in result.changes}


@pytest.mark.parametrize(
    ("call", "options", "message"),
    [
        (dm.maximize_diversity, {"method": "sdp"}, "from: auto, exact, s-greedy, i-greedy"),
        (dm.diversity_upper_bound, {"method": "rows"}, r"from: auto\."),
        (dm.maximize_diversity, {"alpha": 1}, "Leave alpha out"),
    ],
)
def test_what_needs_a_line_says_what_works(call, options, message):
    with pytest.raises(dm.DivmaxError, match=message):
        call(nx.path_graph(7), 1, **READING, **options)

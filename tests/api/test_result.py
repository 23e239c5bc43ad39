import dataclasses
import json
import pickle

import networkx as nx
import numpy as np
import pytest

import nx_divmax as dm


@pytest.fixture
def result():
    return dm.maximize_diversity(nx.karate_club_graph(), np.int64(4), "S_Greedy", attr="club")


def test_it_holds_plain_frozen_values(result):
    fields = dataclasses.asdict(result)
    assert {type(value) for value in fields.values()} == {dict, float, bool, str}
    assert json.loads(json.dumps(fields))["method"] == "s-greedy"
    assert result.gap == (result.upper_bound - result.index) / result.upper_bound
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.index = 0


def test_it_still_applies_after_pickling(result):
    H = pickle.loads(pickle.dumps(result)).apply(nx.karate_club_graph())
    assert dm.diversity_index(H, "club") == result.index


def test_exposures_from_a_mapping_are_applied_whole():
    G, sides = nx.path_graph(3), {0: "l", 1: "l", 2: "r"}
    H = dm.maximize_diversity(G, 1, attr=sides).apply(G)
    assert dict(H.nodes(data="exposure")) == {0: "r", 1: "l", 2: "r"}
    assert sides[0] == "l"


@pytest.mark.parametrize(
    ("gap", "shown"), [(0.01201, "1.3%"), (0.25, "25%"), (3.01e-6, "0.00031%")]
)
def test_the_guarantee_rounds_the_gap_up(result, gap, shown):
    assert f"at most {shown} below" in str(dataclasses.replace(result, gap=gap, optimal=False))


def test_labels_stay_text_in_a_notebook(result):
    changes = {"<script>": "a&b"} | dict.fromkeys(range(14), 1)
    html = dataclasses.replace(result, changes=changes)._repr_html_()
    assert "<td>&lt;script&gt;</td><td>a&amp;b</td>" in html
    assert "and 5 more" in html

"""The JSON of graphology and Cytoscape, and node-link data whose ends may be positions."""

import json
import re

import networkx as nx
import pytest

from nx_divmax import DivmaxError, DivmaxWarning, read_graph
from tests.io.files.support import SIDES, TIES, flipped, index_of

NODES = [{"data": {"id": node, "exposure": side}} for node, side in SIDES.items()]
EDGES = [{"data": {"source": u, "target": v, "weight": w}} for (u, v), w in TIES.items()]
PATH = nx.Graph([(u, v, {"weight": w}) for (u, v), w in TIES.items()])
nx.set_node_attributes(PATH, SIDES, "exposure")

DIALECTS = {
    "graphology": {
        "options": {"type": "undirected"},
        "nodes": [{"key": node, "attributes": {"exposure": side}} for node, side in SIDES.items()],
        "edges": [
            {"key": u + v, "source": u, "target": v, "attributes": {"weight": w}}
            for (u, v), w in TIES.items()
        ],
    },
    "cytoscape": {"elements": {"nodes": NODES, "edges": EDGES}, "style": []},
    "one list": {"elements": EDGES + NODES},
    "bare list": [node | {"group": "nodes"} for node in NODES] + EDGES,
    "bare lists": {"nodes": NODES, "edges": EDGES},
    "groups": [
        {"data": {"id": "box"}},
        *({"data": node["data"] | {"parent": "box"}} for node in NODES),
        *EDGES,
    ],
    "networkx": nx.cytoscape_data(PATH),
}


@pytest.mark.parametrize("data", DIALECTS.values(), ids=DIALECTS)
def test_a_dialect_is_read_and_written_back(write, data):
    text = json.dumps(data, indent=2)
    path = write(text)
    assert (index_of(path), list(read_graph(path))) == (10, list(SIDES))

    result = flipped(path, {"p": 1})
    assert index_of(result) == 14

    def undo(record):
        record.pop("divmax_flipped", None)
        if "divmax_before" in record:
            record["exposure"] = record.pop("divmax_before")
        return record

    assert json.dumps(json.loads(result.read_text(), object_hook=undo), indent=2) == text


def test_cytoscape_counts_positions_down_from_the_top(write):
    nodes = [node | {"position": {"x": i, "y": 2 * i}} for i, node in enumerate(NODES)]
    values = read_graph(write(json.dumps(nodes + EDGES))).nodes["q"]
    assert (values["x"], values["y"]) == (1, -2)


def numbered(key, **more):
    """Return the path with its ends as 0 to 3, and its nodes' `key` in another order."""
    nodes = [
        {key: i, "exposure": side} for i, side in zip((1, 3, 0, 2), SIDES.values(), strict=True)
    ]
    links = [{"source": i, "target": i + 1, "weight": w} for i, w in enumerate(TIES.values())]
    return json.dumps({"nodes": nodes, "links": links, **more})


@pytest.mark.parametrize("more", [{}, {"graph": []}])
def test_ids_that_may_be_positions(write, more):
    text = numbered("id", **more)
    with pytest.warns(DivmaxWarning, match="rename the nodes' 'id' to 'label'"):
        assert index_of(write(text)) == 18
    assert index_of(write(text.replace('"id"', '"label"'))) == 10


def test_positions_that_may_be_an_index(write):
    data = json.loads(numbered("index"))
    with pytest.warns(DivmaxWarning, match="fit the nodes' 'index' too"):
        assert index_of(write(json.dumps(data))) == 10
    data["nodes"].sort(key=lambda node: node["index"])
    assert index_of(write(json.dumps(data).replace('"index"', '"id"'))) == 18


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("key", ["links", "edges"])
def test_networkx_s_own_order_confirms_ids(write, key):
    G = nx.relabel_nodes(PATH, dict(zip(SIDES, (1, 3, 0, 2), strict=True)))
    assert index_of(write(json.dumps(nx.node_link_data(G, edges=key)))) == 10


def test_names_that_may_be_positions(write):
    text = numbered("name")
    with pytest.raises(DivmaxError, match=r"'name' to 'id' and put the ends in quotes.* 'label'"):
        read_graph(write(text))
    assert index_of(write(text.replace('"name"', '"label"'))) == 10

    as_ids = re.sub(r'("source"|"target"): (\d)', r'\1: "\2"', text.replace('"name"', '"id"'))
    assert index_of(write(as_ids)) == 18


def test_names_that_equal_their_positions_leave_no_doubt(write):
    data = json.loads(numbered("name"))
    data["nodes"].sort(key=lambda node: node["name"])
    assert index_of(write(json.dumps(data))) == 18

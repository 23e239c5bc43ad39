"""What can be told of a page without a browser."""

import base64
import gzip
import json
import re

import networkx as nx
import numpy as np
import pytest

import nx_divmax as dm
from nx_divmax._api.explore import stage
from nx_divmax._drawing.scene import compose


def data_of(page, folder):
    page.save(folder / "page.html")
    packed = re.search(r'id="data">([^<]*)', (folder / "page.html").read_text("utf-8"))[1]
    return json.loads(gzip.decompress(base64.b64decode(packed)))


def test_twenty_thousand_edges_fit_whole_in_three_megabytes(tmp_path):
    """This is the worst case: most nodes, long names, and no number that is short."""
    rng = np.random.default_rng(0)
    names = [rng.bytes(10).hex() for _ in range(40_000)]
    G = nx.Graph()
    G.add_weighted_edges_from(zip(names[::2], names[1::2], rng.random(20_000), strict=True))
    options = {"attr": rng.uniform(-1, 1, 40_000)}
    options |= {"cost": rng.uniform(1, 2, 40_000), "acceptance": rng.random(40_000)}
    curve = dm.diversity_curve(G, ["1%", "5%", "10%"], "s-greedy", **options)

    data = data_of(dm.explore(G, curve, pos=nx.random_layout(G, seed=0)), tmp_path)
    assert (len(data["nodes"]["name"]), data["edges"]["drawn"]) == (40_000, 20_000)
    assert (tmp_path / "page.html").stat().st_size <= 3_000_000


@pytest.mark.parametrize("size", [(100, 300), (2000, 21_000)])
def test_it_shares_its_nodes_layout_and_colours_with_the_picture(size, tmp_path):
    G = dm.datasets.camps(*size, sides=3, seed=0)
    result = dm.maximize_diversity(G, 5, "s-greedy", scale="categorical")
    data = data_of(dm.explore(G, result), tmp_path)
    picture = compose(G, result, pos=None, names={})

    assert np.allclose([data["nodes"]["x"], data["nodes"]["y"]], picture.xy.T, atol=1e-4)
    colour_of = {stop["exposure"]: stop["colour"] for stop in data["looks"]["stops"]}
    colours = [colour_of[exposure] for exposure in data["nodes"]["exposure"]]
    assert np.allclose(colours, 255 * picture.palette.colours(picture.before)[:, :3])
    assert ("A part that keeps" in " ".join(data["captions"])) == (size[1] > 20_000)


def test_a_dense_part_shrinks_until_all_its_edges_fit(tmp_path, monkeypatch):
    monkeypatch.setattr(stage, "MAX_EDGES_WHOLE", 100)
    monkeypatch.setattr(stage, "_MAX_EDGES_HELD", 100)
    G = nx.complete_graph(30)
    result = dm.maximize_diversity(G, 1, attr=[-1, 1] * 15)
    data = data_of(dm.explore(G, result), tmp_path)
    held = len(data["nodes"]["name"])
    assert len(data["edges"]["weight"]) == held * (held - 1) / 2 <= 100


def test_what_it_cannot_show_is_refused(tmp_path):
    G = dm.datasets.karate()
    plain = dm.maximize_diversity(G, 2)
    for results, message in [
        ([], "must be a result or a curve"),
        (plain.changes, "must be a result or a curve"),
        ([plain, dm.maximize_diversity(G, 3, cost=G.degree)], "different graphs, costs"),
        ([plain, dm.maximize_diversity(G, 3, weight=None)], "different graphs, costs"),
        (dm.maximize_diversity(plain.apply(G), 1), "does not belong to this graph"),
    ]:
        with pytest.raises(dm.DivmaxError, match=message):
            dm.explore(G, results)
    with pytest.raises(dm.DivmaxError, match="pos lacks"):
        dm.explore(G, plain, pos={0: (0, 0)})
    with pytest.raises(dm.DivmaxError, match="its folder does not exist"):
        dm.explore(G, plain).save(tmp_path / "absent" / "page.html")

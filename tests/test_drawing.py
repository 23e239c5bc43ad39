import dataclasses
import math
import subprocess
import sys
import xml.etree.ElementTree as ET

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

import nx_divmax as dm
from nx_divmax._drawing import (
    check_picture_path,
    require_matplotlib,
    save_changes,
    save_curve,
    scene,
)
from nx_divmax._model.network import as_network
from nx_divmax.datasets._two_camps import two_camps_arrays

matplotlib = pytest.importorskip("matplotlib")


@pytest.fixture(autouse=True)
def pyplot():
    matplotlib.use("agg")
    import matplotlib.pyplot as plt

    yield plt
    plt.close("all")


@pytest.fixture
def karate():
    G = dm.datasets.karate(paper=True)
    return G, greedy(G, 4)


def greedy(G, k, **options):
    return dm.maximize_diversity(G, k, "s-greedy", **options)


def halves(ax):
    """The ties, rings and discs of the left half, and those of the right."""
    return ax.collections[:3], ax.collections[3:]


def centres(circles):
    outlines = np.array([path.vertices for path in circles.get_paths()])
    return (outlines.min(axis=1) + outlines.max(axis=1)) / 2


def words(ax):
    return [text.get_text() for text in [*ax.texts, *ax.get_legend().get_texts()]]


def test_both_halves_show_their_exposures_on_one_layout(karate):
    G, result = karate
    ax = dm.draw_changes(G, result)
    assert {"Before: index 40", f"After 4 changes: index {result.index:g}"} <= set(words(ax))
    for (ties, rings, discs), H in zip(halves(ax), (G, result.apply(G)), strict=True):
        red, _, blue, _ = discs.get_facecolors().T
        assert np.sign(red - blue).tolist() == [side for _, side in H.nodes(data="exposure")]
        assert centres(rings) == pytest.approx(centres(discs)[list(result.changes)])
        dark = ties.get_colors()[:, 0] < 0.5
        assert (len(dark), 4 * dark.sum()) == (78, dm.diversity_index(H))
    left, right = (centres(half[2]) for half in halves(ax))
    assert np.ptp(right - left, axis=0) == pytest.approx([0, 0], abs=1e-9)
    assert left[:, 0].max() < right[:, 0].min()


def test_the_layout_is_repeatable_and_keeps_nodes_apart(karate):
    first, second = (scene.compose(*karate, None, {}) for _ in range(2))
    assert np.array_equal(first.xy, second.xy)
    reach = (first.radius[:, None] + first.radius)[np.triu_indices(34, 1)]
    assert (pdist(first.xy) > reach).all()
    assert first.xy[first.before < 0, 0].mean() < 0 < first.xy[first.before > 0, 0].mean()


def test_given_positions_keep_their_shape_on_the_given_axes(karate, pyplot):
    G, result = karate
    pos = {node: (100 + 7 * x, 3 * y) for node, (x, y) in nx.circular_layout(G).items()}
    _, ax = pyplot.subplots()
    assert dm.draw_changes(G, result, pos=pos, ax=ax) is ax
    ratio = pdist(centres(ax.collections[2])) / pdist(list(pos.values()))
    assert ratio == pytest.approx(ratio[0], rel=1e-4)
    assert len(pyplot.get_fignums()) == 1


@pytest.mark.parametrize(
    ("values", "options", "legend"),
    [
        (["l", "l", "r", "r"], {}, ["l", "r"]),
        ([True, True, True, False], {}, ["False", "True"]),
        ([0, 0, 1, 1], {}, ["exposure 0", "1"]),
        ([1, 2, 7, 7], {"scale": (1, 7)}, ["exposure 1", "2", "7"]),
        (["l", "n", "c", "c"], {"scale": {"l": -1, "n": 0, "c": 1}}, ["l", "n", "c"]),
        (["l", None, "r", "r"], {"default": 0}, ["l", "0", "r"]),
        (np.linspace(-0.9, 0.9, 9), {}, ["exposure −1", "−0.5", "0", "+0.5", "+1"]),
    ],
)
def test_the_legend_is_in_the_caller_s_terms(values, options, legend):
    G = nx.path_graph(len(values))
    ax = dm.draw_changes(G, greedy(G, 1, attr=dict(enumerate(values)), **options))
    assert [text.get_text() for text in ax.get_legend().get_texts()][:-3] == legend


@pytest.mark.parametrize(
    "G",
    [
        nx.Graph(),
        nx.empty_graph(1),
        nx.empty_graph(5),
        nx.path_graph(2),
        nx.MultiDiGraph([("a", (1, 2)), ("a", (1, 2)), ((1, 2), "a"), ("a", "a"), (3, 4)]),
        nx.Graph([(0, 1, {"weight": 0}), (1, 2, {"weight": 1e-9}), (2, 3, {"weight": 1e9})]),
    ],
)
def test_odd_graphs(G, tmp_path):
    result = greedy(G, 1, attr=dict.fromkeys(G, 1))
    xy = scene.compose(G, result, None, {}).xy
    assert xy.shape == (len(G), 2)
    assert np.isfinite(xy).all()
    assert len(np.unique(xy, axis=0)) == len(G)
    save_changes(as_network(G), result, tmp_path / "odd.png")
    assert (tmp_path / "odd.png").read_bytes().startswith(b"\x89PNG")


def test_a_large_network_is_drawn_in_a_stated_part(monkeypatch):
    monkeypatch.setattr(scene, "NODES_IN_A_PART", 150)
    adjacency, exposure = two_camps_arrays(20_000, 60_000, seed=1)
    result = greedy(adjacency, 200, attr=exposure)
    ax = dm.draw_changes(adjacency, result)
    ties, rings, discs = (len(artist.get_paths()) for artist in halves(ax)[1])
    caption = ax.texts[-1].get_text()
    assert f"{discs} of 20,000 nodes, {ties:,} of 60,000 ties and {rings} of 200 changes" in caption
    assert f"(1) {next(iter(result.changes))} " in caption


def test_a_dense_network_is_drawn_with_a_stated_sample_of_ties(karate, monkeypatch):
    monkeypatch.setattr(scene, "MOST_TIES", 50)
    ax = dm.draw_changes(*karate)
    assert len(ax.collections[0].get_paths()) == 50
    assert "A random 50 of the 78 ties are drawn." in words(ax)


def test_a_few_short_names_are_all_shown():
    G = nx.path_graph(["north", "$centre$", "south"])
    ax = dm.draw_changes(G, greedy(G, 1, attr=[1, 1, 1]))
    named = [text for text in ax.texts if text.get_text() in G]
    assert [text.get_text() for text in named] == [*G, *G]
    assert not any(text.get_parse_math() for text in named)


@pytest.mark.parametrize("prefix", ["member", "a member with a very long name"])
def test_legend_and_captions_fit_in_the_figure(prefix):
    G = nx.relabel_nodes(dm.datasets.karate(), lambda node: f"{node} {prefix}")
    ax = dm.draw_changes(G, greedy(G, 5))
    ax.figure.draw_without_rendering()
    assert all(ax.figure.bbox.contains(*corner) for corner in ax.get_tightbbox().corners())


def test_names_and_labels_stay_text(tmp_path):
    G = nx.star_graph(3)
    G.add_edges_from([(4, 5), (4, 6)])
    labels = {node: r"$\oops{$" if node < 4 else "_hidden" for node in G}
    names = {0: "$5 <b>&\x1b\n$x^$", 4: "名前" + "n" * 99}
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        save_changes(as_network(G), greedy(G, 2, attr=labels), tmp_path / "names.svg", names)
    shown = list(ET.parse(tmp_path / "names.svg").getroot().itertext())
    assert {r"$\oops{$", "_hidden"} <= set(shown)
    assert any(f"(1) $5 <b>&  $x^$    (2) 名前{'n' * 25}…" in text for text in shown)


def test_what_does_not_fit_is_refused_before_a_figure_opens(karate, pyplot):
    G, result = karate
    for arguments, options, message in [
        ((result.apply(G), result), {}, "as it was before"),
        ((nx.relabel_nodes(G, str), result), {}, "does not belong"),
        ((G, [result]), {}, "what maximize_diversity returned"),
        ((G, result), {"pos": {0: (0, 0)}}, "pos lacks the nodes 1, 2"),
        ((G, result), {"pos": [(0, 0)] * 34}, "pos is a list"),
        ((G, result), {"pos": dict.fromkeys(G, (0, 0, 0))}, "two finite numbers"),
        ((G, result), {"pos": dict.fromkeys(G, (0, math.nan))}, "two finite numbers"),
        ((G, result), {"ax": "left"}, "one matplotlib Axes"),
    ]:
        with pytest.raises(dm.DivmaxError, match=message):
            dm.draw_changes(*arguments, **options)
    for results in ([], result, [4]):
        with pytest.raises(dm.DivmaxError, match="diversity_curve"):
            dm.draw_curve(results)
    assert not pyplot.get_fignums()


def test_the_curve_has_a_line_for_each_method_and_a_band_to_the_tightest_bound(karate):
    def point(method, budget, index, bound):
        fields = {"budget": budget, "index": index, "upper_bound": bound, "optimal": False}
        return dataclasses.replace(karate[1], method=method, cost=9, **fields)

    ax = dm.draw_curve([point("a", math.inf, 90, 99), point("a", 1, 50, 80), point("b", 1, 60, 85)])
    lines = {line.get_label(): line.get_xydata().tolist() for line in ax.lines}
    assert lines["reached by a"] == [[1, 50], [9, 90]]
    assert lines["reached by b"] == [[1, 60]]
    assert lines["upper bound"] == [[1, 80], [9, 99]]
    assert "before any change (40)" in lines
    corners = set(map(tuple, ax.collections[0].get_paths()[0].vertices))
    assert corners == {(1, 60), (1, 80), (9, 90), (9, 99)}


@pytest.mark.parametrize(
    ("name", "start"),
    [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF"), ("a.jpg", b"\xff\xd8")],
)
def test_saving_follows_the_suffix_and_opens_no_window(karate, tmp_path, pyplot, name, start):
    save_curve([karate[1]], tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert not pyplot.get_fignums()


def test_a_failed_save_leaves_the_old_picture_whole(karate, tmp_path, monkeypatch):
    def fail(*args):
        raise OSError(28, "No space left on device")

    (tmp_path / "old.png").write_text("old")
    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(dm.DivmaxError, match="No space left"):
        save_curve([karate[1]], tmp_path / "old.png")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("old.png", "old")]


def test_unusable_picture_paths(tmp_path):
    (tmp_path / "folder.png").mkdir()
    for name, message in [
        ("picture", r"\.png, \.svg"),
        ("picture.gml", r"\.png, \.svg"),
        ("absent/picture.png", "does not exist"),
        ("folder.png", "is a folder"),
    ]:
        with pytest.raises(dm.DivmaxError, match=message):
            check_picture_path(tmp_path / name)


def test_a_missing_matplotlib_is_explained(karate, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    G, result = karate
    for call in (
        require_matplotlib,
        lambda: dm.draw_changes(G, result),
        lambda: dm.draw_curve([result]),
    ):
        with pytest.raises(dm.DivmaxError, match="pip install matplotlib"):
            call()


def test_importing_does_not_load_matplotlib():
    code = "import sys, nx_divmax._drawing; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

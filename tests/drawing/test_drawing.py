"""What the pictures show, read back from matplotlib's artists and from the saved files."""

import dataclasses
import math
import subprocess
import sys
import xml.etree.ElementTree as ET
from pathlib import Path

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
from nx_divmax._drawing.style import percent_text
from nx_divmax._model.network import as_network
from nx_divmax.datasets._two_camps import camps_arrays, two_camps_arrays

pytestmark = pytest.mark.usefixtures("pyplot")


@pytest.fixture
def karate():
    G = dm.datasets.karate()
    nx.set_edge_attributes(G, 1, "weight")
    return G, greedy(G, 4)


def greedy(G, k, **options):
    return dm.maximize_diversity(G, k, "s-greedy", **options)


def halves(ax):
    """Return the edges, rings and discs of the left half, and those of the right."""
    return ax.collections[:3], ax.collections[4:7]


def centres(circles):
    outlines = np.array([path.vertices for path in circles.get_paths()])
    return (outlines.min(axis=1) + outlines.max(axis=1)) / 2


def words(ax):
    return [text.get_text() for text in ax.texts]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_both_halves_show_their_exposures_on_one_layout(karate):
    G, result = karate
    ax = dm.draw_changes(G, result)
    assert {"Before: index 44", f"After 4 changes: index {result.index:g}"} <= set(words(ax))
    for (edges, rings, discs), H in zip(halves(ax), (G, result.apply(G)), strict=True):
        red, _, blue, _ = discs.get_facecolors().T
        assert np.sign(red - blue).tolist() == [side for _, side in H.nodes(data="exposure")]
        assert centres(rings) == pytest.approx(centres(discs)[list(result.changes)])
        dark = edges.get_colors()[:, 0] < 0.5
        assert (len(dark), 4 * dark.sum()) == (78, dm.diversity_index(H))
    left, right = (centres(half[2]) for half in halves(ax))
    assert np.ptp(right - left, axis=0) == pytest.approx([0, 0], abs=1e-9)
    assert left[:, 0].max() < right[:, 0].min()


def test_the_layout_is_repeatable_and_keeps_nodes_apart(karate):
    first, second = (scene.compose(*karate, None, {}) for _ in range(2))
    assert np.array_equal(first.xy, second.xy)
    touching_distance = (first.radius[:, None] + first.radius)[np.triu_indices(34, 1)]
    assert (pdist(first.xy) > touching_distance).all()
    assert first.xy[first.before < 0, 0].mean() < 0 < first.xy[first.before > 0, 0].mean()


def has_the_shape(xy, pos):
    """Return whether two layouts are equal up to a shift and a scale."""
    xy, pos = (np.subtract(points, np.mean(points, axis=0)) for points in (xy, pos))
    return np.allclose(xy / np.abs(xy).max(), pos / np.abs(pos).max(), atol=1e-4)


@pytest.mark.parametrize(
    "holder",
    [
        lambda x, y: {"x": x, "y": y},
        lambda x, y: {"x": str(x), "y": str(y)},
        lambda x, y: {"pos": (x, y)},
        lambda x, y: {"viz": {"position": {"x": x, "y": y, "z": 0}}},
        lambda x, y: {"graphics": {"x": x, "y": y}},
    ],
)
def test_a_layout_that_the_nodes_hold_is_used(karate, holder):
    G, result = karate
    stored = nx.random_layout(G, seed=1)
    given = nx.circular_layout(G)
    nx.set_node_attributes(G, {node: holder(*xy) for node, xy in stored.items()})
    assert has_the_shape(scene.compose(G, result, None, {}).xy, list(stored.values()))
    assert has_the_shape(scene.compose(G, result, given, {}).xy, list(given.values()))


def test_a_file_s_layout_is_used_if_it_is_complete(karate):
    pos = nx.random_layout(karate[0], seed=1)
    assert has_the_shape(scene.compose(*karate, None, {}, pos).xy, list(pos.values()))
    del pos[7]
    made = scene.compose(*karate, None, {}).xy
    assert np.array_equal(scene.compose(*karate, None, {}, pos).xy, made)


@pytest.mark.parametrize("x", [[0] * 34, [*range(33), None], [*range(33), "left"]])
def test_attributes_that_are_no_layout_are_ignored(karate, x):
    G, result = karate
    made = scene.compose(G, result, None, {}).xy
    nx.set_node_attributes(G, {node: {"x": x[node], "y": 0} for node in G})
    assert np.array_equal(scene.compose(G, result, None, {}).xy, made)


def test_given_positions_keep_their_shape_on_the_given_axes(karate, pyplot):
    G, result = karate
    pos = {node: (100 + 7 * x, 3 * y) for node, (x, y) in nx.circular_layout(G).items()}
    _, ax = pyplot.subplots()
    assert dm.draw_changes(G, result, pos=pos, ax=ax) is ax
    assert has_the_shape(centres(ax.collections[2]), list(pos.values()))
    assert len(pyplot.get_fignums()) == 1


@pytest.mark.parametrize(
    ("values", "options", "levels"),
    [
        (["l", "l", "r", "r"], {}, ["l", "r"]),
        ([True, True, True, False], {}, ["False", "True"]),
        ([0, 0, 1, 1], {}, ["0", "1"]),
        ([1, 2, 7, 7], {"scale": (1, 7)}, ["1", "2", "7"]),
        (["l", "n", "c", "c"], {"scale": {"l": -1, "n": 0, "c": 1}}, ["l", "n", "c"]),
        (["l", None, "r", "r"], {"default": 0}, ["l", "none (0)", "r"]),
        (np.linspace(-0.9, 0.9, 9), {}, ["−1", "−0.5", "0", "+0.5", "+1"]),
    ],
)
def test_the_legend_is_in_the_caller_s_terms(values, options, levels):
    G = nx.path_graph(len(values))
    nx.set_node_attributes(G, dict(enumerate(values)), "view")
    ax = dm.draw_changes(G, greedy(G, 1, attr="view", **options))
    assert legend(ax) == ["view:", *levels]


@pytest.mark.parametrize(("sides", "entries"), [(3, 3), (7, 7), (18, 18), (40, 36)])
def test_each_side_has_its_own_look(sides, entries):
    G = nx.cycle_graph(2 * sides + 1)
    party = {node: f"party {node // 2}" for node in range(2 * sides)}
    result = greedy(G, 2, attr=party, scale="categorical", default=0)
    ax = dm.draw_changes(G, result)
    handles = dict(zip(legend(ax)[1:], ax.get_legend().legend_handles[1:], strict=True))
    assert len({(*h.get_mfc(), h.get_marker()) for h in handles.values()}) == entries + 1
    for (_, _, nodes), shown in zip(halves(ax), (party, party | result.changes), strict=True):
        for node, colour in enumerate(nodes.get_facecolors()):
            handle = handles.get(shown.get(node, "none")) or handles["5 more"]
            assert colour.tolist() == list(handle.get_mfc())
    dark = halves(ax)[0][0].get_colors()[:, 0] < 0.3
    assert dark.sum() == sides - 1
    ax.figure.draw_without_rendering()
    assert all(ax.figure.bbox.contains(*corner) for corner in ax.get_tightbbox().corners())


def test_titles_are_rounded():
    G = nx.path_graph(3)
    result = greedy(G, 1, attr=[0.123456, 0.2, 0.3], scale=(-1, 1))
    assert {"Before: index 0.01586", "After 1 change: index 2.952"} <= set(
        words(dm.draw_changes(G, result))
    )


def test_nodes_without_edges_are_left_out_and_counted(karate, monkeypatch):
    monkeypatch.setattr(scene, "MAX_NODES", 34)
    G, _ = karate
    pos = nx.circular_layout(G)
    G.add_nodes_from(range(34, 99), exposure=1)
    G.add_edge(0, 98, weight=0)
    ax = dm.draw_changes(G, greedy(G, 4), pos=pos)
    assert len(ax.collections[2].get_paths()) == 34
    assert "Not drawn: 65 nodes without edges." in words(ax)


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
    assert xy.shape == (sum(degree > 0 for _, degree in G.degree(weight="weight")), 2)
    assert np.isfinite(xy).all()
    assert len(np.unique(xy, axis=0)) == len(xy)
    save_changes(as_network(G), result, tmp_path / "odd.png")
    assert (tmp_path / "odd.png").read_bytes().startswith(b"\x89PNG")


def test_a_large_network_is_drawn_in_a_stated_part(monkeypatch):
    monkeypatch.setattr(scene, "NODES_IN_A_PART", 150)
    adjacency, exposure = two_camps_arrays(20_000, 60_000, seed=1)
    result = greedy(adjacency, 200, attr=exposure)
    ax = dm.draw_changes(adjacency, result)
    edges, rings, discs = (len(artist.get_paths()) for artist in halves(ax)[1])
    caption = ax.texts[-1].get_text()
    linked = np.count_nonzero(np.diff(adjacency.indptr))
    assert f"{discs} of {linked:,} nodes, {edges:,} of 60,000 edges and {rings} of 200 " in caption
    assert f"(1) {next(iter(result.changes))} " in caption
    assert "over-represented: they are 3.3% of the nodes here, and 1.0% in the whole" in caption


def test_each_colour_covers_its_side_s_share_of_a_part():
    adjacency, exposure = two_camps_arrays(5000, 20_000, seed=1)
    drawn = scene.compose(adjacency, greedy(adjacency, 500, attr=exposure), None, {})
    area = drawn.radius**2
    assert area[drawn.before > 0].sum() / area.sum() == pytest.approx(0.4, abs=0.02)
    assert not any("of the nodes here" in caption for caption in drawn.captions)


def test_the_tables_give_the_whole_network_s_weight_inside_the_given_axes(pyplot, monkeypatch):
    monkeypatch.setattr(scene, "MAX_NODES", 50)
    monkeypatch.setattr(scene, "NODES_IN_A_PART", 50)
    G = dm.datasets.camps(200, 800, sides=3, seed=1)
    nx.set_edge_attributes(G, {(u, v): 1 + (u + v) % 5 for u, v in G.edges}, "weight")
    result = greedy(G, 10, scale="categorical")
    figure, ax = pyplot.subplots()
    assert dm.draw_changes(G, result, ax=ax) is ax
    assert figure.axes == [ax]

    for when, H in (("Before", G), ("After", result.apply(G))):
        camps = [[node for node, side in H.nodes(data="exposure") if side == s] for s in "ABC"]
        weights = [
            H.subgraph(a).size("weight") if a is b else nx.cut_size(H, a, b, "weight")
            for row, a in enumerate(camps)
            for b in camps[: row + 1]
        ]
        across = percent_text(dm.diversity_report(H, scale="categorical").crossing_share)
        start = words(ax).index(f"{when}: {across} across sides") + 1
        figures = [float(text) for text in words(ax)[start : start + 6]]
        assert figures == pytest.approx(100 * np.array(weights) / H.size("weight"), abs=0.5)
        assert words(ax)[start + 6 : start + 9] == ["A", "B", "C"]


@pytest.mark.parametrize("sides", [6, 18, 40])
@pytest.mark.parametrize("size", [None, (10, 5)])
def test_the_tables_texts_do_not_overlap(pyplot, sides, size):
    adjacency, _ = camps_arrays(200, 600, sides=5, seed=1)
    party = [f"${node % sides} of a long name" for node in range(200)]
    result = greedy(adjacency, 3, attr=party, scale="categorical")
    ax = dm.draw_changes(adjacency, result, ax=size and pyplot.subplots(figsize=size)[1])
    ax.figure.draw_without_rendering()
    texts = ax.texts[words(ax).index("Whole network") :]
    boxes = [text.get_window_extent() for text in texts]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
    assert any("20 largest sides" in text for text in words(ax)) == (sides > 20)


def test_a_small_network_has_no_tables(karate):
    assert "Whole network" not in words(dm.draw_changes(*karate))


def test_the_town_is_drawn_in_the_layout_of_its_file():
    path = Path(__file__).parents[2] / "datasets" / "town.gexf"
    pos = [
        (viz["position"]["x"], viz["position"]["y"]) for _, viz in nx.read_gexf(path).nodes("viz")
    ]
    G = dm.read_graph(path)
    assert has_the_shape(scene.compose(G, greedy(G, 2), None, {}).xy, pos)


def test_a_dense_network_is_drawn_with_a_stated_sample_of_edges(karate, monkeypatch):
    monkeypatch.setattr(scene, "MAX_EDGES", 50)
    ax = dm.draw_changes(*karate)
    assert len(ax.collections[0].get_paths()) == 50
    assert "A random 50 of the 78 edges are drawn." in words(ax)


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
    assert lines["chosen by the method a"] == [[1, 50], [9, 90]]
    assert lines["chosen by the method b"] == [[1, 60]]
    assert lines["upper bound"] == [[1, 80], [9, 99]]
    assert "before any change (44)" in lines
    corners = set(map(tuple, ax.collections[0].get_paths()[0].vertices))
    assert corners == {(1, 60), (1, 80), (9, 90), (9, 99)}


@pytest.mark.parametrize("size", [None, (6.4, 4.8), (3, 2)])
@pytest.mark.parametrize("budgets", [[0, 1], [4], range(0, 35, 4), [20, 30]])
@pytest.mark.parametrize("methods", [["s-greedy"], ["s-greedy", "i-greedy"]])
def test_the_curve_s_legend_is_off_its_lines(karate, pyplot, size, budgets, methods):
    results = [
        point
        for method in methods
        for point in dm.diversity_curve(karate[0], budgets, method, seed=0)
    ]
    ax = dm.draw_curve(results, ax=size and pyplot.subplots(figsize=size)[1])
    ax.figure.draw_without_rendering()
    box = ax.get_legend().get_window_extent()
    for line in ax.lines:
        path = line.get_transform().transform_path(line.get_path())
        assert not path.intersects_bbox(box, filled=False)
    assert not box.overlaps(ax.xaxis.label.get_window_extent())


def test_the_curve_shows_the_hubs_and_the_shuffled_level(karate):
    G, _ = karate
    ax = dm.draw_curve(dm.diversity_curve(G, [9, 0, 4], "s-greedy"))
    lines = {line.get_label(): line.get_xydata() for line in ax.lines}
    hubs = sorted(G, key=G.degree, reverse=True)
    officers = {node for node, side in G.nodes(data="exposure") if side > 0}
    expected = [[k, 4 * nx.cut_size(G, officers ^ set(hubs[:k]))] for k in (0, 4, 9)]
    assert lines["changing the hubs instead"].tolist() == expected
    assert lines["shuffled exposures (160.7)"][:, 1] == pytest.approx(8 * 78 * 17 * 17 / (34 * 33))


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
        with pytest.raises(dm.DivmaxError, match=r"needs matplotlib.*nx-divmax\[plot\]"):
            call()


def test_importing_does_not_load_matplotlib():
    code = "import sys, nx_divmax._drawing; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_required_changes_are_drawn_as_they_are():
    G = nx.path_graph(3)
    options = {"attr": list("lrl"), "scale": {"l": -1, "m": 0, "r": 1}}
    result = greedy(G, 2, required={0: "l", 1: "m"}, **options)
    drawn = scene.compose(G, result, pos=None, names={})
    assert drawn.after.tolist() == [-1, 0, -1]
    assert drawn.changed.tolist() == [1]
    assert drawn.palette.levels[0] == "m"
    assert drawn.captions == ["Not ringed: 1 node required to keep the old value."]
    assert "After 2 changes: index 2" in [t.get_text() for t in dm.draw_changes(G, result).texts]


def test_pictures_tell_the_mean_from_the_state_if_all_accept(karate):
    G, _ = karate
    result = greedy(G, 4, acceptance=0.5)
    shown = [text.get_text() for text in dm.draw_changes(G, result).texts]
    assert "After 4 changes, if all accept: index 188" in shown
    assert "Nodes may refuse. The mean index over who accepts is 120." in shown
    assert "mean over who accepts" in dm.draw_curve([result]).get_ylabel()


def test_one_splits_bound_is_not_drawn_for_another(karate):
    G, _ = karate
    curve = dm.diversity_curve(G, [{-1: 2, 1: 2}, {-1: 4, 1: 0}], groups="exposure")
    assert curve[1].upper_bound < curve[0].index
    ax = dm.draw_curve(curve)
    (bound,) = [line for line in ax.lines if line.get_label().startswith("upper bound")]
    assert list(bound.get_ydata()) == [curve[0].upper_bound]
    assert ax.get_xlabel() == "budget of all groups together"

"""Labels as sides, and the errors and warnings for scales that are unclear."""

import logging
import re
import warnings

import networkx as nx
import numpy as np
import pytest

import nx_divmax as dm
from nx_divmax._errors import DivmaxWarning
from nx_divmax._model.exposures import could_be_exposure
from nx_divmax._model.labels import MAX_SIDES


def index(values, **options):
    return dm.diversity_index(nx.path_graph(len(values)), list(values), **options)


def changes(values, k=1, **options):
    G = nx.path_graph(len(values))
    return dm.maximize_diversity(G, k, attr=list(values), scale="categorical", **options).changes


@pytest.mark.parametrize("labels", ["aabc", [7, 7, 0, 2], [1.0, 1.0, 2.0, 5.0], [1, 1, "x", (2,)]])
def test_any_labels_are_sides(labels):
    assert index(labels, scale="categorical") == 8


@pytest.mark.parametrize(("labels", "each"), [("ab", 1), ("abc", 4 / 3), ("abcde", 8 / 5)])
def test_the_centre_is_equally_far_from_all_sides(labels, each):
    star = nx.star_graph(len(labels))
    found = dm.diversity_index(star, [None, *labels], scale="categorical", default=0)
    assert found == pytest.approx(each * len(labels))


def test_two_sides_take_the_two_sided_methods():
    G = nx.karate_club_graph()
    options = {"attr": "club", "seed": 0}
    for method in ("auto", "glover"):
        plain = dm.maximize_diversity(G, 4, method, **options)
        assert dm.maximize_diversity(G, 4, method, scale="categorical", **options) == plain


def test_one_of_two_sides_can_be_offered():
    assert changes("aaabbb", 2, sides="a") == {4: "a"}
    assert changes([*"aab", None], 1, sides=["b"], default=0) == {0: "b"}


@pytest.mark.parametrize("sides", [[3], ["3"], 3, np.array([3.0]), {3}, iter([3])])
def test_sides_may_be_spelt_as_text(sides):
    assert changes([1, 1, 1, 2, 3], sides=sides) == {1: 3}


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ("abc", {"sides": ["d"]}, "names 'd', which no node has. Choose among 'a', 'b', 'c'"),
        ("abc", {"sides": []}, "names no side"),
        ("abc", {"default": 1}, "Pass default=0 for the centre"),
        (["a", "b", None], {}, "missing or NaN"),
        ("aaa", {}, "but found 1"),
        (range(MAX_SIDES + 1), {}, f"2 to {MAX_SIDES} different labels, but found 101"),
    ],
)
def test_refusals(values, options, message):
    with pytest.raises(dm.DivmaxError, match=message):
        changes(values, **options)


def test_sides_need_categories():
    with pytest.raises(dm.DivmaxError, match="Pass scale='categorical' with it"):
        dm.maximize_diversity(nx.path_graph(2), 1, attr=["a", "b"], sides=["a"])


def test_scores_as_sides_warn():
    with pytest.warns(DivmaxWarning, match="a side of its own"):
        assert index([0.1, 0.5, 0.7], scale="categorical") == 8


@pytest.mark.parametrize("values", ["abc", [1, 2, 3], ["1", "2", "3"]])
def test_three_labels_are_never_assumed_to_be_sides(values):
    with pytest.raises(dm.DivmaxError, match="3 unordered sides with scale='categorical'"):
        index(values)


@pytest.mark.parametrize("count", [3, 9, 30, 90, 500])
def test_the_suggested_scale_works_once_it_is_filled_in(count):
    labels = [f"party number {number}" for number in range(count)]
    with pytest.raises(dm.DivmaxError) as caught:
        index(labels)
    message = str(caught.value)
    named = re.findall(r"'([^']+)': \?", message)
    options = {"default": 0} if "default=0" in message else {}
    assert index(labels, scale=dict.fromkeys(named, 1) | {named[0]: -1}, **options) >= 4
    assert len(message) < 1200
    assert ("categorical" in message) == (count <= MAX_SIDES)


def test_the_default_covers_labels_that_the_scale_leaves_out(caplog):
    with caplog.at_level(logging.INFO, "nx_divmax"):
        assert index("rgbtt", scale={"r": -1, "b": 1}, default=0) == 3
    assert "leaves out 2 labels ('g', 't'), so default=0 applies to 3 nodes" in caplog.text
    with pytest.warns(DivmaxWarning, match="names 'B', which no node has"):
        index("rgb", scale={"r": -1, "B": 1}, default=0)
    with pytest.raises(dm.DivmaxError, match="does not name"):
        index("rgb", scale={"R": -1, "B": 1}, default=0)
    with pytest.raises(dm.DivmaxError, match=r"\{'r': -1, 'g': \?, 'b': 1\}.*default=0"):
        index("rgb", scale={"r": -1, "b": 1})


def test_scores_from_0_to_1_keep_their_reading_with_a_warning():
    with pytest.warns(DivmaxWarning, match=r"scale=\(0, 1\)"):
        assert index([0, 0.5, 1]) == 0.5
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert index([0, 0.5, 1], scale=(0, 1)) == 2
        assert index([0, 0.5, 1], scale=(-1, 1)) == 0.5
        assert [index(values) for values in ([0, 1], [1, 1], [0, 0], [-0.5, 0.5])] == [4, 0, 0, 1]
        assert could_be_exposure([0, 0.5, 1])


@pytest.mark.parametrize(
    ("values", "fits"),
    [
        ("aabc", True),
        ([1, 1, 2, None], True),
        ("abc", False),
        ("aa", False),
        ([0.5, 0.5, 1], False),
    ],
)
def test_which_columns_could_be_sides(values, fits):
    assert could_be_exposure(list(values), "categorical") == fits

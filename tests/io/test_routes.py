"""One table gives one answer by every route, or else a message says how to get that answer.

Ordinary tables, which share a sign or two with misread ones, give no message at all.
"""

import ast
import json
import re
import shlex
import warnings
from typing import NamedTuple

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner

import nx_divmax as dm
from nx_divmax_cli.main import main

pd = pytest.importorskip("pandas")
pl = pytest.importorskip("polars")
pa = pytest.importorskip("pyarrow")
dd = pytest.importorskip("dask.dataframe")
pytest.importorskip("openpyxl")

GRAPH = nx.gnm_random_graph(12, 26, seed=3)
U, V = (list(ends) for ends in zip(*GRAPH.edges, strict=True))
CALLS = np.random.default_rng(0).integers(1, 5, len(U)).tolist()
SIDES = [1, -1, -1, 1, 1, -1, 1, -1, -1, 1, -1, 1]
NODES = {"id": list(range(12)), "exposure": SIDES}
ENDS = {"source": U, "target": V}
ONES = [1] * len(U)

FILES = {
    "csv": lambda table, path: table.to_csv(path, index=False),
    "xlsx": lambda table, path: table.to_excel(path, index=False),
    "parquet": lambda table, path: table.to_parquet(path, index=False),
}
LIBRARIES = {
    "pandas": pd.DataFrame,
    "polars": pl.DataFrame,
    "arrow": pa.table,
    "dask": lambda columns: dd.from_pandas(pd.DataFrame(columns), npartitions=1),
}
ROUTES = [*FILES, "csv on dask", "parquet on dask", *LIBRARIES]


def index_of(sources, targets, weights):
    rows = zip(sources, targets, weights, strict=True)
    return sum(weight * (SIDES[u] - SIDES[v]) ** 2 for u, v, weight in rows)


PLAIN = index_of(U, V, ONES)
WEIGHTED = index_of(U, V, CALLS)


def named(numbers):
    return [f"n{number}" for number in numbers]


NAMED_NODES = NODES | {"id": named(range(12))}


class Answer(NamedTuple):
    index: float | None  # None after an error
    message: str  # the error or the warnings


def by_command(route, edges, nodes, folder, advice=""):
    suffix, _, engine = route.partition(" on ")
    path = folder / f"edges.{suffix}"
    FILES[suffix](pd.DataFrame(edges), path)
    pd.DataFrame(nodes).to_csv(folder / "nodes.csv", index=False)

    words = ["index", str(path), "--nodes", str(folder / "nodes.csv"), "--json"]
    words += ["--dask", "local"] if engine else []
    done = CliRunner().invoke(main, words + shlex.split(advice))
    message = " ".join(line for line in done.stderr.splitlines() if not line.startswith("Note"))
    return Answer(None if done.exit_code else json.loads(done.stdout)["index"], message)


def by_library(route, edges, nodes, advice=""):
    name, _, value = advice.partition("=")
    keywords = {name: ast.literal_eval(value)} if advice else {}
    weight = keywords.pop("weight", "weight")

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            network = dm.from_edges(LIBRARIES[route](edges), pd.DataFrame(nodes), **keywords)
            index = dm.diversity_index(network, weight=weight)
        except dm.DivmaxError as error:
            return Answer(None, str(error))
    return Answer(index, " ".join(str(warning.message) for warning in caught))


def answer(route, edges, nodes, folder, advice=""):
    if route in LIBRARIES:
        return by_library(route, edges, nodes, advice)
    return by_command(route, edges, nodes, folder, advice)


def first_advice(message):
    """Return the first option with a value that a message spells out."""
    flag = r"--[a-z-]+ [\w,]+\w|--[a-z-]+ \d"
    keyword = r"\w+=(?:\([^)]*\)|'[^']*'|\w+)"
    return re.search(f"{flag}|{keyword}", message)[0]


SAME_BY_EVERY_ROUTE = {
    "named ends": (ENDS, NODES, PLAIN),
    "weight": (ENDS | {"Weight": CALLS}, NODES, WEIGHTED),
    "synonym": ({"w": CALLS} | ENDS, NODES, WEIGHTED),
    "equal weights in two cases": (ENDS | {"Weight": CALLS, "weight": CALLS}, NODES, WEIGHTED),
    "own names": ({"u": U, "v": V, "calls": CALLS}, NODES, PLAIN),
    "wave first": ({"wave": ONES, "u": U, "v": V}, NODES, PLAIN),
    "ids as text and as numbers": (ENDS | {"target": list(map(str, V))}, NODES, PLAIN),
    "ids as reals": (ENDS | {"target": list(map(float, V))}, NODES, PLAIN),
    "ids in a column of any name": (
        {"source": named(U), "target": named(V)},
        {"age": list(range(20, 32)), "who": named(range(12)), "exposure": SIDES},
        PLAIN,
    ),
    "star": (
        {"hub": [0] * 11, "leaf": list(range(1, 12)), "calls": CALLS[:11]},
        NODES,
        index_of([0] * 11, range(1, 12), [1] * 11),
    ),
    "star towards its hub": (
        {"leaf": list(range(1, 12)), "hub": [0] * 11, "calls": CALLS[:11]},
        NODES,
        index_of([0] * 11, range(1, 12), [1] * 11),
    ),
    "path": (
        {"u": list(range(11)), "v": list(range(1, 12)), "calls": [5, 6, 7] * 3 + [5, 6]},
        NODES,
        index_of(range(11), range(1, 12), [1] * 11),
    ),
    "bipartite": (
        {"user": list(range(2, 12)), "page": [0, 1] * 5, "stars": CALLS[:10]},
        NODES,
        index_of(range(2, 12), [0, 1] * 5, [1] * 10),
    ),
    "few nodes of a long table": (
        ENDS,
        {"id": list(range(60)), "exposure": SIDES * 5},
        PLAIN,
    ),
}


@pytest.mark.parametrize("name", SAME_BY_EVERY_ROUTE)
def test_every_route_gives_the_same_index_in_silence(tmp_path, name):
    edges, nodes, index = SAME_BY_EVERY_ROUTE[name]
    answers = {route: answer(route, edges, nodes, tmp_path) for route in ROUTES}
    assert answers == dict.fromkeys(ROUTES, Answer(index, ""))


ALL_U, ALL_V = (list(ends) for ends in zip(*nx.complete_graph(12).edges, strict=True))
IS_TIED = [int(GRAPH.has_edge(u, v)) for u, v in zip(ALL_U, ALL_V, strict=True)]
SEX = [1, 2, 2] * 4

# The last item holds the routes that cannot see the doubt without a further scan.
IN_DOUBT = {
    "numbers as text": (ENDS | {"value": list(map(str, CALLS))}, NODES, WEIGHTED, []),
    "numbered columns": ({"0": named(U), "1": named(V), "2": CALLS}, NAMED_NODES, WEIGHTED, []),
    "both directions": ({"source": U + V, "target": V + U}, NODES, PLAIN, []),
    "all pairs": ({"ego": ALL_U, "alter": ALL_V, "tie": IS_TIED}, NODES, PLAIN, ["dask"]),
    "session first": ({"session": ONES, "a": U, "b": V}, NODES, PLAIN, []),
    "row numbers first": ({"row": list(range(len(U))), "a": U, "b": V}, NODES, PLAIN, []),
    "column between the ends": (
        {"i": U, "sex_i": [SEX[u] for u in U], "j": V, "sex_j": [SEX[v] for v in V]},
        NODES,
        PLAIN,
        [],
    ),
    "relation between the ends": (
        {"who": named(U), "does": ["knows"] * len(U), "whom": named(V)},
        NAMED_NODES,
        PLAIN,
        [],
    ),
}


@pytest.mark.parametrize("name", IN_DOUBT)
def test_every_route_is_right_at_once_or_after_its_first_advice(tmp_path, name):
    edges, nodes, index, blind_routes = IN_DOUBT[name]
    for route in (route for route in ROUTES if route not in blind_routes):
        found = answer(route, edges, nodes, tmp_path)
        if found.message:
            found = answer(route, edges, nodes, tmp_path, first_advice(found.message))
        assert found == Answer(index, ""), route


@pytest.mark.parametrize("route", ROUTES)
def test_each_route_keeps_its_weight_of_two_and_names_the_other(tmp_path, route):
    edges = ENDS | {"Weight": CALLS, "weight": ONES}
    kept, other = (WEIGHTED, PLAIN) if route in LIBRARIES else (PLAIN, WEIGHTED)
    found = answer(route, edges, NODES, tmp_path)
    assert found.index == kept
    assert answer(route, edges, NODES, tmp_path, first_advice(found.message)) == Answer(other, "")


@pytest.mark.parametrize("route", ["csv", "xlsx", "pandas", "polars", "arrow"])
def test_a_nomination_sheet(tmp_path, route):
    later = [sorted(v for v in GRAPH[u] if v > u) for u in GRAPH]
    sheet = {"pupil": named(GRAPH)}
    for i in range(max(map(len, later))):
        sheet[f"friend{i + 1}"] = [f"n{nodes[i]}" if i < len(nodes) else None for nodes in later]
    assert answer(route, sheet, NAMED_NODES, tmp_path) == Answer(PLAIN, "")


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("stem", ["id", "node", "p"])
def test_a_matrix_is_read_as_one_or_refused(tmp_path, route, stem):
    matrix = nx.to_numpy_array(GRAPH, dtype=int)
    columns = {f"{stem}{i + 1}": column.tolist() for i, column in enumerate(matrix)}
    found = answer(route, columns, NODES | {"id": list(range(1, 13))}, tmp_path)
    if route in ("csv", "xlsx"):
        assert found == Answer(PLAIN, "")
    else:
        assert found.index is None
        assert re.search("adjacency matrix|Leave it out", found.message)


@pytest.mark.parametrize("route", ["csv", "parquet", "pandas"])
def test_a_log_of_events_does_not_list_all_pairs(tmp_path, route):
    rng = np.random.default_rng(0)
    senders, receivers = zip(*(rng.permutation(5)[:2].tolist() for _ in range(200)), strict=True)
    log = {"a": list(senders), "b": list(receivers), "hour": rng.integers(24, size=200).tolist()}
    advice = "merge=False" if route in LIBRARIES else "--keep-repeats"
    expected = Answer(index_of(senders, receivers, [1] * 200), "")
    assert answer(route, log, NODES, tmp_path, advice) == expected


@pytest.mark.parametrize("route", ["csv", "parquet", "pandas"])
def test_a_long_log_of_visits_to_a_few_rooms(tmp_path, route):
    rng = np.random.default_rng(0)
    users = np.repeat(rng.integers(5, 20_000, 1500), 2)
    log = {"room": users % 5, "user": users, "seconds": rng.integers(1, 3600, len(users))}
    nodes = {"id": range(20_000), "exposure": [1] * 5 + [-1] * 19_995}
    advice = "merge=False" if route in LIBRARIES else "--keep-repeats"
    assert answer(route, log, nodes, tmp_path, advice) == Answer(4 * len(users), "")


@pytest.mark.parametrize("route", ["csv", "parquet", "pandas"])
def test_a_code_among_the_weights(tmp_path, route):
    edges = ENDS | {"weight": [99, *CALLS[1:]]}
    found = answer(route, edges, NODES, tmp_path)
    assert "99 lie far above the rest" in found.message
    kept = answer(route, edges, NODES, tmp_path, first_advice(found.message))
    assert kept == Answer(found.index, "")


LONG_IDS = [1271155039132521944 + 1000003 * 10**6 * node for node in range(12)]


@pytest.mark.parametrize("route", ["csv", "parquet", "csv on dask", "pandas", "polars", "dask"])
@pytest.mark.parametrize(
    ("ids", "spell", "cause"),
    [
        (named(range(12)), str.upper, r"'N(\d+)'.* has 'n\1', which differs only in letter case"),
        (named(range(12)), "@{}".format, r"'@n(\d+)'.* has 'n\1'.* '@'"),
        (named(range(12)), lambda node: node.replace("n", "\uff4e"), "their width"),
        (named(range(12)), "{};".format, "ends in ';'"),
        (named(range(12)), lambda node: node.replace("n11", "NA"), "'NA'.* missing value"),
        (list(range(1, 13)), lambda node: -9 if node == 12 else node, "-9.* missing value"),
        ([f"{node:03}" for node in range(12)], lambda node: str(int(node)), "leading zeros"),
        (LONG_IDS, lambda node: f"{node:.5E}", "digits were lost"),
        (LONG_IDS, lambda node: int(float(node)), "digits were lost"),
        (list(range(12)), lambda node: node + 1, "count from 1 and the table from 0"),
        (named(range(12)), lambda node: "friend", "targets holds no node"),
    ],
)
def test_an_unknown_id_is_diagnosed(tmp_path, route, ids, spell, cause):
    spell_source = spell if "count from" in cause else lambda node: node
    edges = {"source": [spell_source(ids[u]) for u in U], "target": [spell(ids[v]) for v in V]}
    found = answer(route, edges, NODES | {"id": ids}, tmp_path)
    assert found.index is None
    assert re.search(cause, found.message)
    assert "--default" not in found.message


def test_default_is_offered_for_a_node_that_is_just_missing(tmp_path):
    edges = {"source": named(U), "target": named(V)}
    nodes = {name: values[1:] for name, values in NAMED_NODES.items()}
    advice = first_advice(answer("csv", edges, nodes, tmp_path).message)
    expected = dm.diversity_index(GRAPH, [0, *SIDES[1:]])
    assert answer("csv", edges, nodes, tmp_path, advice) == Answer(expected, "")


def test_default_hides_no_near_match_but_suits_a_bipartite_list(tmp_path):
    misspelt = {"source": named(U), "target": [node.upper() for node in named(V)]}
    assert "letter case" in answer("csv", misspelt, NAMED_NODES, tmp_path, "--default 0").message
    likes = {"source": named(range(12)), "target": ["cats", "dogs"] * 6}
    assert answer("csv", likes, NAMED_NODES, tmp_path, "--default 0") == Answer(12, "")


@pytest.mark.parametrize("route", ["csv", "parquet", "csv on dask"])
@pytest.mark.parametrize("options", [[], ["--keep-repeats"]])
def test_a_row_of_weight_0_is_no_edge(tmp_path, route, options):
    edges = {"ego": ALL_U, "alter": ALL_V, "weight": IS_TIED}
    assert answer(route, edges, NODES, tmp_path) == Answer(PLAIN, "")
    suffix, _, engine = route.partition(" on ")
    words = ["flip", tmp_path / f"edges.{suffix}", "--nodes", tmp_path / "nodes.csv", "-k", 1]
    words += ["--dask", "local"] if engine else []
    done = CliRunner().invoke(main, [*map(str, words), "--json", *options])
    assert json.loads(done.stdout)["edges"] == len(U)
    assert dm.diversity_report(pd.DataFrame(edges), SIDES).edges == len(U)

"""A table means the same in every library, and a doubtful one is refused."""

import pickle

import networkx as nx
import numpy as np
import pytest

import nx_divmax as dm
from nx_divmax._io import pair_keys
from nx_divmax._io.tables import ids

pd = pytest.importorskip("pandas")
pl = pytest.importorskip("polars")
pa = pytest.importorskip("pyarrow")
dd = pytest.importorskip("dask.dataframe")
# EDGES lists a pair twice, and the warning about that has a test of its own.
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:edges lists pairs repeatedly")

IN_MEMORY = {"pandas": pd.DataFrame, "polars": pl.DataFrame, "arrow": pa.table}
LIBRARIES = IN_MEMORY | {"dask": lambda data: dd.from_pandas(pd.DataFrame(data), npartitions=2)}
each_library = pytest.mark.parametrize("table", LIBRARIES.values(), ids=LIBRARIES)
each_in_memory = pytest.mark.parametrize("table", IN_MEMORY.values(), ids=IN_MEMORY)

EDGES = {"source": [0, 1, 1, 2, 3, 3], "target": [1, 0, 2, 3, 0, 3]}
NODES = {"id": [3, 0, 4, 2, 1], "exposure": [-1, 1, 1, -1, -1]}
INDEX = 12


def renamed(data, name):
    """Return the columns with the function `name` applied to every id."""
    return {key: v if key == "exposure" else list(map(name, v)) for key, v in data.items()}


@each_library
@pytest.mark.parametrize(
    "name", [int, float, "ü{}".format, lambda v: v + 7, lambda v: 2**62 - v, lambda v: -v]
)
def test_any_ids_give_the_answer_of_the_multigraph(table, name):
    edges = renamed(EDGES, name)
    nodes = renamed(NODES, name)
    G = nx.MultiGraph(list(zip(*edges.values(), strict=True)))
    G.add_nodes_from((v, {"exposure": s}) for v, s in zip(*nodes.values(), strict=True))
    network = dm.from_edges(table(edges), pd.DataFrame(nodes))
    assert dm.flip_gains(network) == dm.flip_gains(G)
    assert dm.echo_chamber_sizes(network) == dm.echo_chamber_sizes(G)
    assert dm.diversity_index(table(edges), dict(G.nodes(data="exposure"))) == INDEX


@each_in_memory
@pytest.mark.parametrize("name", ["u{}".format, lambda v: 10**15 * v])
def test_ids_need_no_arrow(table, name, monkeypatch):
    monkeypatch.setattr(ids, "find_spec", lambda _: None)
    edges = table(renamed(EDGES, name))
    nodes = table(renamed(NODES, name))
    assert dm.diversity_index(dm.from_edges(edges, nodes)) == INDEX
    assert list(dm.from_edges(edges).nodes) == list(map(name, range(4)))


@pytest.mark.parametrize("name", [int, "u{}".format])
def test_categorical_and_nullable_ids(name):
    edges, nodes = (pd.DataFrame(renamed(data, name)) for data in (EDGES, NODES))
    for changed in (edges.astype("category"), edges.astype(object), edges.convert_dtypes()):
        for table in (changed, pa.table(changed)):
            assert dm.diversity_index(dm.from_edges(table, nodes)) == INDEX
    lazy = pl.LazyFrame(renamed(EDGES, name)).cast(pl.UInt8 if name is int else pl.Categorical)
    assert dm.diversity_index(dm.from_edges(lazy, nodes)) == INDEX


@each_library
def test_weights(table):
    columns = {"Weight": [1.0, 2, 9, 9, 0.5, 9], "calls": [1, 1, 1, 1, 5, 1], "sign": [-1] * 6}
    network = dm.from_edges(table(EDGES | columns), table(NODES))
    for weight, index in (("weight", 14), ("calls", 28), (None, INDEX)):
        assert dm.diversity_index(network, weight=weight) == index
        assert dm.maximize_diversity(network, 1, weight=weight).index_before == index
    for weight, message in (
        ("sign", "not negative"),
        ("cals", "'calls'"),
        ("source", "holds ends"),
    ):
        with pytest.raises(dm.DivmaxError, match=message):
            dm.diversity_index(network, weight=weight)


@pytest.mark.parametrize(
    ("names", "ends"),
    [
        (["year", "To", "From"], None),
        (["Unnamed: 0", "a", "b"], None),
        (["year", "a", "b"], ("a", "B")),
        (["year", "a", "b"], "2,3"),
        ([0, 1, 2], (1, 2)),
    ],
)
def test_ends(names, ends):
    edges = pd.DataFrame(dict(zip(names, [[4] * 6, *EDGES.values()], strict=True)))
    assert dm.diversity_index(dm.from_edges(edges, pd.DataFrame(NODES), ends=ends)) == INDEX


def test_where_the_ids_are_found():
    nodes = pd.DataFrame(NODES)
    by_row = nodes.sort_values("id")[["exposure"]].reset_index(drop=True)
    for table, id_column in (
        (nodes.set_index("id"), None),
        (nodes.set_index("id"), "id"),
        (nodes.set_index("id")["exposure"], None),
        (nodes.set_index("id").rename_axis(None).assign(name=list("abcde")), None),
        (nodes.rename(columns={"id": "who"}), "who"),
        (nodes.rename(columns={"id": "user"}).assign(id=list("abcde")), None),
        (by_row, None),
        (pl.from_pandas(by_row), None),
    ):
        network = dm.from_edges(pd.DataFrame(EDGES), table, id_column=id_column)
        assert dm.diversity_index(network) == INDEX


def test_arrays_number_the_rows_of_the_node_table():
    edges = np.array(list(EDGES.values())).T
    exposure = [1, -1, -1, -1]
    assert dm.diversity_index(dm.from_edges(edges), exposure) == INDEX
    for names in (list("abcd"), [1, 2, 3, 4]):
        nodes = pd.DataFrame({"id": names, "exposure": exposure})
        assert dm.diversity_index(dm.from_edges(edges, nodes)) == INDEX
    assert dm.diversity_index(dm.from_edges(edges, pd.DataFrame(NODES))) == INDEX


def test_a_column_of_the_node_table_is_not_keyed_by_node():
    nodes = pd.DataFrame(NODES)
    network = dm.from_edges(pd.DataFrame(EDGES), nodes)
    assert dm.diversity_index(network, nodes["exposure"].to_numpy()) == INDEX
    assert dm.diversity_index(network, nodes.set_index("id")["exposure"]) == INDEX
    with pytest.warns(UserWarning, match="set_index"):
        dm.diversity_index(network, nodes["exposure"])


def test_the_line_for_igraph():
    G = pytest.importorskip("igraph").Graph(list(zip(*EDGES.values(), strict=True)))
    G.vs["exposure"] = [1, -1, -1, -1]
    G.vs["name"] = list("abcd")
    with pytest.raises(dm.DivmaxError) as refusal:
        dm.diversity_index(G)
    line = str(refusal.value).partition("Pass ")[2].rstrip(".")
    assert dm.diversity_index(eval(line, {"from_edges": dm.from_edges, "G": G})) == INDEX


@each_library
@pytest.mark.parametrize(
    ("edges", "nodes", "message"),
    [
        (EDGES | {"target": [1, None, 2, 3, 0, 3]}, NODES, "missing.*1 row.*'target'"),
        (EDGES | {"target": [1.0, np.nan, 2.0, 3.0, 0.0, 3.0]}, NODES, "missing.*'target'"),
        (EDGES | {"target": [1e18] * 6}, NODES, "too large to be exact"),
        (EDGES | {"weight": list("abcdef")}, NODES, "must hold numbers"),
        (EDGES, NODES | {"id": [3, 0, 4, 9, 1]}, "node 2, which the node table lacks"),
        (EDGES, NODES | {"id": [3, 0, 3, 2, 1]}, "two rows for the node 3"),
        (EDGES, NODES | {"id": [3, 0, None, 2, 1]}, "missing.*node table"),
        (EDGES, renamed(NODES, lambda v: v + 1), "count from 0 and the table from 1"),
        ({"me": [0], "weight": [1]}, NODES, "ends="),
    ],
)
def test_refusals(table, edges, nodes, message):
    with pytest.raises(dm.DivmaxError, match=message):
        dm.diversity_index(dm.from_edges(table(edges), table(nodes)))


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        (np.zeros((2, 5), dtype=int), r"edges\.T"),
        ([[0, 1, 5]], "weight"),
        ([[0, -1]], "from 0"),
        ([[0, 0.5]], "from 0"),
        ([[0, 10**12]], "DataFrame"),
        ("edges.csv", "read_graph"),
    ],
)
def test_refused_arrays(edges, message):
    with pytest.raises(dm.DivmaxError, match=message):
        dm.from_edges(edges)


@each_library
def test_no_edges(table):
    network = dm.from_edges(table({"source": [], "target": []}), table(renamed(NODES, str)))
    assert dm.maximize_diversity(network, 2).changes == {}


@each_in_memory
@pytest.mark.parametrize(
    ("values", "options"),
    [
        (np.array(NODES["exposure"], dtype=np.int8), {}),
        (["l", "r", "r", "l", "l"], {}),
        ([None, None, 1, -1, -1], {"default": 0}),
        (NODES["exposure"], {"alpha": 0.5}),
    ],
)
def test_apply_takes_the_node_table(table, values, options):
    edges = table(EDGES)
    nodes = table({"who": NODES["id"], "side": values})
    network = dm.from_edges(edges, nodes, id_column="who")
    result = dm.maximize_diversity(network, 2, attr="side", **options)
    changed = result.apply(nodes)
    assert type(changed) is type(nodes)
    for applied, index in ((changed, result.index), (nodes, result.index_before)):
        network = dm.from_edges(edges, applied, id_column="who")
        assert dm.diversity_index(network, "side", default=0) == pytest.approx(index)
    assert result.index > result.index_before


def test_apply_keeps_the_index_and_the_types():
    nodes = pd.DataFrame(NODES).set_index("id")
    for dtype in ("category", "Int8", "float32"):
        typed = nodes.astype(dtype)
        result = dm.maximize_diversity(dm.from_edges(pd.DataFrame(EDGES), typed), 1)
        expected = typed.copy()
        expected.loc[list(result.changes), "exposure"] = list(result.changes.values())
        pd.testing.assert_frame_equal(result.apply(typed), expected)
    result = dm.maximize_diversity(pd.DataFrame(EDGES), 1, attr=nodes["exposure"])
    assert result.apply(nodes[[]])["exposure"].tolist() == expected["exposure"].tolist()
    with pytest.raises(dm.DivmaxError, match="lacks the changed nodes"):
        result.apply(nodes.drop(list(result.changes)))


@each_library
def test_merge(table):
    edges = table(EDGES | {"weight": [1, 2, 1, 1, 1, 1]})
    for merge, weighted, unweighted in ((True, 12, 8), (False, 16, INDEX)):
        network = dm.from_edges(edges, table(NODES), merge=merge)
        assert dm.diversity_index(network) == weighted
        assert dm.diversity_index(network, weight=None) == unweighted
    with pytest.raises(dm.DivmaxError, match="True, False or None"):
        dm.from_edges(edges, merge="max")


@each_in_memory
def test_repeats_add_up_with_a_warning(table):
    with pytest.warns(UserWarning, match="both directions.*merge=True"):
        network = dm.from_edges(table(EDGES), table(NODES))
    assert dm.diversity_index(network) == INDEX
    # Self-loops count for nothing either way.
    assert dm.diversity_index(dm.from_edges([[0, 0], [0, 0], [0, 1]]), [1, -1]) == 4


def test_repeats_are_found_in_a_sample_of_the_pairs(monkeypatch):
    monkeypatch.setattr(pair_keys, "_MAX_EDGES_SORTED", 50)
    edges = np.array(nx.gnm_random_graph(100, 600, seed=0).edges)
    dm.from_edges(edges)
    with pytest.warns(UserWarning, match="both directions"):
        dm.from_edges(np.concatenate([edges, edges[:, ::-1]]))


@each_library
def test_a_missing_weight_is_1_with_a_warning(table):
    network = dm.from_edges(table(EDGES | {"weight": [3, None, 1, 1, 1, 1]}), table(NODES))
    with pytest.warns(UserWarning, match="missing for some edges"):
        assert dm.diversity_index(network) == 20


@each_library
def test_ids_that_could_be_a_column_or_the_row_numbers(table):
    nodes = table({"who": NODES["id"], "exposure": NODES["exposure"]})
    with pytest.warns(UserWarning, match="id_column='who'"):
        assert dm.diversity_index(dm.from_edges(table(EDGES), nodes)) == INDEX


def test_a_column_that_matches_by_chance_does_not_hold_the_ids():
    nodes = pd.DataFrame({"age": [3, 2, 1, 50], "exposure": [1, -1, -1, -1]})
    assert dm.diversity_index(dm.from_edges(pd.DataFrame(EDGES), nodes)) == INDEX


@each_in_memory
def test_rows_that_the_edges_count_from_1(table):
    edges = table(renamed(EDGES, lambda v: v + 1))
    nodes = table({"exposure": [1, -1, -1, -1]})
    result = dm.maximize_diversity(dm.from_edges(edges, nodes), 1)
    assert result.index_before == INDEX
    assert dm.diversity_index(dm.from_edges(edges, result.apply(nodes))) == result.index


def test_a_nomination_sheet_keeps_its_ids_and_its_loners():
    sheet = pd.DataFrame(
        {"me": [1, 2, 3, 4], "friend1": [2, 3, 0, None], "friend2": [3] + [None] * 3}
    )
    network = dm.from_edges(sheet)
    assert (list(network.nodes), network.adjacency.nnz) == ([1, 2, 3, 4], 6)
    with pytest.raises(dm.DivmaxError, match=r"edges\.compute"):
        dm.from_edges(dd.from_pandas(sheet, npartitions=1))


@each_library
@pytest.mark.parametrize(
    "attr", ["exposure", NODES["exposure"], dict(zip(*NODES.values(), strict=True))]
)
def test_apply_takes_the_network(table, attr):
    network = dm.from_edges(table(EDGES), table(NODES))
    result = dm.maximize_diversity(network, 1, attr=attr)
    changed = result.apply(network)
    assert dm.diversity_index(changed) == result.index > INDEX
    assert dm.diversity_index(network) == INDEX
    assert list(changed.attributes) == ["id", "exposure"]
    with pytest.raises(dm.DivmaxError, match="lacks the changed nodes"):
        result.apply(dm.from_edges(pd.DataFrame({"source": ["a"], "target": ["b"]})))


@pytest.mark.parametrize("argument", ["attr", "cost", "eligible", "weight", "id_column", "ends"])
def test_a_polars_expression_is_refused(argument):
    given = {argument: pl.col("exposure")}
    reading = {name: given.pop(name) for name in ("id_column", "ends") if name in given}
    tables = (pl.DataFrame(EDGES), pl.DataFrame(NODES))
    with pytest.raises(dm.DivmaxError, match=f"{argument} cannot be a Polars expression"):
        dm.maximize_diversity(dm.from_edges(*tables, **reading), 1, **given)


@each_in_memory
def test_a_pickled_network_names_no_class_of_narwhals(table):
    network = dm.from_edges(table(EDGES | {"calls": [1, 1, 1, 1, 5, 1]}), table(NODES))
    pickled = pickle.dumps(network)
    assert b"narwhals" not in pickled
    assert dm.diversity_index(pickle.loads(pickled), weight="calls") == 28

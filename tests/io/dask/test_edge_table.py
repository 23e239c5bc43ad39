"""On Dask the answers are those in memory, however the edges are divided into parts."""

import os

import numpy as np
import pytest
import scipy.sparse as sp

import nx_divmax as dm
from nx_divmax._errors import TooLargeError
from nx_divmax._io.tables.edges import Edges
from nx_divmax.datasets._two_camps import two_camps_arrays

pd = pytest.importorskip("pandas")
dd = pytest.importorskip("dask.dataframe")
distributed = pytest.importorskip("distributed")
parts = pytest.importorskip("nx_divmax._io.dask.parts")
subgraph_cache = pytest.importorskip("nx_divmax._io.dask.subgraph_cache")


def in_random_parts(edges, rng):
    """Return a Dask table with the edges in random parts, of which some may be empty."""
    count = rng.integers(1, 7)
    part = rng.integers(count, size=len(edges))
    return dd.from_map(lambda number: edges[part == number], range(count), meta=edges[:0])


def table_of(case, rng):
    """Return a shuffled table with each tie as two opposite halves, and with self-loops."""
    sources, targets = np.nonzero(case.weights + np.eye(len(case.weights)))
    weights = np.where(sources == targets, 1, case.weights[sources, targets] / 2)
    edges = pd.DataFrame({"source": sources, "target": targets, "weight": weights})
    return edges.iloc[rng.permutation(len(edges))]


@pytest.fixture(scope="module")
def camps():
    matrix, exposure = two_camps_arrays(40_000, 100_000, seed=1)
    edges = pd.DataFrame(np.transpose(sp.triu(matrix).nonzero()), columns=["source", "target"])
    return edges, pd.DataFrame({"id": range(len(exposure)), "exposure": exposure})


@pytest.fixture
def scans(monkeypatch):
    """The results that reach the driver, scan by scan."""
    seen = []
    real_scan = parts.Parts.scan

    def recording_scan(*arguments):
        results = real_scan(*arguments)
        seen.append(results)
        return results

    monkeypatch.setattr(parts.Parts, "scan", recording_scan)
    return seen


@pytest.mark.filterwarnings("ignore:A budget of")
def test_against_brute_force(cases):
    rng = np.random.default_rng(0)
    for case in cases(25):
        network = dm.from_edges(in_random_parts(table_of(case, rng), rng))
        for method in ("auto", "s-greedy", "i-greedy"):
            result = dm.maximize_diversity(network, case.k, method, seed=0, **case.options)
            case.check(result)
            assert result.optimal or method != "auto"


def test_sums_are_those_of_the_matrix(cases):
    rng = np.random.default_rng(1)
    for case in cases(8):
        edges = table_of(case, rng)
        scanned = dm.from_edges(in_random_parts(edges, rng)).ties.weighted_by("weight")
        in_memory = dm.from_edges(edges).ties.weighted_by("weight")
        side = rng.integers(3, size=len(case.exposure))
        some = rng.integers(len(side), size=4)
        for ask in (
            lambda ties: ties.side_weights(side, 3),  # noqa: B023
            lambda ties: ties.degree,
            lambda ties: ties.neighbours(side),  # noqa: B023
            lambda ties: ties.field(case.exposure),  # noqa: B023
            lambda ties: ties.among(some).toarray(),  # noqa: B023
        ):
            np.testing.assert_allclose(
                ask(scanned), ask(in_memory), atol=1e-13 * in_memory.degree.max()
            )
        own = scanned.in_own_unit()
        weights = own.among(np.arange(len(side)))
        assert (
            sp.linalg.norm(weights * own.unit - in_memory.matrix) <= 1e-12 * in_memory.degree.max()
        )


def test_three_sides():
    rng = np.random.default_rng(2)
    for _ in range(5):
        edges = pd.DataFrame(rng.integers(9, size=(25, 2)), columns=["source", "target"])
        nodes = pd.DataFrame({"id": range(9), "exposure": list("aaaabbbcc")})
        scanned = dm.from_edges(in_random_parts(edges, rng), nodes)
        in_memory = dm.from_edges(edges, nodes)
        options = {"scale": "categorical"}
        assert dm.diversity_report(scanned, **options) == dm.diversity_report(in_memory, **options)
        result = dm.maximize_diversity(scanned, 3, **options)
        best = dm.maximize_diversity(in_memory, 3, "exact", **options)
        assert result.index == best.index <= result.upper_bound


def test_a_solve_takes_two_scans_and_fetches_few_edges(camps, scans):
    edges, nodes = camps
    network = dm.from_edges(dd.from_pandas(edges, npartitions=5), nodes)
    result = dm.maximize_diversity(network, 10, seed=0)
    assert result == dm.maximize_diversity(dm.from_edges(edges, nodes), 10, seed=0)
    assert len(scans) == 2
    assert sum(map(len, scans[1])) < len(edges) / 5


def test_curves_and_the_least_budget(camps):
    edges, nodes = camps
    scanned = dm.from_edges(dd.from_pandas(edges, npartitions=3), nodes)
    in_memory = dm.from_edges(edges, nodes)
    curve = dm.diversity_curve(scanned, [2, 40], seed=0)
    assert curve == dm.diversity_curve(in_memory, [2, 40], seed=0)
    assert dm.minimum_budget(scanned, curve[0].index, seed=0).least_budget == 2


def test_what_needs_the_whole_graph_is_refused(camps):
    network = dm.from_edges(dd.from_pandas(camps[0], npartitions=2), camps[1])
    for call, options in (
        (dm.maximize_diversity, {"method": "exact"}),
        (dm.maximize_diversity, {"method": "sdp"}),
        (dm.maximize_diversity, {"alpha": 1}),
        (dm.diversity_upper_bound, {"method": "rows"}),
    ):
        with pytest.raises(dm.DivmaxError, match=r"whole graph in memory.*edges\.compute"):
            call(network, 2, **options)


def test_a_subgraph_that_would_not_fit_is_not_fetched(camps, scans, monkeypatch):
    monkeypatch.setattr(subgraph_cache, "usable_memory", lambda: 4_000_000)
    network = dm.from_edges(dd.from_pandas(camps[0], npartitions=2), camps[1])
    with pytest.raises(TooLargeError, match=r"needs the [\d,]+ edges.*GB"):
        dm.maximize_diversity(network, 20_000)
    assert not any(isinstance(scan[0], Edges) for scan in scans)
    assert dm.maximize_diversity(network, 10).changes


@pytest.mark.parametrize("change", [{"target": 0}, {"weight": 2.0}])
def test_parts_that_change_are_an_error(camps, tmp_path, change):
    edges = camps[0].assign(weight=1.0)
    path = tmp_path / "edges.parquet"
    edges.to_parquet(path)
    network = dm.from_edges(dd.from_map(pd.read_parquet, [path]), camps[1])
    dm.diversity_index(network)
    edges.loc[len(edges) - 1, list(change)] = list(change.values())
    edges.to_parquet(path)
    with pytest.raises(dm.DivmaxError, match="changed between two scans"):
        dm.maximize_diversity(network, 5)


def test_a_scan_reports_and_stops_on_ctrl_c(camps):
    def interrupt(stage, share, index, bound):
        if stage == "scan":
            raise KeyboardInterrupt

    network = dm.from_edges(dd.from_pandas(camps[0], npartitions=4), camps[1])
    dm.diversity_index(network)
    stopped = dm.maximize_diversity(network, 5, progress=interrupt)
    assert stopped.status == "interrupted"
    assert stopped.upper_bound >= dm.maximize_diversity(network, 5).index > stopped.index


def test_a_worker_that_dies_in_mid_scan_changes_nothing(camps, tmp_path):
    edges, nodes = camps
    died = tmp_path / "died"
    driver = os.getpid()

    def read(number):
        assert os.getpid() != driver
        if number == 3 and not died.exists():
            died.touch()
            os._exit(1)
        return edges[number::6]

    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    in_memory = dm.from_edges(edges, nodes)
    with distributed.LocalCluster(n_workers=2, **options) as cluster, distributed.Client(cluster):
        network = dm.from_edges(dd.from_map(read, range(6), meta=edges[:0]), nodes)
        assert dm.maximize_diversity(network, 10, seed=0) == dm.maximize_diversity(
            in_memory, 10, seed=0
        )
        assert dm.diversity_report(network) == dm.diversity_report(in_memory)
        with pytest.raises(dm.DivmaxError, match="node table lacks"):
            dm.diversity_index(dm.from_edges(dd.from_pandas(edges, npartitions=2), nodes[99:]))
    assert died.exists()


def test_the_warnings_of_a_scan_reach_the_driver():
    edges = pd.DataFrame(
        {"source": [0, 1, 1, 2], "target": [1, 2, 0, 1], "weight": [None, 2, 1, 2]}
    )
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, **options) as cluster, distributed.Client(cluster):
        network = dm.from_edges(dd.from_pandas(edges, npartitions=2))
        with pytest.warns(dm.DivmaxWarning) as caught:
            assert dm.diversity_index(network, [1, -1, 1]) == 24
    missing, repeats = (str(w.message) for w in caught if w.category is dm.DivmaxWarning)
    assert "'weight' is missing" in missing
    assert "merge=True" in repeats

"""With --dask, an edge list in parts reads as the whole does in memory."""

import gzip
import json

import numpy as np
import pytest
from click.testing import CliRunner

from nx_divmax_cli.main import main
from tests.io.files.support import TABLE
from tests.io.files.test_edge_list import SAME_GRAPH

pd = pytest.importorskip("pandas")
distributed = pytest.importorskip("distributed")
file_frames = pytest.importorskip("nx_divmax._io.dask.file_frames")
text_frames = pytest.importorskip("nx_divmax._io.dask.text_frames")

RNG = np.random.default_rng(0)
EDGES = pd.DataFrame(RNG.integers(30, size=(200, 2)), columns=["source", "target"])
EDGES["weight"] = RNG.integers(1, 9, 200) / 4
NODES = pd.DataFrame({"id": RNG.permutation(31), "exposure": RNG.choice([-1, 1], 31)})


@pytest.fixture(autouse=True)
def _small_blocks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "parts").mkdir()
    NODES.to_csv("nodes.csv", index=False)
    monkeypatch.setattr(file_frames, "_HEAD_BYTES", 400)
    monkeypatch.setattr(text_frames, "_BLOCK_BYTES", 600)
    monkeypatch.setattr(file_frames, "_HEAD_ROWS", 20)


def run(*arguments):
    """Return the JSON that a command prints, or its error message."""
    done = CliRunner().invoke(main, [*arguments, "--nodes", "nodes.csv", "--json"])
    return done.stderr if done.exit_code else json.loads(done.stdout)


def with_ids(table, make_id):
    """Return a copy in which each node's number is replaced by an id made from it."""
    id_columns = [name for name in table if name in ("source", "target", "id")]
    return table.assign(**{name: table[name].map(make_id) for name in id_columns})


@pytest.mark.parametrize(
    ("make_id", "write", "options"),
    [
        (int, lambda t, p: t.to_parquet(p, row_group_size=40), []),
        ("ü {}".format, lambda t, p: t.to_parquet(p), ["--keep-repeats"]),
        (str, lambda t, p: t.to_parquet(p), ["--unweighted"]),
        (int, lambda t, p: t.to_csv(p), ["--keep-repeats"]),
        (
            "a,{}".format,
            lambda t, p: t.iloc[:, ::-1].to_csv(p, index=False, lineterminator="\r\n"),
            [],
        ),
        ("#{}x".format, lambda t, p: t.to_csv(p, index=False, sep=";", decimal=","), []),
        (int, lambda t, p: t.to_csv(p, index=False, sep="\t", decimal=","), []),
        (int, lambda t, p: np.savetxt(p, t, "%d  %d %.2f", header="a graph", footer="end"), []),
        (int, lambda t, p: t.to_csv(p, sep="\t", index=False, compression="gzip"), []),
        (
            int,
            lambda t, p: t.assign(weight=t.weight.where(t.weight < 2)).to_csv(p, index=False),
            [],
        ),
    ],
)
def test_parts_read_as_the_whole(make_id, write, options):
    edges = with_ids(EDGES, make_id)
    with_ids(NODES, make_id).to_csv("nodes.csv", index=False)
    for path, part in (("whole", edges), ("parts/1", edges[:120]), ("parts/2", edges[120:])):
        write(part, path)
    expected = run("index", "whole", *options)
    assert expected["index"] > 0
    assert run("index", "parts", "--dask", "local", *options) == expected


def test_flip_writes_the_node_table_alone(tmp_path):
    EDGES.to_csv("parts/1.csv", index=False)
    (tmp_path / "parts" / "0.csv").write_text("")
    flipped = run("flip", "parts/*.csv", "-k", "3", "--dask", "local", "-o", "out.csv")
    assert flipped["index"] == run("flip", "parts/1.csv", "-k", "3")["index"]
    assert pd.read_csv("out.csv")["divmax_flipped"].sum() == 3
    assert "in memory" in run("flip", "parts", "-k", "3", "--dask", "local", "-o", "out.gml")


def test_nodes_that_the_table_lacks(tmp_path):
    (tmp_path / "edges.csv").write_text(EDGES.to_csv(index=False) + "3,77,1\n")
    assert "77, which the node table lacks" in run("index", "edges.csv", "--dask", "local")
    expected = run("index", "edges.csv", "--default", "0")
    assert run("index", "edges.csv", "--default", "0", "--dask", "local") == expected


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (b"target,weight,source\n1,2,3\n", "another header"),
        (b"1,x,3\n", "does not fit"),
        (b"1,2,-3\n", "not negative"),
        (b"1,2,1_0\n", "does not fit"),
        (gzip.compress(b"1,2,3\n" * 99, mtime=0)[:-9], "cut short"),
    ],
)
def test_a_faulty_part_is_named(tmp_path, second, message):
    EDGES.to_csv("parts/1.csv", index=False)
    (tmp_path / "parts" / "2.csv").write_bytes(second)
    assert message in run("index", "parts", "--dask", "local")


def test_no_parts():
    assert "Found no edge list" in run("index", "parts", "--dask", "local")


def test_an_address():
    EDGES.to_csv("edges.csv", index=False)
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "processes": False,
        "protocol": "tcp",
    }
    with distributed.LocalCluster(n_workers=1, **options) as cluster:
        found = run("index", "edges.csv", "--dask", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks
    assert found == run("index", "edges.csv")


@pytest.mark.parametrize("rows", ["1\t2\t1,200\n2\t3\t5\n", "1;2;1.200\n2;3;0,5\n"])
def test_a_thousands_separator_is_refused(tmp_path, rows):
    separator = rows[1]
    (tmp_path / "edges.csv").write_text(separator.join(["source", "target", "weight\n"]) + rows)
    assert "may have a thousands separator" in run("index", "edges.csv", "--dask", "local")


@pytest.mark.parametrize("gap", ["", "NA"])
def test_a_missing_weight_gets_one_warning(tmp_path, gap):
    header = "source,target,calls\n"
    (tmp_path / "whole.csv").write_text(header + "1,2,1\n2,3,1\n3,4,2\n")
    (tmp_path / "parts" / "1.csv").write_text(header + f"1,2,{gap}\n3,4,2\n")
    (tmp_path / "parts" / "2.csv").write_text(header + f"2,3,{gap}\n")

    words = ["index", "parts", "--nodes", "nodes.csv", "--weight", "calls", "--dask", "local"]
    done = CliRunner().invoke(main, [*words, "--json"])
    assert done.stderr.count("The weight 'calls' is missing") == 1
    assert json.loads(done.stdout) == run("index", "whole.csv", "--weight", "calls")


def test_groups_are_refused_before_anything_is_read():
    words = ["flip", "absent", "-k", "1%", "--groups", "town", "--dask", "local"]
    assert "--groups needs the whole graph in memory" in run(*words)


# NetworkX's dicts of attributes are refused on Dask, with advice.
TEXTS = {name: text for name, text in SAME_GRAPH.items() if name != "networkx"} | {
    "hashtag in a cell": 'source,target,note,weight\np,q,"a\n#b",1\nq,r,"c",2.5\nr,s,,1\n',
    "quotes of R": '"from" "to" "note" "weight"\n"1" "p" "q" "a" 1\n"2" "q" "r" "5\\" 7 b" 2.5\n',
    "guarded formula": "source,target,weight\n'@t,q,1\nq,r,2.5\n",
}


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_text_is_split_as_in_memory(tmp_path, text):
    (tmp_path / "nodes.csv").write_text(TABLE + "'@t,-1\n")
    (tmp_path / "edges").write_text(text)
    assert run("index", "edges", "--dask", "local")["index"] == 10


def test_a_block_that_ends_inside_a_cell_is_refused(tmp_path):
    rows = ['1,2,"a"\n'] * 60 + ['2,3,"' + "4,5,b\n" * 150 + '"\n']
    (tmp_path / "edges").write_text("source,target,note\n" + "".join(rows))
    assert "remove the line ends in cells" in run("index", "edges", "--dask", "local")


def test_a_part_may_have_only_its_header():
    EDGES.to_csv("parts/1.csv")
    EDGES[:0].to_csv("parts/2.csv")
    assert run("index", "parts", "--dask", "local") == run("index", "parts/1.csv")


def test_another_header_is_found_below_long_comments(tmp_path, monkeypatch):
    monkeypatch.setattr(text_frames, "_BLOCK_BYTES", 10_000)
    EDGES.to_csv("parts/1.csv", index=False)
    (tmp_path / "parts" / "2.csv").write_text(f"# {'x' * 2000}\ntarget,weight,source\n1,2,3\n")
    assert "another header" in run("index", "parts", "--dask", "local")

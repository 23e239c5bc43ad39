"""Text that was once misread is read right, or else is once its message is followed blindly."""

import json
import re
import shlex

import networkx as nx
import pytest
from click.testing import CliRunner

from nx_divmax import DivmaxError, diversity_index, read_graph
from nx_divmax_cli.main import main
from tests.io.files.support import TABLE, TIES, flipped, sides, ties

GRAPH = nx.relabel_nodes(nx.gnm_random_graph(10, 20, seed=1), lambda node: node + 1)
SIDES = {node: (-1, 1, 1)[node % 3] for node in GRAPH}
INDEX = diversity_index(GRAPH, SIDES)
NODES = "id,exposure\n" + "".join(f"{node},{side}\n" for node, side in SIDES.items())
LATER = {u: [v for v in GRAPH[u] if v > u] for u in GRAPH}


def rows(template):
    """Return a line for each edge, in which `row` counts up with gaps."""
    numbered = enumerate(GRAPH.edges, 1)
    return "".join(
        template.format(u=u, v=v, row=3 * i, layer=1 + u % 2) + "\n" for i, (u, v) in numbered
    )


def matrix(header, spell=lambda u, v: int(GRAPH.has_edge(u, v))):
    names = [",".join(header.format(node) for node in GRAPH)] if header else []
    lines = [",".join(str(spell(u, v)) for v in GRAPH) for u in GRAPH]
    return "\n".join(names + lines) + "\n"


EDGES = rows("{u},{v}")


@pytest.fixture
def index(write):
    """Run `index`, and return its figure or None, and what it says apart from notes."""

    def run(edges, nodes=NODES, options=""):
        words = ["index", str(write(edges)), "--nodes", str(write(nodes, "nodes")), "--json"]
        done = CliRunner().invoke(main, words + shlex.split(options))
        said = [line for line in done.stderr.splitlines() if not line.startswith("Note")]
        return None if done.exit_code else json.loads(done.stdout)["index"], " ".join(said)

    return run


@pytest.mark.parametrize(
    "edges",
    [
        matrix("id{}"),
        matrix("node{}"),
        matrix("pupil {}"),
        matrix("{}", lambda u, v: 3 if u == v == 2 else int(GRAPH.has_edge(u, v) and u < v)),
        "from to\n" + rows("{row} {u} {v}"),
        "i j\n" + rows("{row} {u} {v}"),
        "from\tto\tweight\n" + rows("{row}\t{u}\t{v}\t1"),
        '"from" "to"\n' + rows('"{row}.1" {u} {v}'),
        '"i" "j"\n' + rows('"tie {row}" {u} {v}'),
    ],
    ids=lambda text: text[:12],
)
def test_what_is_read_at_once(index, edges):
    assert index(edges) == (INDEX, "")


def test_a_table_that_has_the_names_of_a_matrix_is_matched_by_them(index):
    nodes = "id,exposure\n" + "".join(f"V{node},{SIDES[node]}\n" for node in reversed(SIDES))
    assert index(matrix("V{}"), nodes) == (INDEX, "")


@pytest.mark.parametrize(
    "edges",
    [
        rows("{u} {layer} {v} {layer} 1"),
        rows("{layer} {u} {v} 1"),
        rows("{u} pp {v}"),
        "".join(f"{u} pp {' '.join(map(str, later))}\n" for u, later in LATER.items() if later),
    ],
    ids=["layers between", "layer first", "SIF", "SIF with lists"],
)
def test_the_first_option_that_is_named_gives_the_index(index, edges):
    _, said = index(edges)
    assert index(edges, options=re.search(r"--ends [\d,]+\d( --weight \d)?", said)[0]) == (
        INDEX,
        "",
    )


def test_rows_that_list_groups(index):
    groups = "1,2\n2,3,4\n2,5\n6,7\n8,9,10\n8,1\n"
    _, said = index(groups)
    assert "lists a group" in said
    as_lists = diversity_index(nx.parse_adjlist(groups.split(), delimiter=",", nodetype=int), SIDES)
    assert index(groups, options="--format adjlist") == (as_lists, "")
    assert index(groups, options="--ends 1,2")[1] == ""


def test_rows_that_are_mostly_self_loops(index):
    assert "to itself" in index("source,target\n1,2\n" + rows("{u},{u}"))[1]
    wide = matrix("id{}") + matrix("")
    assert "adjacency matrix" in index(wide)[1]


def test_ends_that_leave_most_of_the_table_without_an_edge(index):
    edges = "s,t,i,j\n" + "".join(f"{1 + u % 2},{1 + v % 2},{u},{v}\n" for u, v in GRAPH.edges)
    _, said = index(edges)
    assert index(edges, options=re.search(r"--ends \w+,\w+", said)[0]) == (INDEX, "")


def test_codes_in_a_matrix(index):
    codes = {(1, 1): 10, (2, 2): 10}
    _, said = index(matrix("", lambda u, v: codes.get((u, v), int(GRAPH.has_edge(u, v)))))
    assert re.search("10 .*may be codes", said)


def test_a_shift_by_one_with_a_0_for_nobody(index):
    from_0 = "id,exposure\n" + "".join(f"{node - 1},{side}\n" for node, side in SIDES.items())
    assert (
        "add 1 to the table's ids, and remove the edges of 0" in index(EDGES + "3,0\n", from_0)[1]
    )
    assert "nobody was named" in index(EDGES + "3,0\n")[1]
    assert index(EDGES) == (INDEX, "")


def test_a_table_that_only_lacks_its_last_node_is_not_shifted(index):
    _, said = index("0,1\n0,2\n1,3\n", "id,exposure\n0,1\n1,-1\n2,1\n")
    assert "--default 0" in said


@pytest.mark.parametrize("gap", [".", "-9", "99"])
def test_a_missing_answer(index, gap):
    votes = {node: gap if node == 1 else (3 + side) // 2 for node, side in SIDES.items()}
    nodes = "id,vote\n" + "".join(f"{node},{vote}\n" for node, vote in votes.items())
    _, said = index(EDGES, nodes)
    advice = " ".join(re.findall(r"--(?:scale|default) [\d=,-]+", said))
    assert index(EDGES, nodes, advice) == (diversity_index(GRAPH, SIDES | {1: 0}), "")


def test_a_few_labels_are_offered_as_categories(index):
    party = {node: "xyz"[node % 3] for node in GRAPH}
    nodes = "id,town,party\n" + "".join(f"{v},t{v % 5},{party[v]}\n" for v in GRAPH)
    advice = re.search(r"--attr \w+ --scale \w+", index(EDGES, nodes)[1])[0]
    assert index(EDGES, nodes, advice) == (diversity_index(GRAPH, party, scale="categorical"), "")


def test_a_sheet_whose_ids_start_again(write):
    sheet = write("id,school,side,friend1,friend2\n1,a,l,2,\n2,a,r,,\n1,b,l,2,\n2,b,r,1,\n")
    done = CliRunner().invoke(main, ["index", str(sheet), "--attr", "side"])
    assert "the node '1' more than once" in done.stderr


def test_quotes_as_r_escapes_them(write):
    edges = '"from" "to"\n"1" "a \\"b\\"" "5\\" disk"\n"2" "5\\" disk" "C:\\dir"\n'
    table = '"side" "note"\n"a \\"b\\"" "l" "\\""\n"5\\" disk" "r" "x"\n"C:\\dir" "r" "y"\n'
    path = flipped(write(edges), {'5" disk': "l"}, nodes=write(table, "nodes"), attr="side")
    G = read_graph(write(edges), nodes=path)
    assert sides(G, "side") == {'a "b"': "l", '5" disk': "l", "C:\\dir": "r"}
    assert (G.size(), G.nodes['a "b"']["note"]) == (2, '"')


def test_a_backslash_may_end_a_quoted_cell(write):
    G = read_graph(write('source,target,path,weight\np,q,"C:\\",1\n"q","r","D:\\",2.5\nr,s,"",1\n'))
    assert (ties(G), G.edges["p", "q"]["path"]) == (TIES, "C:\\")


def test_a_table_with_unquoted_row_names(write):
    table = write("side age\np l 20\nq l 30\nr r 20\ns r 40\n", "nodes")
    G = read_graph(write("p q\nq r\nr s\n"), nodes=table)
    assert G.nodes["r"] == {"side": "r", "age": 20}


def test_a_column_of_totals_above_a_row_of_one_cell(write):
    text = "friend1\t1\ttotal\np\tt\ts\tr\nq\ts\tp\tr\nr\ts\tr\tq\tt\ns\nt\tt\tp\tr\n"
    with pytest.raises(DivmaxError, match="line 5: an edge needs two nodes"):
        read_graph(write(text), nodes=write(TABLE + "t,1\n", "nodes"))


@pytest.mark.parametrize(
    ("separator", "heavy", "light", "heavy_weight", "light_weight"),
    [("\t", "1,200", "5", 1.2, 5), (";", "1.200", "0,5", 1.2, 0.5)],
)
def test_a_thousands_separator_in_a_matrix(
    index, separator, heavy, light, heavy_weight, light_weight
):
    def table(heavy, light):
        rows = [
            ["", "p", "q", "r"],
            ["p", "0", heavy, light],
            ["q", heavy, "0", "0"],
            ["r", light, "0", "0"],
        ]
        return "".join(separator.join(row) + "\n" for row in rows)

    nodes = "id,exposure\np,1\nq,-1\nr,-1\n"
    found, said = index(table(heavy, light), nodes)
    assert found == pytest.approx(4 * (heavy_weight + light_weight))
    assert f"'{heavy}' is read as a fraction" in said
    assert index(table("1200", str(light_weight)), nodes) == (4 * (1200 + light_weight), "")
    assert index(table("1,25", "0,5"), nodes) == (7, "")


def test_the_weight_with_a_thousands_separator_is_the_one_that_is_named(index):
    assert "'1.200'" in index("source;target;weight\n1;2;0,5\n2;3;1.200\n")[1]


@pytest.mark.parametrize("code", [9_999_998, 999_999_998])
def test_an_unknown_class_in_a_partition_file(index, code):
    network = "*Vertices 4\n*Edges\n1 2\n2 3\n3 4\n"
    partition = f"*Vertices 4\n1\n2\n{code}\n1\n"
    _, said = index(network, partition)
    advice = " ".join(re.findall(r"--(?:scale|default) [\d=,-]+", said))
    assert index(network, partition, advice) == (6, "")


@pytest.mark.parametrize("corner", ["", "name"])
@pytest.mark.parametrize("misspelt", [1, 9])
def test_a_matrix_whose_row_is_named_unlike_its_column(index, corner, misspelt):
    def named_matrix(row_name):
        header, *lines = matrix("p{}x", lambda u, v: 2.5 * GRAPH.has_edge(u, v)).splitlines()
        lines = [f"{row_name(node)},{line}" for node, line in zip(GRAPH, lines, strict=True)]
        return "\n".join([f"{corner},{header}", *lines])

    nodes = "id,exposure\n" + "".join(f"p{node}x,{side}\n" for node, side in SIDES.items())
    _, said = index(named_matrix(lambda node: "odd" if node == misspelt else f"p{node}x"), nodes)
    assert f"line {misspelt + 1}: this is an adjacency matrix" in said
    assert "no column has the name 'odd'" in said
    assert index(named_matrix("p{}x".format), nodes) == (2.5 * INDEX, "")

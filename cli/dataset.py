"""The command that saves a data set as a graph file."""

from pathlib import Path

import click
import networkx as nx

import nx_divmax as dm
from nx_divmax._gateway.answers import counted
from nx_divmax._gateway.files import check_graph_path, write_graph

from .options import PATH
from .parameters import Name, parse_size
from .terminal import say, say_json

# Each data set, and the options that it takes.
_DATASETS = {
    "karate": {"--paper"},
    "books": {"--seed"},
    "blogs": set(),
    "retweet": set(),
    "two-camps": {"--size", "--seed"},
}
_DEFAULT_SIZE = (1000, 5000)


@click.command()
@click.argument("name", type=Name(_DATASETS), metavar="NAME")
@click.option(
    "-o",
    "--output",
    type=PATH,
    required=True,
    metavar="FILE",
    help="A .gml, .graphml or .gexf file.",
)
@click.option("--paper", is_flag=True, help="karate: the paper's split, with no weights.")
@click.option(
    "--size",
    type=parse_size,
    metavar="NODES,EDGES",
    help=f"two-camps: how large.  [default: {_DEFAULT_SIZE[0]},{_DEFAULT_SIZE[1]}]",
)
@click.option(
    "--seed",
    type=click.IntRange(0, 2**32 - 1),
    metavar="INTEGER",
    help="two-camps: which graph. books: give the neutral ones random sides.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def dataset(
    name: str,
    output: Path,
    paper: bool,
    size: tuple[int, int] | None,
    seed: int | None,
    as_json: bool,
) -> None:
    """Save a data set as a graph file.

    NAME is karate, books, blogs, retweet or two-camps, a random graph. books, blogs and retweet
    are downloaded once, unless they are in the folder that NX_DIVMAX_DATA names.

    \b
    Examples:
      nx-divmax dataset karate -o karate.gml
      nx-divmax dataset two-camps --size 10000,80000 -o camps.graphml
    """
    given = {"--paper": paper, "--size": size is not None, "--seed": seed is not None}
    for flag, is_given in given.items():
        if is_given and flag not in _DATASETS[name]:
            raise click.UsageError(f"{name} takes no {flag}.")
    check_graph_path(output)
    G = _load(name, paper, size, seed)
    write_graph(G, output)
    nodes, edges = len(G), G.number_of_edges()
    if as_json:
        index = dm.diversity_index(G)
        say_json({"nodes": nodes, "edges": edges, "index": index, "output": str(output)})
    else:
        say(f"Wrote {output}: {counted(nodes, 'node')}, {counted(edges, 'edge')}")


def _load(name: str, paper: bool, size: tuple[int, int] | None, seed: int | None) -> nx.Graph:
    if name == "karate":
        return dm.datasets.karate(paper=paper)
    if name == "books":
        return dm.datasets.books(seed=seed)
    if name == "two-camps":
        return dm.datasets.two_camps(*(size or _DEFAULT_SIZE), seed=seed or 0)
    return dm.datasets.blogs() if name == "blogs" else dm.datasets.retweet()

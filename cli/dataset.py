"""The command that saves a data set as a graph file."""

from pathlib import Path

import click
import networkx as nx

import nx_divmax as dm
from nx_divmax._gateway.answers import size_text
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
    "camps": {"--size", "--seed", "--sides"},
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
    help=f"two-camps, camps: how large.  [default: {_DEFAULT_SIZE[0]},{_DEFAULT_SIZE[1]}]",
)
@click.option(
    "--seed",
    type=click.IntRange(0, 2**32 - 1),
    metavar="INTEGER",
    help="two-camps, camps: which graph. books: give the neutral ones random sides.",
)
@click.option("--sides", type=int, metavar="NUMBER", help="camps: how many.  [default: 5]")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def dataset(
    name: str,
    output: Path,
    paper: bool,
    size: tuple[int, int] | None,
    seed: int | None,
    sides: int | None,
    as_json: bool,
) -> None:
    """Save a data set as a graph file.

    NAME is karate, books, blogs, retweet, or a random graph: two-camps, or camps for more sides.
    books, blogs and retweet are downloaded once, unless they are in the folder that NX_DIVMAX_DATA
    names.

    \b
    Examples:
      nx-divmax dataset karate -o karate.gml
      nx-divmax dataset two-camps --size 10000,80000 -o camps.graphml
    """
    given = {"--paper": paper or None, "--size": size, "--seed": seed, "--sides": sides}
    for flag, value in given.items():
        if value is not None and flag not in _DATASETS[name]:
            raise click.UsageError(f"{name} takes no {flag}.")
    check_graph_path(output)
    G = _load(name, paper, size, seed, sides)
    write_graph(G, output)
    nodes, edges = len(G), G.number_of_edges()
    if as_json:
        index = dm.diversity_index(G, scale="categorical" if name == "camps" else None)
        say_json({"nodes": nodes, "edges": edges, "index": index, "output": str(output)})
    else:
        say(f"Wrote {output}: {size_text(nodes, edges)}")


def _load(
    name: str, paper: bool, size: tuple[int, int] | None, seed: int | None, sides: int | None
) -> nx.Graph:
    if name == "karate":
        return dm.datasets.karate(paper=paper)
    if name == "books":
        return dm.datasets.books(seed=seed)
    if name == "two-camps":
        return dm.datasets.two_camps(*(size or _DEFAULT_SIZE), seed=seed or 0)
    if name == "camps":
        count = {} if sides is None else {"sides": sides}
        return dm.datasets.camps(*(size or _DEFAULT_SIZE), seed=seed or 0, **count)
    return dm.datasets.blogs() if name == "blogs" else dm.datasets.retweet()

"""Read the file that a command names, and turn its options into the library's arguments."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Self

import click

import nx_divmax as dm
from nx_divmax._gateway.answers import count_nodes
from nx_divmax._gateway.files import (
    ReadOptions,
    Selection,
    dask_client,
    read_file,
    read_in_parts,
    select,
)

from .parameters import Scale
from .plans import read_plan


@dataclass(frozen=True)
class _Input:
    """The values of the options that say which files to read, how, and which of their columns."""

    file: Path
    nodes: tuple[Path, ...]
    dask: str | None

    format: str | None
    ends: str | None
    id_column: str | None
    join: str | None
    sep: str | None
    header: bool | None

    attr: str | None
    scale: Scale | None
    default: float | None
    weight: str | None
    unweighted: bool
    keep_repeats: bool

    # Only the commands that take a budget have these.
    cost: str | None = None
    eligible: str | None = None
    acceptance: float | str | None = None
    required: tuple[str, ...] = ()
    groups: str | None = None

    def __post_init__(self) -> None:
        if self.weight is not None and self.unweighted:
            raise click.UsageError("Pass --weight or --unweighted, not both.")
        if self.dask and self.groups is not None:
            raise click.UsageError("--groups needs the whole graph in memory. Leave out --dask.")
        if len(self.nodes) > 1:
            raise click.UsageError(
                "--nodes takes one table. Put all nodes in it, with a column for their sides."
            )

    def read(self) -> Selection:
        """Read the files, and select the columns that the options name."""
        has_default = self.default is not None
        node_table = self.nodes[0] if self.nodes else None
        read_options = ReadOptions(
            format=self.format,
            ends=self.ends,
            id_column=self.id_column,
            join=self.join,
            sep=self.sep,
            header=self.header,
            partial=has_default,
        )

        if self.dask:
            # The edges are scanned later, so the client stays open until the command ends.
            click.get_current_context().with_resource(dask_client(self.dask))
            graph_file = read_in_parts(self.file, node_table, read_options)
        else:
            graph_file = read_file(self.file, node_table, read_options)

        return select(
            graph_file,
            attr=self.attr,
            scale=self.scale,
            cost=self.cost,
            eligible=self.eligible,
            acceptance=self.acceptance if isinstance(self.acceptance, str) else None,
            groups=self.groups,
            weight=self.weight,
            unweighted=self.unweighted,
            merge=not self.keep_repeats,
            has_default=has_default,
        )


@dataclass(frozen=True)
class Job:
    """The input of a command, with the keyword arguments to pass to the library.

    `measure_keywords` are for functions such as `diversity_index`, and `solve_keywords` for those
    such as `maximize_diversity`.
    """

    selection: Selection
    measure_keywords: dict[str, Any]
    solve_keywords: dict[str, Any]

    @classmethod
    def load(cls, shared: Mapping[str, Any]) -> Self:
        """Read the files, given the values of the options that several commands share.

        An option that is not about the input goes to the library as the keyword of that name.
        """
        input_names = {field.name for field in fields(_Input)}
        input_values = {name: shared[name] for name in shared if name in input_names}
        search_keywords = {name: shared[name] for name in shared if name not in input_names}

        source = _Input(**input_values)
        selection = source.read()

        # The selection has the names and labels as the file spells them.
        measure_keywords = {
            "attr": selection.attr,
            "scale": selection.scale,
            "default": source.default,
        }
        column_keywords = {
            "cost": selection.cost,
            "eligible": selection.eligible,
            "acceptance": selection.acceptance or source.acceptance,
            "required": read_plan(source.required, "--required", selection),
            "groups": selection.groups,
        }
        return cls(
            selection=selection,
            measure_keywords=measure_keywords,
            solve_keywords=measure_keywords | column_keywords | search_keywords,
        )

    def column(self, name: str | None) -> dict[Any, Any] | None:
        """Return the values of a node attribute by node, or None without a name."""
        return None if name is None else self.selection.column(name)

    @property
    def network(self) -> dm.Network:
        """The graph, in the form that the library takes."""
        return self.selection.network

    @property
    def node_count(self) -> int:
        return count_nodes(self.network)

    @property
    def edge_count(self) -> int:
        return self.selection.edges

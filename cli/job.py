"""Read the file that a command names, and turn its options into the library's arguments."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import click

import nx_divmax as dm
from nx_divmax._gateway.answers import check_picture_path, require_matplotlib
from nx_divmax._gateway.files import (
    ReadOptions,
    Selection,
    dask_client,
    read_file,
    read_in_parts,
    select,
)


@dataclass(frozen=True)
class Job:
    """A network, and the keyword arguments that describe it and the search."""

    selection: Selection
    reading: dict[str, Any]
    solving: dict[str, Any]

    @classmethod
    def load(cls, file: Path, nodes: tuple[Path, ...], **options: Any) -> Self:
        """Read the files, given the values of the shared options."""
        if options["weight"] is not None and options["unweighted"]:
            raise click.UsageError("Pass --weight or --unweighted, not both.")
        if len(nodes) > 1:
            raise click.UsageError(
                "--nodes takes one table. Put all nodes in it, with a column for their sides."
            )
        search = {
            name: options.pop(name)
            for name in ("sides", "alpha", "effort", "max_gap", "time_limit", "seed")
            if name in options
        }
        default, merge = options.pop("default"), not options.pop("keep_repeats")
        has_default = default is not None
        told = {
            name: options.pop(name)
            for name in ("format", "ends", "id_column", "join", "sep", "header")
        }
        how = ReadOptions(**told, partial=has_default)
        if address := options.pop("dask"):
            click.get_current_context().with_resource(dask_client(address))
        read = read_in_parts if address else read_file
        graph_file = read(file, nodes[0] if nodes else None, how)
        selection = select(graph_file, merge=merge, has_default=has_default, **options)
        reading = {"attr": selection.attr, "scale": selection.scale, "default": default}
        limits = {"cost": selection.cost, "eligible": selection.eligible}
        return cls(selection, reading, reading | limits | search)

    @property
    def network(self) -> Any:
        """The graph, in the form that the library takes."""
        return self.selection.network

    def index(self) -> float:
        """Return the diversity index as it is in the file."""
        return dm.diversity_index(self.network, **self.reading)

    def summary(self, index: float) -> dict[str, Any]:
        """Return what every JSON result starts with."""
        return {"nodes": len(self.network.nodes), "edges": self.selection.edges, "index": index}


def check_picture(path: Path | None) -> None:
    """Raise before any solving if a picture could not be saved."""
    if path is not None:
        check_picture_path(path)
        require_matplotlib()

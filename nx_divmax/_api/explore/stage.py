"""The nodes and the edges that a page holds, and their data for its scripts.

A "row" is a node's number in the whole network. The page numbers only the nodes that it holds.
"""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from nx_divmax._api.plans import Plan
from nx_divmax._api.request import Request
from nx_divmax._drawing import scene
from nx_divmax._drawing.layout import Layout
from nx_divmax._drawing.part import Part, fair_part, without_zero_weights
from nx_divmax._lib.arrays import Floats, Integers
from nx_divmax._lib.display import printable
from nx_divmax._lib.wording import shortened

# Up to this many edges, a page holds the whole graph.
MAX_EDGES_WHOLE = 20_000
# Exact figures need all edges among the nodes of a part, even those that are not drawn. A part
# with more than this many is made smaller, so that the file stays a few megabytes.
_MAX_EDGES_HELD = 150_000
_SHRINKING = 0.8

# A name is cut to this many characters.
_LONGEST_NAME = 48
# Positions have this many decimals, which is finer than a pixel unless one zooms far in.
_POSITION_DECIMALS = 4
# Weights, costs and chances keep this many digits, which is about the solver's own precision.
_AMOUNT_DIGITS = 13


@dataclass(frozen=True)
class Stage:
    """The part of a request's network that a page holds. It may be all nodes that have edges."""

    request: Request
    adjacency: sp.csr_array  # of the whole network, without zeros
    part: Part
    names: Mapping[Any, str]  # for the nodes that are not shown by their id

    @classmethod
    def of(cls, request: Request, changed_rows: Integers, names: Mapping[Any, str]) -> "Stage":
        """Choose the whole graph if it is small, and else the part that a picture shows."""
        adjacency = without_zero_weights(request.network.adjacency)
        side = request.state.scale.side_of(request.state.exposure)

        def part_of(nodes: int, edges: int) -> Part:
            return fair_part(adjacency, side, changed_rows, max_nodes=nodes, max_edges=edges)

        if adjacency.nnz // 2 <= MAX_EDGES_WHOLE:
            return cls(request, adjacency, part_of(len(side), MAX_EDGES_WHOLE), names)

        part = scene.part_to_draw(adjacency, side, changed_rows)
        while adjacency[part.rows][:, part.rows].nnz // 2 > _MAX_EDGES_HELD:
            part = part_of(int(_SHRINKING * len(part.rows)), scene.EDGES_IN_A_PART)
        return cls(request, adjacency, part, names)

    @cached_property
    def number(self) -> Integers:
        """Each row's number on the page, or −1 if the page does not hold it."""
        number = np.full(self.adjacency.shape[0], -1)
        number[self.part.rows] = np.arange(len(self.part.rows))
        return number

    def name_of(self, node: Hashable) -> str:
        return short_text(self.names.get(node, node))

    def changes_data(self, plan: Plan) -> list[tuple[int, float]]:
        """Return the number and the new exposure of each planned node that the page holds."""
        pairs = zip(self.number[plan.rows].tolist(), plan.exposures.tolist(), strict=True)
        return [(number, exposure) for number, exposure in pairs if number >= 0]

    def nodes_data(self, layout: Layout) -> dict[str, Any]:
        """Return the nodes' columns. One that does not apply to the problem is None."""
        request = self.request
        rows = self.part.rows
        x, y = layout.xy.round(_POSITION_DECIMALS).T.tolist()
        cost = request.cost[rows]
        return {
            "name": [self.name_of(request.network.nodes[row]) for row in rows.tolist()],
            "x": x,
            "y": y,
            "radius": layout.radius.round(_POSITION_DECIMALS).tolist(),
            "exposure": request.state.exposure[rows].tolist(),
            "farSide": request.state.far_side(rows).tolist(),
            "cost": None if (cost == 1).all() else rounded(cost.tolist()),
            "chance": None if request.chance is None else rounded(request.chance[rows].tolist()),
            "group": None if request.groups is None else request.groups.number[rows].tolist(),
        }

    def edges_data(self) -> dict[str, Any]:
        """Return all edges among the page's nodes. Those that are drawn come first."""
        rows = self.part.rows
        edges = sp.coo_array(sp.triu(self.adjacency[rows][:, rows]))

        def keys(of: sp.coo_array) -> Integers:
            return of.row.astype(np.int64) * len(rows) + of.col

        is_drawn = np.isin(keys(edges), keys(self.part.edges))
        order = np.argsort(~is_drawn, kind="stable")
        return {
            "source": edges.row[order].tolist(),
            "target": edges.col[order].tolist(),
            "weight": rounded(edges.data[order].tolist()),
            "drawn": self.part.edges.nnz,
        }

    def outside_data(self, plan: Plan) -> list[list[list[float]]] | None:
        """Sum up each node's edges to the nodes that the page lacks, with the plan's changes made.

        A node gets an entry for each side: the side, its neighbours there if all accept, and their
        mean weight and exposure over who accepts. A gain is linear in the exposures of the
        neighbours, so these sums give it exactly. Return None if there are no such edges.
        """
        edges = self._edges_to_outside
        if not edges.nnz:
            return None
        state = self.request.state
        after = state.with_changes(plan.rows, plan.exposures)
        chance = 1.0 if self.request.chance is None else self.request.chance[edges.col]
        shape = (edges.shape[0], max(state.side.max(), after.side.max()) + 1)

        def sums(side: Integers, values: Floats) -> Floats:
            return sp.coo_array((values, (edges.row, side[edges.col])), shape=shape).toarray()

        accepting = edges.data * chance
        refusing = edges.data * (1 - chance)
        count = sums(after.side, np.ones(edges.nnz))
        weight = sums(after.side, accepting) + sums(state.side, refusing)
        weighted_exposure = sums(after.side, accepting * after.exposure[edges.col])
        weighted_exposure += sums(state.side, refusing * state.exposure[edges.col])

        entries: list[list[list[float]]] = [[] for _ in range(shape[0])]
        for node, column in np.argwhere((count > 0) | (weight > 0)).tolist():
            side = column if state.scale.categorical else column - 1
            total = float(weight[node, column])
            is_mean_needed = total > 0 and not state.scale.categorical
            exposure = float(weighted_exposure[node, column]) / total if is_mean_needed else side
            entries[node].append([side, int(count[node, column]), total, exposure])
        return entries

    @cached_property
    def _edges_to_outside(self) -> sp.coo_array:
        edges = sp.coo_array(self.adjacency[self.part.rows])
        leaves = self.number[edges.col] < 0
        ends = (edges.row[leaves], edges.col[leaves])
        return sp.coo_array((edges.data[leaves], ends), shape=edges.shape)


def short_text(value: object) -> str:
    """Return a user's value as one short line."""
    return shortened(printable(str(value)), _LONGEST_NAME)


def rounded(numbers: Iterable[float | None], digits: int = _AMOUNT_DIGITS) -> list[float | None]:
    """Keep some significant digits of each number, as further ones would only fill the file."""
    return [
        None if each is None else finite_or_none(float(f"{each:.{digits}g}")) for each in numbers
    ]


def finite_or_none(number: float) -> float | None:
    """Return None for infinity, which JSON lacks."""
    return number if math.isfinite(number) else None

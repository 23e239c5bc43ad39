"""The knapsack as a 0/1 linear program, with a variable y for each product of two moves."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from ..._backends.highs import Rows
from ..._lib.arrays import BLOCK, Floats, Integers, Mask
from ..._model.knapsack import Knapsack
from ..._run import Run

_MOST_TRIANGLES = 2_000_000
# HiGHS's tolerances are 1e-6 at most. In a budget of this size, costs on this grid are either equal
# or clearly apart, and an affordable choice is clearly within the budget plus the margin.
_SCALED_BUDGET, _COST_GRID, _MARGIN = 2.0**17, 2.0**-13, 0.01


@dataclass(frozen=True)
class Linearisation:
    """Columns are the moves, then the products `first[e] * second[e]`, worth `worth[e]` each."""

    knapsack: Knapsack
    first: Integers
    second: Integers
    worth: Floats

    @classmethod
    def of(cls, knapsack: Knapsack) -> "Linearisation":
        upper = sp.triu(knapsack.interplay, 1, format="csr")
        upper.eliminate_zeros()
        pairs = upper.tocoo()
        return cls(knapsack, pairs.row.astype(np.intp), pairs.col.astype(np.intp), 2 * pairs.data)

    @property
    def width(self) -> int:
        return len(self.knapsack) + len(self.worth)

    @property
    def objective(self) -> Floats:
        return np.concatenate([self.knapsack.gain, self.worth])

    def lifted(self, x: Mask) -> Floats:
        return np.concatenate([x, x[self.first] & x[self.second]]).astype(float)

    def upper(self) -> Floats:
        return self.lifted(self.knapsack.cost <= self.knapsack.budget)

    def rows(self) -> Rows:
        """Each product is held only from the side to which the objective pushes it."""
        product = np.arange(len(self.knapsack), self.width)
        helps, pairs = self.worth > 0, self.knapsack.pairs
        both = [self.first[~helps], self.second[~helps], product[~helps]]
        return Rows.stacked(
            budget_row(self.knapsack.cost, self.knapsack.budget, self.width),
            Rows.alike([pairs, pairs + 1], [1, 1], 1, self.width),
            Rows.alike([product[helps], self.first[helps]], [1, -1], 0, self.width),
            Rows.alike([product[helps], self.second[helps]], [1, -1], 0, self.width),
            Rows.alike(both, [1, 1, -1], 1, self.width),
        )

    def triangle_cuts(self, run: Run) -> Rows:
        """For each triangle, the one of its four inequalities that the objective presses on.

        The signs of a triangle's three products multiply to −1: all harm, or exactly one does.
        """
        sides = triangles(self.first, self.second, len(self.knapsack), run)
        sides = np.take_along_axis(sides, np.argsort(self.worth[sides], axis=1), axis=1)
        ends = np.stack([self.first[sides], self.second[sides]])
        opposite = ends.sum(axis=(0, 2))[:, None] // 2 - ends.sum(axis=0)
        harm, products = self.worth[sides[:, 2]] < 0, sides + len(self.knapsack)
        return Rows.stacked(
            Rows.alike([*opposite[harm].T, *products[harm].T], [1] * 3 + [-1] * 3, 1, self.width),
            Rows.alike([opposite[~harm, 0], *products[~harm].T], [-1, -1, 1, 1], 0, self.width),
        )


def row_on_moves(coefficients: Floats, limit: float, width: int) -> Rows:
    padded = np.concatenate([coefficients, np.zeros(width - len(coefficients))])
    return Rows(sp.csr_array(padded[None, :]), np.array([float(limit)]))


def budget_row(cost: Floats, budget: float, width: int) -> Rows:
    """A row on which HiGHS's tolerances cannot lose a solution.

    Unless costs are small whole numbers, it lets a choice through that is too dear by about
    1e-7 of the budget. Each such choice costs a restart, so they must be rare.
    """
    cost = np.where(cost <= budget, cost, 0)
    if budget <= _SCALED_BUDGET and (cost == np.floor(cost)).all():
        return row_on_moves(cost, np.floor(budget), width)
    scaled = np.floor(cost / budget * _SCALED_BUDGET / _COST_GRID) * _COST_GRID
    return row_on_moves(scaled, _SCALED_BUDGET + _MARGIN, width)


def triangles(first: Integers, second: Integers, size: int, run: Run) -> Integers:
    """The three ties of each triangle, found from its corner with the fewest ties."""
    count = len(first)
    degree = np.bincount(np.concatenate([first, second]), minlength=size)
    rank = np.argsort(np.argsort(degree, kind="stable"))
    low, high = np.sort([rank[first], rank[second]], axis=0)
    order = np.argsort(low * size + high)
    low, high = low[order], high[order]
    key = low * size + high
    later = np.searchsorted(low, low, side="right") - np.arange(count) - 1
    wedges = np.cumsum(later)
    cuts = np.searchsorted(wedges, np.arange(BLOCK, wedges.max(initial=0), BLOCK))
    found, total = [], 0
    for block in np.split(np.arange(count), cuts):
        run.checkpoint()
        one = np.repeat(block, later[block])
        other = one + 1 + np.arange(len(one)) - np.searchsorted(one, one)
        closing = high[one] * size + high[other]
        third = np.minimum(np.searchsorted(key, closing), count - 1)
        found.append(np.column_stack([one, other, third])[key[third] == closing])
        total += len(found[-1])
        if total > _MOST_TRIANGLES:
            break
    return order[np.concatenate(found)]

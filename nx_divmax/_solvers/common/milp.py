"""Prove the optimum of a sparse problem with HiGHS, as a mixed-integer linear program.

HiGHS works to tolerances, and a proof must not. So the objective is scaled until they are
harmless, each solution is checked and valued again here, and one that HiGHS misjudged is ruled out
by a further inequality before the search starts again. An answer that contradicts a known solution
is not believed.
"""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from nx_divmax._backends.highs import Program, Rows, Update, optimize
from nx_divmax._lib.arrays import Floats, Integers, Mask
from nx_divmax._model.run import TOLERANCE, Run

from .linear_rows import row_on_moves

# HiGHS's tolerances are absolute, 1e-6 at most. With the largest coefficient at this size they
# are far below the share TOLERANCE of the index.
_LARGEST_COEFFICIENT = 2.0**20

# Gains are multiples of the spacing, so HiGHS may stop with a gap of nearly one spacing.
_GAP_IN_SPACINGS = 0.99

# Coefficients that are rounding residue can mislead HiGHS's presolve, so the smallest are dropped.
# Together they may take this share of the margin that is set aside for HiGHS's rounding.
_DROPPED_SHARE_OF_MARGIN = 0.25

# The search has already found a good choice, so HiGHS's time goes into the proof.
_OPTIONS = {
    "mip_rel_gap": 0.0,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Moves(Protocol):
    """A knapsack, or its like for three or more sides. Making no move is worth `offset`."""

    @property
    def cost(self) -> Floats: ...
    @property
    def budget(self) -> float: ...
    @property
    def offset(self) -> float: ...
    def allows(self, x: Mask) -> bool: ...
    def value(self, x: Mask) -> float: ...
    def selection(self, nodes: Integers, values: Floats) -> Mask: ...


class Model(Protocol):
    """A 0/1 linear program whose first columns are the moves of `knapsack`."""

    @property
    def knapsack(self) -> Moves: ...
    @property
    def objective(self) -> Floats: ...
    def lifted(self, x: Mask) -> Floats: ...
    def upper(self) -> Floats: ...
    def rows(self) -> Rows: ...
    def triangle_cuts(self, run: Run) -> Rows: ...


def prove(
    model: Model,
    run: Run,
    *,
    found: Callable[[Mask], object],
    tighten: Callable[[float], object],
    max_subproblems: int | None = None,
) -> None:
    """Search the model for anything better than `run.best`.

    `found` gets feasible solutions and should offer them to the run. `tighten` gets upper
    bounds on the larger of the model's optimum and `run.best.gain`. Unless
    `max_subproblems` ends the search, or HiGHS keeps contradicting a known solution, the last is
    below `run.cutoff`.
    """
    knapsack = model.knapsack
    if knapsack.budget < 0:
        tighten(run.best.gain)
        return
    found(np.zeros(len(knapsack.cost), dtype=bool))
    if not model.objective.any():
        tighten(max(knapsack.offset, run.best.gain))
        return

    proof = _Proof(model, run, found, tighten)
    options: dict[str, int | str] = {}
    if max_subproblems is not None:
        options["mip_max_nodes"] = max_subproblems
    rows = model.rows()
    cuts = model.triangle_cuts(run)
    while True:
        optimize(proof.program(rows, cuts, options), proof.receive, run)
        if proof.is_contradicted:
            if "presolve" in options:
                return
            options["presolve"] = "off"
            continue
        if proof.bound < proof.best + proof.slack or proof.final_solution is None:
            return
        rows = Rows.stacked(rows, proof.without(proof.final_solution))


class _Proof:
    """Translates between gains and HiGHS's scaled objective, allowing for its tolerances."""

    def __init__(
        self,
        model: Model,
        run: Run,
        found: Callable[[Mask], object],
        tighten: Callable[[float], object],
    ) -> None:
        self.model = model
        self.knapsack = model.knapsack
        self.run = run
        self.found = found
        self.tighten = tighten
        self.best = max(run.best.gain, self.knapsack.offset)
        self.bound = math.inf
        self.final_solution: Mask | None = None  # of the last search, if that was complete
        self.is_contradicted = False  # whether the last search claimed less than a known solution
        self._known_value = -math.inf  # of the best solution that the present search must admit

        problem = run.problem
        objective = model.objective
        largest_index = problem.graph.index + self.best + float(objective[objective > 0].sum())
        self.gap = max(_GAP_IN_SPACINGS * problem.spacing - 2 * TOLERANCE * largest_index, 0.0)
        self.unit = float(np.abs(objective).max()) / _LARGEST_COEFFICIENT
        if self.gap:
            self.unit = max(self.unit, problem.spacing)
        self.objective_cutoff = self.best + self.gap  # HiGHS looks only for gains above this

    @property
    def slack(self) -> float:
        """How far above the best a bound may lie and still prove it."""
        return self.run.cutoff_above(self.best) - self.best

    @property
    def margin(self) -> float:
        """What is added to each bound for HiGHS's rounding: half of what the gap leaves."""
        return (self.slack - self.gap) / 2

    def program(self, rows: Rows, cuts: Rows, options: dict[str, int | str]) -> Program:
        """Begin a search, and return the program for it."""
        knapsack = self.knapsack
        self.objective_cutoff = self.best + self.gap
        self.final_solution = None
        self.is_contradicted = False
        start = knapsack.selection(self.run.best.nodes, self.run.best.values)
        has_start = knapsack.allows(start)
        is_admitted = has_start and (rows.matrix @ self.model.lifted(start) <= rows.limit).all()
        self._known_value = knapsack.value(start) if is_admitted else -math.inf

        objective = _without_residue(self.model.objective, _DROPPED_SHARE_OF_MARGIN * self.margin)
        return Program(
            objective=objective / self.unit,
            rows=rows,
            upper=self.model.upper(),
            # The products of moves are 0 or 1 too. HiGHS takes a continuous variable for fixed if
            # its range is below 1e-6, which can hide that share of its coefficient.
            binaries=len(objective),
            cuts=cuts,
            objective_cutoff=(self.objective_cutoff - knapsack.offset) / self.unit,
            start=self.model.lifted(start) if has_start else None,
            options=_OPTIONS | {"mip_abs_gap": self.gap / self.unit} | options,
        )

    def receive(self, update: Update) -> None:
        """Pass on a solution or a bound from HiGHS."""
        bound = self.knapsack.offset + update.bound * self.unit
        if update.solution is not None:
            x = update.solution[: len(self.knapsack.cost)] > 0.5
            if self.knapsack.allows(x):
                self.found(x)
                self.best = max(self.best, self.knapsack.value(x), self.run.best.gain)
            if update.complete:
                self.final_solution = x
                bound += self.gap

        # A search that ends without a solution only says that none is above the objective cutoff.
        if update.bound > -math.inf and bound + self.margin < self._known_value:
            self.is_contradicted = True
        if self.is_contradicted:
            return

        bound = max(bound, self.objective_cutoff, self.best) + self.margin
        if bound < self.bound or self.bound < self.best:
            self.bound = bound
            self.tighten(bound)

    def without(self, x: Mask) -> Rows:
        """Rule out a solution that HiGHS took for affordable, or for better than it is."""
        cost = self.knapsack.cost
        width = len(self.model.objective)
        if cost[x].sum() <= self.knapsack.budget:
            return row_on_moves(np.where(x, 1.0, -1.0), x.sum() - 1, width)

        # An extended cover inequality: the solution's dearest moves alone break the budget, and
        # so do as many moves that are dearer still.
        dearest = np.flatnonzero(x)[np.argsort(-cost[x], kind="stable")]
        count = int((np.cumsum(cost[dearest]) <= self.knapsack.budget).sum()) + 1
        cover = cost >= cost[dearest[0]]
        cover[dearest[:count]] = True
        return row_on_moves(cover.astype(float), min(count, len(dearest)) - 1, width)


def _without_residue(objective: Floats, allowance: float) -> Floats:
    """Set the smallest coefficients to 0, as long as their sizes add up to at most `allowance`."""
    sizes = np.abs(objective)
    order = np.argsort(sizes)
    cleaned = objective.copy()
    cleaned[order[np.cumsum(sizes[order]) <= allowance]] = 0
    return cleaned

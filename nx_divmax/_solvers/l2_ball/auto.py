"""The method "auto" for Problem 3: local ascent from many starts, and a bound.

The starts are the greedy choice, the separable models at x = 0, the best whole moves, the
solutions behind the bound, and random perturbations of the best point (an iterated local search).
docs/paper.md describes the method, which is not in the paper.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from nx_divmax._errors import DivmaxError
from nx_divmax._lib.threads import single_threaded_blas
from nx_divmax._model.l2_problem import L2Problem
from nx_divmax._model.problem import Problem
from nx_divmax._model.run import Run, Solve
from nx_divmax._solvers.common import dear_nodes
from nx_divmax._solvers.paper import l2_i_greedy, l2_s_greedy, sdp_relax_top

from .ascent import Ascent, Point
from .decoupled import tighten_in_stages
from .whole_moves import WholeMoveSearch, is_mostly_whole

# A node takes about as long as this many entries of the matrix.
_WORK_PER_NODE = 20


@dataclass(frozen=True)
class _Repetitions:
    """How often to repeat a pass over the graph: as often as `work` allows, within limits."""

    work: int  # Counted in entries of the matrix.
    fewest: int
    most: int

    def count_for(self, problem: L2Problem) -> int:
        work_per_pass = problem.adjacency.nnz + _WORK_PER_NODE * len(problem)
        return int(np.clip(self.work // work_per_pass, self.fewest, self.most))


# More rounds let one climb go on for longer.
_ROUNDS_PER_CLIMB = _Repetitions(work=5_000_000, fewest=3, most=30)
# More iterations tighten the bound.
_BOUND_ITERATIONS = _Repetitions(work=60_000_000, fewest=24, most=200)
# More perturbations make the result depend less on the seed.
_PERTURBATIONS = _Repetitions(work=4_000_000, fewest=0, most=60)

# Work on the bound stops when it is within this share of the best gain.
_GAP_TO_STOP_BOUNDING = 1e-3
# Perturbations are cheap beside the bound, so they go on until this smaller gap.
_GAP_TO_STOP_PERTURBING = 1e-5
# Reversing a larger share of the steps would lead to the mirror image of a smaller perturbation.
_MAX_REVERSED_SHARE = 0.5

# SCS gets the paper's relaxation only up to this size.
_MAX_NODES_FOR_SCS = 120
# At that size, this many iterations take about a second.
_SCS_ITERATIONS = 250


def solve(problem: Problem, run: Run, solve_on_line: Solve) -> None:
    """Solve Problem 3. `solve_on_line` is the method for problems without `alpha`."""
    whole_moves = WholeMoveSearch(solve_on_line, run)

    # I-Greedy goes first, so that it draws the random numbers that it would draw on its own.
    l2_i_greedy.solve(problem, run)
    l2_s_greedy.solve(problem, run)

    l2_problem = L2Problem.of(problem)
    if _largest_squared_norm(l2_problem) <= l2_problem.alpha:
        # The constraint cannot bind, so this is Problem 2.
        solve_on_line(problem, run)
        return

    _offer_best_single_step(l2_problem, run)
    dear_nodes.offer_dear_choices(problem, run, l2_i_greedy.solve)
    with single_threaded_blas():
        run.checkpoint("ascent", 0)
        ascent = Ascent(l2_problem, run, _ROUNDS_PER_CLIMB.count_for(l2_problem))
        _climb_from_first_starts(ascent, run)
        if is_mostly_whole(ascent.best, l2_problem) and not run.proven:
            whole_moves.climb(ascent)
        if run.proven:
            return

        _bound_and_climb(ascent, run)
        _climb_from_perturbations(ascent, run)
        ascent.polish()
        _tighten_by_papers_relaxation(l2_problem, run)


def _largest_squared_norm(problem: L2Problem) -> float:
    """Bound |x|² over all affordable steps within the box."""
    longest_squared = (1 + np.abs(problem.exposure)) ** 2
    descending = np.sort(longest_squared)[::-1]
    return descending[: problem.max_changes].sum()


def _offer_best_single_step(problem: L2Problem, run: Run) -> None:
    """Offer the best change of one node. Its gain is convex, so it goes as far as it may."""
    for step in (problem.low, problem.high):
        gain = (2 * problem.slope + problem.degree * step) * step
        is_best = np.arange(len(problem)) == gain.argmax()
        run.offer(*problem.changes(step * is_best))


def _climb_from_first_starts(ascent: Ascent, run: Run) -> None:
    """Climb from the greedy choice, from the best lone gains, and from the tangent at x = 0."""
    problem = ascent.problem
    ascent.climb(Point.of(run.best, problem))
    ascent.climb(ascent.solve_model(problem.slope, curvature=problem.degree))
    ascent.climb(ascent.solve_model(problem.slope, curvature=np.zeros(len(problem))))


def _bound_and_climb(ascent: Ascent, run: Run) -> None:
    """Tighten the decoupled bound, and climb from the solution behind each of its stages."""
    iterations = run.scaled(_BOUND_ITERATIONS.count_for(ascent.problem))
    for solution in tighten_in_stages(ascent.problem, iterations, run):
        ascent.climb(ascent.round_solution(solution))
        if _gap_is_within(_GAP_TO_STOP_BOUNDING, run):
            break


def _climb_from_perturbations(ascent: Ascent, run: Run) -> None:
    count = run.scaled(_PERTURBATIONS.count_for(ascent.problem))
    for done in range(count):
        if _gap_is_within(_GAP_TO_STOP_PERTURBING, run):
            break
        run.checkpoint("ascent", done / count)
        ascent.climb(_perturb_best(ascent, run.rng))


def _perturb_best(ascent: Ascent, rng: np.random.Generator) -> Point:
    """Return a start near the best point: reverse some of its steps, and add noise to the slopes.

    The strengths of both are squares of uniform numbers, so most perturbations are small.
    """
    problem = ascent.problem
    x = ascent.best.dense(problem)
    draws = rng.random(len(problem))
    reversed_share = _MAX_REVERSED_SHARE * rng.random() ** 2
    x[draws < reversed_share] *= -1

    curvature_share = rng.random()
    slope = problem.slope - problem.adjacency @ x + (1 - curvature_share) * problem.degree * x

    noise_level = rng.random() ** 2
    changed_count = max(len(ascent.best.support), 1)
    typical_step = np.sqrt(min(problem.alpha / changed_count, 1.0))
    slope += noise_level * typical_step * problem.degree * rng.standard_normal(len(problem))

    return ascent.solve_model(slope, curvature_share * problem.degree)


def _tighten_by_papers_relaxation(problem: L2Problem, run: Run) -> None:
    """Solve the paper's Eq. 18 as well, if the problem is small and its budget hardly binds.

    The two relaxations then agree, and SCS solves the paper's more closely.
    """
    budget_buys_half = len(problem) <= 2 * problem.max_changes
    if len(problem) > _MAX_NODES_FOR_SCS or not budget_buys_half:
        return
    if _gap_is_within(_GAP_TO_STOP_BOUNDING, run):
        return

    with suppress(DivmaxError):  # If SCS fails, the bound so far stands.
        for solution in sdp_relax_top.relax(problem, run, _SCS_ITERATIONS):
            run.tighten(solution.bound)


def _gap_is_within(share: float, run: Run) -> bool:
    """Return whether the bound exceeds the best gain by at most this share of that gain."""
    return run.bound - run.best.gain <= share * run.best.gain

"""A start for the ascent, and a bound, from the problem without `alpha` (the paper's Problem 2).

In a large ℓ2 ball most steps go all the way to −1 or 1, and the ascent stalls at corners of the
box. The solver for the line searches among such whole moves far better.
"""

from copy import deepcopy
from dataclasses import replace

import numpy as np

from nx_divmax._model.l2_problem import L2Problem
from nx_divmax._model.problem import Problem
from nx_divmax._model.run import InnerRun, Run, Solve
from nx_divmax._solvers.common.simple_bound import simple_bound

from .ascent import Ascent, Point

# If whole moves make up more than this share of |x|², Problem 2 is a close relative.
_MIN_WHOLE_SHARE = 0.5


def is_mostly_whole(point: Point, problem: L2Problem) -> bool:
    """Return whether the point consists mainly of steps that go to an end of the line."""
    new_exposure = problem.exposure[point.support] + point.step
    is_whole = np.isclose(new_exposure, np.sign(point.step))
    whole_squares = point.step**2 @ is_whole
    return bool(whole_squares > _MIN_WHOLE_SHARE * (point.step @ point.step))


class WholeMoveSearch:
    """Runs the solver for the line on behalf of a run that has an `alpha`.

    Create it before the run draws any random numbers. It copies the run's generator, so that the
    solver finds just what it would find in a call without `alpha`.
    """

    def __init__(self, solve_on_line: Solve, run: Run) -> None:
        self._solve_on_line = solve_on_line
        self._run = run
        self._rng = deepcopy(run.rng)

    def climb(self, ascent: Ascent) -> None:
        """Tighten the run's bound by Problem 2, and let the ascent climb from its solution."""
        l2_problem = ascent.problem
        problem_2 = replace(self._run.problem, alpha=None)
        solved = self._solve(problem_2)
        self._run.tighten(solved.best.gain if solved.proven else solved.bound)

        point = Point.of(solved.best, l2_problem)
        if point.step @ point.step <= l2_problem.alpha:
            ascent.climb(point)
            return

        # The solution is outside the ℓ2 ball. Shrink it, and also look for one that is inside.
        ascent.climb(ascent.optimize_steps(point.support, point.step))

        solved_inside = self._solve(_with_alpha_in_costs(problem_2, l2_problem.alpha))
        inside = Point.of(solved_inside.best, l2_problem)
        ascent.climb(ascent.optimize_steps(inside.support, inside.step))

    def _solve(self, problem: Problem) -> Run:
        """Solve a problem without `alpha` in a run of its own, and return that run."""
        main_run = self._run
        inner_run = InnerRun(main_run, problem, main_run.effort)
        inner_run.rng = self._rng
        inner_run.tighten(simple_bound(problem))
        try:
            if not inner_run.proven:
                self._solve_on_line(problem, inner_run)
        finally:
            # A choice that fits the ℓ2 ball is kept even if time is up.
            best = inner_run.best
            step = best.values - problem.graph.exposure[best.nodes]
            if (step**2).sum() <= main_run.problem.alpha:
                main_run.offer(best.nodes, best.values)
        return inner_run


def _with_alpha_in_costs(problem: Problem, alpha: float) -> Problem:
    """Return a problem whose budget alone keeps a choice affordable and within the ℓ2 ball.

    The budget is 1, and a node costs the larger of its shares of the old budget and of `alpha`.
    """
    budget_share = problem.cost / problem.budget if problem.budget > 0 else problem.cost
    alpha_share = (1 + np.abs(problem.graph.exposure)) ** 2 / alpha
    return Problem.of(problem.graph, np.maximum(budget_share, alpha_share), 1.0)

"""The method `auto` for Problem 3: ascent from many starts, and a bound."""

from contextlib import suppress

import numpy as np

from ..._bounds import sdp_ball
from ..._bounds.decoupled import tighten_in_stages
from ..._errors import DivmaxError
from ..._lib.threads import single_threaded_blas
from ..._model.ball import Ball
from ..._model.problem import Problem
from ..._run import Run
from ..search.ascent import Climber, Point
from . import auto, ball_greedy

# Counts of steps are these amounts of work over the size of the graph, within limits.
_BOUND_WORK, _BOUND_STEPS = 60_000_000, (24, 200)
_KICK_WORK, _KICKS = 2_000_000, (0, 30)
_ROUND_WORK, _ROUNDS = 5_000_000, (3, 30)
_NODE_WORK = 20  # a node takes about as long as this many entries of the matrix
_MOST_NODES_FOR_SCS, _SCS_ITERATIONS = 120, 250  # about a second
# Shares of the gain. Kicks are cheap beside the bound's steps, so they go on for longer.
_CLOSE_ENOUGH, _TOO_CLOSE_TO_KICK = 1e-3, 1e-5
_MOST_TURNED = 0.5  # turning more steps round would lead to the mirror image of a smaller kick


def solve(problem: Problem, run: Run) -> None:
    ball_greedy.solve_iterative(problem, run)  # first, so that it draws what it would on its own
    ball_greedy.solve_simple(problem, run)
    ball = Ball.of(problem)
    longest = np.sort((1 + np.abs(ball.exposure)) ** 2)[::-1][: ball.most_changes]
    if longest.sum() <= ball.alpha:  # the ball cannot bind, so this is Problem 2
        auto.solve(problem, run)
        return
    with single_threaded_blas():
        _search_and_bound(ball, run)


def _search_and_bound(ball: Ball, run: Run) -> None:
    run.checkpoint("ascent", 0)
    size = ball.adjacency.nnz + _NODE_WORK * len(ball)
    climber = Climber(ball, run, int(np.clip(_ROUND_WORK // size, *_ROUNDS)))
    rows = np.searchsorted(ball.node, run.best.nodes)
    climber.climb(Point(rows, run.best.values - ball.exposure[rows], run.best.gain))
    for own in (1.0, 0.0):
        climber.climb(climber.best_for(ball.slope, own * ball.degree))

    steps = run.scaled(np.clip(_BOUND_WORK // size, *_BOUND_STEPS))
    for answer in tighten_in_stages(ball, steps, run):
        climber.climb(climber.from_answer(answer))
        if _is_close(run):
            break

    kicks = run.scaled(np.clip(_KICK_WORK // size, *_KICKS))
    for done in range(kicks):
        if _is_close(run, _TOO_CLOSE_TO_KICK):
            break
        run.checkpoint("ascent", done / kicks)
        climber.climb(_kicked(climber, run.rng))
    climber.polish()

    # Where the budget hardly binds, the two relaxations agree, and SCS solves its one more closely.
    if len(ball) <= min(_MOST_NODES_FOR_SCS, 2 * ball.most_changes) and not _is_close(run):
        with suppress(DivmaxError):  # if SCS fails, the bound so far stands
            for relaxed in sdp_ball.relax(ball, run, _SCS_ITERATIONS):
                run.tighten(relaxed.bound)


def _kicked(climber: Climber, rng: np.random.Generator) -> Point:
    """A start near the best point: some of its steps are turned round, and all slopes blurred."""
    ball, best = climber.ball, climber.best
    x = best.dense(ball)
    x[rng.random(len(ball)) < _MOST_TURNED * rng.random() ** 2] *= -1
    own, noise = rng.random(), rng.random() ** 2
    typical = np.sqrt(min(ball.alpha / max(len(best.rows), 1), 1.0))
    slope = ball.slope - ball.adjacency @ x + (1 - own) * ball.degree * x
    slope += noise * typical * ball.degree * rng.standard_normal(len(ball))
    return climber.best_for(slope, own * ball.degree)


def _is_close(run: Run, share: float = _CLOSE_ENOUGH) -> bool:
    return run.bound - run.best.gain <= share * run.best.gain

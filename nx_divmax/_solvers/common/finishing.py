"""Decide how far `auto` goes to close the gap that its search and first certificate leave.

The last steps of `auto` are a generator, which pauses before each step beyond the usual effort.
"""

import math
from collections.abc import Callable, Iterator, Sized
from typing import TypeVar

from nx_divmax._model.run import Run

from .priced_bound import PricedBound

Kernel = TypeVar("Kernel", bound=Sized)

# On a larger kernel, the work that `auto` allows for branching ends before the root is solved.
MAX_MOVES_TO_PROVE = 330

# If more moves than this pass the quick test by degree, reduction never leaves so few.
_MAX_MOVES_TO_REDUCE = 20_000

# A gap that two steps together leave above this share of itself has stopped shrinking.
_STALLED_SHARE = 0.99


def small_kernel(
    priced: PricedBound, run: Run, reduce: Callable[[float, float], Kernel]
) -> Kernel | None:
    """Return the kernel if it is small enough to branch on. `reduce(price, slack)` builds it."""
    moves = run.problem.moves
    slack = priced.slack(run)
    candidates = moves.best_case > priced.price * moves.cost - slack
    if candidates.sum() > _MAX_MOVES_TO_REDUCE:
        return None
    kernel = reduce(priced.price, slack)
    return kernel if len(kernel) <= MAX_MOVES_TO_PROVE else None


def branching_steps(search: Callable[[float], None], allowance: float, run: Run) -> Iterator[None]:
    """Search a tree with an allowance of work, and with twice as much after each pause."""
    allowance *= run.effort
    while not run.proven:
        search(allowance)
        allowance *= 2
        yield


def finish(steps: Iterator[None], run: Run) -> None:
    """Take the steps up to the first pause. Go on only for `max_gap`, while the gap shrinks."""
    gaps = [math.inf, math.inf]
    for _ in steps:
        gaps.append(run.gap)
        has_stalled = gaps[-1] > _STALLED_SHARE * gaps[-3]
        if run.max_gap is None or has_stalled:
            return
        run.checkpoint()

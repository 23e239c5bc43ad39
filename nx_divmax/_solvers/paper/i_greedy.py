"""I-Greedy, the iterative greedy method of the paper's section 5.3.

It adds the move of most added gain per cost until the budget is spent. Then it takes random moves
out again and refills, keeping each exchange that loses nothing. On a large graph it departs from
the paper by first setting aside the moves that are far from worth their cost.
"""

from nx_divmax._lib.jit import interpreted
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.problem import Problem
from nx_divmax._model.reduction import reduced_knapsack
from nx_divmax._model.run import Run
from nx_divmax._solvers.common import classroom
from nx_divmax._solvers.common.exchange import Exchanger
from nx_divmax._solvers.common.leftover import with_leftover_spent
from nx_divmax._solvers.common.shortlist import (
    LOWEST_PRICE_SHARE,
    Shortlist,
    needs_pilot,
    pilot_moves,
)

# Even a choice of one move gets this many exchanges, which take no time worth saving.
_MIN_EXCHANGES = 500

# So many more for each chosen move make it all but certain that each is drawn.
_EXCHANGES_PER_MOVE = 20

# This many take a few milliseconds.
_MAX_EXCHANGES = 20_000


def solve(problem: Problem, run: Run) -> Shortlist[Knapsack]:
    with interpreted(classroom.is_classroom_size(problem)):
        run.checkpoint("greedy", 0)
        lowest_price = LOWEST_PRICE_SHARE * _pilot_price(problem, run)

        run.checkpoint("greedy", 0.3)
        reduced = reduced_knapsack(problem, lowest_price)
        exchanger = Exchanger(reduced)
        try:
            exchanger.fill(run)
            _exchange_at_random(exchanger, run)
            exchanger.fill(run)
        finally:
            exchanger.offer(run)

        with_leftover_spent(reduced, lowest_price, run)
        return Shortlist(reduced, lowest_price, price=max(exchanger.price, lowest_price))


def _pilot_price(problem: Problem, run: Run) -> float:
    """Return the gain per cost at which a quick run on the best moves stops, or 0 if none pays."""
    if not needs_pilot(problem):
        return 0.0
    wanted = pilot_moves(problem)
    if wanted.all():
        return 0.0
    pilot = Exchanger(Knapsack.of(problem, wanted))
    pilot.fill(run)
    pilot.offer(run)
    return pilot.price


def _exchange_at_random(exchanger: Exchanger, run: Run) -> None:
    wanted = _MIN_EXCHANGES + _EXCHANGES_PER_MOVE * exchanger.x.sum()
    exchanges = run.scaled(min(wanted, _MAX_EXCHANGES))
    for done in range(0, exchanges, _MAX_EXCHANGES):
        run.checkpoint("greedy", 0.5 + done / exchanges / 2)
        draws = run.rng.integers(2**31, size=min(exchanges - done, _MAX_EXCHANGES))
        exchanger.exchange(draws, run)

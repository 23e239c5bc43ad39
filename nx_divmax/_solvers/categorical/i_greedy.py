"""I-Greedy, the iterative greedy method of the paper's section 5.3, carried over to categories.

It adds the move of most added gain per cost until the budget is spent, and then exchanges moves at
random. A node that is paid for may go on to another side for free.
"""

import numpy as np

from nx_divmax._lib.jit import interpreted
from nx_divmax._model.categorical import CategoricalProblem
from nx_divmax._model.run import Run
from nx_divmax._solvers.common import classroom
from nx_divmax._solvers.common.leftover import MIN_SHARE_TO_SCAN
from nx_divmax._solvers.common.shortlist import (
    LOWEST_PRICE_SHARE,
    Shortlist,
    needs_pilot,
    pilot_moves,
)

from .assignment import Assignment, assignment_at
from .exchange import SideExchanger, offer_exchanged

# Even a choice of one change gets this many exchanges, which take no time worth saving.
_MIN_EXCHANGES = 100

# So many more for each change make it all but certain that each is drawn.
_EXCHANGES_PER_CHANGE = 10

# The most work for those, in visits to a node's sums. It takes a few tenths of a second.
_EXCHANGE_WORK = 3e5


def solve(problem: CategoricalProblem, run: Run) -> Shortlist[Assignment]:
    run.checkpoint("greedy", 0)
    lowest_price = 0.0
    if needs_pilot(problem):
        pilot = Assignment.of(problem, pilot_moves(problem))
        lowest_price = LOWEST_PRICE_SHARE * offer_exchanged(pilot, pilot.own, 0, run).price

    run.checkpoint("greedy", 0.3)
    reduced = assignment_at(problem, lowest_price)
    exchanges = run.scaled(_count_exchanges(problem, reduced))
    with interpreted(classroom.is_classroom_size(problem)):
        exchanger = offer_exchanged(reduced, reduced.own, exchanges, run)

    spend_leftover(problem, lowest_price, run)
    return Shortlist(reduced, lowest_price, price=max(exchanger.price, lowest_price))


def spend_leftover(problem: CategoricalProblem, lowest_price: float, run: Run) -> None:
    """Offer what is left of the budget to the moves that earn less than `lowest_price`.

    They were set aside, but are still wanted where no better move fits.
    """
    best = run.best
    budget_left = problem.budget - float(problem.cost[best.nodes].sum())
    cost = np.where(problem.cost <= budget_left, problem.cost, np.inf)
    cost[best.nodes] = np.inf
    could_matter = lowest_price * budget_left > MIN_SHARE_TO_SCAN * best.gain
    if not could_matter or not np.isfinite(cost).any():
        return

    graph = problem.graph.with_changes(best.nodes, best.values)
    remaining = CategoricalProblem(graph, cost, budget_left)
    part = Assignment.of(remaining, pilot_moves(remaining))
    exchanger = SideExchanger(part, part.own)
    exchanger.fill(run)

    moved = exchanger.side != part.own
    nodes = np.append(best.nodes, part.node[moved])
    values = np.append(best.values, exchanger.side[moved])
    run.offer(nodes, values)


def _count_exchanges(problem: CategoricalProblem, reduced: Assignment) -> float:
    updating = len(reduced.alike) * reduced.ties.nnz / (len(reduced) + 1)
    finding_the_best = len(reduced) ** 0.5
    affordable = _EXCHANGE_WORK / (updating + finding_the_best + 1)
    return _MIN_EXCHANGES + min(_EXCHANGES_PER_CHANGE * problem.max_changes, affordable)

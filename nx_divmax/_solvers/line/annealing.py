"""Simulated annealing on a line: each step makes or takes back one move, by the Metropolis rule.

`common.cooling` explains the chains and how they keep to the budget.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_divmax._lib.arrays import Floats, Integers, Mask, row_norms
from nx_divmax._lib.jit import compiled
from nx_divmax._lib.threads import for_each
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.run import Run
from nx_divmax._solvers.common import cooling
from nx_divmax._solvers.common.cooling import QUANTILE_SHIFT, RANDOM_INCREMENT, RANDOM_MULTIPLIER
from nx_divmax._solvers.common.exchange import MANY_MOVES, offer_polished

# The clock is looked at after about this many visits, a few hundredths of a second.
_VISITS_PER_BATCH = 2_000_000

# A brief cooling makes this many visits, which is often enough to find the best choice.
_BRIEF_VISITS = 2_000_000

# With fewer sweeps than this it seldom does, so it is left out.
_MIN_BRIEF_SWEEPS = 300

# On a tiny knapsack, further sweeps would find nothing new.
_MAX_BRIEF_SWEEPS = 1000
_MAX_LONG_SWEEPS = 12_000

# A long cooling makes this many visits, some tenths of a second.
_LONG_VISITS = 40_000_000

# However large the knapsack, it has this many sweeps, or it would be no better than a descent.
_MIN_LONG_SWEEPS = 80

# A chain that melts starts at this share of the largest row norm, where even the hubs move.
_MOLTEN_SHARE = 0.7

# It takes this share of the sweeps to cool from there. Few moves are hubs, so they settle quickly.
_MELTING_SWEEPS_SHARE = 0.2

# At this share of its row's norm, a typical chosen move begins to freeze.
_HOT_SHARE = 0.5

# Where ties are weak beside the lone gains, this share of a typical gain is the start instead.
_MIN_HOT_SHARE = 0.01

# Cooling ends at this share of a typical tie, where giving up a single tie is very unlikely.
_COLD_SHARE = 0.1

# The positions in a chain's `totals`.
_VALUE, _SPENT, _BEST_VALUE, _PRICE = range(4)


class _Moves(NamedTuple):
    """A knapsack as compiled code takes it."""

    indptr: Integers
    indices: Integers
    interplay: Floats
    cost: Floats
    twin: Integers
    budget: float


class _Chain(NamedTuple):
    x: Mask
    marginal_gain: Floats
    best: Mask  # the best affordable set that the chain has passed through
    journal: Integers  # its length, then the moves toggled since `best`; it spares copying x
    in_journal: Mask
    totals: Floats
    random_state: NDArray[np.uint64]


class _Schedule(NamedTuple):
    """The logarithm of the temperature is linear between these shares of the sweeps."""

    shares: list[float]
    log_temperatures: list[float]


def anneal(knapsack: Knapsack, price: float, run: Run, known_gains: Sequence[float] = ()) -> None:
    """Cool briefly, and then at length unless the results so far, with `known_gains`, agree."""
    if not len(knapsack):
        return
    work = cooling.sweep_work(knapsack.interplay)
    brief = min(_BRIEF_VISITS // work, _MAX_BRIEF_SWEEPS)
    long = min(max(_LONG_VISITS // work, _MIN_LONG_SWEEPS), _MAX_LONG_SWEEPS)
    plan = [brief, brief, long // 2, long, long, long] if brief >= _MIN_BRIEF_SWEEPS else [long]

    def cool(sweeps: int, progress: cooling.Progress) -> list[float]:
        both_melt = sweeps == brief
        return _cool(knapsack, price, run.scaled(sweeps), both_melt, progress, run)

    cooling.cool_until_agreed(plan, cool, run, known_gains)


def _cool(
    knapsack: Knapsack,
    price: float,
    sweeps: int,
    both_melt: bool,
    progress: cooling.Progress,
    run: Run,
) -> list[float]:
    """Cool two chains from the best choice so far. Offer what each finds, and return its gain.

    The first chain melts: it starts hot enough to move the hubs, and so forgets where it began.
    """
    start = knapsack.selection(run.best.nodes, run.best.values)
    molten, hot, cold = np.log(_temperatures(knapsack, start))
    melting = _Schedule([0, _MELTING_SWEEPS_SHARE, 1], [molten, hot, cold])
    schedules = [melting, melting if both_melt else _Schedule([0, 1], [hot, cold])]
    penalties = cooling.chain_penalties(knapsack.cost, start)
    chains = [_new_chain(knapsack, start, price, run) for _ in schedules]
    moves = _as_arrays(knapsack)

    def advance(batch: range, which: int) -> None:
        shares = np.arange(batch.start + 1, batch.stop + 1) / sweeps
        temperatures = np.exp(np.interp(shares, *schedules[which]))
        _sweep(
            moves,
            chains[which],
            temperatures,
            penalties[which],
            cooling.PRICE_STEP,
            cooling.QUANTILES,
        )

    advance(range(0), 0)  # an empty batch, so that two threads do not compile at once
    at_once = max(_VISITS_PER_BATCH // cooling.sweep_work(knapsack.interplay), 1)
    try:
        for batch in cooling.batches(sweeps, at_once, progress, run):
            for_each(partial(advance, batch), range(len(chains)))
    finally:
        for chain in chains:
            if knapsack.allows(chain.best) and knapsack.value(chain.best) > run.best.gain:
                run.offer_moves(knapsack, chain.best)
    return _polish(knapsack, chains, price, run)


def _polish(knapsack: Knapsack, chains: list[_Chain], price: float, run: Run) -> list[float]:
    """Polish and offer the chains' sets, and return the gains of their last states.

    A chain's best state may be its start, so only the last one is an independent result.
    """
    if len(knapsack) < MANY_MOVES:
        for chain in chains:
            offer_polished(knapsack, chain.best, run)
        return [offer_polished(knapsack, chain.x, run) for chain in chains]
    leader = max(chains, key=lambda chain: chain.totals[_VALUE] - price * chain.totals[_SPENT])
    return [offer_polished(knapsack, leader.x, run)]


def _temperatures(knapsack: Knapsack, start: Mask) -> tuple[float, float, float]:
    """Return where the hubs freeze, where a typical chosen move does, and where one tie decides."""
    gains = knapsack.gain[start] if start.any() else knapsack.gain
    typical_gain = float(np.median(np.abs(gains))) or 1.0
    norms = row_norms(knapsack.interplay)
    typical = cooling.typical_sizes(knapsack.interplay, norms, start)
    if typical is None:
        hot, cold = cooling.temperatures_without_ties(typical_gain)
        return 2 * hot, hot, cold
    hot = max(_HOT_SHARE * typical.row_norm, _MIN_HOT_SHARE * typical_gain)
    molten = max(_MOLTEN_SHARE * float(norms.max()), hot)
    return molten, hot, cooling.cold_temperature(_COLD_SHARE * typical.entry, hot)


def _as_arrays(knapsack: Knapsack) -> _Moves:
    return _Moves(
        indptr=knapsack.interplay.indptr,
        indices=knapsack.interplay.indices,
        interplay=knapsack.interplay.data,
        cost=knapsack.cost,
        twin=knapsack.twin,
        budget=knapsack.budget,
    )


def _new_chain(knapsack: Knapsack, start: Mask, price: float, run: Run) -> _Chain:
    totals = np.zeros(4)
    totals[_SPENT] = knapsack.cost[start].sum()
    totals[_BEST_VALUE] = -np.inf
    totals[_PRICE] = price
    return _Chain(
        x=start.copy(),
        marginal_gain=knapsack.marginal_gain(start),
        best=start.copy(),
        journal=np.zeros(len(start) + 1, dtype=np.int64),
        in_journal=np.zeros(len(start), dtype=bool),
        totals=totals,
        random_state=cooling.new_random_state(run),
    )


@compiled
def _sweep(  # noqa: C901  # in a function of its own, a toggle would pay for counting references
    moves: _Moves,
    chain: _Chain,
    temperatures: Floats,
    penalty: float,
    price_step: float,
    quantiles: Floats,
) -> None:
    """Make one sweep at each of the temperatures."""
    indptr, indices, interplay, cost, twin, budget = moves
    x, marginal_gain, best, journal, in_journal, totals, random_state = chain
    value = totals[_VALUE]
    spent = totals[_SPENT]
    best_value = totals[_BEST_VALUE]
    price = totals[_PRICE]
    random = random_state[0]

    for temperature in temperatures:
        slope = penalty * temperature
        for move in range(len(x)):
            # Propose to toggle the move, or to make it in place of its twin.
            replaced = twin[move]
            if replaced >= 0 and x[replaced]:
                gain = marginal_gain[move] - marginal_gain[replaced]
                extra_cost = 0.0
            else:
                replaced = -1
                sign = 1.0 - 2.0 * x[move]
                gain = sign * marginal_gain[move]
                extra_cost = sign * cost[move]

            # The Metropolis rule accepts a loss below the temperature times an exponential draw.
            random = random * RANDOM_MULTIPLIER + RANDOM_INCREMENT
            charge = extra_cost * max(price + slope * (spent + extra_cost / 2 - budget), 0.0)
            if charge - gain >= temperature * quantiles[random >> QUANTILE_SHIFT]:
                continue

            value += gain
            spent += extra_cost
            for toggled in (move, replaced):
                if toggled < 0:
                    break
                x[toggled] = not x[toggled]
                factor = 2.0 if x[toggled] else -2.0
                # Unsigned indices spare numba's test for negative ones.
                for entry in range(np.uint64(indptr[toggled]), np.uint64(indptr[toggled + 1])):
                    marginal_gain[np.uint64(indices[entry])] += factor * interplay[entry]
                if not in_journal[toggled]:
                    in_journal[toggled] = True
                    journal[0] += 1
                    journal[journal[0]] = toggled

            if value > best_value and spent <= budget:
                best_value = value
                for position in range(1, journal[0] + 1):
                    best[journal[position]] = x[journal[position]]
                    in_journal[journal[position]] = False
                journal[0] = 0
        price = max(price + price_step * slope * (spent - budget), 0.0)

    totals[_VALUE] = value
    totals[_SPENT] = spent
    totals[_BEST_VALUE] = best_value
    totals[_PRICE] = price
    random_state[0] = random

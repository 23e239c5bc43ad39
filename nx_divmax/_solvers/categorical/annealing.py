"""Simulated annealing with categories: each step moves one node, by the Metropolis rule.

`common.cooling` explains the chains and how they keep to the budget.
"""

from collections import defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_divmax._lib.arrays import Floats, Integers, row_norms
from nx_divmax._lib.jit import compiled
from nx_divmax._lib.threads import for_each
from nx_divmax._model.run import Run
from nx_divmax._model.scales import ACROSS, CENTRE
from nx_divmax._solvers.common import cooling
from nx_divmax._solvers.common.cooling import QUANTILE_SHIFT, RANDOM_INCREMENT, RANDOM_MULTIPLIER

from .assignment import Assignment
from .crossover import Crossover
from .exchange import POLISHING_EXCHANGES, offer_exchanged

# The clock is looked at after about this many visits, a few hundredths of a second.
_VISITS_PER_BATCH = 2_000_000

# A visit compares all sides. Beyond this many, it takes longer in proportion.
_SIDES_PER_VISIT = 4


class _Length(NamedTuple):
    """A cooling makes about `visits` visits.

    On a small problem fewer are enough, the more so the lower the nodes' mean degree is.
    """

    visits: int
    max_sweeps_per_degree: int


# This is often enough to find the best choice.
_BRIEF = _Length(visits=750_000, max_sweeps_per_degree=40)

# This comes within about 0.01% of it on social networks.
_USUAL = _Length(visits=8_000_000, max_sweeps_per_degree=250)

# This is for problems that are close to colouring a graph, and takes up to a second.
_LONG = _Length(visits=75_000_000, max_sweeps_per_degree=1400)

# For those limits, the mean degree counts as at least this, so that no cooling is tiny.
_MIN_DEGREE = 8

# It counts as at most this, because the sweeps of a denser graph are slower.
_MAX_DEGREE = 20

# The long one follows if the budget is no limit, or if the usual cooling gains this share more
# than the brief ones.
_WORTH_COOLING_LONGER = 5e-4

# The long cooling is split into several of at least this many sweeps, which is nearly as good.
_ENOUGH_SWEEPS = 12_000

# It starts at this share of the largest row's norm, where even the hubs move.
_MOLTEN_SHARE = 0.5

# It takes this share of its sweeps to cool from there. Few nodes are hubs, so they settle quickly.
_MELTING_SHARE = 0.04

# In this last share of its sweeps, the chain is cold enough to differ from its best in pieces.
_CROSSING_SHARE = 0.33

# Crossing after this many sweeps takes a few percent of the time. More often gains nothing.
_SWEEPS_PER_CROSSING = 10

# With fewer sweeps than this, a cooling would be no better than a descent.
_MIN_SWEEPS = 60

# At this share of its row's norm, a typical changed node begins to freeze.
_HOT_SHARE = 0.25

# At this share of a typical tie, hardly any node gives one up. Polishing does the rest.
_COLD_SHARE = 0.15

# The sides are compared in one of this many orders, which are enough to favour none for long.
_SHUFFLES = 64

# Middle bits of the random number pick the order, as its low bits are far from random.
_SHUFFLE_SHIFT = np.uint64(32)

# The positions in a chain's `totals`.
_SPENT, _PRICE = range(2)


class _Nodes(NamedTuple):
    """An assignment problem as compiled code takes it."""

    indptr: Integers
    indices: Integers
    weights: Floats
    alike: Floats
    own: Integers
    cost: Floats
    budget: float
    other_sides: NDArray[np.uint8]  # as `_shuffled_other_sides` gives them


class _Chain(NamedTuple):
    side: Integers
    worth: Floats  # what each node would add on each side
    totals: Floats
    random_state: NDArray[np.uint64]


def anneal(part: Assignment, price: float, run: Run) -> None:
    """Cool ever more slowly, until the results agree or slower cooling no longer pays."""
    if not len(part):
        return
    brief = _count_sweeps(_BRIEF, part)
    usual = _count_sweeps(_USUAL, part)
    if brief < _MIN_SWEEPS:
        _cool(part, price, run.scaled(max(usual, _MIN_SWEEPS)), cooling.Progress(0, 1), run)
        return

    gains: dict[int, list[float]] = defaultdict(list)

    def cool(sweeps: int, progress: cooling.Progress) -> list[float]:
        found = _cool(part, price, run.scaled(sweeps), progress, run)
        gains[sweeps] += found
        return found

    # At the price 0 the budget is no limit. That is graph colouring, where long cooling pays.
    is_colouring = price == 0
    cooling.cool_until_agreed([brief] if is_colouring else [brief, brief, usual], cool, run)
    if is_colouring or _is_rising(gains[brief], gains[usual]):
        _cool_at_length(part, price, run)


def _cool_at_length(part: Assignment, price: float, run: Run) -> None:
    """On a small problem, several long coolings beat a single one that takes as long."""
    sweeps = _count_sweeps(_LONG, part)
    repeats = max(sweeps // _ENOUGH_SWEEPS, 1)
    for done in range(repeats):
        if run.proven:
            return
        progress = cooling.Progress(done / repeats, (done + 1) / repeats)
        _cool(part, price, run.scaled(sweeps // repeats), progress, run, is_long=True)


def _count_sweeps(length: _Length, part: Assignment) -> int:
    mean_degree = min(max(part.ties.nnz // len(part), _MIN_DEGREE), _MAX_DEGREE)
    return min(length.visits // _sweep_work(part), length.max_sweeps_per_degree * mean_degree)


def _is_rising(quick_gains: list[float], slow_gains: list[float]) -> bool:
    if not slow_gains:
        return False
    return bool(np.mean(slow_gains) > (1 + _WORTH_COOLING_LONGER) * np.mean(quick_gains))


def _cool(
    part: Assignment,
    price: float,
    sweeps: int,
    progress: cooling.Progress,
    run: Run,
    is_long: bool = False,
) -> list[float]:
    """Cool two chains from the best choice so far. Offer what each finds, and return its gain.

    A long cooling first melts the hubs, so that it forgets where it began. Toward its end, each
    chain collects its best pieces by crossover.
    """
    start = part.sides_in(run.best.nodes, run.best.values)
    schedule = _schedule(part, start, sweeps, is_long)
    first_crossing = int((1 - _CROSSING_SHARE) * sweeps) if is_long else sweeps
    penalties = cooling.chain_penalties(part.cost, start != part.own)
    chains = [_new_chain(part, start, price, run) for _ in penalties]
    crossovers = [Crossover(part, start, price) for _ in chains] if is_long else []
    nodes = _as_arrays(part, run)

    def sweep(which: int, first: int, last: int) -> None:
        temperatures = schedule[first:last]
        penalty = penalties[which]
        _sweep(nodes, chains[which], temperatures, penalty, cooling.PRICE_STEP, cooling.QUANTILES)

    def advance(batch: range, which: int) -> None:
        plain_end = min(max(first_crossing, batch.start), batch.stop)
        sweep(which, batch.start, plain_end)
        for first in range(plain_end, batch.stop, _SWEEPS_PER_CROSSING):
            sweep(which, first, min(first + _SWEEPS_PER_CROSSING, batch.stop))
            crossovers[which].add(chains[which].side)

    # These calls change nothing. They keep two threads from compiling at once.
    sweep(0, 0, 0)
    for crossover in crossovers:
        crossover.add(start)

    at_once = max(_VISITS_PER_BATCH // _sweep_work(part), 1)
    for batch in cooling.batches(sweeps, at_once, progress, run):
        for_each(partial(advance, batch), range(len(chains)))

    ends = [each.best for each in crossovers] if is_long else [chain.side for chain in chains]
    polished = [offer_exchanged(part, side, POLISHING_EXCHANGES, run) for side in ends]
    return [part.value(exchanger.side) for exchanger in polished]


def _schedule(part: Assignment, start: Integers, sweeps: int, melts: bool) -> Floats:
    """Return the temperature of each sweep."""
    hot, cold = _temperatures(part, start)
    if not melts:
        return np.linspace(hot, cold, sweeps)
    molten = max(_MOLTEN_SHARE * ACROSS * float(row_norms(part.ties).max()), hot)
    melting = int(_MELTING_SHARE * sweeps)
    return np.append(np.geomspace(molten, hot, melting), np.linspace(hot, cold, sweeps - melting))


def _sweep_work(part: Assignment) -> int:
    return int(cooling.sweep_work(part.ties) * max(len(part.alike) / _SIDES_PER_VISIT, 1))


def _temperatures(part: Assignment, start: Integers) -> tuple[float, float]:
    """Return where a typical changed node freezes, and where one tie decides."""
    typical = cooling.typical_sizes(part.ties, row_norms(part.ties), start != part.own)
    if typical is None:
        typical_gain = float(np.median(np.abs(part.linear).max(axis=1))) or 1.0
        return cooling.temperatures_without_ties(typical_gain)
    hot = _HOT_SHARE * ACROSS * typical.row_norm
    return hot, cooling.cold_temperature(_COLD_SHARE * ACROSS * typical.entry, hot)


def _as_arrays(part: Assignment, run: Run) -> _Nodes:
    return _Nodes(
        indptr=part.ties.indptr,
        indices=part.ties.indices,
        weights=part.ties.data,
        alike=part.alike,
        own=part.own,
        cost=part.cost,
        budget=part.budget,
        other_sides=_shuffled_other_sides(part.side_count, run),
    )


def _new_chain(part: Assignment, start: Integers, price: float, run: Run) -> _Chain:
    totals = np.zeros(2)
    totals[_SPENT] = part.spent(start)
    totals[_PRICE] = price
    return _Chain(
        side=start.copy(),
        worth=part.worth(start),
        totals=totals,
        random_state=cooling.new_random_state(run),
    )


def _shuffled_other_sides(side_count: int, run: Run) -> NDArray[np.uint8]:
    """Return, for each shuffle and each present side, the other sides in a random order.

    A node at the centre has one side more to choose from, so each shuffle leaves one out for it.
    """
    keys = run.rng.random((_SHUFFLES, side_count + 1, side_count + 1))
    sides = np.arange(side_count + 1)
    keys[:, sides, sides] = np.inf
    keys[:, :, CENTRE] = np.inf
    return keys.argsort(axis=2)[:, :, : side_count - 1].astype(np.uint8)


@compiled
def _sweep(
    nodes: _Nodes,
    chain: _Chain,
    temperatures: Floats,
    penalty: float,
    price_step: float,
    quantiles: Floats,
) -> None:
    """Make one sweep at each of the temperatures. Unsigned indices spare tests for negative ones.

    Each node is offered its best other side, which gets about three times as far in a sweep as
    offering a random one. The sides are compared in a random order, so that equal ones take turns.
    """
    indptr, indices, weights, alike, own, cost, budget, other_sides = nodes
    side, worth, totals, random_state = chain
    spent = totals[_SPENT]
    price = totals[_PRICE]
    random = random_state[0]

    for temperature in temperatures:
        slope = penalty * temperature
        for node in range(np.uint64(len(side))):
            random = random * RANDOM_MULTIPLIER + RANDOM_INCREMENT
            shuffle = (random >> _SHUFFLE_SHIFT) % np.uint64(_SHUFFLES)
            old = np.uint64(side[node])
            new = old
            best = -np.inf
            for position in range(np.uint64(other_sides.shape[2])):
                other = np.uint64(other_sides[shuffle, old, position])
                new = other if worth[node, other] > best else new
                best = max(best, worth[node, other])

            # Leaving the own side is charged for, and returning to it is refunded.
            home = np.uint64(own[node])
            if price + slope * (spent + cost[node] - budget) > 0 or home == CENTRE:
                extra_cost = cost[node] if old == home else -cost[node]
                charge = cost[node] * max(price + slope * (spent + extra_cost / 2 - budget), 0.0)
                if old == home:
                    best -= charge
                elif worth[node, home] + charge > best:
                    new = home
                    best = worth[node, home] + charge

            # The Metropolis rule accepts a loss below the temperature times an exponential draw.
            if worth[node, old] - best >= temperature * quantiles[random >> QUANTILE_SHIFT]:
                continue

            side[node] = new
            spent += cost[node] * (int(old == home) - int(new == home))
            alike_old = alike[old]
            alike_new = alike[new]
            for entry in range(np.uint64(indptr[node]), np.uint64(indptr[node + np.uint64(1)])):
                neighbour = np.uint32(indices[entry])
                weight = weights[entry]
                worth[neighbour, old] -= alike_old * weight
                worth[neighbour, new] += alike_new * weight
        price = max(price + price_step * slope * (spent - budget), 0.0)

    totals[_SPENT] = spent
    totals[_PRICE] = price
    random_state[0] = random

"""What both annealers share: temperatures, the penalty for the budget, and when to stop.

They follow simulated annealing with the Metropolis rule. A *chain* is one annealed state, and a
*sweep* visits each of its moves or nodes once. The budget is kept softly, as in the augmented
Lagrangian method: a chain pays a price for its cost plus a quadratic penalty for overspending,
and the price follows that penalty after each sweep.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from nx_divmax._lib.arrays import Floats, Mask
from nx_divmax._model.run import TOLERANCE, Run

# There is one chain for each of these penalties, in temperatures per squared typical cost.
# The first chain may stray from the budget by a few moves, and the second by less.
_CHAIN_PENALTIES = (0.1, 0.6)

# This share of the penalty's slope goes into the price after each sweep. More would oscillate.
PRICE_STEP = 0.3

# Chains that reach one gain independently this often have most likely found the best.
_ENOUGH_AGREEING = 3

# Most visits change nothing and so touch no tie. A visit takes as long as this many entries.
_ENTRIES_PER_VISIT = 64

# Whatever the weights, the temperature falls by a factor between these two.
_MIN_COOLING = 4
_MAX_COOLING = 1000

# Without ties there is nothing to escape from, so this share of a typical gain is hot enough.
_HOT_SHARE_WITHOUT_TIES = 0.1
_COLD_SHARE_WITHOUT_TIES = 0.001

# The median weight is estimated from about this many rows.
_SAMPLED_ROWS = 2000

# The multiplier and increment of a linear congruential generator modulo 2**64. A step of it is
# far quicker than a draw from NumPy.
RANDOM_MULTIPLIER = np.uint64(6364136223846793005)
RANDOM_INCREMENT = np.uint64(1442695040888963407)

# Its highest bits pick a quantile of the exponential distribution, which spares a logarithm.
_QUANTILE_BITS = 12
QUANTILE_SHIFT = np.uint64(64 - _QUANTILE_BITS)
QUANTILES = -np.log((np.arange(2**_QUANTILE_BITS) + 0.5) / 2**_QUANTILE_BITS)


class Progress(NamedTuple):
    """The share of the whole search that is done when one cooling starts, and when it ends."""

    start: float
    end: float


class TypicalSizes(NamedTuple):
    row_norm: float
    entry: float


def cool_until_agreed(
    plan: Sequence[int],
    cool: Callable[[int, Progress], list[float]],
    run: Run,
    known_gains: Sequence[float] = (),
) -> None:
    """Cool for each number of sweeps in the plan, until enough results equal the best.

    `cool` returns the gain that each chain ends with. `known_gains` count as results too.
    """
    gains = list(known_gains)
    total = sum(plan)
    done = 0
    for sweeps in plan:
        gains += cool(sweeps, Progress(done / total, (done + sweeps) / total))
        done += sweeps
        agreeing = sum(gain >= run.best.gain * (1 - TOLERANCE) for gain in gains)
        if run.proven or agreeing >= max(run.scaled(_ENOUGH_AGREEING), 2):
            return


def batches(sweeps: int, at_once: int, progress: Progress, run: Run) -> Iterator[range]:
    """Yield the numbers of the sweeps, a few at a time, and look at the clock before each batch."""
    for done in range(0, sweeps, at_once):
        run.checkpoint("search", progress.start + (progress.end - progress.start) * done / sweeps)
        yield range(done, min(done + at_once, sweeps))


def new_random_state(run: Run) -> NDArray[np.uint64]:
    """Return a chain's generator, as an array that compiled code can change in place."""
    return run.rng.integers(2**63, size=1, dtype=np.uint64)


def sweep_work(matrix: sp.csr_array) -> int:
    """Return about how many visits' worth of time one sweep takes."""
    return matrix.shape[0] + matrix.nnz // _ENTRIES_PER_VISIT + 1


def chain_penalties(cost: Floats, is_made: Mask) -> list[float]:
    """Return each chain's penalty for overspending, per unit of temperature."""
    paid = cost[is_made & (cost > 0)]
    typical_cost = float(paid.mean() if len(paid) else cost.max()) or 1.0
    return [penalty / typical_cost**2 for penalty in _CHAIN_PENALTIES]


def typical_sizes(matrix: sp.csr_array, norms: Floats, is_made: Mask) -> TypicalSizes | None:
    """Return the median norm and entry of the rows that are changed, or None without ties.

    If no changed row has a tie, all rows that have one count.
    """
    has_ties = norms > 0
    rows = np.flatnonzero(has_ties & is_made if norms[is_made].any() else has_ties)
    if not len(rows):
        return None
    sample = rows[:: len(rows) // _SAMPLED_ROWS + 1]
    entries = np.abs(matrix[sample].data)
    return TypicalSizes(float(np.median(norms[rows])), float(np.median(entries[entries > 0])))


def cold_temperature(wanted: float, hot: float) -> float:
    """Return the last temperature: the wanted one, unless that is too near or far from `hot`."""
    cold = max(wanted, hot / _MAX_COOLING)
    return min(cold, hot / _MIN_COOLING)


def temperatures_without_ties(typical_gain: float) -> tuple[float, float]:
    """Return the first and the last temperature for moves that do not affect each other."""
    return _HOT_SHARE_WITHOUT_TIES * typical_gain, _COLD_SHARE_WITHOUT_TIES * typical_gain

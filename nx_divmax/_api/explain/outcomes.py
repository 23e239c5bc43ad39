"""The range in which the index mostly falls when each node accepts its change only by chance.

If x marks the nodes that accept, the gain is g·x + xᵀMx, with the lone gains g and the interplays M
of the changes. That needs only the ties among the changed nodes.
"""

import numpy as np

from nx_divmax._explanation.details import OUTCOME_SHARE
from nx_divmax._lib.arrays import Floats

from .recall import Recalled

# Up to this many changes, all outcomes are listed, so the range is exact.
_MAX_CHANGES_TO_LIST = 16
# Beyond that, outcomes are drawn until they have touched about this many entries of g and M.
_SAMPLING_WORK = 1e8
# With this many samples, the share of the outcomes that the range holds is right to about 1.5%.
_MIN_SAMPLES = 400
# With this many, it is right to about 0.2%.
_MAX_SAMPLES = 20_000
# A batch of samples has about this many entries, which keeps it in the cache.
_ENTRIES_PER_BATCH = 2**18
# Drawing one node's answer takes as long as this many entries of M.
_ENTRIES_PER_DRAW = 10


def outcome_range(recalled: Recalled) -> tuple[float, float]:
    """Return the indices between which `OUTCOME_SHARE` of the outcomes lie, with equal tails."""
    graph = recalled.request.state.graph
    plan = recalled.plan.at(np.argsort(recalled.plan.rows))
    chance = recalled.chance[plan.rows]
    lone_gain = graph.lone_gain(plan.rows, plan.exposures)
    interplay = graph.interplay(plan.rows, plan.exposures)

    def indices_if(accepts: Floats) -> Floats:
        """Take a row for each change, and a column for each outcome."""
        gain = (accepts * (lone_gain[:, None] + interplay @ accepts)).sum(axis=0)
        return np.maximum(graph.index + gain, 0) * graph.unit

    if len(plan) <= _MAX_CHANGES_TO_LIST:
        accepts = (np.arange(2 ** len(plan)) >> np.arange(len(plan))[:, None]) & 1
        probability = np.where(accepts, chance[:, None], 1 - chance[:, None]).prod(axis=0)
        return _central_range(indices_if(accepts.astype(float)), probability)

    samples = _SAMPLING_WORK / (interplay.nnz + _ENTRIES_PER_DRAW * len(plan))
    samples = int(np.clip(samples, _MIN_SAMPLES, _MAX_SAMPLES))
    batch_size = min(max(_ENTRIES_PER_BATCH // len(plan), 1), samples)
    rng = np.random.default_rng(0)
    batches = []
    for _ in range(0, samples, batch_size):
        draws = rng.random((len(plan), batch_size))
        batches.append(indices_if((draws < chance[:, None]).astype(float)))

    indices = np.concatenate(batches)
    return _central_range(indices, np.full(len(indices), 1 / len(indices)))


def _central_range(values: Floats, probability: Floats) -> tuple[float, float]:
    order = np.argsort(values)
    at_most = np.cumsum(probability[order])
    tail = (1 - OUTCOME_SHARE) / 2
    low, high = values[order[np.searchsorted(at_most, [tail, 1 - tail])]].tolist()
    return low, high

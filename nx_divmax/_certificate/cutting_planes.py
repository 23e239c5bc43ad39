"""The cutting-plane method: tighten a relaxation round by round with violated inequalities."""

import math
from collections.abc import Iterator

from nx_divmax._model.run import Run

from .dual import Certificate
from .lbfgs_relaxation import LbfgsRelaxation

# A certificate is costly, so one is computed only after this many rounds.
_ROUNDS_PER_CERTIFICATE = 3
# The multipliers are updated this many times in a round, before slack triangles are dropped.
_UPDATES_PER_ROUND = 2
# A round adds at most this many triangles. More would tighten the bound sooner, but slow each step.
_NEW_TRIANGLES_PER_MOVE = 6
_MAX_NEW_TRIANGLES = 20_000
# Noise in each round lets the vectors leave the few axes that they have collapsed into.
_ROUND_NOISE = 0.05
# L-BFGS stops when a step promises less than this share of what the bound still has to fall.
_RELATIVE_TOLERANCE = 1e-5

# L-BFGS gets few steps for each update at first, while inequalities matter more than accuracy.
_FIRST_STEPS = 25
# While accuracy is lacking, the steps grow by this factor, up to a limit.
_STEPS_GROWTH = 1.5
_MAX_STEPS = 200
# The penalties then shrink by this factor, down to a limit, which makes each maximization easier.
_PENALTY_DECAY = 0.7
_MIN_PENALTY_FACTOR = 0.1
# Fitting the vectors for a certificate gets this many times the steps, as it decides the bound.
_FITTING_STEPS_FACTOR = 3


def tighter_certificates(
    relaxation: LbfgsRelaxation, rank: int, patience: float, run: Run
) -> Iterator[Certificate]:
    """Yield a certificate every few rounds, while the bound may yet get below the cutoff.

    Give up once that would take more than `patience` certificates at the present rate.
    """
    steps = _FIRST_STEPS
    penalty_factor = 1.0
    last_estimate = math.inf
    last_bound = math.inf
    relaxation.add_products()

    while True:
        remaining = max(run.cutoff - run.best.gain, min(last_bound, run.bound) - run.cutoff)
        tolerance = _RELATIVE_TOLERANCE * remaining
        for _ in range(_ROUNDS_PER_CERTIFICATE):
            _cutting_round(relaxation, rank, steps, tolerance, penalty_factor, run)
        certificate = relaxation.certify(_FITTING_STEPS_FACTOR * steps, run)
        yield certificate

        estimate = relaxation.estimate
        bound = certificate.bound
        if estimate >= run.cutoff:
            is_hopeful = estimate - run.cutoff < patience * (last_estimate - estimate)
        else:
            # The inequalities suffice, and only the certificate has to catch up with the estimate.
            is_hopeful = steps < _MAX_STEPS or bound - run.cutoff < patience * (last_bound - bound)
        if not is_hopeful:
            return

        if bound - estimate > estimate - run.cutoff:
            # What is missing is accuracy rather than inequalities.
            steps = min(int(steps * _STEPS_GROWTH), _MAX_STEPS)
            penalty_factor = max(penalty_factor * _PENALTY_DECAY, _MIN_PENALTY_FACTOR)
        last_estimate = estimate
        last_bound = bound


def _cutting_round(
    relaxation: LbfgsRelaxation,
    rank: int,
    steps: int,
    tolerance: float,
    penalty_factor: float,
    run: Run,
) -> None:
    """Exchange slack triangles for violated ones, and adapt the vectors and multipliers to them."""
    most = min(_NEW_TRIANGLES_PER_MOVE * len(relaxation.knapsack), _MAX_NEW_TRIANGLES)
    relaxation.separate(most)
    relaxation.perturb(_ROUND_NOISE, run, rank)
    for _ in range(_UPDATES_PER_ROUND):
        relaxation.improve(steps, tolerance, run, penalty_factor)

"""The bounds of `LbfgsRelaxation`, before a good choice or any rounding can hide a fault."""

import numpy as np
import pytest

from nx_divmax._certificate.iterate import Iterate
from nx_divmax._certificate.lbfgs_relaxation import LbfgsRelaxation
from nx_divmax._certificate.triangles import Triangles
from nx_divmax._model.knapsack import Knapsack
from tests.runs import all_sets, best_gain, new_run

pytestmark = pytest.mark.usefixtures("_route")


def relaxations(cases, count):
    """Yield relaxations that start near a random set of moves."""
    for case in cases(count):
        run = new_run(case)
        knapsack = Knapsack.of(run.problem)
        if len(knapsack):
            start = Iterate.near(knapsack, run.rng.random(len(knapsack)) < 0.5, 0.0, 8, run)
            yield case, run, LbfgsRelaxation(knapsack, start)


def add_cuts(relaxation, rounds, run):
    relaxation.add_products()
    for _ in range(rounds):
        relaxation.separate(50)
        relaxation.improve(15, 0.0, run)


@pytest.mark.usefixtures("_either_check")
def test_the_bound_holds_whenever_it_is_stopped(cases):
    close = 0
    total = 0
    for case, run, relaxation in relaxations(cases, 80):
        gain, error = best_gain(case, run)
        assert relaxation.certify(1, run, max_lanczos_steps=2).bound >= gain - error
        relaxation.improve(2, 0.0, run)
        assert relaxation.certify(1, run).bound >= gain - error
        add_cuts(relaxation, 6, run)
        bound = relaxation.certify(40, run).bound
        assert bound >= gain - error
        close += bound <= gain + 1e10 * error  # That is within a tenth of the index.
        total += 1
    assert close > 0.7 * total


def test_the_lagrangian_is_no_less_than_any_affordable_choice(cases):
    for case, run, relaxation in relaxations(cases, 80):
        add_cuts(relaxation, 3, run)
        knapsack = relaxation.knapsack
        form = relaxation.lagrangian()
        x, values = all_sets(knapsack)
        z = 2 * x - 1
        relaxed = form.constant + z @ form.linear + np.einsum("si,si->s", z @ form.dense(), z)
        affordable = x @ knapsack.cost <= knapsack.budget
        error = best_gain(case, run)[1] + 1e-14 * form.magnitude
        assert (relaxed >= values - error)[affordable].all()


def test_an_inequality_never_inherits_a_negative_multiplier():
    none = Triangles(
        corners=np.zeros((0, 3), dtype=int),
        signs=np.zeros((0, 2)),
        multipliers=np.zeros(0),
        equalities=0,
    )
    assert none.joined(np.array([[0, 1, 2]]), np.ones((1, 3)), np.array([-1.0])).multipliers == [0]


def test_bounds_with_a_move_forced_hold(cases):
    for case, run, relaxation in relaxations(cases, 80):
        add_cuts(relaxation, 5, run)
        knapsack = relaxation.knapsack
        _, error = best_gain(case, run)
        x, values = all_sets(knapsack)
        values[x @ knapsack.cost > knapsack.budget] = -np.inf
        for made, bounds in enumerate(relaxation.certify(40, run).bounds_if_forced()):
            assert (bounds >= np.where(x == made, values[:, None], -np.inf).max(0) - error).all()

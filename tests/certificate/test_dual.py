"""`certify` and the eigenvalue bound, on inputs made to need each of their safeguards."""

import itertools
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp

from nx_divmax._certificate import dual
from nx_divmax._certificate.dual import Guess, Quadratic, certify
from nx_divmax._certificate.iterate import Iterate
from nx_divmax._certificate.lbfgs_relaxation import LbfgsRelaxation
from nx_divmax._model.knapsack import Knapsack
from tests.brute_force import random_case
from tests.runs import best_gain, new_run

pytestmark = pytest.mark.usefixtures("_route")

SIGNS = np.array(list(itertools.product([-1.0, 1.0], repeat=6)))


@pytest.fixture
def run():
    return new_run(random_case(0))


def random_form(rng, size):
    """Return a form in six signs, and its value for each row of SIGNS."""
    upper = np.triu(rng.standard_normal((6, 6)), 1) * size * rng.choice([0.01, 1])
    linear, left, right = rng.standard_normal((3, 6)) * [[size], [size * rng.integers(2)], [1]]
    left *= len(left) <= dual.MAX_ROWS_DENSE  # Only the dense path takes a product.
    form = Quadratic(
        constant=size,
        linear=linear,
        matrix=sp.csr_array(upper + upper.T),
        left=left,
        right=right,
        magnitude=50 * size,
    )
    pairs = 2 * np.einsum("si,si->s", SIGNS @ upper, SIGNS) + (SIGNS @ left) * (SIGNS @ right)
    return form, size + SIGNS @ linear + pairs


def without_ties(linear, constant=0.0):
    """Return a linear form and its exact dual solution, whose bound equals the maximum."""
    zeros = 0 * linear
    matrix = sp.csr_array((len(linear), len(linear)))
    form = Quadratic(
        constant=constant,
        linear=linear,
        matrix=matrix,
        left=zeros,
        right=zeros,
        magnitude=abs(constant),
    )
    u = np.abs(linear) / 2
    return form, Guess(u=u, scale=u, shift=1e-20, centre=np.sign(linear))


@pytest.mark.usefixtures("_either_check")
@pytest.mark.parametrize("max_steps", [1, 3, 50])
def test_any_guess_gives_a_valid_bound(max_steps, run):
    rng = run.rng
    for _ in range(60):
        size = 10.0 ** rng.integers(-9, 3)
        form, values = random_form(rng, size)
        u = np.abs(form.linear) * rng.choice([0, 0.5, 3]) + size * rng.standard_normal(6) / 10
        scale = size * 10 ** rng.uniform(-1, 1, 6) * rng.choice([1, 1e4])
        centre = rng.standard_normal(6) * rng.choice([0, 1, 1e3, 1e12])
        guess = Guess(u=u, scale=scale, shift=1e-3, centre=centre)
        certificate = certify(form, guess, max_steps, run)
        assert values.max() <= certificate.bound < np.inf
        for end, bounds in zip((-1, 1), certificate.bounds_if_forced() or (), strict=False):
            assert (bounds >= np.where(end == SIGNS, values[:, None], -np.inf).max(axis=0)).all()


@pytest.mark.usefixtures("_either_check")
def test_a_guess_that_is_all_but_right_gives_a_valid_and_tight_bound(run):
    form, guess = without_ties(np.array([1e-9, 1, -2, 3]))
    guess = replace(guess, u=guess.u * [0, 1, 1, 1], scale=guess.scale + 1e-3)
    for error in np.geomspace(1e-7, 1e-3, 40):
        bound = certify(form, replace(guess, centre=guess.centre * (1 - error)), 50, run).bound
        assert 6 <= bound < 6.01


def test_forcing_a_sign_deducts_no_more_than_it_costs(run):
    linear = run.rng.standard_normal(20)
    certificate = certify(*without_ties(linear), 50, run)
    for end, bounds in zip((-1, 1), certificate.bounds_if_forced(), strict=True):
        best = np.abs(linear).sum() - np.abs(linear) + end * linear
        assert (best <= bounds).all()
        assert bounds == pytest.approx(best, abs=0.05)


@pytest.mark.usefixtures("_either_check")
def test_a_large_constant_does_not_swallow_the_rest(run):
    linear = run.rng.standard_normal(20)
    bound = certify(*without_ties(linear, 2.0**70), 50, run).bound
    assert Fraction(bound) - 2**70 >= np.abs(linear).sum()


def test_a_large_offset_in_a_knapsack_does_not_swallow_the_rest(cases):
    for case in cases(10):
        run = new_run(case)
        knapsack = replace(Knapsack.of(run.problem), offset=2.0**100)
        if len(knapsack):
            start = Iterate.near(knapsack, knapsack.gain > 0, 0.0, 8, run)
            bound = LbfgsRelaxation(knapsack, start).certify(5, run).bound
            assert Fraction(bound) - 2**100 >= best_gain(case, run)[0]


def test_the_bound_survives_the_worst_rounding_that_cholesky_may_commit(monkeypatch, run):
    """A computed factor is that of a matrix off by up to (n + 1) u √(H_ii H_jj) in each entry."""
    factorise = scipy.linalg.lapack.dpotrf
    calls = []

    def worst(matrix, **options):
        calls.append(len(matrix))
        roots = np.sqrt(np.abs(np.diag(matrix)))
        return factorise(matrix + (len(matrix) + 1) * 2.0**-53 * np.outer(roots, roots), **options)

    monkeypatch.setattr(scipy.linalg.lapack, "dpotrf", worst)
    assert 200 <= certify(*without_ties(np.full(200, 1.0)), 50, run).bound < 200.001
    assert calls

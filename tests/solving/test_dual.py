"""`certify` and the eigenvalue bound, on inputs made to need each of their safeguards."""

import itertools
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp

from nx_divmax._backends import lanczos
from nx_divmax._backends.lanczos import largest_eigenvalue_bound, least_shift_bound
from nx_divmax._certificate import dual
from nx_divmax._certificate.dual import Guess, Quadratic, certify
from nx_divmax._certificate.iterate import Iterate
from nx_divmax._certificate.relaxation import Relaxation
from nx_divmax._model.knapsack import Knapsack
from tests.brute_force import random_case
from tests.solving.runs import best_gain, new_run

SIGNS = np.array(list(itertools.product([-1.0, 1.0], repeat=6)))


@pytest.fixture
def run():
    return new_run(random_case(0))


def random_form(rng, size):
    """A form in six signs, and its value for each row of SIGNS."""
    upper = np.triu(rng.standard_normal((6, 6)), 1) * size * rng.choice([0.01, 1])
    linear, left, right = rng.standard_normal((3, 6)) * [[size], [size * rng.integers(2)], [1]]
    left *= len(left) <= dual.MOST_ROWS_DENSE  # only the dense path takes a product
    form = Quadratic(size, linear, sp.csr_array(upper + upper.T), left, right, 50 * size)
    pairs = 2 * np.einsum("si,si->s", SIGNS @ upper, SIGNS) + (SIGNS @ left) * (SIGNS @ right)
    return form, size + SIGNS @ linear + pairs


def without_ties(linear, constant=0.0):
    """A form whose best guess is known, and leaves no room between the bound and the maximum."""
    nothing, u = 0 * linear, np.abs(linear) / 2
    matrix = sp.csr_array((len(linear), len(linear)))
    form = Quadratic(constant, linear, matrix, nothing, nothing, abs(constant))
    return form, Guess(u, u, 1e-20, np.sign(linear))


@pytest.mark.usefixtures("_either_check")
@pytest.mark.parametrize("most_steps", [1, 3, 50])
def test_any_guess_gives_a_valid_bound(most_steps, run):
    rng = run.rng
    for _ in range(60):
        size = 10.0 ** rng.integers(-9, 3)
        form, values = random_form(rng, size)
        u = np.abs(form.linear) * rng.choice([0, 0.5, 3]) + size * rng.standard_normal(6) / 10
        scale = size * 10 ** rng.uniform(-1, 1, 6) * rng.choice([1, 1e4])
        centre = rng.standard_normal(6) * rng.choice([0, 1, 1e3, 1e12])
        certificate = certify(form, Guess(u, scale, 1e-3, centre), most_steps, run)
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


def test_nor_does_a_large_offset_in_a_knapsack(cases):
    for case in cases(10):
        run = new_run(case)
        knapsack = replace(Knapsack.of(run.problem), offset=2.0**100)
        if len(knapsack):
            start = Iterate.near(knapsack, knapsack.gain > 0, 0.0, 8, run)
            bound = Relaxation(knapsack, start).certify(5, run).bound
            assert Fraction(bound) - 2**100 >= best_gain(case, run)[0]


def test_the_bound_survives_the_worst_rounding_that_cholesky_may_commit(monkeypatch, run):
    """A computed factor is that of a matrix off by up to (n + 1) u √(H_ii H_jj) in each entry."""
    factorise, calls = scipy.linalg.lapack.dpotrf, []

    def worst(matrix, **options):
        calls.append(len(matrix))
        roots = np.sqrt(np.abs(np.diag(matrix)))
        return factorise(matrix + (len(matrix) + 1) * 2.0**-53 * np.outer(roots, roots), **options)

    monkeypatch.setattr(scipy.linalg.lapack, "dpotrf", worst)
    assert 200 <= certify(*without_ties(np.full(200, 1.0)), 50, run).bound < 200.001
    assert calls


def test_lanczos_allows_for_an_eigenvector_that_its_start_all_but_misses(run):
    """A random start has so small a share of it about twice in 1e10 tries."""
    size = 2000
    spectrum, share = np.append(1.2, np.linspace(-1, 1, size - 1)), 3e-10 / np.sqrt(size)
    for most_steps in range(25, 60, 2):
        mirror = []

        def apply(vector, mirror=mirror):
            if not mirror:  # it reflects the start onto a vector with that share of the first axis
                wanted = np.append(share, np.full(size - 1, (size - 1) ** -0.5))
                normal = vector / np.linalg.norm(vector) - wanted
                mirror.append(normal * np.sqrt(2) / np.linalg.norm(normal))
            image = spectrum * (vector - mirror[0] * (mirror[0] @ vector))
            return image - mirror[0] * (mirror[0] @ image)

        bound = largest_eigenvalue_bound(apply, size, run, tolerance=1e-3, most_steps=most_steps)
        assert bound >= 1.2


def test_several_starts_together_fail_no_more_often_than_the_risk(monkeypatch, run):
    monkeypatch.setattr(lanczos, "RISK", 0.01)  # large enough to be counted
    spectrum, scale = np.append(1.2, np.linspace(-1, 1, 499)), run.rng.uniform(0.1, 10, 500)
    scale[0] = 1e-4  # a start that ignored the scale would all but miss this row
    arguments = (sp.csr_array((500, 500)), -spectrum * scale, scale, run)
    bounds = [
        least_shift_bound(*arguments, tolerance=0, margin=0, most_steps=steps)
        for steps in [4, 6, 8, 10] * 20
    ]
    assert np.less(bounds, 1.2).sum() <= 3
    assert max(bounds) < 3


def test_lanczos_is_not_blind_to_what_a_regular_graph_hides_from_a_constant_start(run):
    def ring_laplacian(vector):
        return 2 * vector - np.roll(vector, 1) - np.roll(vector, -1)

    assert 4 <= largest_eigenvalue_bound(ring_laplacian, 64, run, tolerance=1e-3) < 4.01


def test_lanczos_allows_for_its_own_rounding(run):
    for value in run.rng.standard_normal(100):
        for size in (1, 2, 3):
            spectrum = value - np.arange(size)
            assert largest_eigenvalue_bound(spectrum.__mul__, size, run, tolerance=1e-15) >= value

import numpy as np
import pytest
import scipy.sparse as sp

from nx_divmax._backends import lanczos
from nx_divmax._backends.lanczos import largest_eigenvalue_bound, least_shift_bound
from nx_divmax._lib import threads
from tests.brute_force import random_case
from tests.runs import new_run


@pytest.fixture
def run():
    return new_run(random_case(0))


def test_lanczos_allows_for_an_eigenvector_that_its_start_all_but_misses(run):
    """A random start has so small a share of it about twice in 1e10 tries."""
    size = 2000
    spectrum = np.append(1.2, np.linspace(-1, 1, size - 1))
    share = 3e-10 / np.sqrt(size)
    for max_steps in range(25, 60, 2):
        mirror = []

        def apply(vector, mirror=mirror):
            if not mirror:
                # The mirror reflects the start onto a vector with that share of the first axis.
                wanted = np.append(share, np.full(size - 1, (size - 1) ** -0.5))
                normal = vector / np.linalg.norm(vector) - wanted
                mirror.append(normal * np.sqrt(2) / np.linalg.norm(normal))
            image = spectrum * (vector - mirror[0] * (mirror[0] @ vector))
            return image - mirror[0] * (mirror[0] @ image)

        bound = largest_eigenvalue_bound(apply, size, run, tolerance=1e-3, max_steps=max_steps)
        assert bound >= 1.2


def test_several_starts_together_fail_no_more_often_than_the_risk(monkeypatch, run):
    monkeypatch.setattr(lanczos, "RISK", 0.01)  # This makes failures common enough to count.
    spectrum = np.append(1.2, np.linspace(-1, 1, 499))
    scale = run.rng.uniform(0.1, 10, 500)
    scale[0] = 1e-4  # A start that ignored the scale would all but miss this row.
    matrix = sp.csr_array((500, 500))
    diagonal = -spectrum * scale
    bounds = [
        least_shift_bound(matrix, diagonal, scale, run, tolerance=0, margin=0, max_steps=steps)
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


@pytest.mark.parametrize("max_steps", [1, 5, 30, 1000])
def test_lanczos_misses_no_eigenvalue(max_steps):
    run = new_run(random_case(0))
    bulk = np.linspace(-3, 1, 2000)
    spectra = [bulk, np.append(bulk, 1.01), np.zeros(5), np.full(9, -2.0), np.append(0 * bulk, 1)]
    for spectrum in spectra:
        bound = largest_eigenvalue_bound(
            spectrum.__mul__, len(spectrum), run, tolerance=1e-3, max_steps=max_steps
        )
        assert bound >= spectrum.max()
        assert max_steps < 1000 or bound <= spectrum.max() + 3e-3


@pytest.mark.parametrize("max_steps", [1, 5, 30, 400])
def test_eight_starts_miss_no_eigenvalue(max_steps, monkeypatch):
    monkeypatch.setattr(threads, "ENTRIES_PER_TASK", 100)
    run = new_run(random_case(0))
    for size in (1, 3, 300):
        upper = sp.triu(sp.random_array((size, size), density=0.03, random_state=run.rng), 1)
        matrix = sp.csr_array(upper + upper.T)
        diagonal, scale = run.rng.lognormal(size=(2, size))
        scaled = (matrix - np.diag(diagonal)) / np.sqrt(np.outer(scale, scale))
        top = np.linalg.eigvalsh(scaled)[-1]
        bound = least_shift_bound(
            matrix, diagonal, scale, run, tolerance=1e-3, margin=0.0, max_steps=max_steps
        )
        assert bound >= top
        assert max_steps < 400 or bound <= top + 2e-3 * abs(top)

from functools import cache

import pytest

from nx_divmax._certificate import dual
from tests.solvers.categorical.cases import random_case

_remembered = cache(random_case)


@pytest.fixture
def cases(request, seeds):
    """Seeded random problems. A failure names the seed that `random_case` needs to repeat it."""

    def generate(count):
        for seed in seeds(count):
            request.node.user_properties[:] = [("seed", seed)]
            yield _remembered(seed) if seed < count else random_case(seed)

    return generate


@pytest.fixture(params=["cholesky", "lanczos"])
def either_dual(request, monkeypatch):
    if request.param == "lanczos":
        monkeypatch.setattr(dual, "MAX_ROWS_DENSE", 0)

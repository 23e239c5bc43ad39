import warnings
from pathlib import Path

import pytest

from tests.brute_force import random_case


@pytest.fixture
def shared():
    """The folder of real networks and sample files that a checkout may have beside it."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the real data are not here")
    return folder


def pytest_addoption(parser):
    parser.addoption(
        "--thorough",
        type=int,
        default=1,
        metavar="N",
        help="try N times as many random cases against brute force",
    )


@pytest.fixture
def cases(request):
    """Seeded random problems. A failure names the seed that `random_case` needs to repeat it."""
    warnings.filterwarnings("ignore", "A budget of .* buys nothing")  # some are meant to

    def generate(count, **options):
        for seed in range(count * request.config.getoption("--thorough")):
            request.node.user_properties[:] = [("seed", seed)]
            yield random_case(seed, **options)

    return generate


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.failed and item.user_properties:
        report.sections.append(("random case", str(dict(item.user_properties))))
    return report

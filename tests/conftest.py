from pathlib import Path

import pytest


@pytest.fixture
def shared():
    """The folder of real networks and sample files that a checkout may have beside it."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the real data are not here")
    return folder

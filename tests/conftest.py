from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

REFERENCE = Path(__file__).resolve().parents[2] / "shared" / "reference"


@pytest.fixture
def reference():
    """The folder of outside cases with published answers."""
    if not REFERENCE.is_dir():
        pytest.skip("the outside reference cases (../shared/reference) are absent")
    return REFERENCE

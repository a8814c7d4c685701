import os

import pytest

from treejoin.proofs.lean.checker import MISSING, find_lean


@pytest.fixture(scope="session")
def lean():
    """The program. `make lean` must not pass by skipping."""
    if find_lean() is None:
        (pytest.fail if os.environ.get("REQUIRE_LEAN") else pytest.skip)(MISSING)
    return find_lean()

"""Tests that need something which an ordinary checkout may lack."""

import os

import pytest


def require(condition: object, reason: str) -> None:
    """Skip unless `condition` holds; with MWCIRCUIT_REQUIRE_ALL=1, as in CI, fail instead.

    Call it inside a test or a fixture, or at the top of a module to cover all of its tests.
    """
    if condition:
        return
    if os.environ.get("MWCIRCUIT_REQUIRE_ALL") == "1":
        pytest.fail(f"{reason} (MWCIRCUIT_REQUIRE_ALL=1 forbids skipping)", pytrace=False)
    pytest.skip(reason, allow_module_level=True)

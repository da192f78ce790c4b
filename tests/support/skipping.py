"""Tests that need more than Python."""

import os

import pytest


def require(is_there, what):
    """Skip the test if `what` is missing. CI has everything, so there it fails instead."""
    if not is_there:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"needs {what}")

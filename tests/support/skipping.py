"""Tests that need more than Python."""

import os

import pytest

from tests.support.databases import POSTGRESQL_URL, fresh_database, postgresql_is_there


def require(is_there, what):
    """Skip the test if `what` is missing. CI has everything, so there it fails instead."""
    if not is_there:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"needs {what}")


def database_of(kind, folder):
    """`fresh_database`, for a test or a fixture."""
    if kind == "postgresql":
        require(postgresql_is_there(), f"PostgreSQL at {POSTGRESQL_URL} (TEST_POSTGRESQL_URL)")
    return fresh_database(kind, folder)

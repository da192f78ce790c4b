import pytest

from tests.plants.factory import Factory


@pytest.fixture
def plant(client):
    return Factory(client)

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.plants.factory import body, hours_to, order
from tests.support.nodes import Server

ORDERS = 12


def race(plant, clients):
    """Posts every order twice, all at once, and returns the hours to their dates."""

    def post(n):
        sent = order(f"A{n // 2}", status="confirmed")
        client = clients[n % len(clients)]
        return client.post(f"{plant.url}/orders", json=sent, headers={"Prefer": "wait=60"})

    with ThreadPoolExecutor(2 * ORDERS) as threads:
        answers = list(threads.map(post, range(2 * ORDERS)))
    assert sum(answer.status_code == 201 for answer in answers) == ORDERS
    dates = [body(answer)["promised"] for answer in answers]
    assert dates[::2] == dates[1::2]
    assert len(plant.quotes()) == ORDERS
    return sorted(map(hours_to, dates[::2]))


def test_orders_at_once_never_get_the_same_capacity(plant, client):
    assert race(plant, [client]) == [10 * (n + 1) for n in range(ORDERS)]


@pytest.mark.parametrize("server", ["postgresql"], indirect=True)
def test_nor_do_they_through_two_nodes(plant, server):
    with Server(server.database_url, workers=0) as other:
        dates = race(plant, [server.client, other.client])
    assert dates == [10 * (n + 1) for n in range(ORDERS)]

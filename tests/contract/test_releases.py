import json

import pytest

from tests.contract.filling import PLANT, REQUEST
from tests.contract.releases import FOLDER, KEY, REVOKED_KEY, restore
from tests.support.keys import bearer
from tests.support.nodes import Server


def cut_to(then, now):
    """`now` without the fields that were added since `then`."""
    if isinstance(then, dict) and isinstance(now, dict):
        return {name: cut_to(then[name], now[name]) for name in then if name in now}
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        return list(map(cut_to, then, now))
    return now


def test_there_is_a_database_to_open():
    assert list(FOLDER.glob("*.json"))


@pytest.mark.parametrize("file", sorted(FOLDER.glob("*.json")), ids=lambda file: file.stem)
def test_a_database_of_a_past_release_says_the_same_and_takes_new_work(database_url, file):
    kept = json.loads(file.read_text())
    restore(database_url, kept)
    with Server(database_url, takeover_seconds=8) as server:
        client = server.client
        assert client.get("/v1/plants", headers=bearer(REVOKED_KEY)).status_code == 401
        client.headers.update(bearer(KEY) | {"Prefer": "wait=60"})
        for path, then in kept["answers"].items():
            assert cut_to(then, client.get(path).json()) == then, path

        again = client.post("/v1/quotes", json=REQUEST, headers={"Idempotency-Key": "first"})
        assert again.headers["Location"] in kept["answers"]
        requote = client.post(
            f"{again.headers['Location']}/requote", json={"contingency_budget": 1}
        )
        assert requote.json()["status"] == "succeeded"
        order = {
            "id": "new",
            "status": "confirmed",
            "lines": [{"product": "bracket", "quantity": 1}],
        }
        assert client.post(f"{PLANT}/orders", json=order).json()["promised"]

"""A subscriber's calls, and changes for it to hear of."""

from app.events.service import record
from tests.support.waiting import eventually

SETTINGS = {"webhook_allowed_networks": "127.0.0.1", "webhook_retry_seconds": 0.05}


def subscribe(client, url, **filters):
    response = client.post("/v1/webhooks", json={"url": url, **filters})
    assert response.status_code == 201, response.text
    return response.headers["location"], response.json()


def happen(database, *subjects, type="quote.created", **data):
    with database.write() as connection:
        for subject in subjects:
            record(connection, type, subject, data)


def log(client, path, count, status="succeeded"):
    def items():
        found = client.get(f"{path}/deliveries", params={"status": status}).json()["items"]
        return len(found) == count and found

    return eventually(items)

"""Requests and calls that the service's tests share."""

import secrets

from tests.support.waiting import eventually

AT_ONCE = {"Prefer": "respond-async"}
PATIENTLY = {"Prefer": "wait=30"}


def unique():
    return secrets.token_hex(6)


def request_of(duration=8, **fields):
    """One order of one operation, which starts at 06:00 in Berlin."""
    job = {"id": "SO-1", "operations": [{"id": "cut", "resource": "saw", "duration": duration}]}
    schedule = {
        "start": "2027-01-04T06:00",
        "time_zone": "Europe/Berlin",
        "resources": [{"id": "saw"}],
        "jobs": [job],
    }
    target = {} if "on_time_probability" in fields else {"contingency_budget": 0}
    return {"schedule": schedule, "scenarios": 200} | target | fields


def search_of(seconds):
    machines = [f"m{number}" for number in range(4)]
    jobs = [
        {
            "id": f"SO-{j}",
            "operations": [
                {
                    "id": f"step-{k}",
                    "resource": machines[(j + k) % 4],
                    "duration": {"type": "gamma", "mean": 1 + (5 * j + 3 * k) % 7, "sd": 1},
                }
                for k in range(4)
            ],
        }
        for j in range(8)
    ]
    schedule = {"jobs": jobs, "resources": [{"id": name} for name in machines]}
    return {"schedule": schedule, "contingency_budget": 1, "optimize": {"seconds": seconds}}


def quoted(client, request=None):
    reply = client.post("/v1/quotes", json=request or request_of(), headers=PATIENTLY)
    assert reply.status_code == 201, reply.text
    return reply.json()


def submitted(client, request=None):
    reply = client.post("/v1/quotes", json=request or request_of(), headers=AT_ONCE)
    assert reply.status_code == 202, reply.text
    return reply.json()["id"]


def current(client, quote_id):
    return client.get(f"/v1/quotes/{quote_id}").json()


def ended(client, quote_id):
    return client.get(f"/v1/quotes/{quote_id}", headers=PATIENTLY).json()


def running(client, request=None):
    quote_id = submitted(client, request)
    eventually(lambda: current(client, quote_id)["status"] == "running")
    return quote_id


def feed_end(client):
    return client.get("/v1/changes", params={"after": "now"}).json()["next_cursor"]


def changes_to(client, quote_id, after="0"):
    page = client.get("/v1/changes", params={"after": after, "limit": 1000}).json()
    return [change["type"] for change in page["items"] if change["subject"] == quote_id]

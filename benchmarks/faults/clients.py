"""Clients that behave as docs/api.md advises: they retry, with an idempotency key."""

import random
import threading
import time
from collections import Counter

import httpx

GIVE_UP_SECONDS = 180


def reference_of(number):
    return f"order-{number}"


def due_of(number):
    """Each quote has an answer of its own, so one stored under another's id would show."""
    return 100 + number


def request_of(number):
    # The work is random, to take some time; the last job is later than any of it and fixed.
    duration = {"type": "pert", "min": 1, "mode": 2, "max": 4}
    operations = [{"id": f"step-{step}", "duration": duration} for step in range(19)]
    jobs = [
        {"id": "random", "operations": operations},
        {"id": "fixed", "operations": [{"id": "wait", "duration": due_of(number)}]},
    ]
    milestones = [{"id": "all", "after": ["random", "fixed"]}]
    return {
        "reference": reference_of(number),
        "contingency_budget": 0,
        "schedule": {"jobs": jobs, "milestones": milestones},
    }


class Clients:
    """Each call goes to any of the servers, as through a load balancer. For many threads."""

    def __init__(self, urls):
        self.acknowledged = {}
        self.retries = Counter()
        self.changes = []
        self._urls = urls
        self._http = httpx.Client(timeout=30, trust_env=False)
        self._cursor = "0"
        self._closed = threading.Event()

    def close(self):
        self._closed.set()
        self._http.close()

    def post_quote(self, number):
        prefer = "respond-async" if number % 4 else "wait=1"
        headers = {"Idempotency-Key": reference_of(number), "Prefer": prefer}
        quote = self.call("POST", "/v1/quotes", json=request_of(number), headers=headers)
        self.acknowledged[number] = quote["id"]

    def follow_feed(self, until):
        """Polls until the event is set and the feed is read to its end."""
        while True:
            is_last_look = until.wait(0.05)
            page = self.call("GET", "/v1/changes", params={"after": self._cursor})
            self.changes += [(change["subject"], change["type"]) for change in page["items"]]
            self._cursor = page["next_cursor"]
            if is_last_look and not page["has_more"]:
                return

    def pages(self, path, **filters):
        page = self.call("GET", path, params=filters)
        yield from page["items"]
        while cursor := page["next_cursor"]:
            page = self.call("GET", path, params=filters | {"cursor": cursor})
            yield from page["items"]

    def call(self, method, path, **options):
        """Any refusal but 429 and 503 is a fault of the service, and raises."""
        deadline = time.monotonic() + GIVE_UP_SECONDS
        while time.monotonic() < deadline:
            try:
                reply = self._http.request(method, random.choice(self._urls) + path, **options)
            except httpx.TransportError:
                self.retries["no answer"] += 1
            else:
                if reply.status_code not in (429, 503):
                    return reply.raise_for_status().json()
                self.retries[reply.status_code] += 1
            if self._closed.wait(0.2):
                break
        raise TimeoutError(f"{method} {path} was given up")

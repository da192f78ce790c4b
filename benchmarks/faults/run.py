"""One run, and the audit after it."""

import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from itertools import cycle
from operator import itemgetter

from benchmarks.faults.clients import Clients, due_of, reference_of
from benchmarks.faults.deployments import DEPLOYMENTS
from benchmarks.faults.plants import PlantClients, audit_plant
from tests.support.waiting import eventually

CLIENTS = 8
SETTLE_SECONDS = 90


@dataclass(frozen=True)
class Report:
    harm: dict[str, int]
    """How much came to each kind of harm. All must be 0."""
    faults: Counter
    retries: Counter
    taken_up_again: int
    seconds: float


def fault_run(database, *, quotes, orders, faults, nodes, takeover_seconds):
    """Posts quotes and orders in as many batches as there are faults, and strikes amid each."""
    settings = {"takeover_seconds": takeover_seconds, "forecast_seconds": takeover_seconds / 4}
    with (
        DEPLOYMENTS[database](nodes, **settings) as (urls, known_faults),
        ThreadPoolExecutor(CLIENTS + 1) as threads,
        closing(Clients(urls)) as clients,
    ):
        began, settled, struck = time.monotonic(), threading.Event(), Counter()
        poller = threads.submit(clients.follow_feed, settled)
        plant = PlantClients(clients)
        for batch, (name, strike) in zip(range(faults), cycle(known_faults.items())):
            calls = [
                (number / count, partial(call, number))
                for call, count in ((clients.post_quote, quotes), (plant.make, orders))
                for number in range(batch * count // faults, (batch + 1) * count // faults)
            ]
            posts = [threads.submit(call) for _, call in sorted(calls, key=itemgetter(0))]
            wait(posts[: len(posts) // 3])
            strike()
            struck[name] += 1
            for post in posts:
                post.result()
        with suppress(TimeoutError):  # The audit counts what is left as stuck.
            eventually(lambda: not (_pending(clients) or plant.any_pending()), SETTLE_SECONDS)
        settled.set()
        poller.result()
        seconds = time.monotonic() - began
        listed = list(clients.pages("/v1/quotes"))
        stored = [clients.call("GET", f"/v1/quotes/{q['id']}") for q in listed if not q["plant"]]
        offers = {quote["id"] for quote in listed if quote["plant"]}
        told = [(id, kind) for id, kind in clients.changes if kind.startswith("quote.")]
        harm = audit(clients.acknowledged, stored, [each for each in told if each[0] not in offers])
        harm |= audit_plant(plant.acknowledged, plant.stored(), clients.changes)
    again = sum(quote["attempts"] > 1 for quote in stored)
    return Report(harm, struck, clients.retries, again, seconds)


def audit(acknowledged, stored, changes):
    """Holds the ids that clients were given against the stored quotes and the feed."""
    by_id = {quote["id"]: quote for quote in stored}
    kept = {number: by_id[id] for number, id in acknowledged.items() if id in by_id}
    statuses = Counter(quote["status"] for quote in stored)
    told = {id: [] for id in by_id}
    for subject, kind in changes:
        told.setdefault(subject, []).append(kind)
    return {
        "lost": len(acknowledged) - len(kept),
        "doubled": len(stored) - len({quote["reference"] for quote in stored}),
        "stuck": statuses["queued"] + statuses["running"],
        "failed": statuses["failed"] + statuses["cancelled"],
        "wrong": sum(_is_wrong(number, quote) for number, quote in kept.items() if quote["result"]),
        "mistold by the feed": sum(
            id not in by_id or kinds != ["quote.created", "quote.succeeded"]
            for id, kinds in told.items()
        ),
    }


def _is_wrong(number, quote):
    (milestone,) = quote["result"]["milestones"]
    return (
        quote["reference"] != reference_of(number) or abs(milestone["due"] - due_of(number)) > 0.01
    )


def _pending(clients):
    lists = (clients.pages("/v1/quotes", status=s, limit=1) for s in ("queued", "running"))
    return any(next(each, None) for each in lists)

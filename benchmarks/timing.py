"""Stopwatches, and a client light enough to share two cores with the server that it measures."""

import http.client
import statistics
import time
from urllib.parse import urlsplit


class Caller:
    """One kept-alive connection, for one thread."""

    def __init__(self, server):
        self._connection = http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=60)

    def call(self, path, body=None):
        method, expected = ("POST", 201) if body else ("GET", 200)
        self._connection.request(method, path, body, {"Content-Type": "application/json"})
        reply = self._connection.getresponse()
        answer = reply.read()
        if reply.status != expected or (body and b'"status":"succeeded"' not in answer):
            raise RuntimeError(f"{method} {path}: {reply.status} {answer[:500]}")
        return answer


def seconds_of(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def median_seconds(work, times):
    return statistics.median(seconds_of(work) for _ in range(times))


def medians_in_turn(rounds, *works):
    """Each is (work, times a round). Taking turns lets a noisy machine slow all of them alike."""
    seconds = [[] for _ in works]
    for _ in range(rounds):
        for own, (work, times) in zip(seconds, works, strict=True):
            own += [seconds_of(work) for _ in range(times)]
    return [statistics.median(own) for own in seconds]

"""The two ways to run the service, each with the faults that can befall it."""

import tempfile
import time
from contextlib import ExitStack, contextmanager
from functools import partial

from tests.support.nodes import Node, Server, frozen
from tests.support.postgresql import OwnPostgresql


@contextmanager
def on_sqlite(_nodes, **settings):
    """Yields the servers' addresses, and the faults by name."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(f"sqlite:///{folder}/duequote.db", **settings) as server,
    ):
        faults = {"kill -9 the server": server.restart, "SIGTERM": partial(_redeploy, server)}
        yield [server.url], faults


@contextmanager
def on_postgresql(nodes, **settings):
    """So many API nodes and as many worker nodes, which start together on an empty database."""
    with ExitStack() as stack:
        database = stack.enter_context(OwnPostgresql())
        servers = [Server(database.url, workers=0, **settings) for _ in range(nodes)]
        workers = [Node(database.url, **settings) for _ in range(nodes)]
        for node in servers + workers:
            stack.push(node.launch())
        for node in servers + workers:
            node.wait_until_ready()
        faults = {}
        for number, (server, worker) in enumerate(zip(servers, workers, strict=True), 1):
            faults |= {
                f"kill -9 API node {number}": server.restart,
                f"kill -9 worker node {number}": worker.restart,
                f"crash PostgreSQL ({number})": partial(_crash, database),
            }
        if nodes > 1:
            faults["freeze a worker node"] = partial(_freeze, workers[0])
            faults["SIGTERM a worker node"] = partial(_redeploy, workers[1])
        yield [server.url for server in servers], faults


def _redeploy(node):
    if exit_code := node.stop():
        raise RuntimeError(f"SIGTERM ended a node with code {exit_code}:\n{node.log}")
    node.start()


def _crash(database):
    database.crash()
    time.sleep(1)
    database.start()


def _freeze(node):
    """For long enough that its quotes are taken over."""
    with frozen(node.process):
        time.sleep(1.5 * node.settings["takeover_seconds"])


DEPLOYMENTS = {"sqlite": on_sqlite, "postgresql": on_postgresql}

import logging

from app.workers.periodic import Periodic
from tests.support.waiting import eventually


def test_a_failure_that_repeats_is_logged_once_and_so_is_its_end(caplog):
    caplog.set_level(logging.INFO, "app.workers.periodic")
    divisors = [1, 1, 0, 0, 0]
    periodic = Periodic()
    periodic.every(0.001, "divide", lambda: divisors and 1 / divisors.pop())
    periodic.start()
    eventually(lambda: not divisors)
    periodic.stop()
    assert caplog.messages == [
        "The periodic work 'divide' failed",
        "The periodic work 'divide' succeeds again",
    ]


def test_a_node_that_does_not_lead_does_only_what_every_node_does():
    done = []
    periodic = Periodic(is_leader=lambda: False)
    periodic.every(0.001, "once", lambda: done.append("once"))
    periodic.every(0.001, "everywhere", lambda: done.append("everywhere"), on_every_node=True)
    periodic.start()
    eventually(lambda: len(done) > 10)
    periodic.stop()
    assert set(done) == {"everywhere"}

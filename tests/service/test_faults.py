"""The short form of `python -m benchmarks.faults`."""

import pytest

from benchmarks.faults.plants import BLANKS, Stored, audit_plant
from benchmarks.faults.run import audit, fault_run
from tests.support.postgresql import server_programs
from tests.support.skipping import require


@pytest.mark.parametrize(("database", "faults"), [("sqlite", 1), ("postgresql", 3)])
def test_nothing_comes_to_harm_while_nodes_and_the_database_fail(database, faults):
    require(database == "sqlite" or server_programs(), "PostgreSQL's initdb")
    work = {"quotes": 30 * faults, "orders": 6 * faults}
    report = fault_run(database, **work, faults=faults, nodes=1, takeover_seconds=2)
    assert set(report.harm.values()) == {0}, report
    assert report.retries["no answer"], "no client met a fault"


def test_the_audit_sees_each_kind_of_harm():
    def quote(id, number, status="succeeded"):
        result = {"milestones": [{"due": 100}]} if status == "succeeded" else None
        return {"id": id, "reference": f"order-{number}", "status": status, "result": result}

    stored = [quote("a", 0), quote("twin", 0, "queued"), quote("b", 1), quote("c", 2, "failed")]
    changes = [(id, kind) for id in "abc" for kind in ("quote.created", "quote.succeeded")]
    assert set(audit(dict(enumerate("abcd")), stored, changes).values()) == {1}


def test_the_audit_of_a_plant_sees_each_kind_of_harm():
    made = {"id": "SO-0", "status": "finished", "pending": False}
    reports = [{"order": "SO-0", "type": "started"}] * 2
    stored = Stored([made, made | {"pending": True}], reports, BLANKS, lost_counts=1)
    assert set(audit_plant({0, 1}, stored, [("SO-0", "order.finished")]).values()) == {1}

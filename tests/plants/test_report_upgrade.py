"""What schema 0006 makes of the reports and outages that were stored before it."""

from contextlib import closing

from alembic import command
from sqlalchemy import JSON, column, select, table

from app.database import Database
from app.database.migrate import alembic_config
from app.plants import tables
from app.plants.reports.outages import outages_at
from app.plants.reports.repository import add_reports, reports_by_order
from app.shop.reports.outages import Outage
from tests.shop.life import PLANT, at, said


def test_outages_and_reports_carry_on(tmp_path):
    report = said("started", -1, "cut", received_at=at(0))
    words = {"saw": [at(-1).timestamp(), False, at(9).timestamp()], "torch": [5.0, True, 0]}
    words["booth"] = [at(-30).timestamp(), False, 0]
    with closing(Database(f"sqlite:///{tmp_path}/old.db")) as database, database.write() as old:
        command.upgrade(alembic_config(old), "0004")
        counts = ("turn", "forecast_inputs", "forecast_seen", "learning_inputs", "learning_seen")
        plant = dict.fromkeys(counts, 0) | {"version": 1, "learnt": "{}", "calibration": "{}"}
        plants = table("plants", column("id"), column("outages", JSON), *map(column, plant))
        old.execute(plants.insert().values(id="north", outages=words, **plant))
        row = {name: getattr(report, name) for name in ("type", "at", "order_id", "operation")}
        row |= {"plant_id": "north", "digest": report.digest, "received_at": at(0)}
        old.execute(tables.reports.insert().values(row))
        command.upgrade(alembic_config(old), "0006")

        stored = old.scalar(select(tables.plants.c.outages))
        expected = [Outage("saw", None, at(9)), Outage("booth", None, at(30))]
        assert outages_at(PLANT, stored, at(0)) == expected
        assert add_reports(old, "north", [report]) == []
        assert reports_by_order(old, "north", ["A"])["A"] == [report._replace(legacy=True)]

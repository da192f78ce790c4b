"""Short ways to write a request and to get the engine's answer."""

from app.engine.planning import plan
from app.engine.quoting import quote
from app.engine.trials import Trials
from app.model.parsing import parse_request
from tests.oracle.clock import MONDAY


def quoted(schedule, threads=1, **fields):
    return quote(_request(schedule, fields), threads=threads).result


def planned(schedule, threads=1, **fields):
    return plan(_request(schedule, fields), threads=threads)


def trials_of(schedule, threads=1, **fields):
    return Trials(_request(schedule, fields), threads)


def dues(schedule, **fields):
    return {milestone.id: milestone.due for milestone in quoted(schedule, **fields).milestones}


def warnings_of(result):
    return {warning.code for warning in result.warnings}


def job(name, *operations, **fields):
    """Operations are called o0, o1 ... unless they have an id."""
    named = [{"id": f"o{k}"} | operation for k, operation in enumerate(operations)]
    return {"id": name, "operations": named, **fields}


def listed(*values):
    return {"type": "scenarios", "values": [float(value) for value in values]}


def side_by_side(durations, milestones=None):
    """A schedule whose milestones M0, M1 ... finish after these durations."""
    return {
        "jobs": [job(f"M{i}", {"duration": duration}) for i, duration in enumerate(durations)],
        "milestones": [{"id": f"M{i}", **fields} for i, fields in enumerate(milestones or [])],
    }


def finishing_at(finishes, milestones=None):
    """A schedule with a milestone for each row of `finishes`, and a scenario for each column."""
    return side_by_side([listed(*row) for row in finishes], milestones)


def _request(schedule, fields):
    target = {} if "on_time_probability" in fields else {"contingency_budget": 0}
    return parse_request({"schedule": {"start": MONDAY} | schedule, **target, **fields})

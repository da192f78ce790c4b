import pytest

from app.model.errors import InvalidInputError
from app.model.parsing import validate
from app.model.plant import Plant
from tests.learning.shop import DAY_SHIFT, plant_of, step

FIRST = "/products/0/operations/0"


@pytest.mark.parametrize(
    ("operations", "pointer", "detail"),
    [
        ([step("sav", 1)], f"{FIRST}/resource", "the nearest is 'saw'"),
        ([step("saw", 1, needs=["saw"])], f"{FIRST}/needs/0", "twice"),
        ([step("saw", 1, calendar="nights")], f"{FIRST}/calendar", "unknown calendar"),
        ([step("saw", 1, after=["mill"]), step("mill", 1)], f"{FIRST}/after/0", "listed before"),
        ([step("saw", 1, progress={"started": 0})], f"{FIRST}/progress", "send reports"),
        ([{"id": "(waiting)"}], f"{FIRST}/id", "kept for"),
        ([step("saw", 1), step("saw", 2)], "/products/0/operations/1/id", "twice"),
    ],
)
def test_a_routing_that_cannot_be_followed_is_refused(operations, pointer, detail):
    with pytest.raises(InvalidInputError) as refusal:
        plant_of({"A": operations})
    (fault,) = refusal.value.faults
    assert fault.pointer == pointer
    assert detail in fault.detail


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"resources": [{"id": "saw", "sequence": ["SO-1"]}]}, "/resources/0/sequence"),
        ({"resources": [{"id": "saw", "available_from": 3}]}, "/resources/0/available_from"),
        ({"calendars": [DAY_SHIFT | {"closed": [{"from": 1, "to": 2}]}]}, "/calendars/0/closed/0"),
    ],
)
def test_master_data_holds_nothing_that_belongs_to_one_moment(fields, pointer):
    with pytest.raises(InvalidInputError) as refusal:
        plant_of({}, **fields)
    assert [fault.pointer for fault in refusal.value.faults] == [pointer]


def test_a_plant_has_one_default_target():
    assert Plant().target.on_time_probability == 0.9
    assert Plant(contingency_budget=2).target.on_time_probability is None
    with pytest.raises(InvalidInputError, match="not both"):
        validate(Plant, {"contingency_budget": 2, "on_time_probability": 0.8})

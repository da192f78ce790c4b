"""Oven loads, yields and efficiency, against sums done by hand."""

import pytest

from app.model.errors import InvalidInputError
from tests.engine.asking import dues, job

OVEN = {"resource": "m", "per_cycle": 8, "cycle_quantity": 100}
CAST = {"resource": "m", "per_unit": 1}
TEST, PACK = {"per_unit": 0.1, "yield": 0.8}, {"per_unit": 0.1}


def begun(operation, done):
    return operation | {"progress": {"started": -1, "quantity_done": done}}


def takes(quantity, operations, dispatch="plan", **efficiencies):
    resources = [{"id": name, "efficiency": efficiencies.get(name)} for name in ("m", "n", "crew")]
    jobs = [job("A", *operations, quantity=quantity)]
    return dues({"jobs": jobs, "resources": resources, "dispatch": dispatch})["A"]


@pytest.mark.parametrize("dispatch", ["plan", "priority"])
@pytest.mark.parametrize(
    ("quantity", "operations", "efficiencies", "hours"),
    [
        (100, [OVEN], {}, 8),
        (101, [OVEN], {}, 16),
        (110, [begun(OVEN, 100)], {}, 8),
        (90, [OVEN, TEST], {}, 16 + 11.25),
        (0.3, [OVEN | {"cycle_quantity": 0.1}], {}, 24),
        (300, [OVEN | {"alternatives": [{"resource": "n", "cycle_quantity": 300}]}], {}, 8),
        (200, [OVEN | {"transfer_quantity": 1}, {"per_unit": 1}], {}, 208),
        (100, [{"per_unit": 1, "transfer_quantity": 1}, OVEN], {}, 108),
        (80, [CAST, TEST, PACK], {}, 100 + 10 + 8),
        (80, [CAST, TEST, TEST], {}, 125 + 12.5 + 10),
        (80, [begun(CAST, 90), TEST], {}, 10 + 10),
        (80, [CAST, TEST | {"after": []}], {}, 80),
        (80, [CAST | {"transfer_quantity": 10}, TEST], {}, 100 + 1),
        (5, [CAST | {"setup": 1, "wait": 3}], {"m": 0.5}, 12 + 3),
        (8, [CAST | {"needs": ["crew"]}], {"m": 2}, 4),
        (8, [CAST | {"needs": ["crew"]}], {"m": 2, "crew": 0.8}, 10),
        (8, [CAST | {"alternatives": [{"resource": "n"}]}], {"m": 0.5, "n": 2}, 4),
    ],
)
def test_work_takes_what_its_pieces_need(dispatch, quantity, operations, efficiencies, hours):
    if dispatch == "plan" or "alternatives" not in operations[0]:
        assert takes(quantity, operations, dispatch, **efficiencies) == pytest.approx(hours)
    else:  # A floor that reacts takes a free machine, however slow.
        assert takes(quantity, operations, dispatch, **efficiencies) >= hours


@pytest.mark.parametrize(
    ("operations", "cause"),
    [
        ([{"per_cycle": 1}], "needs both 'per_cycle' and 'cycle_quantity'"),
        ([CAST | {"cycle_quantity": 5}], "needs both"),
        ([CAST | {"alternatives": [{"resource": "n", "per_cycle": 1}]}], "on 'n' needs both"),
        ([CAST | {"yield": 95}], "less than or equal to 1"),
        ([CAST | {"yield": 0.001}] * 200, "pieces for each good one"),
        ([begun(CAST, 101), TEST], "above the quantity that the yields call for, 100"),
    ],
)
def test_what_has_no_meaning_is_refused(operations, cause):
    with pytest.raises(InvalidInputError, match=cause):
        takes(80, operations)

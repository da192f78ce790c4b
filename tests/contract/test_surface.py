"""Today's API and command only add to those of past releases."""

import json
from copy import deepcopy
from pathlib import Path

import pytest

from app.model.plant import Product
from tests.contract.surface import current_surface

RELEASES = sorted((Path(__file__).parent / "surfaces").glob("*.json"))
# A request may now leave it out. Answers share its schema, but always have it.
STILL_SENT = "products: operations is no longer required"
# Both work as before, and have tests of their own. Declared as they were, they broke generators.
STILL_TAKEN = ("header prefer: can no longer be []string", "/confirm takes query quote is gone")


class Comparison:
    """Schemas are compared by what they hold, since their names are not public."""

    def __init__(self, then, now, is_sent):
        self._then, self._now, self._is_sent, self._known = then, now, is_sent, {}

    def of_fields(self, then, now):
        old, new = ({name.rstrip("!"): name for name in fields} for fields in (then, now))
        for name in old:
            if name not in new:
                yield f"{name} is gone"
            else:
                yield from (
                    f"{name}: {b}" for b in self._of_shapes(then[old[name]], now[new[name]])
                )
        required, in_the_other = (now, then) if self._is_sent else (then, now)
        for name in required:
            if name.endswith("!") and name not in in_the_other and name[:-1] in new:
                yield f"{name[:-1]} is {'now' if self._is_sent else 'no longer'} required"

    def _of_shapes(self, then, now):
        old, new = then.split("|"), now.split("|")
        for kind in old:
            mark, _, name = kind.partition("@")
            heirs = [each.partition("@")[2] for each in new if each.startswith(f"{mark}@")]
            if name and heirs:
                yield from min((self._of_schemas(name, heir) for heir in heirs), key=len)
            elif kind not in new and (self._is_sent or kind != "null"):
                yield f"can no longer be {kind}"
        if not self._is_sent:  # Clients are told to skip the codes and types that they do not know.
            added = (kind for kind in new if kind not in old and not {"@", "="} & set(kind))
            yield from (f"can now be {kind}" for kind in added)

    def _of_schemas(self, old, new):
        if (old, new) not in self._known:
            self._known[old, new] = []  # A schema may hold itself.
            schemas = self._then["schemas"][old], self._now["schemas"][new]
            self._known[old, new] = list(self.of_fields(*schemas))
        return self._known[old, new]


def breaks(then, now):
    for side in ("takes", "gives"):
        comparison = Comparison(then, now, is_sent=side == "takes")
        for route, fields in then[side].items():
            found = comparison.of_fields(fields, now[side].get(route, {}))
            yield from (f"{route} {side} {each}" for each in found)
    for kind, names in then["names"].items():
        if kind not in now["names"]:
            yield f"{kind} is gone"
        yield from (f"{kind}: {n} is gone" for n in names if n not in now["names"].get(kind, ()))


@pytest.mark.parametrize("file", RELEASES, ids=lambda file: file.stem)
def test_nothing_that_was_released_is_taken_away(file):
    found = breaks(json.loads(file.read_text()), current_surface())
    assert [each for each in found if not each.endswith((STILL_SENT, *STILL_TAKEN))] == []


def test_a_bought_product_is_sent_with_operations():
    assert Product(id="bolt", lead_time=48).model_dump()["operations"] == []


@pytest.mark.parametrize(
    ("part", "name", "old", "new", "told"),
    [
        ("schemas", "Forecast", '"p80!"', '"p85!"', "forecast: p80 is gone"),
        ("schemas", "Forecast", '"p80!"', '"p80"', "p80 is no longer required"),
        ("schemas", "Forecast", '"string"', '"null|string"', "p80: can now be null"),
        ("schemas", "Order", '"rush"', '"rush!"', "rush is now required"),
        ("schemas", "Order", "=inquiry|", "", "status: can no longer be =inquiry"),
        ("takes", "GET /v1/changes", "query after", "query since", "query after is gone"),
        ("names", "duequote serve", "--port", "--socket", "--port is gone"),
    ],
)
def test_a_break_is_found(part, name, old, new, told):
    then = json.loads(RELEASES[0].read_text())
    now = deepcopy(then)
    now[part][name] = json.loads(json.dumps(now[part][name]).replace(old, new))
    assert any(each.endswith(told) for each in breaks(then, now))

from app.model.plant import Plant, check_plant
from app.plants.master_data.derived import merge

HOURS = {"id": "usual hours", "shifts": [{"days": ["mon"], "from": "6:00", "to": "14:00"}]}


def shown(saws=1, hours=HOURS, route=("saw", "drill"), **more):
    calendar = hours and hours["id"]
    operations = [{"id": name, "resource": name} for name in route]
    return Plant.model_validate(
        {
            "resources": [
                {"id": name, "machines": saws if name == "saw" else 1, "calendar": calendar}
                for name in route
            ],
            "calendars": [hours] if hours else [],
            "products": [{"id": "bar", "operations": operations}],
        }
        | more
    )


class Imports:
    def __init__(self, plant=None):
        self.plant, self.derived = plant or Plant(), {}

    def take(self, surveyed):
        self.plant, self.derived, kept = merge(self.plant, self.derived, surveyed)
        check_plant(self.plant)
        return [(each.kind, each.id, each.fields) for each in kept]


def test_what_is_still_as_derived_follows_the_log():
    imports = Imports()
    for surveyed in (shown(), shown(saws=2, route=("saw", "drill", "paint"))):
        assert (imports.take(surveyed), imports.plant) == ([], surveyed)


def test_a_persons_field_stays_theirs_even_after_a_log_has_agreed_with_it():
    imports = Imports()
    imports.take(shown())
    imports.plant.resources[0].machines = 3
    assert imports.take(shown(saws=3)) == []
    assert imports.take(shown(saws=2, hours=None)) == [("resource", "saw", ["machines"])]
    assert (imports.plant.resources[0].machines, imports.plant.resources[0].calendar) == (3, None)


def test_holidays_typed_into_a_derived_calendar_outlast_new_hours_and_none():
    imports, later = Imports(), HOURS | {"shifts": [HOURS["shifts"][0] | {"to": "22:00"}]}
    imports.take(shown())
    imports.plant.calendars[0].public_holidays = "DE"
    imports.take(shown(hours=later))
    imports.take(shown(hours=None))
    (calendar,) = imports.plant.calendars
    assert (calendar.shifts[0].end, calendar.public_holidays) == ("22:00", "DE")
    assert {resource.calendar for resource in imports.plant.resources} == {calendar.id}


def test_what_a_person_removed_does_not_come_back():
    imports = Imports()
    imports.take(shown())
    imports.plant = Plant(resources=[{"id": "drill"}])
    surveyed = shown(route=("saw", "drill", "paint"))
    surveyed.products.append(surveyed.products[0].model_copy(update={"id": "rod"}))
    assert imports.take(surveyed) == [("resource", "saw", []), ("product", "bar", [])]
    assert ([r.id for r in imports.plant.resources], imports.plant.calendars) == (
        ["drill", "paint"],
        [],
    )
    assert [o.resource for o in imports.plant.routings["rod"]] == [None, "drill", "paint"]


def test_a_plant_made_by_hand_only_gains_what_it_lacks():
    own = shown(saws=4, hours=None, route=("drill", "saw"), on_time_probability=0.8)
    imports = Imports(own)
    assert imports.take(shown()) == [
        ("resource", "saw", ["machines", "calendar"]),
        ("resource", "drill", ["calendar"]),
        ("product", "bar", ["operations"]),
    ]
    assert imports.plant == own

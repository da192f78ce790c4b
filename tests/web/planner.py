"""A planner at the browser, with a plant of their own."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from playwright.sync_api import expect

from app.formats.plants.writer import write_plant
from app.model.calendars import WEEKDAYS
from app.model.plant import Plant
from tests.web.helpers import csv_file

ZONE = "Asia/Kolkata"
# A plank takes an hour on the saw, give or take a tenth. The saw runs eight hours on every day.
SAWMILL = {
    "time_zone": ZONE,
    "calendars": [{"id": "days", "shifts": [{"days": WEEKDAYS, "from": "06:00", "to": "14:00"}]}],
    "resources": [{"id": "saw", "calendar": "days"}],
    "products": [
        {
            "id": "plank",
            "operations": [
                {
                    "id": "cut",
                    "resource": "saw",
                    "per_unit": {"type": "uniform", "min": 0.9, "max": 1.1},
                }
            ],
        }
    ],
}


def in_days(days):
    return datetime.now(ZoneInfo(ZONE)).date() + timedelta(days=days)


def spoken(day):
    return f"{day:%a} {day.day} {day:%b %Y}"


class Planner:
    def __init__(self, page, service, plant):
        self.page, self.service, self.plant = page, service, plant
        self.home = f"{service.url}/plants/{plant}"

    def stored(self, path=""):
        return self.service.client.get(f"/v1/plants/{self.plant}{path}").raise_for_status().json()

    def name_the_plant(self):
        self.page.goto(f"{self.service.url}/plants")
        self.fill({"Its name": self.plant, "Its time zone": ZONE})

    def set_up(self, **changes):
        self.name_the_plant()
        self.drop(write_plant(Plant.model_validate(SAWMILL | changes)))
        self.press("Set up from the file")
        expect(self.page.get_by_text("What was understood")).to_be_visible()

    def promise(self, rows, columns="order,customer,product,quantity"):
        self.open("Order file")
        self.drop(f"{columns}\n{rows}")
        self.page.get_by_label("Take the orders as").select_option("Promises")
        self.press("Preview")
        self.press("Take ")
        self.page.get_by_role("link", name="See the orders").click()
        expect(self.page.get_by_role("region", name="Open orders")).to_contain_text("Promised")
        expect(self.page.get_by_text("Getting dates")).to_have_count(0)

    def open(self, tab):
        self.page.get_by_role("tab", name=tab, exact=True).click()

    def drop(self, content):
        file = csv_file(content) if isinstance(content, str) else _workbook(content)
        self.page.locator("[type=file]:visible").set_input_files(file)

    def press(self, name):
        self._front().get_by_role("button", name=name).first.click()

    def fill(self, values, within=None):
        for label, value in values.items():
            field = (within or self._front()).get_by_label(label, exact=True)
            field.locator("visible=true").last.fill(str(value))

    def submit(self, values, verb="Save"):
        """Fill in the open dialog, and see it close."""
        self.fill(values)
        self.press(verb)
        expect(self.page.get_by_role("dialog")).to_have_count(0)

    def _front(self):
        dialog = self.page.get_by_role("dialog")
        return dialog if dialog.count() else self.page


def _workbook(content):
    return {"name": "plant.xlsx", "mimeType": "", "buffer": content}

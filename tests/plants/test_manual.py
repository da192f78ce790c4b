"""docs/reference/plants.md"""

import re
import shutil

from app.events.types import CHANGE_TYPES
from tests.plants.factory import body
from tests.support.manual import code_blocks, page, run_shell
from tests.support.skipping import require


def test_its_first_calls_make_a_promise(server):
    require(shutil.which("curl"), "curl")
    (calls,) = code_blocks(page("plants.md"), "sh")
    run_shell(calls.replace("http://127.0.0.1:8000", server.url), server.database_url)
    placed = body(server.client.get("/v1/plants/north/orders/WH/MO/00012"))
    assert placed["promised"]["on_time_probability"] >= 0.9


def test_it_names_every_change_of_a_plant_and_no_other():
    named = re.findall(r"`((?:order|plant)\.[a-z_]+)`", page("plants.md"))
    assert set(named) == {name for name in CHANGE_TYPES if not name.startswith("quote.")}

"""docs/reference/materials.md"""

import shutil

import pytest

from tests.plants.factory import body, hours_to
from tests.support.manual import code_blocks, page, run_shell
from tests.support.skipping import require


@pytest.mark.parametrize("server", ["sqlite"], indirect=True)
def test_its_calls_lead_to_a_promise_whose_driver_is_the_purchase(server):
    require(shutil.which("curl"), "curl")
    (calls,) = code_blocks(page("materials.md"), "sh")
    run_shell(calls.replace("http://127.0.0.1:8000", server.url), server.database_url)
    placed = body(server.client.get("/v1/plants/bikes/orders/SO-1"))
    assert round(hours_to(placed["promised"]) / 24) == 12
    awaited = [(each["kind"], each["quantity"]) for each in placed["waits_for"]]
    assert awaited == [("purchase", 20), ("part", 6)]
    drivers = body(server.client.get(f"/v1/quotes/{placed['quote']}/drivers"))
    assert drivers["uncertainties"][0]["job"] == "purchase of wheel"

import pytest

from tests.support.nodes import ROOT
from tests.support.skipping import require
from tests.web.helpers import settle

AXE = ROOT / "node_modules/axe-core/axe.min.js"
RUN = """async () => (await axe.run({resultTypes: ["violations"]})).violations.map(
    ({id, nodes}) => `${id}: ${nodes[0].html}`
)"""


@pytest.mark.parametrize(
    ("path", "clicks"),
    [
        ("/plants", []),
        ("/plants/Stamping/orders/SO-2002", []),
        ("/plants/Stamping?tab=work&resource=Packing", []),
        ("/plants/Stamping?tab=what-if", ["A machine is down", "An order comes in"]),
        ("/plants/Stamping?tab=setup", ["Edit: Bracket"]),
    ],
)
def test_axe_finds_no_violation(page, path, clicks):
    require(AXE.exists(), "axe-core, which `make check-scripts` installs")
    page.goto(path)
    for name in clicks:
        page.get_by_role("button", name=name).click()
    settle(page)
    page.evaluate(AXE.read_text())
    assert page.evaluate(RUN) == []

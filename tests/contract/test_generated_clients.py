"""Clients that the usual generators make from the OpenAPI document."""

import io
import json
import os
import re
import shutil
import subprocess
from datetime import UTC, datetime, timedelta
from importlib import import_module

import pytest

from tests.contract.document import KEPT
from tests.plants.factory import ONE_PRESS
from tests.support.nodes import ROOT
from tests.support.skipping import require

GENERATOR = ROOT / ".venv/clients/bin/openapi-python-client"
NODE_PROGRAMS = ROOT / "node_modules/.bin"
DOCUMENT = json.loads(KEPT.read_text("utf-8"))


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    """The Python client's operations by name, and what the generator complained of."""
    require(GENERATOR.exists(), "openapi-python-client (make generator)")
    folder = tmp_path_factory.mktemp("generated")
    (folder / "options.json").write_text('{"post_hooks": []}')
    options = ("--meta", "none", "--config", "options.json", "--output-path", "duequote_client")
    complaints = run(GENERATOR, "generate", "--path", KEPT, *options, cwd=folder)
    files = (folder / "duequote_client/api").glob("*/[a-z]*.py")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        names = {file.stem: f"duequote_client.api.{file.parent.name}.{file.stem}" for file in files}
        yield {name: import_module(module) for name, module in names.items()}, complaints


def test_the_python_client_has_every_operation_and_model(generated):
    operations, complaints = generated
    paths = DOCUMENT["paths"].values()
    assert set(operations) == {each["operationId"] for path in paths for each in path.values()}
    # Files that it has no type for can be sent as plain bytes.
    causes = re.findall(r"^(?!Warning|Generating|If you believe)\w.*", complaints, re.M)
    told = ("WARNING parsing POST", "WARNING parsing PUT", "Unsupported content type")
    assert [cause for cause in causes if not cause.startswith(told)] == []


def test_the_python_client_takes_an_order_through_its_life(generated, shared_server):
    package, models = import_module("duequote_client"), import_module("duequote_client.models")
    types = import_module("duequote_client.types")
    client = package.Client(
        shared_server("sqlite").url,
        raise_on_unexpected_status=True,
        httpx_args={"trust_env": False},
    )
    plant = f"generated-{os.getpid()}"

    def call(name, *path, **arguments):
        answer = generated[0][name].sync_detailed(*path, client=client, **arguments)
        assert answer.status_code < 300, answer.content
        return answer.parsed

    assert call("put_plant", plant, body=models.Plant.from_dict(ONE_PRESS)).version == 1
    order = models.Order(id="WH/1", lines=[models.OrderLine(product="part", quantity=10)])
    offer = call("post_order", plant, body=order, prefer="wait=60")
    assert offer.status == "quoted"
    promise = call("confirm_order", plant, "WH/1", quote_id=offer.quote).promised
    assert promise.due_date == offer.quoted.due_date
    assert call("export_quote", offer.quote).payload.read(2) == b"PK"
    table = types.File(io.BytesIO(b"product,quantity\npart,3"))
    assert call("import_stock", plant, body=table).lines == 1

    at = (datetime.now(UTC) - timedelta(minutes=1)).isoformat()
    report = {"type": "finished", "at": at, "order": "WH/1", "operation": "stamp"}
    assert call("post_reports", plant, body=[models.Report.from_dict(report)]).new == 1
    assert call("get_order", plant, "WH/1").status == "finished"
    assert call("get_performance", plant=plant).on_time_rate == 1
    assert "order.finished" in [each.type_ for each in call("list_changes", plant=plant).items]


def test_typescript_requires_no_field_that_the_api_leaves_optional(tmp_path):
    generator = NODE_PROGRAMS / "openapi-typescript"
    require(shutil.which("node") and generator.exists(), "Node and `npm ci`")
    run(generator, KEPT, "--output", tmp_path / "api.d.ts")
    text = (tmp_path / "api.d.ts").read_text("utf-8")
    for name, schema in DOCUMENT["components"]["schemas"].items():
        if "properties" in schema:
            fields = re.search(rf'^ {{8}}"?{name}"?: {{\n(.*?)^ {{8}}}}', text, re.M | re.S)[1]
            required = re.findall(r'^ {12}"?(\w+)"?: ', fields, re.M)
            assert set(required) == set(schema.get("required", ())), name

"""Generated requests get no 5xx, and no answer that the OpenAPI document does not describe.

TEST_FUZZ_EXAMPLES=200 makes a long run, on both databases, which also walks the bounds of every
field.
"""

import json
import os
import subprocess
import sys

import pytest

from tests.contract.filling import fill
from tests.support.databases import KINDS, postgresql_is_there
from tests.support.keys import make_keys
from tests.support.nodes import Server

EXAMPLES = os.environ.get("TEST_FUZZ_EXAMPLES")
# A short run takes the one that refuses more values.
DATABASES = KINDS if EXAMPLES else ["postgresql" if postgresql_is_there() else "sqlite"]
# The service would look up and call whatever address was made up for these.
TAKE_A_URL = {"create_webhook"}
CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance"
)
# Mostly ids that exist, or nearly every call would end in a 404.
CONFIG = """
[dictionaries]
plants = {{ values = ["north"] }}
orders = {{ values = ["offer", "done", "lost"] }}
quotes = {{ values = ["{quote}"] }}

[parameters]
"path.plant" = {{ dictionary = "plants", probability = 0.8 }}
"path.order" = {{ dictionary = "orders", probability = 0.8 }}
"path.id" = {{ dictionary = "quotes", probability = 0.8 }}
"""


def operations_of(document):
    return {op["operationId"]: op for path in document["paths"].values() for op in path.values()}


def takes_a_url(node, schemas, seen):
    if isinstance(node, dict):
        if (name := node.get("$ref", "").rpartition("/")[2]) and name not in seen:
            return takes_a_url(schemas[name], schemas, seen | {name})
        names = [*node.get("properties", ()), str(node.get("name"))]
        if any(name.endswith(("url", "uri")) for name in names):
            return True
        node = list(node.values())
    return isinstance(node, list) and any(takes_a_url(item, schemas, seen) for item in node)


@pytest.mark.parametrize("database_url", DATABASES, indirect=True)
def test_generated_requests(database_url, tmp_path):
    key = make_keys(database_url, fuzzer=("admin",))["fuzzer"]
    with Server(database_url, max_wait_seconds=20, time_limit_seconds=20) as server:
        server.client.headers.update(key)
        document = server.client.get("/openapi.json").json()
        operations, schemas = operations_of(document), document["components"]["schemas"]
        assert {
            name
            for name, operation in operations.items()
            if takes_a_url(operation | {"responses": None}, schemas, set())
        } == TAKE_A_URL
        (tmp_path / "schemathesis.toml").write_text(CONFIG.format(quote=fill(server.client)))
        run = subprocess.run(
            [
                *(sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"),
                *(f"--exclude-operation-id={name}" for name in TAKE_A_URL),
                *("--checks", CHECKS, "--header", f"Authorization: {key['Authorization']}"),
                *("--phases", "examples,coverage,fuzzing" if EXAMPLES else "examples,fuzzing"),
                *("--max-examples", EXAMPLES or "8", "--seed", "1", "--no-shrink"),
                *("--max-redirects=0", "--request-timeout=60", "--suppress-health-check=all"),
            ],
            cwd=tmp_path,
            env=os.environ | {"no_proxy": "*"},
            capture_output=True,
            text=True,
            timeout=3600 if EXAMPLES else 600,
        )
        lines = [json.loads(line) for line in server.log.splitlines() if line.startswith("{")]
    crashes = "\n".join({line["exception"][-1500:] for line in lines if "exception" in line})
    assert run.returncode == 0, run.stdout + run.stderr + crashes
    assert not crashes
    called = {line.get("route") for line in lines} & operations.keys()
    assert called >= operations.keys() - TAKE_A_URL - {"get_health", "get_readiness", "get_metrics"}
    assert not called & TAKE_A_URL

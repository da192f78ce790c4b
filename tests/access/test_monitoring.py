import json
import logging
import re

import pytest
from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import text

from app.database import Database
from app.observability.logs import JsonFormatter, TextFormatter
from app.observability.metrics import Metrics
from tests.contract.filling import REQUEST
from tests.support.nodes import ROOT, Server
from tests.support.waiting import eventually


def samples_of(exposition):
    families = text_string_to_metric_families(exposition)
    return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}


def scrape(server):
    return samples_of(server.client.get("/metrics", headers=server.keys.reader).text)


def lines_of(server, request_id):
    def found():
        lines = [json.loads(line) for line in server.log.split("\n")[:-1]]
        own = [line for line in lines if line.get("request_id") == request_id]
        return any("status" in line for line in own) and own

    return eventually(found)


def test_metrics_count_requests_and_quotes(locked):
    before = scrape(locked)
    locked.client.post(
        "/v1/quotes", json=REQUEST, headers=locked.keys.writer | {"Prefer": "wait=60"}
    )
    locked.client.request("PURGE", "/made-up")
    after = scrape(locked)
    for series in (
        ("duequote_http_requests_total", "POST", "create_quote", "201"),
        ("duequote_http_requests_total", "other", "none", "404"),
        ("duequote_changes_total", "quote.succeeded"),
        ("duequote_quote_duration_seconds_count",),
    ):
        assert after[series] - before.get(series, 0) == 1, series
    assert after["duequote_database_up",] == 1
    names = {re.sub("_(bucket|count|sum|created)$", "", name) for name, *_ in after}
    documented = re.findall(
        r"`(duequote_\w+)`", (ROOT / "docs/reference/monitoring.md").read_text()
    )
    assert {name.removesuffix("_total") for name in documented} == {
        name.removesuffix("_total") for name in names if name.startswith("duequote_")
    }


def test_metrics_say_that_the_database_is_down(tmp_path):
    metrics = Metrics(Database(f"sqlite:///{tmp_path}/missing/duequote.db"))
    assert samples_of(metrics.scrape().decode())["duequote_database_up",] == 0


def test_a_request_is_logged_with_its_id_and_key_and_no_secret(locked):
    secret = locked.keys.writer["Authorization"].split()[1]
    headers = locked.keys.writer | {"X-Request-ID": "erp-17", "Prefer": "wait=60"}
    answer = locked.client.post("/v1/quotes", json=REQUEST, headers=headers)
    assert answer.headers["X-Request-ID"] == "erp-17"
    (line,) = lines_of(locked, "erp-17")
    assert (line["key"], line["status"]) == ("writer", 201)
    assert line["location"] == answer.headers["Location"]
    refused = locked.client.get(f"/v1/{secret}?a=hush", headers={"X-Request-ID": "not usable"})
    (line,) = lines_of(locked, refused.headers["X-Request-ID"])
    assert (line["path"], line["status"]) == ("/v1/***", 401)
    assert not re.search(f"{secret}|hush|not usable", locked.log)


def test_a_backlog_shows_in_the_metrics_and_a_failure_in_the_log(tmp_path):
    url = f"sqlite:///{tmp_path}/duequote.db"
    with Server(url, workers=0) as server:
        server.client.post("/v1/quotes", json=REQUEST, headers={"Prefer": "respond-async"})
        samples = samples_of(server.client.get("/metrics").text)
        assert samples["duequote_pending_quotes", "queued"] == 1
        assert samples["duequote_oldest_queued_seconds",] > 0
        with Database(url).write() as connection:
            connection.execute(text("UPDATE quotes SET status = 'damaged'"))
        answer = server.client.get("/v1/quotes")
        assert (answer.status_code, "damaged" in answer.text) == (500, False)
        failure, _ = lines_of(server, answer.headers["X-Request-ID"])
        assert (failure["level"], "damaged" in failure["exception"]) == ("error", True)


@pytest.mark.parametrize("formatter", [JsonFormatter(), TextFormatter()])
def test_secrets_are_taken_out_of_any_line(formatter):
    message = "postgresql://me:hush@db/quotes whsec_hush+/= host=db password=hush port=1"
    line = formatter.format(logging.makeLogRecord({"msg": message}))
    assert "postgresql://***@db/quotes *** host=db password=*** port=1" in line

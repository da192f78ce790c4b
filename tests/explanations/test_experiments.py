"""The experiments, on a made-up folder of data."""

import re

import numpy as np
import pytest

from app.engine.quoting import quote
from app.model.request import QuoteRequest
from benchmarks.experiments import shops, worlds
from benchmarks.experiments.__main__ import main
from benchmarks.experiments.trials import trials
from tests.explanations.shops import job
from tests.support.nodes import ROOT

TABLE = r"(?<= -->\n\n)(?:\|.*\n)+"
FILES = {
    "rangen/small.rcp": "4 1\n9\n3 1 2 2 3\n5 1 1 4\n4 1 1 4\n2 1 0\n",
    **{f"jobshop/{name}": "2 2\n0 3 1 4\n1 5 0 2\n" for name in shops.JOB_SHOPS},
    "press-shop/production_data_anonymised.csv": "machine,operation,6 per 4,4 per 3\nP,x,0.3,0.7\n",
    "press-shop/disruption_data_anonymised.csv": "machine,operation,60,600,lost\nP,x,0.8,0.2,0.2\n",
    "press-shop/schedule_derived.csv": (
        "level,Auftrags_ID,start_planned,machine,production_time_s,setup_time_s,quantity,"
        "material_sim,machine_sim\n"
        "1,large,2020-01-16,P,2700000,3600,900000,x,P\n"
        "1,small,2020-02-16,P,900000,3600,300000,x,P\n"
    ),
}


def test_the_command_fills_every_table_of_the_page(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    page, text = tmp_path / "page.md", (ROOT / "docs/explanation/experiments.md").read_text()
    page.write_text(emptied := re.sub(TABLE, "", text))
    monkeypatch.setattr(shops, "SINGLE_MACHINE_JOBS", [3])
    main([str(tmp_path), "--page", str(page), "--scenarios", "256", "--iterations", "100"])
    tables = re.findall(TABLE, page.read_text())
    assert len(tables) == text.count("<!--")
    assert "nan" not in "".join(tables)
    assert re.sub(TABLE, "", page.read_text()) == emptied


def test_the_heavier_tail_keeps_the_mean_and_the_spread():
    (operation,) = worlds.pareto({"jobs": [job("A", 10)]}, 0.3)["jobs"][0]["operations"]
    edges, weights = (np.array(operation["duration"][name]) for name in ("edges", "weights"))
    middles = (edges[1:] + edges[:-1]) / 2
    variance = weights @ ((middles - weights @ middles) ** 2 + np.diff(edges) ** 2 / 12)
    assert weights @ middles == pytest.approx(10, rel=0.005)
    assert variance**0.5 == pytest.approx(3, rel=0.03)


def test_a_trial_scores_the_engines_own_quote_in_percent_of_the_plan():
    schedule = {"jobs": [job("A", 120, 80)]}
    found = {(t.spread, t.world, t.method, t.tuned): t for t in trials("", schedule, 0, 4096)}
    request = QuoteRequest(
        schedule=worlds.gamma(schedule, 0.3), contingency_budget=1, scenarios=4096
    )
    (quoted,) = quote(request).result.milestones
    own = found[0.3, "As quoted", "Budget 0.5%", False]
    assert own.lead_time == pytest.approx(quoted.due / 2)
    assert own.lateness == pytest.approx(0.5, abs=0.03)
    assert own.on_time == pytest.approx(100 * quoted.on_time_probability, abs=0.5)
    tuned = [t.lead_time for key, t in found.items() if key[:2] == (0.3, "As quoted") and t.tuned]
    assert tuned == pytest.approx([own.lead_time] * 6, abs=0.1)

"""What can be checked without a Docker engine."""

import os
import re
import subprocess
import sys
import tomllib

import yaml
from typer.main import get_command

from app.cli import cli
from app.settings import Settings
from tests.support.nodes import ROOT

DOCKERFILE = (ROOT / "Dockerfile").read_text()
COMPOSE = (ROOT / "docker/compose.yaml").read_text()


def test_the_build_gets_every_file_that_it_uses():
    build = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]
    wheel = build["targets"]["wheel"]
    copied = re.findall(r"^COPY (\w\S+) ", DOCKERFILE, re.M)
    allowed = re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text(), re.M)
    for path in (ROOT / name for name in (*copied, *wheel["packages"], *wheel["force-include"])):
        assert path.exists()
        assert any(path.is_relative_to(ROOT / name) for name in allowed), path


def test_the_settings_and_commands_exist():
    for name in re.findall(r"DUEQUOTE_(\w+)", DOCKERFILE + COMPOSE):
        assert name.lower() in Settings.model_fields
    services = yaml.safe_load(COMPOSE)["services"]
    for name, *arguments in (services[service]["command"] for service in ("api", "worker")):
        get_command(cli).commands[name].make_context(name, arguments)


def test_the_health_check_asks_for_readiness(server):
    variables = os.environ | {"DUEQUOTE_PORT": str(server.settings["port"])}
    script = [sys.executable, ROOT / "docker/healthcheck.py"]
    run = subprocess.run(script, env=variables, capture_output=True, text=True)
    assert (run.returncode, '"status":"ok"' in run.stdout) == (0, True)

"""Starting up, and what the command says when it cannot."""

import socket
import subprocess
import sys
import tomllib
import zipfile

import psutil
import pytest

from tests.service.calls import quoted
from tests.support.nodes import ROOT, Server, run_command


def test_the_server_listens_on_loopback_alone_and_is_ready(server, client):
    sockets = psutil.Process(server.process.pid).net_connections()
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
    assert client.get("/healthz").json() == client.get("/readyz").json() == {"status": "ok"}
    assert client.head("/healthz").status_code == client.head("/readyz").status_code == 200


@pytest.mark.parametrize(
    ("command", "url", "settings", "advice"),
    [
        ("migrate", "mysql://localhost/shop", {}, "SQLite file or PostgreSQL"),
        ("migrate", "sqlite:///{folder}/missing/a.db", {}, "cannot use the database"),
        ("serve", "sqlite:///{folder}/a.db", {"workers": "many"}, "DUEQUOTE_WORKERS"),
        ("worker", "sqlite:///{folder}/a.db", {}, "needs PostgreSQL"),
    ],
)
def test_a_wrong_set_up_is_named(tmp_path, command, url, settings, advice):
    run = run_command(url.format(folder=tmp_path), command, **settings)
    assert run.returncode == 2
    assert advice in run.stderr
    assert "Traceback" not in run.stderr


def test_a_taken_port_is_named_before_the_database_is_touched(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        run = run_command(f"sqlite:///{tmp_path}/a.db", "serve", "--port", port)
    assert f"cannot listen on 127.0.0.1, port {port}" in run.stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("module", "unwanted"), [("app.cli", "numpy pydantic sqlalchemy"), ("app.server", "numba")]
)
def test_what_is_slow_to_import_stays_out(module, unwanted):
    script = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert module in loaded
    assert set(unwanted.split()).isdisjoint(loaded)


def test_the_wheel_holds_the_whole_package_and_serves_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path)
        packed = set(wheel.namelist())
    sources = {
        path.relative_to(ROOT).as_posix()
        for path in (ROOT / "app").rglob("[!.]*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert sources <= packed
    assert [name for name in packed if "__pycache__" in name] == []
    with Server("sqlite:///duequote.db", folder=tmp_path, workers=1) as server:
        example = server.client.get("/static/stamping.json").json()
        assert quoted(server.client, example)["status"] == "succeeded"
        for path in ("/", "/static/pages/start.js", "/docs"):
            assert server.client.get(path).status_code == 200
    assert (tmp_path / "duequote.db").exists()
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert run_command("", "--version", folder=tmp_path).stdout == f"duequote {version}\n"

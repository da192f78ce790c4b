"""Reads and runs the examples of docs/."""

import re
import shlex
import subprocess

from tests.support.nodes import COMMAND, ROOT, environment


def page(name):
    """The text of the page with this file name, in whichever part of the manual it is."""
    (path,) = (ROOT / "docs").rglob(name)
    return path.read_text("utf-8")


def code_blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def run_shell(script, database_url, folder=ROOT, **variables):
    """What the script prints. In it, `duequote` is this checkout's."""
    command = f'duequote() {{ PYTHONPATH={shlex.quote(str(ROOT))} {shlex.join(COMMAND)} "$@"; }}'
    run = subprocess.run(
        ["bash", "-euc", f"{command}\n{script}"],
        cwd=folder,
        env=environment(database_url) | {"no_proxy": "127.0.0.1"} | variables,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    return run.stdout

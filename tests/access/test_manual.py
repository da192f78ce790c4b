import re
import shlex
import shutil
import subprocess

from tests.support.nodes import COMMAND, ROOT, Server, environment
from tests.support.skipping import require


def test_the_commands_of_the_manual_work(tmp_path):
    require(shutil.which("curl"), "curl")
    url = f"sqlite:///{tmp_path}/duequote.db"
    (script,) = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/how-to/access.md").read_text(), re.S)
    with Server(url, workers=0) as server:
        script = script.replace("duequote", shlex.join(COMMAND))
        run = subprocess.run(
            ["sh", "-ec", script.replace("localhost:8000", server.url)],
            cwd=ROOT,
            env=environment(url) | {"no_proxy": "*"},
            capture_output=True,
            text=True,
        )
    assert run.returncode == 0, run.stderr
    assert re.search(r'"items":\[\].*\nerp +write .* -\nnorth-board +read +north', run.stdout, re.S)

"""Real `duequote` processes."""

import os
import re
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil

from tests.support.waiting import eventually

ROOT = Path(__file__).parents[2]
COMMAND = (sys.executable, "-m", "app")
START_SECONDS = 300  # The first start compiles the engine.


def environment(database_url, **settings):
    """This process's environment, with these settings in place of the developer's own."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("DUEQUOTE_")}
    settings["database_url"] = database_url
    return kept | {f"DUEQUOTE_{name.upper()}": str(value) for name, value in settings.items()}


def run_command(database_url, *arguments, folder=ROOT, **settings):
    """Run `duequote ARGUMENTS` to its end."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        cwd=folder,
        env=environment(database_url, **settings),
        capture_output=True,
        text=True,
        timeout=START_SECONDS,
    )


@contextmanager
def frozen(*processes):
    for process in processes:
        process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGCONT)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Node:
    """`duequote worker`. Settings are named as in `Settings`; `with` starts it and ends it."""

    program = COMMAND
    command = "worker"
    options = ()

    def __init__(self, database_url, *, folder=ROOT, **settings):
        self.database_url = database_url
        self._folder = folder
        self.settings = {"workers": 2, "drain_seconds": 0} | settings
        self.process = None

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *_error):
        if self.process:
            self.kill()
            self._log.unlink(missing_ok=True)

    @property
    def log(self):
        """What it has written since it was last started."""
        return self._log.read_text()

    def launch(self):
        """Start it without waiting."""
        if self.process:
            self._log.unlink(missing_ok=True)
        with tempfile.NamedTemporaryFile(prefix="duequote-", suffix=".log", delete=False) as log:
            self._log = Path(log.name)
            self.process = subprocess.Popen(
                [*self.program, self.command, *self.options],
                cwd=self._folder,
                env=environment(self.database_url, **self.settings),
                stdout=log,
                stderr=log,
            )
        return self

    def wait_until_ready(self):
        self._wait_for_line("Ready to quote")
        return self

    def start(self):
        return self.launch().wait_until_ready()

    def stop(self):
        """SIGTERM, as from a service manager. Returns the exit code."""
        self.process.terminate()
        return self.process.wait(60)

    def kill(self):
        """kill -9"""
        self.process.kill()
        self.process.wait()

    def restart(self):
        """kill -9, and start again."""
        self.kill()
        return self.start()

    @contextmanager
    def frozen_workers(self):
        """Holds its worker processes still, so that a quote stays running for as long as needed."""
        helpers = psutil.Process(self.process.pid).children()
        workers = [w for helper in helpers for w in helper.children() if is_alive(w)]
        with frozen(*workers):
            yield workers

    def _wait_for_line(self, pattern):
        def written():
            if self.process.poll() is not None:
                raise RuntimeError(f"duequote {self.command} ended:\n{self.log}")
            return re.search(pattern, self.log)

        return eventually(written, START_SECONDS)


class Server(Node):
    """`duequote serve` on a free port, which it keeps over restarts. `client` calls it."""

    command = "serve"

    def __init__(self, database_url, **settings):
        super().__init__(database_url, **{"port": 0} | settings)
        self.client = httpx.Client(timeout=60, trust_env=False)

    def __exit__(self, *_error):
        super().__exit__()
        self.client.close()

    def wait_until_ready(self):
        serving = self._wait_for_line(r"Serving on (http://[^ ]+:(\d+))")
        self.url = self.client.base_url = serving[1]
        self.settings["port"] = int(serving[2])
        super().wait_until_ready()
        eventually(lambda: self.client.get("/readyz").status_code == 200)
        return self

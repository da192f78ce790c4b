"""A PostgreSQL server of one's own, which may be crashed without harm to anyone else."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path


def server_programs():
    """The folder with `initdb`, if there is one. Debian keeps it off the PATH."""
    found = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")), shutil.which("initdb")]
    return next((Path(path).parent for path in reversed(found) if path), None)


class OwnPostgresql:
    """`with` makes it and starts it on a free loopback port, and removes it again."""

    def __enter__(self):
        self._folder = Path(tempfile.mkdtemp(prefix="duequote-postgresql-"))
        # PostgreSQL refuses to run as root.
        self._user = "postgres" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
        if self._user:
            shutil.chown(self._folder, self._user)
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        self.url = f"postgresql://postgres@127.0.0.1:{port}/postgres"
        try:
            self._run("initdb", "--username=postgres", "--auth=trust", "-E", "UTF8", "--no-sync")
            with (self._folder / "data" / "postgresql.conf").open("a") as settings:
                settings.write(f"port = {port}\nlisten_addresses = '127.0.0.1'\n")
                settings.write("unix_socket_directories = ''\n")
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_error):
        if (self._folder / "data" / "postmaster.pid").exists():
            self.crash()
        shutil.rmtree(self._folder)

    def start(self):
        self._run("pg_ctl", "start", "--wait", "--log", self._folder / "log")

    def crash(self):
        """Stop with no checkpoint, so that the next start has to recover."""
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    def _run(self, program, *arguments):
        subprocess.run(
            [server_programs() / program, *arguments, "--pgdata", self._folder / "data"],
            cwd=self._folder,
            user=self._user,
            stdout=subprocess.DEVNULL,
            check=True,
        )

"""nginx and PgBouncer, each run from a folder and on a loopback port of the test's own."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support.skipping import require
from tests.support.waiting import eventually


@contextmanager
def running(program, configuration, *options):
    """Yield its port. `configuration` has $PORT and $FOLDER filled in, and is the last argument."""
    path = shutil.which(program, path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    require(path, program)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    user = "nobody" if os.geteuid() == 0 else None  # PgBouncer refuses to run as root.
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)
        file = Path(folder, "configuration")
        file.write_text(configuration.replace("$PORT", str(port)).replace("$FOLDER", folder))
        with subprocess.Popen([path, *options, file], user=user, cwd=folder) as process:

            def listens():
                assert process.poll() is None, f"{program} ended"
                with socket.socket() as probe:
                    return probe.connect_ex(("127.0.0.1", port)) == 0

            try:
                eventually(listens)
                yield port
            finally:
                process.terminate()

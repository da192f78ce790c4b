"""The application on a real port in this process, for tests that need no engine."""

import socket
import threading
from contextlib import contextmanager

import httpx
import uvicorn

from app.database.migrate import migrate
from app.main import create_app
from app.runtime import Runtime
from app.settings import Settings


@contextmanager
def serving(database_url, **settings):
    """Yield a client. Its `runtime` does no periodic work unless the test starts that."""
    runtime = Runtime(Settings(database_url=database_url, **settings))
    migrate(runtime.database)
    runtime.webhooks.start()
    server = uvicorn.Server(uvicorn.Config(create_app(runtime), log_config=None, lifespan="off"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        try:
            with httpx.Client(base_url=address, timeout=60, trust_env=False) as client:
                client.runtime = runtime
                yield client
        finally:
            server.should_exit = True
            thread.join()
            runtime.periodic.stop()
            runtime.webhooks.stop(10)
            runtime.database.close()

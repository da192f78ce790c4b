"""Serves the application until it is told to stop."""

import asyncio
import logging
import socket
from collections.abc import Callable

import uvicorn

from app.access.loopback import check_may_listen
from app.errors import SetupError
from app.main import create_app
from app.node import running
from app.runtime import Runtime
from app.settings import Settings

log = logging.getLogger(__name__)


class _Server(uvicorn.Server):
    def __init__(self, runtime: Runtime) -> None:
        config = uvicorn.Config(
            create_app(runtime),
            log_config=None,
            access_log=False,
            forwarded_allow_ips=list(runtime.settings.trusted_proxies),
            ws="none",
            lifespan="off",
            timeout_graceful_shutdown=round(runtime.settings.drain_seconds) + 5,
        )
        super().__init__(config)
        self._runtime = runtime

    def stop(self) -> None:
        self.should_exit = True

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        await asyncio.gather(super().shutdown(sockets), asyncio.to_thread(self._runtime.drain))


def serve(settings: Settings, on_serving: Callable[[str], object] | None = None) -> None:
    """`on_serving` gets the address once calls to it will be answered. It must not block."""
    runtime = Runtime(settings)
    check_may_listen(settings.host, runtime.database, runtime.keyring)
    # The port comes first: a second server started by mistake must not take over running quotes.
    with _listen(settings) as listener:
        server = _Server(runtime)
        with running(runtime, server.stop):
            host = f"[{settings.host}]" if ":" in settings.host else settings.host
            address = f"http://{host}:{listener.getsockname()[1]}"
            log.info("Serving on %s, with the API's page at %s/docs", address, address)
            if runtime.database.is_sqlite and not settings.workers:
                log.warning("On SQLite, quotes stay queued until this server is given workers.")
            if on_serving:
                on_serving(address)
            server.run([listener])


def _listen(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family, backlog=2048)
    except OSError as error:
        place = f"{settings.host}, port {settings.port}"
        raise SetupError(f"cannot listen on {place}: {error.strerror}") from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener

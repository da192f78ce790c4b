"""Serves the application until it is told to stop."""

import asyncio
import gc
import logging
import socket
import sys

import uvicorn

from app.errors import SetupError
from app.main import create_app
from app.runtime import Runtime
from app.settings import Settings

log = logging.getLogger(__name__)


class _Server(uvicorn.Server):
    def __init__(self, runtime: Runtime) -> None:
        config = uvicorn.Config(
            create_app(runtime),
            log_config=None,
            access_log=runtime.settings.log_level == "debug",
            ws="none",
            lifespan="off",
            timeout_graceful_shutdown=round(runtime.settings.drain_seconds) + 1,
        )
        super().__init__(config)
        self._runtime = runtime

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        await asyncio.gather(super().shutdown(sockets), asyncio.to_thread(self._drain))

    def _drain(self) -> None:
        self._runtime.stop()
        self._runtime.endings.announce()  # Who still waits gets the pending quote, not a reset.


def serve(settings: Settings) -> None:
    _log_to_standard_error(settings)
    # The port comes first: a second server started by mistake must not take over running quotes.
    with _listen(settings) as listener:
        runtime = Runtime(settings)
        server = _Server(runtime)
        runtime.start()
        host = f"[{settings.host}]" if ":" in settings.host else settings.host
        address = f"http://{host}:{listener.getsockname()[1]}"
        log.info("Serving on %s, with the API's page at %s/docs", address, address)
        _tune_interpreter()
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


def _log_to_standard_error(settings: Settings) -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    for name in ("app", "uvicorn.access"):
        logging.getLogger(name).setLevel(settings.log_level.upper())


def _tune_interpreter() -> None:
    # A large request makes many objects and no cycles; collecting all the while doubles its time.
    gc.freeze()
    gc.set_threshold(50_000)
    # While a thread parses one, the event loop waits this long for each of its turns.
    sys.setswitchinterval(0.001)

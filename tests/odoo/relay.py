"""Stands between the connector and one of its sides, to count its calls and to cut them off."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx

_NOT_PASSED_ON = (
    "host",
    "date",
    "server",
    "connection",
    "content-length",
    "content-encoding",
    "transfer-encoding",
)


class Relay:
    """`with` serves on loopback. `calls` lists each as (method, path, bytes of the answer)."""

    def __init__(self, target):
        self.calls, self.is_down = [], False
        self.loses_answer = lambda _method, _path: False
        """Says whether a call that has been carried out ends as if its caller had been killed."""
        self._client = httpx.Client(base_url=target, timeout=600, trust_env=False)
        relay = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                relay._pass_on(self)

            do_POST = do_PUT = do_GET  # noqa: N815

            def log_message(self, *_arguments):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, daemon=True).start()
        return self

    def __exit__(self, *_error):
        self._server.shutdown()
        self._server.server_close()
        self._client.close()

    def _pass_on(self, call):
        body = call.rfile.read(int(call.headers.get("Content-Length", 0)))
        if self.is_down:
            return
        headers = {n: v for n, v in call.headers.items() if n.lower() not in _NOT_PASSED_ON}
        answer = self._client.request(call.command, call.path, content=body, headers=headers)
        self.calls.append((call.command, call.path, len(answer.content)))
        if not self.loses_answer(call.command, call.path):
            call.send_response(answer.status_code)
            for name, value in answer.headers.items():
                if name not in _NOT_PASSED_ON:
                    call.send_header(name, value)
            call.send_header("Content-Length", str(len(answer.content)))
            call.end_headers()
            call.wfile.write(answer.content)


def is_write(method, path):
    """Whether a call to either side changes something."""
    if path.startswith("/json/"):
        return path.endswith(("/create", "/write", "/web_save_multi", "/unlink"))
    return method != "GET" and not path.endswith("/check")

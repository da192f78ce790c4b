"""A subscriber's HTTP server, on loopback."""

import json
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.support.waiting import eventually


@dataclass
class Post:
    path: str
    headers: dict
    body: bytes
    arrived: float

    @property
    def subject(self):
        return json.loads(self.body)["subject"]


def status(code, body=b"", **headers):
    def reply(handler):
        handler.send_response(code)
        for name, value in headers.items():
            handler.send_header(name.replace("_", "-"), value)
        handler.end_headers()
        handler.wfile.write(body)

    return reply


def endless(start, piece, pause):
    """Writes until the caller hangs up, or for 20 s."""

    def reply(handler):
        handler.wfile.write(start)
        deadline = time.monotonic() + 20
        while time.monotonic() < deadline:
            handler.wfile.write(piece)
            time.sleep(pause)

    return reply


def hang_up(_handler):
    pass


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        self.server.posts.append(Post(self.path, dict(self.headers), body, time.time()))
        reply = self.server.replies.pop(0) if self.server.replies else self.server.usual_reply
        with suppress(ConnectionError):
            reply(self)

    def log_message(self, *_arguments):
        pass


class Receiver(ThreadingHTTPServer):
    """Gives each of `replies` once, and from then on `usual_reply`."""

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"http://127.0.0.1:{self.server_port}/hook"
        self.posts, self.replies, self.usual_reply = [], [], status(204)

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_error):
        self.shutdown()
        self.server_close()

    @property
    def subjects(self):
        return [post.subject for post in self.posts]

    def wait_for(self, count):
        eventually(lambda: len(self.posts) >= count)
        return self.posts

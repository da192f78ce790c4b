"""Exits with 0 if the server in this container is ready. The image has no curl."""

import os
import sys
from http.client import HTTPConnection

connection = HTTPConnection("127.0.0.1", int(os.environ.get("DUEQUOTE_PORT") or 8000), timeout=8)
connection.request("GET", "/readyz")
answer = connection.getresponse()
print(answer.read().decode())
sys.exit(0 if answer.status == 200 else 1)

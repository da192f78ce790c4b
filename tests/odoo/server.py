"""A running Odoo on a fresh copy of the installed database, and calls to it."""

import base64
import hashlib
import secrets
import shutil
import socket
import subprocess
import tempfile
from contextlib import suppress

import httpx
import psycopg

from tests.odoo import installation
from tests.support.waiting import eventually


class OdooServer:
    """`with` starts it on loopback with Odoo's demo data, and removes it again."""

    def __init__(self, port=0):
        with socket.create_server(("127.0.0.1", port)) as free:
            self._port = free.getsockname()[1]
        self.url = f"http://127.0.0.1:{self._port}"
        self.database = f"duequote_odoo_{secrets.token_hex(4)}"
        self.key = installation.KEY_FILE.read_text()
        self._files = installation.FOLDER / "data" / "filestore" / self.database
        self._process = None

    def __enter__(self):
        installation.administer(
            "CREATE DATABASE {} TEMPLATE {}", self.database, installation.TEMPLATE
        )
        self._client = httpx.Client(base_url=self.url, timeout=600, trust_env=False)
        self._log = tempfile.TemporaryFile("w+")
        try:
            shutil.copytree(self._files.with_name(installation.TEMPLATE), self._files)
            self._start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_error):
        if self._process:
            self._process.kill()
            self._process.wait()
        self._client.close()
        self._log.close()
        shutil.rmtree(self._files, ignore_errors=True)
        installation.administer("DROP DATABASE {} WITH (FORCE)", self.database)

    def call(self, model, method, *ids, **arguments):
        """Call a method as the administrator."""
        headers = {"Authorization": f"bearer {self.key}", "X-Odoo-Database": self.database}
        body = {"ids": ids, **arguments}
        answer = self._client.post(f"/json/2/{model}/{method}", json=body, headers=headers)
        assert answer.is_success, f"{model}.{method}: {answer.json()['message']}"
        return answer.json()

    def ref(self, name):
        module, _, xml_id = name.partition(".")
        domain = [("module", "=", module), ("name", "=", xml_id)]
        return self.call("ir.model.data", "search_read", domain=domain)[0]["res_id"]

    def sql(self, statement, *values):
        options = {"host": "127.0.0.1", "user": installation.ROLE, "dbname": self.database}
        with psycopg.connect(**options) as connection:
            connection.execute(statement, values)

    def make_key(self, user, expires=None):
        """Odoo makes keys only on its pages, so this stores one as it would."""
        key, salt = secrets.token_hex(20), secrets.token_bytes(16)
        parts = salt, hashlib.pbkdf2_hmac("sha512", key.encode(), salt, 6000)
        coded = (base64.b64encode(part, b"./").decode().rstrip("=") for part in parts)
        self.sql(
            "INSERT INTO res_users_apikeys (name, user_id, index, key, expiration_date) "
            "VALUES ('tests', %s, %s, %s, %s)",
            *(user, key[:8], "$pbkdf2-sha512$6000$" + "$".join(coded), expires),
        )
        return key

    def _start(self):
        options = (
            "--database",
            self.database,
            "--http-port",
            str(self._port),
            "--log-level",
            "warn",
        )
        self._process = subprocess.Popen(
            installation.command(*options, "--no-database-list"),
            env=installation.environment(),
            stdout=self._log,
            stderr=self._log,
        )

        def answers():
            if self._process.poll() is not None:
                self._log.seek(0)
                raise RuntimeError(f"Odoo ended:\n{self._log.read()}")
            with suppress(httpx.TransportError):
                return self._client.get("/web/version").is_success

        eventually(answers, 300)

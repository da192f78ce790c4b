"""Calls Odoo's JSON-2 API, and says in one line what is wrong with the set-up."""

from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import quote

import httpx

from app.connectors.calling import NotNowError, Peer, body_of, message_of
from app.errors import SetupError

KEY_VARIABLE = "DUEQUOTE_ODOO_KEY"
VERSION = 19
Row = dict[str, Any]
"""A record. An empty value is False, a relation its ids, and a time is in UTC without an offset."""


class MissingModelError(SetupError):
    """The module that brings a model is not installed."""


class RejectedError(SetupError):
    """One of Odoo's own rules forbids a change."""


class Odoo:
    """Its methods raise NotNowError, or another SetupError where trying again cannot help."""

    def __init__(self, url: str, database: str, key: str) -> None:
        if quote(database) != database:
            raise SetupError("--database must be a name of letters, digits, '_', '-' and '.'")
        self._peer = Peer("Odoo", "--url", url, {})
        self._database = database
        self._headers = {"Authorization": f"bearer {key}", "X-Odoo-Database": database}
        self.now = datetime.now(UTC)
        """Odoo's clock at its latest answer."""

    def close(self) -> None:
        self._peer.close()

    def check_version(self) -> None:
        """Make sure that this is the right Odoo, before the key is sent to it."""
        answer = self._peer.send("GET", "/web/version")
        found = body_of(answer).get("version")
        if not found:  # Releases before 19 tell it only here.
            older = self._peer.send("POST", "/web/webclient/version_info", json={})
            result = body_of(older).get("result")
            found = result.get("server_version") if isinstance(result, dict) else None
        if not found:
            moved = answer.has_redirect_location and answer.headers["Location"].startswith("https:")
            advice = "begin --url with https://" if moved else "give --url without any path"
            raise SetupError(f"there is no {self._peer.name} ({answer.status_code}); {advice}")
        if str(found).removeprefix("saas~").partition(".")[0] != str(VERSION):
            raise SetupError(f"{self._peer.name} is version {found}; the connector needs {VERSION}")

    def call(self, model: str, method: str, **arguments: Any) -> Any:
        """Call a method. Searches find archived records too, and names are in English."""
        body = {"context": {"active_test": False, "lang": "en_US"}, **arguments}
        path = f"/json/2/{model}/{method}"
        answer = self._peer.send("POST", path, json=body, headers=self._headers)
        if not answer.is_success:
            raise self._refusal(answer, model, method)
        if "Date" in answer.headers:
            self.now = parsedate_to_datetime(answer.headers["Date"].partition(" GMT")[0] + " GMT")
        try:
            return answer.json()
        except ValueError:
            raise NotNowError(f"{self._peer.name} answers with a page, not with JSON") from None

    def search_read(
        self, model: str, domain: list[Any], fields: list[str], **more: Any
    ) -> list[Row]:
        options = {"load": None, "order": "id"} | more
        rows: list[Row] = self.call(model, "search_read", domain=domain, fields=fields, **options)
        return rows

    def _refusal(self, answer: httpx.Response, model: str, method: str) -> SetupError:
        status, kind, said = answer.status_code, body_of(answer).get("name", ""), message_of(answer)
        if status == 401:
            return SetupError(
                f"Odoo does not accept the key in {KEY_VARIABLE} for database '{self._database}': "
                "it is wrong or has expired; make a new one under My Preferences, Security"
            )
        if status == 403:
            return SetupError(
                f"the user of the key in {KEY_VARIABLE} lacks the right to "
                f"{_VERBS.get(method, 'read')} {model} in Odoo; grant it under Settings, Users"
            )
        if status == 404 and not kind:
            return SetupError(
                f"{self._peer.name} has no database '{self._database}'; check --database"
            )
        if kind.endswith("MissingError") or status == 409:
            return NotNowError(f"a record of {model} was deleted or locked in Odoo meanwhile")
        if status == 404:
            return MissingModelError(f"Odoo has no {model}; install Sales and Manufacturing")
        return RejectedError(f"Odoo refuses {method} on {model}: {said}")


_VERBS = {"create": "create", "write": "change", "web_save_multi": "change"}

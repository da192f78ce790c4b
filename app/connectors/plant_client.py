"""Calls one plant's routes of the public API."""

import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import quote

import httpx

from app.connectors.calling import Document, Peer, body_of, message_of
from app.errors import SetupError
from app.model.plant import PLANT_ID_PATTERN

KEY_VARIABLE = "DUEQUOTE_KEY"
_PAGE = 1000


class RefusedError(SetupError):
    """The service will not take a document."""

    def __init__(self, answer: httpx.Response) -> None:
        self.detail = message_of(answer)
        super().__init__(f"the service refuses {answer.request.url.path}: {self.detail}")
        self.items: dict[int, str] = {}
        """If the document is a list: why, by the place of each item that is at fault."""
        for fault in body_of(answer).get("errors") or ():
            if place := re.match(r"/(\d+)", fault["pointer"]):
                self.items.setdefault(int(place[1]), fault["detail"])


class PlantClient:
    """Its methods raise NotNowError, RefusedError, or SetupError for a wrong key or address."""

    def __init__(self, url: str, plant: str, key: str | None) -> None:
        if not re.fullmatch(PLANT_ID_PATTERN, plant) or plant in (".", ".."):
            raise SetupError("--plant must be a name of up to 64 characters, without a slash")
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        self._peer = Peer("the service", "--service", url, headers)
        self._plant, self._root = plant, f"/v1/plants/{quote(plant, safe='')}"
        self._tagged: dict[str, tuple[str, Any]] = {}
        self.address = url.rstrip("/") + self._root

    def close(self) -> None:
        self._peer.close()

    def get(self, path: str, **query: Any) -> Any:
        """Return a document, or None if there is none. One that is unchanged is not sent again."""
        name = f"{path} {query}"
        tag, known = self._tagged.get(name, ("", None))
        answer = self._send(
            "GET", path, params=query, headers={"If-None-Match": tag} if tag else {}
        )
        if answer.status_code in (304, 404):
            return known if answer.status_code == 304 else None
        document = answer.json()
        if "ETag" in answer.headers and "cursor" not in query:
            self._tagged[name] = answer.headers["ETag"], document
        return document

    def items(self, path: str, **query: Any) -> Iterator[Document]:
        """Yield the items of a list, asking for each page when it is needed."""
        while page := self.get(path, limit=_PAGE, **query):
            yield from page["items"]
            if not page["next_cursor"]:
                return
            query["cursor"] = page["next_cursor"]

    def put(self, path: str, document: object) -> None:
        self._send("PUT", path, json=document)

    def post(self, path: str, document: object = None) -> Any:
        return self._send("POST", path, json=document, headers={"Prefer": "wait=60"}).json()

    def _send(self, method: str, path: str, **options: Any) -> httpx.Response:
        answer = self._peer.send(method, self._root + path, **options)
        status, name = answer.status_code, self._peer.name
        is_json = "json" in answer.headers.get("Content-Type", "")
        code = body_of(answer).get("code") if answer.is_error else None
        if status == 304 or (answer.is_success and is_json):
            return answer
        if code in ("plant_not_found", "order_not_found") and method == "GET":
            return answer
        if code in ("key_required", "key_invalid"):
            problem = "needs a key" if code == "key_required" else "does not accept the key"
            raise SetupError(f"{name} {problem}; put one with the role write in {KEY_VARIABLE}")
        if code in ("role_forbidden", "plant_forbidden"):
            raise SetupError(
                f"the key in {KEY_VARIABLE} may not change plant '{self._plant}'; "
                "use one with the role write"
            )
        if code in (None, "not_found"):
            raise SetupError(f"{name} is not a duequote service ({status}); check --service")
        raise RefusedError(answer)


def order_path(order: str) -> str:
    return f"/orders/{quote(order, safe='')}"

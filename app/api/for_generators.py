"""Rewrites the OpenAPI document so that client generators read it as it is meant."""

import json
from collections.abc import Iterator
from typing import Any

Node = dict[str, Any]

_TEXT = {"type": "string"}
_ETAG = {"ETag": {"description": "Names this very content.", "schema": _TEXT}}
_RETRY_AFTER = {
    "Retry-After": {"description": "Seconds to wait before a retry.", "schema": {"type": "integer"}}
}
_IF_NONE_MATCH = {
    "name": "if-none-match",
    "in": "header",
    "required": False,
    "description": "The `ETag` of an earlier answer. Gives 304 while that is still current.",
    "schema": _TEXT,
}


def fit_for_generators(document: Node) -> None:
    for operations in document["paths"].values():
        for operation in operations.values():
            _declare_headers(operation)
    for node in _objects(document):
        if node.get("type") == "object" and "properties" in node:
            _describe_defaults(node)


def _declare_headers(operation: Node) -> None:
    answers = operation["responses"]
    sent = {"429": _RETRY_AFTER, "503": _RETRY_AFTER}
    if "304" in answers:
        operation["parameters"] = [*operation.get("parameters", ()), _IF_NONE_MATCH]
        sent |= {"200": _ETAG, "304": _ETAG}
    if operation["operationId"] == "put_plant":
        sent |= {"200": _ETAG, "201": _ETAG}
    for status in sent.keys() & answers.keys():
        answers[status]["headers"] = answers[status].get("headers", {}) | sent[status]


def _describe_defaults(schema: Node) -> None:
    """Move defaults into descriptions: openapi-typescript requires every field that has one."""
    for name, field in schema["properties"].items():
        default = field.pop("default", None)
        if default is not None and name not in schema.get("required", ()):
            told = f"Default: `{json.dumps(default, ensure_ascii=False)}`."
            field["description"] = f"{field.get('description', '')} {told}".lstrip()


def _objects(node: Any) -> Iterator[Node]:
    if isinstance(node, dict):
        yield node
    if isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _objects(child)

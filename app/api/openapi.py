"""Adds to the OpenAPI document the types that FastAPI does not see in route signatures."""

from typing import Any

from fastapi import FastAPI
from pydantic import TypeAdapter

from app.api.for_generators import fit_for_generators
from app.api.problems import Problem

_PLACEHOLDER = "x-duequote-type"
_adapters: list[TypeAdapter[Any]] = []


def schema_of(adapter: TypeAdapter[Any]) -> dict[str, int]:
    """Stands for the type's JSON schema, which is only worked out if the document is asked for."""
    _adapters.append(adapter)
    return {_PLACEHOLDER: len(_adapters) - 1}


def complete_openapi(app: FastAPI) -> None:
    generate = app.openapi
    document: dict[str, Any] = {}

    def openapi() -> dict[str, Any]:
        if not document:
            document.update(_completed(generate()))
            fit_for_generators(document)
        return document

    app.openapi = openapi  # type: ignore[method-assign]


def _completed(document: dict[str, Any]) -> dict[str, Any]:
    adapters = enumerate([*_adapters, TypeAdapter(Problem)])
    schemas, shared = TypeAdapter.json_schemas(
        [(index, "validation", adapter) for index, adapter in adapters],
        ref_template="#/components/schemas/{model}",
    )

    def filled(node: Any) -> Any:
        if isinstance(node, list):
            return [filled(item) for item in node]
        if not isinstance(node, dict):
            return node
        if _PLACEHOLDER in node:
            return schemas[node[_PLACEHOLDER], "validation"]
        return {key: filled(value) for key, value in node.items()}

    components = document["components"]["schemas"] | shared["$defs"]
    return document | {
        "paths": filled(document["paths"]),
        "components": document["components"] | {"schemas": dict(sorted(components.items()))},
    }

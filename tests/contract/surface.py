"""What a program can rely on: routes, fields, feed types, commands, flags and settings.

For a release, keep what `python tests/contract/surface.py` prints in tests/contract/surfaces.
A shape lists what a value may be, as in `null|[]@Job`: null, or a list of the schema `Job`.
A name that ends in `!` is required.
"""

import json

from typer.main import get_command

from app.cli import cli
from app.events.types import CHANGE_TYPES
from app.main import create_app
from app.runtime import Runtime
from app.settings import Settings


def current_surface():
    document = create_app(Runtime(Settings(database_url="sqlite:///never-opened.db"))).openapi()
    shapes = _Shapes(document["components"]["schemas"])
    routes = {
        f"{method.upper()} {path}": operation
        for path, operations in document["paths"].items()
        for method, operation in operations.items()
    }
    return {
        "takes": {route: shapes.taken(operation) for route, operation in routes.items()},
        "gives": {route: shapes.given(operation) for route, operation in routes.items()},
        "schemas": shapes.schemas,
        "names": {
            "change types": sorted(CHANGE_TYPES),
            "settings": sorted(Settings.model_fields),
            **dict(_commands("duequote", get_command(cli))),
        },
    }


def _commands(name, command):
    yield name, sorted(flag for each in command.params for flag in each.opts + each.secondary_opts)
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from _commands(f"{name} {word}", subcommand)


class _Shapes:
    def __init__(self, components):
        self._components, self.schemas = components, {}

    def taken(self, operation):
        parameters = {
            f"{each['in']} {each['name']}{'!' * each.get('required', 0)}": self._of(each["schema"])
            for each in operation.get("parameters", ())
        }
        return parameters | self._bodies("body", operation.get("requestBody", {}))

    def given(self, operation):
        found = {}
        for status, answer in operation["responses"].items():
            if status < "400":
                found |= self._bodies(status, answer) or {status: "nothing"}
        return found

    def _bodies(self, label, message):
        content = message.get("content", {}).items()
        return {f"{label} {kind}": self._of(body.get("schema", {})) for kind, body in content}

    def _of(self, node):
        return "|".join(sorted(set(self._kinds(node))))

    def _kinds(self, node):
        if name := node.get("$ref", "").rpartition("/")[2]:
            node = self._components[name]
        if "properties" in node:
            return [f"@{self._noted(name or '+'.join(node['properties']), node)}"]
        if choices := node.get("anyOf") or node.get("oneOf"):
            return [kind for choice in choices for kind in self._kinds(choice)]
        if "enum" in node or "const" in node:
            return [f"={value}" for value in node.get("enum") or [node["const"]]]
        for mark, inner in (("[]", node.get("items")), ("{}", node.get("additionalProperties"))):
            if isinstance(inner, dict):
                return [mark + kind for kind in self._kinds(inner)]
        return [node.get("type", "any")]

    def _noted(self, name, schema):
        if name not in self.schemas:
            fields = self.schemas[name] = {}
            for field, node in schema["properties"].items():
                fields[field + "!" * (field in schema.get("required", ()))] = self._of(node)
        return name


def _in_lines(part):
    return ",\n".join(f"{json.dumps(name)}: {json.dumps(part[name])}" for name in sorted(part))


if __name__ == "__main__":
    parts = (f'"{name}": {{\n{_in_lines(part)}\n}}' for name, part in current_surface().items())
    print("{\n" + ",\n".join(parts) + "\n}")

"""Reads the request that a command is given."""

import sys
from collections.abc import Mapping
from pathlib import Path

from app.model.errors import InvalidInputError
from app.model.parsing import parse_request, read_json
from app.model.request import QuoteRequest

# An option also replaces the file's field that cannot be given with it.
_RIVALS = {
    "contingency_budget": "on_time_probability",
    "on_time_probability": "contingency_budget",
    "scenarios": "precision",
}


def load_request(file: Path, options: Mapping[str, object]) -> QuoteRequest:
    """The file's request, with the fields in `options` that are not None put over it."""
    document = read_json(read_file(file))
    if isinstance(document, dict):
        given = {name: value for name, value in options.items() if value is not None}
        replaced = {_RIVALS.get(name) for name in given}
        document = {name: value for name, value in document.items() if name not in replaced} | given
    return parse_request(document)


def read_file(file: Path) -> bytes:
    try:
        return sys.stdin.buffer.read() if str(file) == "-" else file.read_bytes()
    except OSError as error:
        raise InvalidInputError.at("", f"cannot read {file}: {error.strerror}") from None

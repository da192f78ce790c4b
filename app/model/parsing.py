"""From JSON bytes to checked model types, with errors that name the place and the cause."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from math import inf
from typing import Any, TypeVar, cast

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import SchemaValidator

from app.model.base import Input
from app.model.errors import Fault, InvalidInputError
from app.model.limits import MOST_JSON_FIELDS, check_json_size, check_listed_operations
from app.model.network import build_network
from app.model.request import QuoteRequest

T = TypeVar("T")
MOST_FAULTS = 100
# Each value can be a fault, which takes a kilobyte. Beyond this many, a list stops at its first.
_MOST_VALUES_LISTED = 300_000
_UNION_TAG = re.compile(r"<[a-z-]+>")
_PLAIN_MESSAGES = {
    "model_type": "must be an object",
    "model_attributes_type": "must be an object",
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "string_type": "must be text",
    "list_type": "must be a list",
    "bool_type": "must be true or false",
}


def parse_request(document: object) -> QuoteRequest:
    """Check everything that can be checked without simulating. Raises InvalidInputError."""
    check_listed_operations(document)
    request = validate(QuoteRequest, document)
    build_network(request)
    return request


def read_json(raw: bytes) -> Any:
    """Read JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    try:
        check_json_size(text := raw.decode(json.detect_encoding(raw)))
        return json.loads(text, object_pairs_hook=_unique_keys)
    except InvalidInputError:
        raise
    except json.JSONDecodeError as error:
        cause = f"{error.msg} at line {error.lineno}, column {error.colno}"
    except UnicodeDecodeError as error:
        cause = f"byte {error.start} is not {error.encoding.upper()}; save it as UTF-8"
    except RecursionError:
        cause = "it is nested too deeply"
    except ValueError:
        cause = "a number has too many digits"
    raise InvalidInputError.at("", f"not valid JSON: {cause}")


def validate(kind: type[T] | TypeAdapter[T], document: object, most_values: float = inf) -> T:
    """Build a model from decoded JSON of up to `most_values` values. Raises InvalidInputError."""
    adapter = kind if isinstance(kind, TypeAdapter) else TypeAdapter(kind)
    try:
        if most_values > _MOST_VALUES_LISTED and _has_more_values(document, _MOST_VALUES_LISTED):
            # Prebuilt validators of the nested models would know nothing of the change.
            hasty = SchemaValidator(_failing_fast(adapter.core_schema), _use_prebuilt=False)
            return cast(T, hasty.validate_python(document))
        return adapter.validate_python(document)
    except ValidationError as error:
        raise InvalidInputError(faults_of(error.errors(include_url=False))) from None


def _has_more_values(document: object, most: int) -> bool:
    found = [document]
    for value in found:  # It grows meanwhile.
        if type(value) is dict:
            found += value.values()
        elif type(value) is list:
            found += value
        if len(found) > most:
            return True
    return False


def _failing_fast(schema: Any) -> Any:
    if type(schema) is list:
        return [_failing_fast(part) for part in schema]
    if type(schema) is not dict:
        return schema
    copy = {name: _failing_fast(part) for name, part in schema.items()}
    return copy | {"fail_fast": True} if schema.get("type") == "list" else copy


def faults_of(errors: Iterable[Mapping[str, Any]]) -> list[Fault]:
    """Put Pydantic's errors in a client's terms."""
    faults: list[Fault] = []
    for error in errors:
        path = [str(part) for part in error["loc"] if not _UNION_TAG.fullmatch(str(part))]
        pointer = "".join("/" + part.replace("~", "~0").replace("/", "~1") for part in path)
        field = next((part for part in reversed(path) if not part.isdigit()), "the body")
        faults.append(Fault(_printable(pointer), _printable(_detail(error, field))))
        if len(faults) == MOST_FAULTS:
            break
    return faults


def _detail(error: Mapping[str, Any], field: str) -> str:
    kind, given = error["type"], error.get("input")
    if kind == "value_error":
        return str(error["msg"]).removeprefix("Value error, ")
    if kind == "missing":
        return f"'{field}' is required"
    if kind == "extra_forbidden":
        name = str(error["loc"][-1])
        nearest = get_close_matches(name, _field_names(Input) - {name}, n=1)
        return f"unknown field '{name}'" + (f"; did you mean '{nearest[0]}'?" if nearest else "")
    if kind == "duration_type" and isinstance(given, dict):
        given = given.get("type")
    message = _PLAIN_MESSAGES.get(kind) or str(error["msg"]).replace("Input should", "must")
    shown = f" (got {json.dumps(given, ensure_ascii=False)[:80]})" if _is_scalar(given) else ""
    return f"{field}: {message}{shown}"


def _is_scalar(value: object) -> bool:
    return value is None or isinstance(value, str | int | float)


def _field_names(model: type[BaseModel]) -> set[str]:
    own = {field.alias or name for name, field in model.model_fields.items()}
    return own.union(*map(_field_names, model.__subclasses__()))


def _printable(text: str) -> str:
    """JSON can spell half a surrogate pair, which no answer could then be encoded with."""
    return text.encode("utf-8", "backslashreplace").decode()


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(pairs) > MOST_JSON_FIELDS:
        raise InvalidInputError.at("", f"an object may have at most {MOST_JSON_FIELDS:,} fields")
    fields = dict(pairs)
    if len(fields) < len(pairs):
        ((name, _),) = Counter(name for name, _ in pairs).most_common(1)
        owner = f" of '{fields['id']}'" if "id" in fields else ""
        raise InvalidInputError.at("", _printable(f"field '{name}'{owner} is given twice"))
    return fields

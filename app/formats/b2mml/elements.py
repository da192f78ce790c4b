"""XML as a tree of names, whatever its namespaces. No entity or outside file is ever resolved."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from xml.parsers import expat

from app.formats.options import Limits, checked_encoding
from app.formats.tables.encodings import decode
from app.formats.tables.grid import Allowance
from app.model.errors import InvalidInputError

_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w.-]{1,40})")


@dataclass(slots=True, eq=False)
class Element:
    name: str
    line: int
    attributes: dict[str, str]
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"line {self.line}, {self.name}"

    def all(self, *names: str) -> list["Element"]:
        return [child for child in self.children if child.name in names]

    def first(self, *names: str) -> "Element | None":
        """The first child with text, trying the names in turn."""
        return next((child for name in names for child in self.all(name) if child.text), None)

    def value(self, *names: str) -> str | None:
        return child.text if (child := self.first(*names)) else None

    def within(self, *names: str) -> Iterator["Element"]:
        """The outermost elements of these names, at any depth."""
        if self.name in names:
            yield self
        else:
            for child in self.children:
                yield from child.within(*names)


def is_xml(raw: bytes) -> bool:
    start = raw[:4096].decode(json.detect_encoding(raw), "ignore")
    return start.lstrip("\ufeff \t\r\n").startswith("<")


def read_xml(raw: bytes, limits: Limits) -> Element:
    Allowance(limits).check_bytes(len(raw))
    text = _decoded(raw)
    document = text.lstrip()  # A declaration after a blank line is a common slip.
    skipped_lines = text.count("\n", 0, len(text) - len(document))
    parser = expat.ParserCreate()
    opened: list[tuple[Element, list[str]]] = [(Element("", 0, {}), [])]
    count = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        Allowance.check(count, limits.xml_elements, "XML elements")
        Allowance.check(len(opened), limits.nesting, "levels of nesting")
        line = parser.CurrentLineNumber + skipped_lines
        element = Element(name.rpartition(":")[2], line, attributes)
        opened[-1][0].children.append(element)
        opened.append((element, []))

    def end(_name: str) -> None:
        element, texts = opened.pop()
        element.text = "".join(texts).strip()

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: opened[-1][1].append(text)
    parser.StartDoctypeDeclHandler = _refuse_doctype
    try:
        parser.Parse(document, True)
    except expat.ExpatError as error:
        place = f"line {error.lineno + skipped_lines}"
        raise InvalidInputError.at(
            place, f"not valid XML: {expat.ErrorString(error.code)}"
        ) from None
    return opened[0][0].children[0]


def _decoded(raw: bytes) -> str:
    """Unicode wins over the declaration, which senders often fail to change with the bytes."""
    encoding: str = json.detect_encoding(raw)
    with suppress(UnicodeError):
        return raw.decode(encoding).lstrip("\ufeff")
    if declared := _DECLARED_ENCODING.match(raw):
        with suppress(ValueError):
            encoding = checked_encoding(declared[1].decode())
    # Windows writes its own code page, a superset of Latin-1, under Latin-1's name.
    return decode(raw, "cp1252" if encoding.lower() == "iso-8859-1" else encoding)


def _refuse_doctype(*_: object) -> None:
    raise InvalidInputError.at("", "remove the DOCTYPE: entities and outside files are never read")

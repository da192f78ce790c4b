"""Excel workbooks (.xlsx and .xlsm), read as a stream.

The XML is read here because the libraries that hand over values drop what tells a wrong value
from a right one: error cells, formulas without a result, and formats that show leading zeros.
"""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Callable
from xml.parsers import expat

from app.formats.tables.grid import Allowance, Sheet
from app.formats.tables.other_workbooks import read_other_workbook
from app.formats.tables.worksheet import Attributes, Book, SheetReader, style_of, unescaped
from app.model.errors import InvalidInputError

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_OF_OTHER_FORMATS = {"content.xml", "xl/workbook.bin"}
_MOST_SHEETS = 200
# Real workbooks stay far below both; a file above them spends our time on markup alone.
_ELEMENTS_PER_CELL, _LONGEST_TAG = 4, 2**20
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError),
    *(LookupError, ValueError, OverflowError, RuntimeError),
)


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(raw: bytes, allowance: Allowance) -> list[Sheet]:
    if raw.startswith(_COMPOUND_FILE):
        return read_other_workbook(raw, allowance)
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            package = _Package(archive, allowance)
            if _OF_OTHER_FORMATS.intersection(archive.namelist()):
                return read_other_workbook(raw, allowance)
            return package.sheets()
    except InvalidInputError:
        raise
    except _DAMAGE:
        raise InvalidInputError.at(
            "", "the workbook is damaged or cut short; open it and save it again"
        ) from None


class _Package:
    def __init__(self, archive: zipfile.ZipFile, allowance: Allowance) -> None:
        self.archive = archive
        self.allowance = allowance
        self.elements = 0
        # zipfile never unpacks more of a part than the size that the part declares.
        allowance.check_bytes(sum(part.file_size for part in archive.infolist()))

    def sheets(self) -> list[Sheet]:
        main = next((p for kind, p in self._links("").values() if kind == "officeDocument"), "")
        if not main.endswith("workbook.xml"):
            raise InvalidInputError.at("", "the file is no workbook; save it as .xlsx or CSV")
        links, tags = self._links(main), self._tags(main, "sheet", "workbookPr", "calcPr")
        parts = dict(links.values())
        flags = {name for _, tag in tags for name, value in tag.items() if value in ("1", "true")}
        book = Book(from_1904="date1904" in flags, never_calculated="fullCalcOnLoad" in flags)
        if "sharedStrings" in parts:
            book.strings = self._strings(parts["sharedStrings"])
        if "styles" in parts:
            self._read_styles(parts["styles"], book)
        listed = [tag for name, tag in tags if name == "sheet"]
        self.allowance.check(len(listed), _MOST_SHEETS, "sheets")
        sheets, unpacked = [], 0
        for tag in listed:
            kind, path = links[next(value for name, value in tag.items() if name.endswith(":id"))]
            if kind == "worksheet":
                unpacked += self.archive.getinfo(path).file_size  # Sheets can share one part.
                self.allowance.check_bytes(unpacked)
                sheet = Sheet(tag["name"][:100], hidden=tag.get("state", "visible") != "visible")
                reader = SheetReader(sheet, book, self.allowance)
                self._parse(path, reader.start, reader.end)
                sheets.append(sheet)
        return sheets

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """By id: the kind and the path of each part that `part` refers to."""
        folder, name = posixpath.split(part)
        path = posixpath.join(folder, "_rels", f"{name}.rels")
        tags = self._tags(path, "Relationship") if path in self.archive.namelist() else []
        return {
            tag["Id"]: (
                posixpath.basename(tag["Type"]),
                posixpath.normpath(posixpath.join(folder, tag["Target"])).lstrip("/"),
            )
            for _, tag in tags
        }

    def _tags(self, path: str, *names: str) -> list[tuple[str, Attributes]]:
        tags = []

        def start(name: str, attributes: Attributes) -> None:
            if name in names:
                tags.append((name, attributes))
                self.allowance.check(len(tags), 200_000, "styles or parts")

        self._parse(path, start, lambda name, text: None)
        return tags

    def _strings(self, path: str) -> list[str]:
        strings: list[str] = []
        runs: list[str] = []

        def end(name: str, text: str) -> None:
            if name == "t":
                runs.append(text)
            elif name == "rPh" and runs:  # A pronunciation guide, not part of the text.
                runs.pop()
            elif name == "si":
                strings.append(unescaped("".join(runs)))
                runs.clear()

        self._parse(path, lambda name, attributes: None, end)
        return strings

    def _read_styles(self, path: str, book: Book) -> None:
        codes: dict[str, str] = {}
        of_cells = False
        for name, tag in self._tags(path, "numFmt", "cellXfs", "xf"):
            if name == "numFmt":
                codes.setdefault(tag["numFmtId"], tag.get("formatCode", "")[:255])
            elif name == "cellXfs":
                of_cells = True
            elif of_cells:
                number = tag.get("numFmtId", "0")
                book.styles.append(style_of(int(number), codes.get(number)))

    def _parse(
        self, path: str, start: Callable[[str, Attributes], None], end: Callable[[str, str], None]
    ) -> None:
        """Call `start` and `end` for each element, with its name less any prefix."""
        text: list[str] = []
        depth, deepest = 0, self.allowance.limits.nesting

        def opened(name: str, attributes: Attributes) -> None:
            nonlocal depth
            depth += 1
            self.elements += 1
            if depth > deepest:
                self.allowance.check(depth, deepest, "levels of nesting")
            text.clear()
            start(name.rpartition(":")[2], attributes)

        def closed(name: str) -> None:
            nonlocal depth
            depth -= 1
            end(name.rpartition(":")[2], "".join(text))
            text.clear()

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = opened, closed
        parser.CharacterDataHandler = text.append
        parser.StartDoctypeDeclHandler = _refuse_doctype
        most_elements = _ELEMENTS_PER_CELL * self.allowance.limits.cells + 10_000
        if self.archive.getinfo(path).compress_type not in (0, zipfile.ZIP_DEFLATED):
            raise ValueError("not a compression that Excel uses")
        with self.archive.open(path) as part:
            idle = 0
            while chunk := part.read(2**16):
                before = self.elements
                parser.Parse(chunk)
                idle = idle + len(chunk) if self.elements == before else 0
                self.allowance.check(idle, _LONGEST_TAG, "bytes in one cell")
                self.allowance.check(self.elements, most_elements, "XML elements")
        parser.Parse(b"", True)


def _refuse_doctype(*_: object) -> None:
    raise ValueError("only a document type can declare entities, and no workbook has one")

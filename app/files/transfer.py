"""How a file arrives, and how one leaves."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from fastapi import Depends, Request, Response
from starlette.datastructures import UploadFile

from app.errors import ContentTooLargeError
from app.formats.options import TooLargeError
from app.formats.tables.writer import MEDIA_TYPES, FileFormat
from app.model.errors import InvalidInputError, some_of

TABLE_TYPES = ("text/csv", MEDIA_TYPES["xlsx"])
XML_TYPE = "application/xml"
_FILE_TYPES = ("csv", "separated-values", "sheet", "octet-stream", "form-data")
_BYTES = {"type": "string", "format": "binary"}


def is_file(request: Request) -> bool:
    """Whether a body that could be JSON is declared to be a table, plain bytes or an upload."""
    declared = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    return declared.endswith(_FILE_TYPES) or declared.startswith("application/vnd.ms-excel")


async def uploaded(request: Request) -> bytes:
    """The body, or the one file of a form. Its content tells its format, whatever it is called."""
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return await request.body()
    async with request.form() as form:
        parts = form.multi_items()
        if fields := [name for name, part in parts if not isinstance(part, UploadFile)]:
            detail = f"the form takes a file alone; give {some_of(fields)} in the query instead"
            raise InvalidInputError.at("", detail)
        uploads = [part for _, part in parts if isinstance(part, UploadFile)]
        if len(uploads) != 1:
            raise InvalidInputError.at("", f"the form must hold one file, not {len(uploads)}")
        return await uploads[0].read()


Uploaded = Annotated[bytes, Depends(uploaded)]


@contextmanager
def within_limits() -> Iterator[None]:
    """A file beyond a limit is a 413: nothing need be wrong with it."""
    try:
        yield
    except TooLargeError as error:
        raise ContentTooLargeError("file_too_large", str(error)) from None


def download(content: bytes, name: str, file_format: FileFormat) -> Response:
    """`name` must be ours, never a user's text."""
    headers = {"Content-Disposition": f'attachment; filename="{name}.{file_format}"'}
    return Response(content, headers=headers, media_type=MEDIA_TYPES[file_format])


def takes_file(*media_types: str) -> dict[str, Any]:
    """A route's `openapi_extra`."""
    form = {"type": "object", "properties": {"file": _BYTES}, "required": ["file"]}
    content = {"multipart/form-data": {"schema": form}} | _content(media_types)
    return {"requestBody": {"required": True, "content": content}}


def gives_file(*media_types: str) -> dict[int | str, dict[str, Any]]:
    """A route's `responses`."""
    return {200: {"description": "The file.", "content": _content(media_types)}}


def _content(media_types: tuple[str, ...]) -> dict[str, Any]:
    """Any file is also plain bytes. That comes first, since generated clients know no other."""
    kinds = ("application/octet-stream", *media_types)
    return {media_type: {"schema": _BYTES} for media_type in kinds}

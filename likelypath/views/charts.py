"""Probabilities as dots on a logarithmic axis, drawn by ``parts/log_chart.html``.

It is a grid of text and small SVG strips, so that it stays legible at any width and in print.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from likelypath.text import power_of_ten

_MOST_TICKS = 7


@dataclass(frozen=True)
class Dot:
    """``other`` is a second value to compare with, drawn as a ring.

    It has a ``unit`` only where that is not the axis's.
    """

    code: str
    label: str
    value: float | None
    low: float | None = None
    high: float | None = None
    other: float | None = None
    url: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Row:
    """A dot's values as places on the axis."""

    dot: Dot
    x: str | None
    low: str
    high: str | None
    other: str | None


@dataclass(frozen=True)
class Chart:
    """Each of ``ticks`` is a label and its place."""

    rows: list[Row]
    ticks: list[tuple[str, str]]

    @property
    def has_other_units(self) -> bool:
        return any(row.dot.unit for row in self.rows)


def log_chart(dots: Sequence[Dot]) -> Chart | None:
    values = [v for dot in dots for v in (dot.value, dot.low, dot.high, dot.other) if v]
    if not values:
        return None
    first = math.floor(math.log10(min(values)))
    last = max(math.ceil(math.log10(max(values))), first + 1)

    def place(exponent: float) -> str:
        return f"{5 + 90 * (exponent - first) / (last - first):.2f}%"

    def x(value: float | None) -> str | None:
        return place(math.log10(value)) if value else None

    rows = [Row(dot, x(dot.value), x(dot.low) or "0", x(dot.high), x(dot.other)) for dot in dots]
    exponents = range(first, last + 1, math.ceil((last - first + 1) / _MOST_TICKS))
    return Chart(rows, [(power_of_ten(e), place(e)) for e in exponents])

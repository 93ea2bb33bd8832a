"""Where an estimate's range lies in its small picture, beside the panel's if there is one."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from likelypath.text import power_of_ten
from surveys.kinds.measures import Measure
from surveys.kinds.spoken import figure
from surveys.methods.estimates import LINEAR, LOG_ODDS

_LEFT, _WIDTH, _ROW = 28, 264, 32
_MOST_TICKS = 5
# So many letters fit along the axis.
_MOST_LETTERS = 40


class Bar(NamedTuple):
    label: str
    low: int
    best: int | None
    high: int
    y: int


class Tick(NamedTuple):
    label: str
    x: int


@dataclass(frozen=True)
class RangePicture:
    bars: list[Bar]
    ticks: list[Tick]
    axis: int


def draw_ranges(
    measure: Measure, ranges: Mapping[str, Sequence[float]], best: int | None
) -> RangePicture:
    """``ranges`` are rising quantiles by their label, and ``best`` is the level that gets a dot.

    The axis depends on nothing but them.
    """
    lowest = min(values[0] for values in ranges.values())
    highest = max(values[-1] for values in ranges.values())
    marks = (
        _even(lowest, highest) if measure.scale is LINEAR else _decades(lowest, highest, measure)
    )
    ends = np.array([min(marks[0], lowest), max(marks[-1], highest)])
    start, end = measure.scale.forward(ends).tolist()

    def place(value: float) -> int:
        along = float(measure.scale.forward(np.array(value))) - start
        return round(_LEFT + _WIDTH * along / ((end - start) or 1))

    bars = []
    for row, (label, values) in enumerate(ranges.items(), start=1):
        dot = None if best is None else place(values[best])
        bars.append(Bar(label, place(values[0]), dot, place(values[-1]), _ROW * row - 8))
    ticks = [Tick(_label(mark, measure), place(mark)) for mark in marks]
    while len(ticks) > 2 and len(ticks) * max(len(tick.label) for tick in ticks) > _MOST_LETTERS:
        ticks = ticks[::2]
    return RangePicture(bars, ticks, _ROW * len(bars) + 6)


def _label(mark: float, measure: Measure) -> str:
    if measure.in_percent:
        return measure.short(mark)
    if measure.scale is not LINEAR and not 1e-4 <= mark <= 1e4:
        return power_of_ten(round(math.log10(mark)))
    return figure(mark)


def _even(lowest: float, highest: float) -> list[float]:
    least = ((highest - lowest) or abs(lowest) or 1) / (_MOST_TICKS - 1)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * times for times in (1, 2, 5, 10, 20) if power * times >= least)
    first, last = math.floor(lowest / step), math.ceil(highest / step)
    return [float(f"{count * step:.12g}") for count in range(first, last + 1)]


def _decades(lowest: float, highest: float, measure: Measure) -> list[float]:
    """Powers of ten from below to above the values. Near 1, a probability's are 0.9, 0.99…"""
    first, last = math.floor(math.log10(lowest)), math.ceil(math.log10(highest))
    marks = [float(f"1e{power}") for power in range(first, last + 1)]
    if measure.scale is LOG_ODDS and last == 0:
        marks.pop()
        for mark in (0.5, *(float("0." + "9" * nines) for nines in range(1, 10))):
            marks.append(mark)
            if mark >= highest:
                break
    return marks[:: math.ceil(len(marks) / (_MOST_TICKS + 1))]

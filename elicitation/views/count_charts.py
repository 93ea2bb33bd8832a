"""The course of a rate over time, and elicited rates against measured ones."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from elicitation.methods.course import Step
from elicitation.methods.scale_check import CheckedEvent
from likelypath.text import power_of_ten

_MOST_TICKS = 6
# Across the course's chart, in percent: the experts, undated counts, and the last date.
_FIRST, _GAP, _LAST = 6, 20, 97


class _LogAxis:
    """Whole powers of ten that hold the values, from ``start`` to ``end``."""

    def __init__(self, values: Sequence[float], start: float, end: float) -> None:
        exponents = [math.log10(value) for value in values if 0 < value < math.inf]
        self._first = math.floor(min(exponents))
        self._last = max(math.ceil(max(exponents)), self._first + 1)
        self._start, self._end = start, end

    def place(self, value: float) -> float:
        exponent = math.log10(value) if value > 0 else self._first
        return self._place(min(exponent, self._last))

    def _place(self, exponent: float) -> float:
        share = (exponent - self._first) / (self._last - self._first)
        return round(self._start + (self._end - self._start) * share, 2)

    @property
    def ticks(self) -> list[tuple[str, float]]:
        step = math.ceil((self._last - self._first + 1) / _MOST_TICKS)
        return [(power_of_ten(e), self._place(e)) for e in range(self._first, self._last + 1, step)]


@dataclass(frozen=True)
class Point:
    """A step's places, in percent."""

    x: float
    y: float
    low: float
    high: float


@dataclass(frozen=True)
class CourseChart:
    """Each of ``labels`` is a text, its place and its anchor."""

    points: list[Point]
    joins: list[tuple[Point, Point]]
    ticks: list[tuple[str, float]]
    labels: list[tuple[str, float, str]]


def _mean(step: Step) -> float:
    return math.inf if step.rate is None else step.rate


def course_chart(steps: Sequence[Step]) -> CourseChart:
    axis = _LogAxis([value for s in steps for value in (s.rate or 0, s.low, s.high)], 86, 4)
    dates = [step.date for step in steps if step.date]
    places: list[float] = [_FIRST]
    labels: list[tuple[str, float, str]] = [("Experts", _FIRST, "middle")]
    if steps[1].date is None:
        places.append(_FIRST + _GAP if dates else _LAST)
        labels.append(("No date", places[-1], "middle" if dates else "end"))
    if len(dates) > 1:
        start, days = places[-1] + _GAP, (dates[-1] - dates[0]).days
        places += [start + (_LAST - start) * (date - dates[0]).days / days for date in dates]
        labels.append((dates[0].isoformat(), start - 4, "start"))
    elif dates:
        places.append(_LAST)
    if dates:
        labels.append((dates[-1].isoformat(), 100, "end"))
    points = [
        Point(round(x, 2), *map(axis.place, (_mean(step), step.low, step.high)))
        for x, step in zip(places, steps, strict=True)
    ]
    return CourseChart(points, list(pairwise(points)), axis.ticks, labels)


@dataclass(frozen=True)
class Mark:
    """An event's places: across as measured, and up as elicited and as fitted."""

    event: str
    x: float
    y: float
    fitted: float


@dataclass(frozen=True)
class ScaleChart:
    """Both axes span the same rates, so that agreement is the diagonal."""

    marks: list[Mark]
    across: list[tuple[str, float]]
    up: list[tuple[str, float]]


def scale_chart(events: Sequence[CheckedEvent]) -> ScaleChart:
    values = [v for e in events for v in (e["measured"], e["elicited"], e["fitted"] or 0)]
    across, up = _LogAxis(values, 56, 336), _LogAxis(values, 290, 10)
    marks = [
        Mark(
            event["event"],
            across.place(event["measured"]),
            up.place(event["elicited"]),
            up.place(event["fitted"] or 0),
        )
        for event in events
    ]
    return ScaleChart(marks, across.ticks, up.ticks)

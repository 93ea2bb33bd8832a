"""The time for which a model's components run, and the times at which to work it out."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from likelypath.errors import InputError
from likelypath.text import listing, quote
from riskmodels.methods.trees import BASIC, Event, Tree
from riskmodels.methods.values.expressions import HOURS_A_YEAR, Expression
from surveys.methods.panel import Floats
from surveys.methods.quantities import FAILURE_RATE

MOST_TESTS = 20_000

# Gauss's rule with this many points is exact for a cut set of up to 11 slowly failing components.
_POINTS = 6
# A formula of no known law may bend anywhere, so the mission is then cut evenly too.
_EVEN_CUTS = 48
# Beyond these, a number was likely typed in another unit.
_MOST_MONTHS, _MOST_A_YEAR = 120, 10
_LAWS = ("exponential", "GLM", "Weibull", "periodic-test")
_COMPARISONS = ("lt", "gt", "leq", "geq", "min", "max")


class Schedule(NamedTuple):
    event: Event
    first: float
    interval: float


class Points(NamedTuple):
    """Hours, and weights that add up to 1."""

    hours: Floats
    weights: Floats


def changes_with_time(event: Event) -> bool:
    """Whether a basic event's probability, or a factor of its group, turns on the time.

    Example:
        >>> from riskmodels.methods.trees import Event
        >>> changes_with_time(Event("valve", "basic", quantity="failure-rate", rate=1e-6))
        True
    """
    return event.quantity == FAILURE_RATE or any(f.uses_time for f in _formulas(event))


def describe_mission(hours: float, averaged: bool) -> str:
    """What a model's results stand for, in a sentence.

    Example:
        >>> describe_mission(8760, averaged=True)
        'Results are averages over a mission time of 8,760 hours.'
    """
    basis = "averages over" if averaged else "for the end of"
    return f"Results are {basis} a mission time of {hours:,g} hours."


def _formulas(event: Event) -> Iterator[Expression]:
    if event.expression and (formula := event.formula):
        yield formula
    if event.common_cause:
        yield from (f for f in event.common_cause.factors if isinstance(f, Expression))


class Mission:
    """``events`` are the basic events that bear on the results, with the numbers that they take."""

    def __init__(self, tree: Tree, events: Iterable[Event]) -> None:
        self.timed = [event for event in events if event.kind == BASIC and changes_with_time(event)]
        self._parts = [
            (event, part)
            for event in self.timed
            for formula in _formulas(event)
            for part in formula.parts()
            if part.uses_time and part.arguments
        ]
        self.schedules = [Schedule(e, 0, e.test_interval) for e in self.timed if e.test_interval]
        for event, part in self._parts:
            if part.operator == "periodic-test":
                interval, first = (argument.at() for argument in part.arguments[-3:-1])
                self.schedules.append(Schedule(event, first, interval))
        longest = max((schedule.interval for schedule in self.schedules), default=0)
        self.hours = tree.mission_hours or max(HOURS_A_YEAR, longest)
        if tree.mission_hours is not None and not 0 < tree.mission_hours < math.inf:
            raise InputError(f"The mission is {tree.mission_hours:g} hours. Give more than 0.")
        self.averaged = bool(self.schedules) if tree.averaged is None else tree.averaged

    @classmethod
    def of(cls, tree: Tree) -> "Mission":
        """That of a tree with its own numbers."""
        return cls(tree, tree.in_use.values())

    def warnings(self) -> list[str]:
        return self._doubtful_units() + self._cut_short()

    def _doubtful_units(self) -> list[str]:
        warnings = []
        soon = [e for e in self.timed if e.test_interval and e.test_interval <= _MOST_MONTHS]
        if named := [f"{quote(event.name)} ({event.test_interval:g})" for event in soon]:
            warnings.append(
                f"Check that the test interval of {listing(named, 4)} is in hours. If it is in "
                "months or years, the results are far too low: a month is 730 hours, and a year "
                "8760."
            )
        often = [event for event in self.timed if (event.rate or 0) * HOURS_A_YEAR > _MOST_A_YEAR]
        if named := [f"{quote(event.name)} ({event.rate:g})" for event in often]:
            warnings.append(
                f"Check that the failure rate of {listing(named, 4)} is per hour, since that is "
                f"over {_MOST_A_YEAR} failures a year. Divide a yearly rate by 8760."
            )
        return warnings

    def _cut_short(self) -> list[str]:
        """Where the mean leaves out the worst of a test interval."""
        cut_short = []
        for event, first, interval in self.schedules if self.averaged else ():
            cycles = (self.hours - first) / interval
            part = cycles % 1
            # Against whole cycles, the mean of a rising line is then too low by this share.
            if cycles > 0 and part * (1 - part) / cycles > 0.02:
                cut_short.append(quote(event.name))
        if not cut_short:
            return []
        return [
            f"The mission of {self.hours:,g} hours ends between two tests of "
            f"{listing(cut_short, 4)}, so the average is below that of whole test intervals. "
            "Choose a mission that is a multiple of each interval."
        ]

    @property
    def end(self) -> Points:
        return Points(np.array([self.hours]), np.ones(1))

    @property
    def points(self) -> Points:
        """Those that results stand on."""
        return self.whole if self.averaged else self.end

    @cached_property
    def tests(self) -> Floats:
        """The start, each test and the end."""
        times = [np.array([0, self.hours])]
        for first, interval in sorted({(s.first, s.interval) for s in self.schedules}):
            if (self.hours - first) / interval + sum(map(len, times)) > MOST_TESTS:
                event = min(self.schedules, key=lambda schedule: schedule.interval).event
                raise event.error(
                    f"The mission of {self.hours:,g} hours holds more than {MOST_TESTS:,} tests, "
                    f"most of them of {quote(event.id)}. Check that its test interval is in hours. "
                    "For failures that are found so soon, give a repair time in its place."
                )
            times = [np.union1d(np.concatenate(times), np.arange(first, self.hours, interval))]
        found = times[0]
        return found[np.diff(found, prepend=-np.inf) > 1e-9 * self.hours]

    @cached_property
    def whole(self) -> Points:
        """For the mean over the mission. No piece of it crosses a test."""
        if not self.timed:
            return self.end
        cuts = np.union1d(self.tests, [cut for cut in self._bends() if 0 < cut < self.hours])
        nodes, weights = np.polynomial.legendre.leggauss(_POINTS)
        starts, lengths = cuts[:-1, None], np.diff(cuts)[:, None]
        hours = starts + lengths * (nodes + 1) / 2
        return Points(hours.ravel(), (lengths * weights / (2 * lengths.sum())).ravel())

    def _bends(self) -> Iterator[float]:
        """Further cuts, close together where a probability changes quickly."""
        from_start, from_tests = [0.0], [0.0]
        for event in self.timed:
            rate = (event.rate or 0) + (1 / event.repair_time if event.repair_time else 0)
            (from_tests if event.test_interval else from_start).append(rate)
        for _, part in self._parts:
            values = [argument.at() for argument in part.arguments]
            if part.operator == "periodic-test":
                from_tests.append(sum(values[:-3]))
            elif part.operator in ("exponential", "GLM"):
                from_start.append(sum(values[-3:-1]))
            elif part.operator == "Weibull":
                scale, _, start, _ = values
                yield from start + min(scale, self.hours) * 2.0 ** np.arange(-20, 0)
                yield from start + scale * np.arange(0, 32) / 8
            elif part.operator in _COMPARISONS:
                yield from values
            if part.operator not in _LAWS or part.arguments[-1].arguments:
                yield from np.linspace(0, self.hours, _EVEN_CUTS).tolist()
        yield from _doubling(max(from_start), self.hours)
        for start, end in pairwise(self.tests.tolist()):
            yield from (start + hours for hours in _doubling(max(from_tests), end - start))


def _doubling(rate: float, length: float) -> Iterator[float]:
    """From where a term in exp(−rate × t) starts to bend. Slower ones bend at the later cuts."""
    hours = max(0.5 / rate, length * 1e-9) if rate > 0 else math.inf
    while hours < length:
        yield hours
        hours *= 2

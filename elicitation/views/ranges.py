"""One question's estimates as ranges on its own axis, drawn by ``elicitation/ranges.html``."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from elicitation.methods.classical import Scored
from elicitation.methods.estimate_rates import mixture_of
from likelypath.text import scientific
from surveys.methods.estimates import LINEAR, EstimateQuestion, Estimates, EstimateScale
from surveys.methods.panel import Floats

MOST_EXPERTS = 30
# As shares of the axis: the margin at each end, and the least room between two ticks.
_MARGIN, _ROOM = 0.08, 0.17


@dataclass(frozen=True)
class Range:
    """``values`` are the lowest, the middle and the highest quantile, and ``places`` theirs."""

    name: str
    values: list[str]
    places: list[str]
    weight: float | None


@dataclass(frozen=True)
class Mark:
    label: str
    place: str


@dataclass(frozen=True)
class RangeChart:
    """``truth`` is a seed's value, for a reader who may see it."""

    question: EstimateQuestion
    answered: int
    cannot_judge: int
    skipped: int
    experts: Sequence[Range] = ()
    panel: Range | None = None
    ticks: Sequence[Mark] = ()
    truth: Mark | None = None


def _round_number(value: float) -> str:
    if 0.01 <= value <= 10_000:
        return f"{value:,g}"
    return scientific(value, 1).removeprefix("1×")


class _Axis:
    def __init__(self, scale: EstimateScale, values: Floats) -> None:
        self.scale = scale
        values = values[(values > scale.lowest) & (values < scale.highest)]
        self.least, self.most = float(values.min()), float(values.max())
        self._ends = scale.forward(np.array([self.least, self.most]))

    def _share(self, value: float) -> float:
        start, end = self._ends.tolist()
        inside = np.array(min(max(value, self.least), self.most))
        share = (float(self.scale.forward(inside)) - start) / ((end - start) or 1)
        return _MARGIN + (1 - 2 * _MARGIN) * share

    def place(self, value: float) -> str:
        return f"{100 * self._share(value):.2f}%"

    def words(self, value: float) -> str:
        """With the digits that tell the axis's values apart, as years or depths need."""
        size = max(abs(self.least), abs(self.most))
        closeness = math.log10(size / ((self.most - self.least) or size))
        digits = min(3 + int(max(closeness, 0)), 12)
        if 1_000 <= abs(value) < 1e7 and digits <= 7:
            return f"{value:,.0f}".replace("-", "−")
        return scientific(value, digits)

    def ticks(self) -> list[Mark]:
        marks, last = [], -1.0
        for value, label in self._round_values():
            if self._share(value) - last >= _ROOM:
                marks.append(Mark(label, self.place(value)))
                last = self._share(value)
        return marks

    def _round_values(self) -> list[tuple[float, str]]:
        if self.scale.name != LINEAR.name and self.most >= 10 * self.least:
            first, last = math.floor(math.log10(self.least)), math.floor(math.log10(self.most))
            leads = (1, 2, 5) if self.most < 100 * self.least else (1,)
            spelt = (f"{lead}e{power}" for power in range(first, last + 1) for lead in leads)
            inside = (value for value in map(float, spelt) if self.least <= value <= self.most)
            return [(value, _round_number(value)) for value in inside]
        span = (self.most - self.least) or 1
        unit = 10 ** math.floor(math.log10(span / 5))
        step = next(unit * times for times in (1, 2, 5, 10) if unit * times >= span / 5)
        steps = range(math.ceil(self.least / step), math.floor(self.most / step) + 1)
        values = (float(f"{step * count:.12g}") for count in steps)
        return [(value, self.words(value)) for value in values]


def range_chart(
    estimates: Estimates, scored: Scored, column: int, sees_truth: bool, most: int = MOST_EXPERTS
) -> RangeChart:
    """Of the ``most`` experts with the greatest weight.

    Beside a true value, the panel's range is the one that was scored against it.
    """
    weights = scored.weights
    question, levels = estimates.questions[column], np.array(estimates.levels)
    rows = np.flatnonzero(estimates.answered[:, column])
    unsure = sum((expert, question.code) in estimates.unsure for expert in estimates.experts)
    skipped = len(estimates.experts) - len(rows) - unsure
    if not len(rows):
        return RangeChart(question, 0, unsure, skipped)
    shown = np.sort(rows[np.argsort(-weights[rows, column], kind="stable")][:most])
    drawn = [0, int(np.abs(levels - 0.5).argmin()), -1]
    given = estimates.values[shown, column][:, drawn]
    truth = [question.known] if sees_truth and question.known is not None else []
    pooled = np.zeros(0)
    if mixture := mixture_of(estimates, weights, column):
        pooled = scored.quantiles[column, drawn] if truth else mixture.quantile(levels[drawn])
    axis = _Axis(question.scale, np.concatenate([given.ravel(), pooled, truth]))

    def to_range(name: str, values: Floats, weight: float | None) -> Range:
        return Range(name, [axis.words(v) for v in values], [axis.place(v) for v in values], weight)

    # An item weight on a seed is worked out from its true value.
    shows_weights = sees_truth or not question.is_seed
    return RangeChart(
        question,
        len(rows),
        unsure,
        skipped,
        experts=[
            to_range(estimates.experts[row], own, weights[row, column] if shows_weights else None)
            for row, own in zip(shown, given, strict=True)
        ],
        panel=to_range("Panel", pooled, None) if mixture else None,
        ticks=axis.ticks(),
        truth=Mark(axis.words(truth[0]), axis.place(truth[0])) if truth else None,
    )

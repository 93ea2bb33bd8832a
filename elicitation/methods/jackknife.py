"""Intervals that hold for a small panel: leave out each expert in turn, and widen by Student's t.

A term is itself a range of possibility, so every variance has a floor, and a unanimous panel is not
certain. docs/methods.md gives the formulas and the measured coverage.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elicitation.methods.pooling.method import Tallies
from elicitation.methods.rates import (
    Method,
    compute_rates,
    onisawa,
    pooled_possibilities,
    tally,
)
from elicitation.methods.trapezoids import centre_of_area, trapezoids
from surveys.methods.panel import Floats, Panel

LEVEL = 0.9
# A model is worked out once for each expert left out, so a larger panel is left out in groups.
MOST_GROUPS = 200

# Results closer than this, relatively, differ only by rounding.
_SAME = 1e-12


@dataclass(frozen=True)
class Omissions:
    """One event's possibility without each kind of respondent, or NaN if nobody else counts.

    Experts of one kind have the same score and answer. ``examples`` are rows of the panel.
    """

    possibilities: Floats
    experts: NDArray[np.intp]
    examples: NDArray[np.intp]


def omissions(panel: Panel, method: Method, everyone: bool = False) -> Iterator[Omissions]:
    """For each event in turn, its possibility without each kind of respondent.

    Args:
        panel: The experts' ratings and scores.
        method: How to pool them.
        everyone: Whether respondents who have no say are left out in turn too.

    Assumptions:
        Experts with the same score and answer are interchangeable, so one stands for them all.
        Weigh each possibility by its ``experts`` in any mean.

    Source:
        The textbook jackknife: the θᵢ of docs/methods.md, "Intervals".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.rates import Method
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> codes = np.array([[2], [2], [6]], dtype=np.uint8)  # Low, Low and High
        >>> panel = Panel(("leak",), tuple("ABC"), codes, np.ones(3), SEVEN_POINT)
        >>> [leak] = omissions(panel, Method())
        >>> leak.possibilities.round(3).tolist(), leak.experts.tolist()
        ([0.5, 0.2], [2, 1])
    """
    tallies = tally(panel)
    values, groups = np.unique(panel.scores, return_inverse=True)
    has_say = method.has_say(values) | everyone
    size = len(panel.scale.terms) + 1
    for event, codes in enumerate(np.ascontiguousarray(panel.codes.T)):
        kinds = groups * size + codes
        experts = np.bincount(kinds)
        present = np.flatnonzero(experts)
        present = present[(present % size > 0) & has_say[present // size]]
        first_rows = np.zeros(len(experts), dtype=np.intp)
        first_rows[kinds[::-1]] = np.arange(len(kinds))[::-1]
        removed = np.eye(size - 1)[present % size - 1]
        left = tallies.counts[event] - removed
        rest = np.maximum(tallies.scores[event] - removed * values[present // size, None], 0)
        rest[left == 0] = 0
        possibilities = pooled_possibilities(Tallies(left, rest), panel.scale, method)
        yield Omissions(possibilities, experts[present], first_rows[present])


def student(degrees: float | Floats) -> Floats:
    """How many deviations either side of an estimate hold the value at ``LEVEL``.

    Args:
        degrees: Degrees of freedom above 0, as a number or an array. They need not be whole.

    Assumptions:
        The estimate is roughly normal, and its deviation comes from the same sample.

    Source:
        The 95th percentile of Student's t, as in any table.

    Example:
        >>> round(float(student(2)), 3), round(float(student(1e9)), 3)
        (2.92, 1.645)
    """
    from scipy.special import stdtrit  # Slow to import, and rates alone never need it.

    return stdtrit(degrees, (1 + LEVEL) / 2)


def scale_ends(panel: Panel) -> tuple[float, float]:
    """The possibilities of the lowest and the highest term: their centres of area.

    Args:
        panel: Only its scale is read.

    Assumptions:
        With a custom scale, a pooled opinion can lie a little outside them.

    Source:
        See docs/methods.md, "Intervals", which keeps an interval within the scale.

    Example:
        >>> import numpy as np
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> all_medium = np.full((5, 1), 4, dtype=np.uint8)
        >>> panel = Panel(("leak",), tuple("ABCDE"), all_medium, np.ones(5), SEVEN_POINT)
        >>> [round(90 * end, 6) for end in scale_ends(panel)]  # in ninetieths
        [7.0, 83.0]
    """
    centres = centre_of_area(trapezoids(panel.scale))
    return float(centres.min()), float(centres.max())


def least_variances(panel: Panel) -> Floats:
    """The variance of each event's possibility, if every answer lay anywhere within its term.

    Args:
        panel: The experts' ratings and scores.

    Returns:
        For each event, s²/12 × ΣWᵢ², with s the mean step between terms and W the weights. It is
        NaN where nobody with a score answered.

    Assumptions:
        Each answer is uniform over one mean step, independently of the others. The weights are the
        scores' shares, whatever the pooling method.

    Source:
        Likelypath's own, from the variance of a uniform distribution. See docs/methods.md,
        "Intervals".

    Example:
        >>> import numpy as np
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> all_medium = np.full((5, 1), 4, dtype=np.uint8)
        >>> panel = Panel(("leak",), tuple("ABCDE"), all_medium, np.ones(5), SEVEN_POINT)
        >>> least_variances(panel).round(5).tolist()  # 0.1407² / 12 / 5
        [0.00033]
    """
    lowest, highest = scale_ends(panel)
    step = (highest - lowest) / (len(panel.scale.terms) - 1)
    squared_weights = np.full(len(panel.events), np.nan)
    for event, codes in enumerate(np.ascontiguousarray(panel.codes.T)):
        scores = panel.scores[codes > 0]
        if scores.any():
            squared_weights[event] = np.square(scores / scores.sum()).sum()
    return step**2 / 12 * squared_weights


def possibility_variances(panel: Panel, method: Method) -> tuple[Floats, NDArray[np.intp]]:
    """Each event's variance, floor included, and how many respondents have a say in it.

    Args:
        panel: The experts' ratings and scores.
        method: How to pool them.

    Assumptions:
        The experts are an independent sample of their kind. Where only one has a weight they count
        as one respondent, and the variance is just the floor.

    Source:
        The textbook jackknife, with the floor of ``least_variances``. See docs/methods.md,
        "Intervals".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.rates import Method
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> codes = np.array([[2], [4], [6]], dtype=np.uint8)  # possibilities 0.2, 0.5 and 0.8
        >>> panel = Panel(("leak",), tuple("ABC"), codes, np.ones(3), SEVEN_POINT)
        >>> variances, respondents = possibility_variances(panel, Method())
        >>> variances.round(6).tolist(), respondents.tolist()  # 0.3² / 3
        ([0.03], [3])
    """
    variances = least_variances(panel)
    respondents = np.zeros(len(panel.events), dtype=np.intp)
    for event, omitted in enumerate(omissions(panel, method)):
        respondents[event] = n = omitted.experts.sum()
        if np.isnan(omitted.possibilities).any():  # Only one of them has a weight.
            respondents[event] = 1
        elif n > 1:
            without = omitted.possibilities
            deviations = without - np.average(without, weights=omitted.experts)
            spread = (n - 1) / n * (omitted.experts @ deviations**2)
            variances[event] = max(spread, variances[event])
    return variances, respondents


class RateIntervals(NamedTuple):
    low: Floats
    high: Floats


def rate_intervals(panel: Panel, method: Method) -> RateIntervals:
    """The ends of each rate's 90% interval. They are NaN with fewer than two respondents.

    Args:
        panel: The experts' ratings and scores.
        method: How to pool them, and the safety criterion.

    Assumptions:
        The experts are an independent sample of their kind. The interval shows how far another such
        panel could differ, and misses any bias that they all share.

    Source:
        The jackknife with Student's t, and a floor that is Likelypath's own. See docs/methods.md,
        "Intervals" and "Coverage".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.rates import Method
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> all_medium = np.full((5, 1), 4, dtype=np.uint8)
        >>> panel = Panel(("leak",), tuple("ABCDE"), all_medium, np.ones(5), SEVEN_POINT)
        >>> [round(float(ends[0]), 4) for ends in rate_intervals(panel, Method())]
        [0.0038, 0.0065]
    """
    possibilities = compute_rates(panel, method).possibilities
    variances, respondents = possibility_variances(panel, method)
    degrees = np.where(respondents > 1, respondents - 1, np.nan)
    margins = student(degrees) * np.sqrt(variances)
    lowest, highest = scale_ends(panel)
    # With a custom scale, a pooled opinion can lie a little outside its terms' own centres.
    low = np.maximum(possibilities - margins, np.minimum(lowest, possibilities))
    high = np.minimum(possibilities + margins, np.maximum(highest, possibilities))
    return RateIntervals(onisawa(low, method.criterion), onisawa(high, method.criterion))


class Spread(NamedTuple):
    """How far another panel could move a result, or its logarithm."""

    deviation: float
    degrees: float
    bias: float
    on_logarithms: bool

    def widen(self, value: Floats | float, change: Floats | float) -> Floats:
        """``value`` moved by ``change``, and on that side by the correction for bias too."""
        moved = change + np.where(change * self.bias < 0, -self.bias, 0)
        if self.on_logarithms:
            return value * np.exp(np.minimum(moved, 500))
        return np.maximum(value + moved, 0)


class Jackknife:
    """Intervals for anything that is worked out from a panel's rates.

    ``cases`` has a row for each event and a column for each set of rates to work it out from: the
    panel's own; without each expert; with each rate a little lower; and with each a little higher.
    Give ``interval`` the result for every column.

    Args:
        panel: The experts' ratings and scores. Every event must have a rate. Above ``MOST_GROUPS``
            experts, the rows' order sets the groups.
        method: How to pool them, and the safety criterion.

    Assumptions:
        The result is a probability that changes smoothly with the rates, and the experts are an
        independent sample of their kind. A bias that they all share is not covered. Experts would
        differ on an event that only one answered as much as they do on the others.

    Source:
        The jackknife on logarithms, with Student's t and Satterthwaite's degrees of freedom. The
        floor is Likelypath's own. See docs/methods.md, "Intervals".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.rates import Method
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> all_medium = np.full((5, 1), 4, dtype=np.uint8)
        >>> panel = Panel(("valve",), tuple("ABCDE"), all_medium, np.ones(5), SEVEN_POINT)
        >>> jackknife = Jackknife(panel, Method())
        >>> both_fail = jackknife.cases[0] ** 2  # two such valves: 2.5e-05
        >>> [f"{end:.1e}" for end in jackknife.interval(both_fail)]
        ['1.4e-05', '4.3e-05']
    """

    def __init__(self, panel: Panel, method: Method) -> None:
        own = compute_rates(panel, method)
        self._floors = least_variances(panel)
        self._variances, self.respondents = possibility_variances(panel, method)
        # Leaving out an event's only respondent shows nothing. It borrows the others' spread.
        self._is_lone = lone = self.respondents == 1
        lenders = ~lone & (self._floors > 0)
        if lenders.any():
            self._floors[lone] *= np.mean(self._variances[lenders] / self._floors[lenders])
            self._variances[lone] = self._floors[lone]
        without, self._answered = _leave_out_groups(panel, method)
        without = np.where(np.isnan(without), own.possibilities[:, None], without)

        lowest, highest = scale_ends(panel)
        lower = np.maximum(own.possibilities - np.sqrt(self._floors), lowest)
        higher = np.minimum(own.possibilities + np.sqrt(self._floors), highest)
        self._spans = higher - lower
        self.cases = np.hstack(
            [
                own.rates[:, None],
                onisawa(without, method.criterion),
                _each_changed(own.rates, onisawa(lower, method.criterion)),
                _each_changed(own.rates, onisawa(higher, method.criterion)),
            ]
        )

    @property
    def is_shift(self) -> NDArray[np.bool_]:
        """Which of ``cases`` move one rate by its least deviation."""
        return np.arange(self.cases.shape[1]) > self._answered.shape[1]

    def interval(self, results: Floats, ceiling: float = 1) -> tuple[float, float] | None:
        """The 90% interval of a probability, from its value in each of ``cases``.

        It is None where one expert is behind it, and has no width where none is. A frequency has
        no ``ceiling``.
        """
        estimate, spread = float(results[0]), self.spread(results)
        if spread is None:
            return None
        margin = student(spread.degrees) * spread.deviation
        low, high = spread.widen(estimate, -margin), spread.widen(estimate, margin)
        return float(low), max(min(float(high), ceiling), estimate)

    def spread(self, results: Floats) -> Spread | None:
        """None where one expert is behind the results."""
        estimate = float(results[0])
        on_logarithms = bool((results > 0).all())
        changes = np.log(results / estimate) if on_logarithms else results - estimate
        changes[np.abs(results - estimate) <= _SAME * estimate] = 0
        events, groups = self._answered.shape
        without, lower, higher = np.split(changes[1:], [groups, groups + events])
        slopes = np.divide(higher - lower, self._spans, out=np.zeros(events), where=self._spans > 0)

        involved = self._answered[slopes != 0].any(axis=0) | (without != 0)
        n = int(involved.sum())
        if n == 0:
            return Spread(0, 1, 0, on_logarithms)
        if n == 1:
            return None
        without = without[involved]
        lone_bias = (lower + higher)[self._is_lone].sum() / 2
        bias = (n - 1) * without.mean() + lone_bias
        variance = max((n - 1) * without.var(), slopes**2 @ self._floors)
        return Spread(np.sqrt(variance), min(n - 1, self._degrees(slopes)), bias, on_logarithms)

    def _degrees(self, slopes: Floats) -> float:
        """Satterthwaite's, which are few where a result turns on a question that few answered."""
        parts = slopes**2 * self._variances
        if not parts.any():
            return np.inf
        shares = parts / parts.sum()
        degrees = self.respondents - 1
        degrees[self._is_lone] = max(degrees.sum(), 1)  # Those of the spread that it borrows.
        return float(1 / (shares**2 / degrees).sum())


def _each_changed(rates: Floats, changed: Floats) -> Floats:
    cases = np.repeat(rates[:, None], len(rates), axis=1)
    np.fill_diagonal(cases, changed)
    return cases


def _leave_out_groups(panel: Panel, method: Method) -> tuple[Floats, NDArray[np.bool_]]:
    """Event by group: the possibility without the group, and whether it has a say in the event."""
    experts, size = len(panel.experts), len(panel.scale.terms) + 1
    count = min(experts, MOST_GROUPS)
    # Shuffled, because groups that were dealt from sorted rows would be too much alike.
    groups = np.random.default_rng(0).permutation(experts) % count
    has_say = method.has_say(panel.scores)
    possibilities = np.zeros((len(panel.events), count))
    answered = np.zeros(possibilities.shape, dtype=bool)
    others = 1 - np.eye(count)
    for event, codes in enumerate(np.ascontiguousarray(panel.codes.T)):
        cells = groups * size + codes
        counts = np.bincount(cells, minlength=count * size).reshape(count, size)[:, 1:]
        scores = np.bincount(cells, panel.scores, count * size).reshape(count, size)[:, 1:]
        possibilities[event] = pooled_possibilities(
            Tallies(others @ counts, others @ scores), panel.scale, method
        )
        answered[event, groups[has_say & (codes > 0)]] = True
    return possibilities, answered

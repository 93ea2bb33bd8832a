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
_TRACE = 1e-6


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
        # Performance weights can differ so much that subtracting the heaviest leaves only rounding.
        for kind in np.flatnonzero(rest.sum(axis=1) < _TRACE * tallies.scores[event].sum()):
            others = np.arange(len(codes)) != first_rows[present[kind]]
            rest[kind] = np.bincount(codes[others], panel.scores[others], size)[1:]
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

"""From a panel's judgements to occurrence rates.

Experts who chose the same term hold the same trapezoid, so all the work is done on tallies: how
many chose each term, and their summed score. That keeps it linear in the size of the panel.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from likelypath.errors import InputError
from surveys.methods.panel import Floats, Panel
from surveys.methods.scales import Scale

METHODS = ("pool", "sam")


@dataclass(frozen=True)
class Method:
    """``pool`` is the linear opinion pool; ``sam`` is similarity aggregation (Hsu and Chen)."""

    name: str = "pool"
    beta: float = 0.5
    criterion: float = 5e-3

    def __post_init__(self) -> None:
        if self.name not in METHODS:
            raise InputError(f"There is no method “{self.name}”. Use pool or sam.")
        if not 0 <= self.beta <= 1:
            raise InputError(f"β is {self.beta:g}. Give a value from 0 to 1.")
        if not 0 < self.criterion < 1:
            raise InputError(
                f"The safety criterion is {self.criterion:g}. Give a value between 0 and 1."
            )

    def has_say(self, scores: Floats) -> NDArray[np.bool_]:
        """Whether experts with these scores can move a rate. Agreement counts without a score."""
        return (scores > 0) | (self.name == "sam" and self.beta < 1)


DEFAULT_METHOD = Method()


@dataclass(frozen=True)
class Rates:
    """One entry per event. An event that nobody answered has NaN, never 0."""

    events: tuple[str, ...]
    responses: list[int]
    trapezoids: Floats
    possibilities: Floats
    rates: Floats

    def by_event(self) -> dict[str, float]:
        """The events that have a rate."""
        pairs = zip(self.events, self.rates.tolist(), strict=True)
        return {event: rate for event, rate in pairs if not np.isnan(rate)}


def compute_rates(panel: Panel, method: Method = DEFAULT_METHOD) -> Rates:
    """The occurrence rate of each event.

    >>> from surveys.methods.scales import SEVEN_POINT
    >>> all_medium = np.array([[4], [4]], dtype=np.uint8)
    >>> panel = Panel(("leak",), ("E1", "E2"), all_medium, np.array([10.0, 7.0]), SEVEN_POINT)
    >>> round(compute_rates(panel).by_event()["leak"], 6)
    0.005
    """
    counts, scores = tally(panel)
    pooled = pool(counts, scores, panel.scale, method)
    possibilities = centre_of_area(pooled)
    responses = counts.sum(axis=1).astype(int).tolist()
    rates = onisawa(possibilities, method.criterion)
    return Rates(panel.events, responses, pooled, possibilities, rates)


def event_weights(panel: Panel) -> Floats:
    """Expert by event: a score's share among those who answered, and 0 for a skipped event."""
    scores = (panel.codes > 0) * panel.scores[:, None]
    totals = scores.sum(axis=0)
    return np.divide(scores, totals, out=scores, where=totals > 0)


def tally(panel: Panel) -> tuple[Floats, Floats]:
    """Event by term: the number of experts who chose it, and their summed score."""
    size = len(panel.scale.terms) + 1
    counts, scores = np.zeros((2, len(panel.events), size))
    for event, codes in enumerate(np.ascontiguousarray(panel.codes.T)):
        counts[event] = np.bincount(codes, minlength=size)
        scores[event] = np.bincount(codes, panel.scores, minlength=size)
    return counts[:, 1:], scores[:, 1:]


def trapezoids(scale: Scale) -> Floats:
    return np.array([term.trapezoid for term in scale.terms], dtype=float)


def similarities(scale: Scale) -> Floats:
    """Term by term: one less the mean distance between the trapezoids' corners."""
    corners = trapezoids(scale)
    return 1 - np.abs(corners[:, None] - corners).mean(axis=2)


def term_shares(counts: Floats, scores: Floats, scale: Scale, method: Method) -> Floats:
    """Each term's share of the pooled opinion. Terms lie on the last axis."""
    with np.errstate(invalid="ignore", divide="ignore"):
        weights = scores / scores.sum(axis=-1, keepdims=True)
        if method.name == "pool":
            return weights
        # Less 1 for each expert's likeness to themselves. The mean's divisor cancels below.
        agreement = counts * np.maximum(counts @ similarities(scale) - 1, 0)
        agreement = np.where(agreement.any(axis=-1, keepdims=True), agreement, counts)
        relative = agreement / agreement.sum(axis=-1, keepdims=True)
    return method.beta * weights + (1 - method.beta) * relative


def pool(counts: Floats, scores: Floats, scale: Scale, method: Method) -> Floats:
    """The pooled trapezoids, with their corners on the last axis."""
    return term_shares(counts, scores, scale, method) @ trapezoids(scale)


def possibilities_from_tallies(
    counts: Floats, scores: Floats, scale: Scale, method: Method
) -> Floats:
    return centre_of_area(pool(counts, scores, scale, method))


def rates_from_tallies(counts: Floats, scores: Floats, scale: Scale, method: Method) -> Floats:
    return onisawa(possibilities_from_tallies(counts, scores, scale, method), method.criterion)


def centre_of_area(corners: Floats) -> Floats:
    """Measured from the first corner, because the usual form loses digits on a narrow shape."""
    a = corners[..., 0]
    b, c, d = (corners[..., corner] - a for corner in (1, 2, 3))
    width = 3 * (c + d - b)
    offset = np.divide(c * c + c * d + d * d - b * b, width, out=np.zeros_like(a), where=width > 0)
    return np.clip(a + offset, 0, 1)


def onisawa(possibility: Floats, criterion: float = DEFAULT_METHOD.criterion) -> Floats:
    """Onisawa's function: a possibility of one half gives the criterion, and 0 gives 0."""
    with np.errstate(divide="ignore"):
        return criterion ** np.cbrt((1 - possibility) / possibility)


def rate_bounds(scale: Scale, criterion: float = DEFAULT_METHOD.criterion) -> tuple[float, float]:
    """The rates when everyone chooses the lowest term, and the highest."""
    rates = onisawa(centre_of_area(trapezoids(scale)), criterion)
    return float(rates.min()), float(rates.max())

"""From a panel's judgements to occurrence rates.

Experts who chose the same term hold the same trapezoid, so all the work is done on tallies: how
many chose each term, and their summed score. That keeps it linear in the size of the panel.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elicitation.methods.pooling import POOLING_METHODS
from elicitation.methods.pooling.method import PoolingMethod, Tallies
from elicitation.methods.trapezoids import centre_of_area, trapezoids
from likelypath.errors import InputError
from surveys.methods.panel import Floats, Panel
from surveys.methods.scales import Scale


@dataclass(frozen=True)
class Method:
    """A pooling method by ``name``, its ``beta`` if it uses one, and the safety criterion."""

    name: str = "pool"
    beta: float = 0.5
    criterion: float = 5e-3

    def __post_init__(self) -> None:
        POOLING_METHODS.check(self.name)
        if not 0 <= self.beta <= 1:
            raise InputError(f"β is {self.beta:g}. Give a value from 0 to 1.")
        if not 0 < self.criterion < 1:
            raise InputError(
                f"The safety criterion is {self.criterion:g}. Give a value between 0 and 1."
            )

    @property
    def pooling(self) -> PoolingMethod:
        return POOLING_METHODS[self.name]

    def has_say(self, scores: Floats) -> NDArray[np.bool_]:
        """Whether experts with these scores can move a rate."""
        return self.pooling.has_say(scores, self.beta)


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
    tallies = tally(panel)
    pooled = pool(tallies, panel.scale, method)
    possibilities = centre_of_area(pooled)
    responses = tallies.counts.sum(axis=1).astype(int).tolist()
    rates = onisawa(possibilities, method.criterion)
    return Rates(panel.events, responses, pooled, possibilities, rates)


def event_weights(panel: Panel) -> Floats:
    """Expert by event: a score's share among those who answered, and 0 for a skipped event."""
    scores = (panel.codes > 0) * panel.scores[:, None]
    totals = scores.sum(axis=0)
    return np.divide(scores, totals, out=scores, where=totals > 0)


def tally(panel: Panel) -> Tallies:
    """Event by term: the number of experts who chose it, and their summed score."""
    size = len(panel.scale.terms) + 1
    counts, scores = np.zeros((2, len(panel.events), size))
    for event, codes in enumerate(np.ascontiguousarray(panel.codes.T)):
        counts[event] = np.bincount(codes, minlength=size)
        scores[event] = np.bincount(codes, panel.scores, minlength=size)
    return Tallies(counts[:, 1:], scores[:, 1:])


def term_shares(tallies: Tallies, scale: Scale, method: Method) -> Floats:
    """Each term's share of the pooled opinion. Terms lie on the last axis."""
    with np.errstate(invalid="ignore", divide="ignore"):
        shares = method.pooling.shares(tallies, scale, method.beta)
    # Whatever a method makes of it, an event that nobody with a score answered has no rate.
    return np.where(tallies.scores.any(axis=-1, keepdims=True), shares, np.nan)


def pool(tallies: Tallies, scale: Scale, method: Method) -> Floats:
    """The pooled trapezoids, with their corners on the last axis."""
    return term_shares(tallies, scale, method) @ trapezoids(scale)


def pooled_possibilities(tallies: Tallies, scale: Scale, method: Method) -> Floats:
    return centre_of_area(pool(tallies, scale, method))


def onisawa(possibility: Floats, criterion: float = DEFAULT_METHOD.criterion) -> Floats:
    """Onisawa's function: a possibility of one half gives the criterion, and 0 gives 0."""
    with np.errstate(divide="ignore"):
        return criterion ** np.cbrt((1 - possibility) / possibility)


class Bounds(NamedTuple):
    lowest: float
    highest: float


def rate_bounds(scale: Scale, criterion: float = DEFAULT_METHOD.criterion) -> Bounds:
    """The rates when everyone chooses the lowest term, and the highest."""
    rates = onisawa(centre_of_area(trapezoids(scale)), criterion)
    return Bounds(float(rates.min()), float(rates.max()))

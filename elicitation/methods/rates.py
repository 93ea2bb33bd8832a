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
    """How ratings become rates.

    Args:
        name: The pooling method: "pool" for the linear pool, or "sam" for similarity aggregation.
        beta: For "sam", the part of an expert's share that their score decides, from 0 to 1.
            Agreement decides the rest.
        criterion: The safety criterion: the rate for a possibility of one half, between 0 and 1.

    Assumptions:
        The criterion is a convention and no finding of the panel's, yet it sets the size of every
        rate. Rates under different criteria cannot be compared.

    Source:
        The default method and criterion are those of Fan et al. (2022). See docs/methods.md,
        "Pooling".

    Example:
        >>> Method("sam", beta=0.7).pooling.label, Method().criterion
        ('Similarity aggregation', 0.005)
    """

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
    """The occurrence rate of each event: pool, take the centre of area, apply Onisawa's function.

    Args:
        panel: The experts' ratings and scores.
        method: How to pool them, and the safety criterion.

    Returns:
        Each event's rate per operation, with the steps to it. They are NaN where nobody with a
        score answered.

    Assumptions:
        The scale and the criterion fix the rates' size (see ``rate_bounds``). The ratings only
        place events within that range.

    Source:
        Fan et al. (2022), Eq. 2 to 7.

    Example:
        >>> import numpy as np
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> all_medium = np.full((5, 1), 4, dtype=np.uint8)
        >>> panel = Panel(("leak",), tuple("ABCDE"), all_medium, np.ones(5), SEVEN_POINT)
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
    """Expert by event: a score's share among those who answered, and 0 for a skipped event.

    Args:
        panel: The experts' ratings and scores.

    Assumptions:
        Those who answered speak for those who skipped. An event that nobody with a score answered
        has only zeros.

    Source:
        Fan et al. (2022), Eq. 3, taken event by event. See docs/methods.md, "Weights".

    Example:
        >>> import numpy as np
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> codes = np.array([[4, 2], [5, 0]], dtype=np.uint8)  # B skips the hose
        >>> panel = Panel(("valve", "hose"), ("A", "B"), codes, np.array([3.0, 1.0]), SEVEN_POINT)
        >>> event_weights(panel).tolist()
        [[0.75, 1.0], [0.25, 0.0]]
    """
    scores = np.where(panel.codes > 0, panel.scores[:, None], 0.0)
    totals = scores.sum(axis=0)
    return np.divide(scores, totals, out=scores, where=totals > 0)


def tally(panel: Panel) -> Tallies:
    """Event by term: the number of experts who chose it, and their summed score.

    Args:
        panel: The experts' ratings and scores.

    Assumptions:
        Experts who chose the same term hold the same opinion. Who gave which answer is lost, and
        with it the correlation between events.

    Source:
        Plain counting, which regroups the sum in docs/methods.md, "Pooling", by term.

    Example:
        >>> import numpy as np
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> codes = np.array([[2], [2], [6]], dtype=np.uint8)  # Low, Low and High
        >>> panel = Panel(("leak",), tuple("ABC"), codes, np.ones(3), SEVEN_POINT)
        >>> tally(panel).counts.tolist()
        [[0.0, 2.0, 0.0, 0.0, 0.0, 1.0, 0.0]]
    """
    size = len(panel.scale.terms) + 1
    counts, scores = np.zeros((2, len(panel.events), size))
    for event, codes in enumerate(np.ascontiguousarray(panel.codes.T)):
        counts[event] = np.bincount(codes, minlength=size)
        scores[event] = np.bincount(codes, panel.scores, minlength=size)
    return Tallies(counts[:, 1:], scores[:, 1:])


def term_shares(tallies: Tallies, scale: Scale, method: Method) -> Floats:
    """Each term's share of the pooled opinion.

    Args:
        tallies: How many experts chose each term and their summed score, with terms on the last
            axis.
        scale: The scale of those terms.
        method: How to pool them.

    Returns:
        The tallies' shape. An event's shares sum to 1, or are NaN if nobody with a score answered.

    Assumptions:
        Those of the pooling method: see ``LinearPool`` and ``SimilarityAggregation``.

    Source:
        The Cᵢ of docs/methods.md, "Pooling", summed over each term's experts.

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.pooling.method import Tallies
        >>> from elicitation.methods.rates import Method
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> counts = np.array([0, 1, 0, 0, 0, 1, 0.0])  # one Low, one High
        >>> tallies = Tallies(counts, scores=np.array([0, 3, 0, 0, 0, 1, 0.0]))
        >>> term_shares(tallies, SEVEN_POINT, Method()).tolist()
        [0.0, 0.75, 0.0, 0.0, 0.0, 0.25, 0.0]
    """
    with np.errstate(invalid="ignore", divide="ignore"):
        shares = method.pooling.shares(tallies, scale, method.beta)
    # Whatever a method makes of it, an event that nobody with a score answered has no rate.
    return np.where(tallies.scores.any(axis=-1, keepdims=True), shares, np.nan)


def pool(tallies: Tallies, scale: Scale, method: Method) -> Floats:
    """The pooled trapezoids, with their corners on the last axis.

    Args:
        tallies: How many experts chose each term and their summed score, with terms on the last
            axis.
        scale: The scale of those terms.
        method: How to pool them.

    Assumptions:
        Corners are averaged one by one, so a pooled trapezoid is no wider for disagreement.

    Source:
        Fan et al. (2022), Eq. 2, with the shares of ``term_shares``.

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.pooling.method import Tallies
        >>> from elicitation.methods.rates import Method
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> counts = np.array([0, 1, 0, 0, 0, 1, 0.0])  # one Low, one High
        >>> tallies = Tallies(counts, scores=np.array([0, 3, 0, 0, 0, 1, 0.0]))
        >>> pool(tallies, SEVEN_POINT, Method()).round(3).tolist()
        [0.25, 0.35, 0.35, 0.45]
    """
    return term_shares(tallies, scale, method) @ trapezoids(scale)


def pooled_possibilities(tallies: Tallies, scale: Scale, method: Method) -> Floats:
    """The centre of area of each pooled trapezoid, from 0 to 1.

    Args:
        tallies: How many experts chose each term and their summed score, with terms on the last
            axis.
        scale: The scale of those terms.
        method: How to pool them.

    Returns:
        The tallies' shape without its last axis, and NaN where nobody with a score answered.

    Assumptions:
        Pooling comes first. Unless the terms are symmetric, the result differs a little from the
        weighted mean of their own centres.

    Source:
        Fan et al. (2022), Eq. 2 and 4.

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.pooling.method import Tallies
        >>> from elicitation.methods.rates import Method
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> counts = np.array([0, 1, 0, 0, 0, 1, 0.0])  # one Low, one High
        >>> tallies = Tallies(counts, scores=np.array([0, 3, 0, 0, 0, 1, 0.0]))
        >>> round(float(pooled_possibilities(tallies, SEVEN_POINT, Method())), 3)
        0.35
    """
    return centre_of_area(pool(tallies, scale, method))


def onisawa(possibility: Floats, criterion: float = DEFAULT_METHOD.criterion) -> Floats:
    """Onisawa's function: a possibility of one half gives the criterion, and 0 gives 0.

    Args:
        possibility: An array of any shape, from 0 to 1.
        criterion: The safety criterion, a rate between 0 and 1.

    Returns:
        The rates ``criterion ** cbrt((1 - possibility) / possibility)``.

    Assumptions:
        The curve is a convention, not fitted to these experts. It keeps the events' order, but the
        rates' size is the criterion's doing.

    Source:
        Onisawa's function as Fan et al. (2022) give it, Eq. 5 to 7.

    Example:
        >>> import numpy as np
        >>> onisawa(np.array([0, 1 / 9, 0.5, 1])).round(9).tolist()  # a ninth squares the criterion
        [0.0, 2.5e-05, 0.005, 1.0]
    """
    with np.errstate(divide="ignore"):
        return criterion ** np.cbrt(np.divide(1 - possibility, possibility))


class Bounds(NamedTuple):
    lowest: float
    highest: float


def rate_bounds(scale: Scale, criterion: float = DEFAULT_METHOD.criterion) -> Bounds:
    """The rates when everyone chooses the lowest term, and the highest.

    Args:
        scale: The terms that the experts chose from.
        criterion: The safety criterion, a rate between 0 and 1.

    Assumptions:
        With a custom scale of lopsided terms, a pooled rate can lie a little outside these.

    Source:
        Onisawa's function at the terms' centres. See docs/methods.md, "Pooling".

    Example:
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> [f"{rate:.1e}" for rate in rate_bounds(SEVEN_POINT)]
        ['5.7e-06', '9.8e-02']
    """
    rates = onisawa(centre_of_area(trapezoids(scale)), criterion)
    return Bounds(float(rates.min()), float(rates.max()))

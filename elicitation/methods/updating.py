"""Bayes' rule for an elicited rate, given counts from the plant."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from elicitation.methods.counts import Count, check_demands, total
from elicitation.methods.distributions import Distribution
from elicitation.methods.grids import FAR, Grid
from elicitation.methods.likelihoods import Binomial, Likelihood, Poisson, Tails
from likelypath.errors import located
from likelypath.text import quote
from surveys.methods.estimates import LINEAR, LOG, LOG_ODDS, EstimateScale
from surveys.methods.panel import Floats
from surveys.methods.quantities import PROBABILITY, QUANTITIES

if TYPE_CHECKING:
    from elicitation.methods.mixtures import Mixture

CONFLICT_BELOW = 0.01
# A rating counts for as much as this many occurrences.
_RATED_OCCURRENCES = 0.5
# More levels of a Beta distribution than this are read from a grid, which is quicker.
_MOST_SOLVED = 64


@dataclass(frozen=True)
class Updated:
    """``chance`` is that of a count at least as extreme, under the prior.

    The count was extreme in being high if ``too_many``, and otherwise in being low.
    """

    posterior: Distribution
    chance: float
    too_many: bool

    @property
    def conflict(self) -> bool:
        return self.chance < CONFLICT_BELOW


@dataclass(frozen=True)
class Beta:
    a: float
    b: float

    @classmethod
    def of_rating(cls, rate: float) -> "Beta":
        return cls(_RATED_OCCURRENCES, _RATED_OCCURRENCES * (1 - rate) / rate)

    @property
    def mean(self) -> float:
        return self.a / (self.a + self.b)

    def quantile(self, levels: Floats) -> Floats:
        from scipy.special import betaincinv  # Slow to import, and rates alone never need it.

        if np.size(levels) > _MOST_SOLVED and min(self.a, self.b) >= _RATED_OCCURRENCES:
            return LOG_ODDS.back(np.interp(levels, *self._cumulative))
        return betaincinv(self.a, self.b, levels)

    @cached_property
    def _cumulative(self) -> tuple[Floats, Floats]:
        density = Binomial(self.a, self.a + self.b).logarithm
        return Grid(density, np.array([-FAR]), np.array([FAR])).cumulative()

    def tails(self) -> Tails:
        from scipy.special import betainc, betaincc

        def log_below(z: Floats) -> Floats:
            return _log(betainc(self.a, self.b, LOG_ODDS.back(z)))

        def log_above(z: Floats) -> Floats:
            near_0 = betaincc(self.a, self.b, LOG_ODDS.back(z))
            near_1 = betainc(self.b, self.a, LOG_ODDS.back(-z))
            return _log(np.where(z < 0, near_0, near_1))

        return Tails(log_below, log_above, np.array([-FAR]), np.array([FAR]))


def _log(shares: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(shares)


class _Pieces:
    """A mixture as a row for each expert's stretch between two quantiles, where it is normal."""

    def __init__(self, prior: "Mixture") -> None:
        knots, scores = prior.knots, prior.scores
        experts, stretches = len(knots), len(scores) - 1
        far = np.full((experts, 1), FAR)
        self.starts: Floats = np.hstack([-far, knots[:, 1:-1]]).ravel()
        self.ends: Floats = np.hstack([knots[:, 1:-1], far]).ravel()
        self._knots = knots[:, :-1].reshape(-1, 1)
        self._scores = np.tile(scores[:-1], experts)[:, None]
        self._spreads = (np.diff(knots) / np.diff(scores)).reshape(-1, 1)
        self._log_weights = np.repeat(np.log(prior.weights), stretches)[:, None]

    def _scores_at(self, z: Floats) -> Floats:
        return self._scores + (z - self._knots) / self._spreads

    def log_density(self, z: Floats) -> Floats:
        """But for a constant."""
        return self._log_weights - np.log(self._spreads) - self._scores_at(z) ** 2 / 2

    def tails(self) -> Tails:
        from scipy.special import log_ndtr

        return Tails(
            lambda z: self._log_weights + log_ndtr(self._scores_at(z)),
            lambda z: self._log_weights + log_ndtr(-self._scores_at(z)),
            self.starts,
            self.ends,
        )


class _Posterior:
    def __init__(self, scale: EstimateScale, prior: _Pieces, likelihood: Likelihood) -> None:
        def density(z: Floats) -> Floats:
            return prior.log_density(z) + likelihood.logarithm(z)

        grid = Grid(density, prior.starts, prior.ends)
        # A wide distribution's mean lies far from its mass, and so needs a grid of its own.
        moment = Grid(lambda z: density(z) + likelihood.log_rate(z), prior.starts, prior.ends)
        self.mean = math.exp(moment.log_integral - grid.log_integral)
        self._scale, self._cumulative = scale, grid.cumulative()

    def quantile(self, levels: Floats) -> Floats:
        return self._scale.back(np.interp(levels, *self._cumulative))


def _judge(posterior: Distribution, prior: Tails, likelihood: Likelihood) -> Updated:
    so_few, so_many = prior.chances(likelihood)
    return Updated(posterior, min(so_few, so_many), too_many=so_many < so_few)


def update_rating(rate: float, counts: Sequence[Count], event: str = "") -> Updated:
    """A rated event's distribution after some counts.

    Args:
        rate: The experts' rate, in the study's unit.
        counts: At least one. Their exposure is in the study's unit too.
        event: Its code, for messages.

    Assumptions:
        The prior is Beta(0.5, 0.5(1 − rate)/rate). That is a convention, and not the experts'
        spread: it gives their rate the weight of half an occurrence. The event happens at most
        once in an operation, independently, and at a rate that does not change.

    Source:
        The conjugate update of a Beta distribution. See docs/methods.md, "Observed counts".

    Example:
        >>> from elicitation.methods.counts import Count
        >>> updated = update_rating(0.005, [Count(2, 400)])
        >>> round(updated.posterior.mean, 6), updated.conflict
        (0.005, False)
    """
    check_rate(rate, counts, event)
    check_demands(counts, event, rated=True)
    seen, prior = total(counts), Beta.of_rating(rate)
    posterior = Beta(prior.a + seen.count, prior.b + (seen.exposure - seen.count))
    return _judge(posterior, prior.tails(), Binomial(seen.count, seen.exposure))


def update_estimate(
    prior: "Mixture", counts: Sequence[Count], event: str = "", quantity: str = ""
) -> Updated:
    """An estimated event's distribution after some counts.

    Args:
        prior: The panel's distribution.
        counts: At least one. Their exposure is what the estimate is per: demands, years or hours.
        event: Its code, for messages.
        quantity: The question's, if it is stated.

    Assumptions:
        Occurrences are independent, at a rate that does not change. The likelihood is binomial on
        the probability scale, and Poisson on the log scale. Data far outside the experts' ranges
        meet the prior's tails, which nobody elicited.

    Source:
        Kelly and Smith (2011), sections 3.2.3 and 3.3.3. See docs/methods.md, "Observed counts".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.counts import Count
        >>> from elicitation.methods.mixtures import Mixture
        >>> from surveys.methods.estimates import LOG
        >>> quantiles = np.array([[1e-4, 1e-3, 1e-2], [1e-5, 1e-4, 3e-3]])
        >>> panel = Mixture(LOG, (0.05, 0.5, 0.95), quantiles, np.ones(2))
        >>> f"{update_estimate(panel, [Count(3, 200)]).posterior.mean:.3e}"
        '9.757e-03'
    """
    check_estimate(prior.scale, counts, event, quantity)
    seen, pieces = total(counts), _Pieces(prior)
    likelihood: Likelihood = Binomial(seen.count, seen.exposure)
    if prior.scale.name == LOG.name:
        likelihood = Poisson(seen.count, seen.exposure)
    return _judge(_Posterior(prior.scale, pieces, likelihood), pieces.tails(), likelihood)


def check_rate(rate: float, counts: Sequence[Count], event: str = "") -> None:
    """Refuse a rating of 0 or 1 as the prior of some counts.

    Example:
        >>> from elicitation.methods.counts import Count
        >>> check_rate(0.005, [Count(2, 285)]) is None
        True
    """
    if not 0 < rate < 1:
        raise located(
            counts[0].place,
            f"The experts' rate of {quote(event) if event else 'the event'} is {rate:g}, which no "
            "count can move. Remove its counts, and give it a measured rate instead.",
        )


def check_estimate(
    scale: EstimateScale, counts: Sequence[Count], event: str = "", quantity: str = ""
) -> None:
    """Refuse counts that cannot update an estimate on this scale, of this quantity.

    Example:
        >>> from elicitation.methods.counts import Count
        >>> from surveys.methods.estimates import LOG
        >>> check_estimate(LOG, [Count(12, 3)], "leak", "frequency") is None
        True
    """
    name = quote(event) if event else "The event"
    place = counts[0].place if counts else ""
    if scale.name == LINEAR.name:
        raise located(
            place,
            f"{name} is estimated on the linear scale, which allows negative rates, so counts "
            "cannot update it. Ask it on the log or the probability scale, as a new question if "
            "it has answers, or leave its counts out.",
        )
    if scale.name == LOG_ODDS.name and quantity not in ("", PROBABILITY):
        raise located(
            place,
            f"{name} is a {QUANTITIES[quantity].label} on the probability scale, so counts in a "
            "length of time cannot update it. Give it the log scale, or leave its counts out.",
        )
    if scale.name == LOG_ODDS.name or quantity == PROBABILITY:
        check_demands(counts, event)

"""From a panel's estimates to each question's distribution and rate."""

import math
from dataclasses import dataclass

import numpy as np

from elicitation.methods.classical import Scored, score
from elicitation.methods.completion import counts_to_use, put_posterior
from elicitation.methods.distributions import Distribution, interval_of
from elicitation.methods.estimate_units import unit_of_values
from elicitation.methods.mixtures import Mixture
from elicitation.methods.records import RateRecord, add_flag, count_unsure, finite
from elicitation.methods.settings import Settings
from elicitation.methods.updating import update_estimate
from elicitation.methods.weighting import EQUAL
from surveys.methods.estimates import EstimateQuestion, Estimates
from surveys.methods.panel import Floats
from surveys.methods.quantities import PROBABILITY

# The mean lies above the 95th percentile, in a tail that no expert stated.
TAIL = "tail"
# The mean is no value of the question's quantity, so there is no rate.
OUT_OF_RANGE = "out-of-range"
# Those who answered hold less than ``_LITTLE`` of the panel's performance weights.
LITTLE_WEIGHT = "little-weight"
_LITTLE = 0.1


@dataclass(frozen=True)
class EstimatedRates:
    """A record for each question that gives a rate, and a distribution for each that has one."""

    records: list[RateRecord]
    distributions: dict[str, Distribution]


def mixture_of(estimates: Estimates, weights: Floats, column: int) -> Mixture | None:
    """One question's pooled distribution, or None if nobody with a weight answered it.

    Args:
        estimates: The panel's quantiles.
        weights: Expert by question, and 0 where there is no answer.
        column: The question's place among them.

    Assumptions:
        Those of ``Mixture``.

    Source:
        See docs/methods.md, "Estimates".

    Example:
        >>> import numpy as np
        >>> from surveys.methods.estimates import EstimateQuestion, Estimates
        >>> given = Estimates((EstimateQuestion("leak"),), ("A",), np.array([[[1e-4, 1e-3, 1e-2]]]))
        >>> round(mixture_of(given, np.ones((1, 1)), 0).mean, 5)
        0.00266
    """
    own = weights[:, column]
    if not own.any():
        return None
    scale = estimates.questions[column].scale
    return Mixture(scale, estimates.levels, estimates.values[:, column], own)


def estimate_rates(
    estimates: Estimates, settings: Settings, scored: Scored | None = None
) -> EstimatedRates:
    """Each question's pooled distribution, updated by any counts, with its mean as the rate.

    Args:
        estimates: The panel's quantiles.
        settings: The weighting, and the observed counts.
        scored: The experts' weights, if they are known already.

    Returns:
        Records for ``complete_records``, with each rate still in its question's own quantity.

    Assumptions:
        Questions are pooled one by one. ``low`` and ``high`` are the panel's belief about the rate,
        where those of a rating show how far another panel could differ.

    Source:
        Cooke (1991) for the weights. See docs/methods.md, "Estimates".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.settings import Settings
        >>> from surveys.methods.estimates import EstimateQuestion, Estimates
        >>> given = Estimates((EstimateQuestion("leak"),), ("A",), np.array([[[1e-4, 1e-3, 1e-2]]]))
        >>> [leak] = estimate_rates(given, Settings()).records
        >>> [round(leak[key], 5) for key in ("low", "median", "rate", "high")]
        [0.0001, 0.001, 0.00266, 0.01]
    """
    answered = estimates.answered
    if scored is None and answered.any():
        scored = score(estimates, settings.weighting)
    weights = scored.weights if scored else np.zeros(answered.shape)
    observed = counts_to_use(settings, estimates.codes)
    records, distributions = [], dict[str, Distribution]()
    for column, question in enumerate(estimates.questions):
        if not question.gives_rate:
            continue
        record = _blank_record(question, int(answered[:, column].sum()))
        records.append(record)
        mixture = mixture_of(estimates, weights, column)
        if mixture is None or scored is None:
            continue
        if scored.chosen != EQUAL and scored.expert_weights[answered[:, column]].sum() < _LITTLE:
            add_flag(record, LITTLE_WEIGHT)
        record["quantiles"] = scored.quantiles[column].tolist()
        record["low"], record["median"], record["high"] = map(finite, interval_of(mixture))
        record["rate"] = finite(mixture.mean)
        distribution: Distribution = mixture
        if counts := observed.get(question.code):
            updated = update_estimate(mixture, counts, question.code, question.quantity)
            put_posterior(record, updated, counts)
            distribution = updated.posterior
        if not _can_be(question.quantity, distribution.mean):
            record["rate"] = None
            add_flag(record, OUT_OF_RANGE)
            continue
        if distribution.mean > (record["high"] or math.inf):
            add_flag(record, TAIL)
        distributions[question.code] = distribution
    return EstimatedRates(count_unsure(records, estimates.unsure), distributions)


def _blank_record(question: EstimateQuestion, responses: int) -> RateRecord:
    return {
        "event": question.code,
        "responses": responses,
        "rate": None,
        "low": None,
        "median": None,
        "high": None,
        "quantiles": None,
        "unit": unit_of_values(question),
        "flags": "",
    }


def _can_be(quantity: str, value: float) -> bool:
    if not math.isfinite(value):
        return False
    if quantity == PROBABILITY:
        return 0 <= value <= 1
    return not quantity or value >= 0

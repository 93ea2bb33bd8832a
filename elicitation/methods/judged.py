"""A study's rates from all that was judged and seen: ratings, estimates and observed counts."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from elicitation.methods.classical import Scored, score
from elicitation.methods.completion import complete_records, counts_to_use
from elicitation.methods.distributions import Distribution, UpdatedRating
from elicitation.methods.estimate_rates import estimate_rates
from elicitation.methods.records import RateRecord, is_estimated
from elicitation.methods.review import rating_records
from elicitation.methods.settings import Settings
from elicitation.methods.updating import update_rating
from likelypath.errors import InputError
from likelypath.tables.ids import Ids
from likelypath.text import listing
from surveys.methods.estimates import Estimates
from surveys.methods.panel import Panel
from surveys.methods.quantities import PROBABILITY


def with_performance_weights(
    panel: Panel, estimates: Estimates | None, settings: Settings
) -> Panel:
    """The panel with its experts' weights from the seeds as their scores, if the settings say so.

    Args:
        panel: The experts' ratings.
        estimates: The same experts' estimates, under the same ids.
        settings: Whether to do it, and the cut-off.

    Assumptions:
        Whoever estimates the seeds well also rates well. A rating has no information score of its
        own, so the weights are always the global ones.

    Source:
        Cooke (1991) for the weights. Their use for ratings is Likelypath's own.

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.settings import Settings
        >>> from surveys.methods.estimates import EstimateQuestion, Estimates
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> codes = np.array([[2], [6]], dtype=np.uint8)
        >>> panel = Panel(("leak",), ("A", "B"), codes, np.ones(2), SEVEN_POINT)
        >>> values = np.array([[[1, 2, 4.0]], [[np.nan] * 3]])  # B skips the seed
        >>> seeds = Estimates((EstimateQuestion("s", known=2),), ("A", "B"), values)
        >>> with_performance_weights(panel, seeds, Settings(performance_weights=True)).scores
        array([1., 0.])
    """
    if not settings.performance_weights or not panel.events or not panel.experts:
        return panel
    if estimates is None or not estimates.answered[:, estimates.is_seed].any():
        raise InputError(
            "The ratings are to be weighted by performance, but no expert has answered a seed "
            "question. Add seeds and ask them, or enter the true values of questions that were "
            "answered. Or weight the ratings by background, under Method."
        )
    weights = score(estimates, settings.weighting.for_ratings()).expert_weights.tolist()
    by_expert = dict(zip(estimates.experts, weights, strict=True))
    scores = np.array([by_expert.get(expert, 0.0) for expert in panel.experts])
    return replace(panel, scores=scores, given_weights=True)


def with_estimates(settings: Settings, estimates: Estimates | None) -> Settings:
    """With the quantities that the estimates state, and none for a question that gives no rate.

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.settings import Settings
        >>> from surveys.methods.estimates import EstimateQuestion, Estimates
        >>> asked = (EstimateQuestion("leak", quantity="frequency"),)
        >>> with_estimates(Settings(), Estimates(asked, (), np.zeros((0, 1, 3)))).quantities
        {'leak': 'frequency'}
    """
    if estimates is None:
        return settings
    quantities = dict(settings.quantities)
    for question in estimates.questions:
        if not question.gives_rate:
            quantities.pop(question.code, None)
        elif question.quantity not in ("", PROBABILITY):
            quantities[question.code] = question.quantity
    return replace(settings, quantities=quantities)


def review_judged(
    panel: Panel | None,
    estimates: Estimates | None,
    settings: Settings,
    scored: Scored | None = None,
) -> list[RateRecord]:
    """The rate of each rated event, and then of each estimate that gives one.

    Args:
        panel: The ratings, with the scores to be used: see ``with_performance_weights``.
        estimates: The estimates, seeds and all.
        settings: How to pool them, and the data to set them against.
        scored: The weights of the experts behind the estimates, if they are known already.

    Returns:
        Records fit for JSON. docs/researcher.md describes the keys.

    Assumptions:
        Those of ``review_rates`` and of ``estimate_rates``.

    Source:
        See docs/methods.md, "From judgements to rates", "Estimates" and "Observed counts".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.counts import Count
        >>> from elicitation.methods.settings import Settings
        >>> from surveys.methods.estimates import EstimateQuestion, Estimates
        >>> values = np.array([[[1e-4, 1e-3, 1e-2]], [[1e-5, 1e-4, 3e-3]]])
        >>> given = Estimates((EstimateQuestion("leak"),), ("A", "B"), values)
        >>> [leak] = review_judged(None, given, Settings(observed={"leak": [Count(3, 200)]}))
        >>> round(leak["prior_rate"], 4), round(leak["rate"], 4)
        (0.0018, 0.0098)
    """
    records = []
    if panel is not None:
        settings = settings.for_panel(panel)
        records = rating_records(panel, settings)
    return complete_judged(records, estimates, settings, scored)


def complete_judged(
    records: list[RateRecord],
    estimates: Estimates | None,
    settings: Settings,
    scored: Scored | None = None,
) -> list[RateRecord]:
    """``review_judged``, for a pooler's own records in the place of a panel.

    Example:
        >>> from elicitation.methods.settings import Settings
        >>> complete_judged([{"event": "leak", "rate": 0.005}], None, Settings())
        [{'event': 'leak', 'rate': 0.005}]
    """
    if estimates is not None:
        _refuse_data_without_a_rate(estimates, settings)
        records = records + estimate_rates(estimates, settings, scored).records
    if any("cannot_judge" in record for record in records):
        for record in records:
            record.setdefault("cannot_judge", 0)
    return complete_records(records, with_estimates(settings, estimates))


def _refuse_data_without_a_rate(estimates: Estimates, settings: Settings) -> None:
    others = Ids(question.code for question in estimates.questions if not question.gives_rate)
    if named := [e for e in [*settings.observed, *settings.measured] if others.find(e)]:
        raise InputError(
            f"There are data for {listing(named)}, but a seed, or a question that asks for no "
            "rate, takes none. Leave those out."
        )


def updated_ratings(records: Iterable[RateRecord], settings: Settings) -> dict[str, Distribution]:
    """The posterior of each rate that counts updated and no estimate gave, in its own quantity.

    Example:
        >>> from elicitation.methods.counts import Count
        >>> from elicitation.methods.settings import Settings
        >>> records = [{"event": "leak", "prior_rate": 0.005}]
        >>> settings = Settings(observed={"leak": [Count(1, 200)]})
        >>> round(updated_ratings(records, settings)["leak"].mean, 6)
        0.005
    """
    by_event = {record["event"]: record for record in records}
    distributions: dict[str, Distribution] = {}
    for event, counts in counts_to_use(settings, list(by_event)).items():
        record = by_event[event]
        prior = record.get("prior_rate")
        if prior is None or is_estimated(record):
            continue
        posterior = update_rating(prior, counts).posterior
        if record.get("quantity", PROBABILITY) == PROBABILITY:
            distributions[event] = UpdatedRating(posterior)
        elif factor := record.get("factor"):
            distributions[event] = UpdatedRating(posterior, factor)
    return distributions


def distributions_of(
    panel: Panel | None, estimates: Estimates | None, settings: Settings
) -> dict[str, Distribution]:
    """By question, in its own quantity: each estimate, and each rating that counts have updated.

    Args:
        panel: The ratings, with the scores to be used.
        estimates: The estimates, seeds and all.
        settings: How to pool them, and the data to set them against.

    Assumptions:
        A measured value is taken as certain, and so has none. A probability that was estimated on
        a log or linear scale can pass 1 in its tail.

    Source:
        See docs/methods.md, "Estimates" and "Observed counts".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.settings import Settings
        >>> from surveys.methods.estimates import EstimateQuestion, Estimates
        >>> given = Estimates((EstimateQuestion("leak"),), ("A",), np.array([[[1e-4, 1e-3, 1e-2]]]))
        >>> distributions_of(None, given, Settings())["leak"].quantile(np.array([0.95])).round(6)
        array([0.01])
    """
    distributions = {}
    if panel is not None and settings.observed:
        records = review_judged(panel, estimates, settings.without_intervals())
        distributions = updated_ratings(records, settings)
    if estimates is not None:
        names = Ids(estimates.codes)
        measured = {names.find(event) for event in settings.measured}
        pooled = estimate_rates(estimates, settings).distributions
        distributions |= {code: one for code, one in pooled.items() if code not in measured}
    return distributions

"""How a rate moved as the counts came in."""

import datetime
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from elicitation.methods.counts import Count, total
from elicitation.methods.distributions import Distribution, interval_of
from elicitation.methods.records import finite

MOST_STEPS = 30


class Step(NamedTuple):
    """The mean and the 90% interval after ``seen``, which is all that was counted up to ``date``.

    The experts' own step has neither. That of the counts without dates has no date. A mean
    that is too large for a float is None.
    """

    date: datetime.date | None
    seen: Count | None
    rate: float | None
    low: float
    high: float


def course(
    prior: Distribution, update: Callable[[Sequence[Count]], Distribution], counts: Sequence[Count]
) -> list[Step]:
    """The prior, the rate after any counts without dates, and the rate after each date.

    Args:
        prior: The experts' distribution.
        update: Gives its posterior for some counts.
        counts: In any order. Of more than 30 dates, 30 are shown, and the last is among them.

    Assumptions:
        The true rate is constant, so old counts weigh as much as new ones. The course shows what
        was known at each date, and is no test for a trend.

    Source:
        Bayes' rule, applied in the order of the dates. See docs/methods.md, "Observed counts".

    Example:
        >>> import datetime
        >>> from elicitation.methods.counts import Count
        >>> from elicitation.methods.updating import Beta, update_rating
        >>> counts = [Count(2, 100, date=datetime.date(2024, 5, 1)), Count(0, 400)]
        >>> prior = Beta.of_rating(0.005)
        >>> steps = course(prior, lambda some: update_rating(0.005, some).posterior, counts)
        >>> [round(step.rate, 5) for step in steps]
        [0.005, 0.001, 0.00417]
    """
    dates = sorted({count.date for count in counts if count.date})
    if len(dates) > MOST_STEPS:
        dates = [dates[round(place)] for place in np.linspace(0, len(dates) - 1, MOST_STEPS)]
    steps = [_step(None, None, prior)]
    undated = [count for count in counts if count.date is None]
    if undated:
        steps.append(_step(None, total(undated), update(undated)))
    for date in dates:
        so_far = undated + [count for count in counts if count.date and count.date <= date]
        steps.append(_step(date, total(so_far), update(so_far)))
    return steps


def _step(date: datetime.date | None, seen: Count | None, distribution: Distribution) -> Step:
    low, _, high = interval_of(distribution)
    return Step(date, seen, finite(distribution.mean), low, high)

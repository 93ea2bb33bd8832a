"""The whole distribution of an uncertain rate."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from surveys.methods.panel import Floats


class Distribution(Protocol):
    @property
    def mean(self) -> float: ...

    def quantile(self, levels: Floats) -> Floats:
        """The value below which each share lies. Of uniform draws, it gives samples."""
        ...


@dataclass(frozen=True)
class UpdatedRating:
    """The posterior of a rate that no estimate gave. ``factor`` puts it in its own quantity.

    Its spread comes from the counts and a convention, and not from what any expert said.
    """

    original: Distribution
    factor: float = 1

    @property
    def mean(self) -> float:
        return self.original.mean * self.factor

    def quantile(self, levels: Floats) -> Floats:
        return self.original.quantile(levels) * self.factor


def interval_of(distribution: Distribution) -> tuple[float, float, float]:
    """Its 5th, 50th and 95th percentiles.

    Example:
        >>> from elicitation.methods.counts import Count
        >>> from elicitation.methods.updating import update_rating
        >>> posterior = update_rating(0.5, [Count(1, 2)]).posterior
        >>> [round(value, 2) for value in interval_of(posterior)]
        [0.1, 0.5, 0.9]
    """
    low, median, high = distribution.quantile(np.array([0.05, 0.5, 0.95])).tolist()
    return low, median, high

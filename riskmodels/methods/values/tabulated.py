"""A distribution as a table of quantiles, which is quick to sample and can be written to a file."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from elicitation.methods.distributions import Distribution
from surveys.methods.panel import Floats


@cache
def _levels() -> Floats:
    """Evenly spaced normal scores, which leave out 3 in 10 million at each end."""
    from statistics import NormalDist  # Slow to import, and a point value never needs it.

    return np.array([NormalDist().cdf(step / 50) for step in range(-250, 251)])


@dataclass(frozen=True, eq=False)
class Tabulated:
    """It runs straight between the ``values`` at its ``levels``, and stops at the outermost."""

    mean: float
    levels: Floats
    values: Floats

    @classmethod
    def of(cls, distribution: Distribution) -> "Tabulated":
        values = np.maximum.accumulate(distribution.quantile(_levels()))
        return cls(float(distribution.mean), _levels(), values)

    def quantile(self, levels: Floats) -> Floats:
        return np.interp(levels, self.levels, self.values)

    def share_below(self, value: float) -> float:
        if value <= self.values[0]:
            return 0.0
        return float(np.interp(value, self.values, self.levels, right=1))

    def share_above(self, value: float) -> float:
        if value >= self.values[-1]:
            return 0.0
        return 1 - float(np.interp(value, self.values, self.levels, left=0))

"""How likely a count is at each rate, on the axis where that has a concave logarithm."""

import math
from dataclasses import dataclass

import numpy as np

from elicitation.methods.grids import Grid, LogFunction
from surveys.methods.panel import Floats

# No exposure that a count can have overflows when it is multiplied by e to this power.
_GREATEST_LOG_RATE = 600


@dataclass(frozen=True)
class Binomial:
    """``count`` failures in ``exposure`` demands, as a function of the log-odds."""

    count: float
    exposure: float

    def logarithm(self, z: Floats) -> Floats:
        """But for a constant."""
        survived = self.exposure - self.count
        return -self.count * np.logaddexp(0, -z) - survived * np.logaddexp(0, z)

    def log_threshold(self, count: float) -> LogFunction | None:
        """The log-density of the point above which there are ``count`` or more, if there can be."""
        from scipy.special import betaln  # Slow to import, and rates alone never need it.

        rest = self.exposure - count + 1
        if rest <= 0:
            return None
        shape, constant = Binomial(count, count + rest), betaln(count, rest)
        return lambda z: shape.logarithm(z) - constant

    @staticmethod
    def log_rate(z: Floats) -> Floats:
        return -np.logaddexp(0, -z)


@dataclass(frozen=True)
class Poisson:
    """``count`` occurrences in ``exposure``, as a function of the rate's logarithm."""

    count: float
    exposure: float

    def logarithm(self, z: Floats) -> Floats:
        """But for a constant."""
        z = np.minimum(z, _GREATEST_LOG_RATE)
        return self.count * z - self.exposure * np.exp(z)

    def log_threshold(self, count: float) -> LogFunction | None:
        """The log-density of the point above which there are ``count`` or more."""
        shape = Poisson(count, self.exposure)
        constant = math.lgamma(count) - count * math.log(self.exposure)
        return lambda z: shape.logarithm(z) - constant

    @staticmethod
    def log_rate(z: Floats) -> Floats:
        return z


Likelihood = Binomial | Poisson


@dataclass(frozen=True)
class Tails:
    """A prior in pieces. Summed over them, the functions give its share below and above a point."""

    log_below: LogFunction
    log_above: LogFunction
    starts: Floats
    ends: Floats

    def chances(self, likelihood: Likelihood) -> tuple[float, float]:
        """Of so few or fewer, and of so many or more.

        There are x or more if the rate exceeds a threshold, which has a Beta or a gamma
        distribution. So each chance is one integral, however large the count.
        """
        so_few = so_many = 1.0
        if one_more := likelihood.log_threshold(likelihood.count + 1):
            so_few = self._average(self.log_below, one_more)
        if likelihood.count and (as_many := likelihood.log_threshold(likelihood.count)):
            so_many = self._average(self.log_above, as_many)
        return so_few, so_many

    def _average(self, log_tail: LogFunction, log_density: LogFunction) -> float:
        grid = Grid(lambda z: log_tail(z) + log_density(z), self.starts, self.ends)
        return min(math.exp(grid.log_integral), 1.0)

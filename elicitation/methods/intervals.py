"""The kinds of 90% interval that a stored result can have, and what to say of each."""

from collections.abc import Callable
from dataclasses import dataclass

from elicitation.methods import jackknife, resampling
from elicitation.methods.rates import Method
from likelypath.registry import Registry
from surveys.methods.panel import Panel


@dataclass(frozen=True)
class IntervalKind:
    """``compute`` takes a panel, a method, the number of resamples and their seed."""

    name: str
    compute: Callable[[Panel, Method, int, int], jackknife.RateIntervals]
    caveat: str


JACKKNIFE = IntervalKind(
    "jackknife",
    lambda panel, method, resamples, seed: jackknife.rate_intervals(panel, method),
    "The 90% intervals, by the jackknife, show how far another such panel could differ. They do "
    "not show how far the experts are from the truth.",
)
# Kept so that the datasets of release 0.1.0 verify.
PERCENTILE = IntervalKind(
    "percentile",
    resampling.rate_intervals,
    "These “90%” intervals are percentiles of resampled panels, as Likelypath 0.1.0 gave them. "
    "They are too narrow: with three or four experts, they miss far more often than one time in "
    "ten.",
)
INTERVAL_KINDS = Registry("kind of interval", JACKKNIFE, PERCENTILE)

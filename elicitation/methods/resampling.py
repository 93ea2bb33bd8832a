"""How far rates would move with another panel like this one."""

from collections.abc import Iterator

import numpy as np

from elicitation.methods.rates import Method, compute_rates, rates_from_tallies
from likelypath import limits
from likelypath.errors import InputError
from surveys.methods.panel import Floats, Panel

LEVEL = 0.9
CAVEAT = (
    "The 90% intervals show sampling spread, not a bias that the experts share, and are rough "
    "below about ten experts."
)

_CELLS = 4_000_000  # The most numbers in any one working array.


def resample_rates(panel: Panel, method: Method, resamples: int, seed: int) -> Iterator[Floats]:
    """The rates of panels drawn with replacement, in chunks of draw by event.

    Whole experts are drawn, which keeps the correlation between events. An event that nobody in a
    draw answered keeps its full-panel rate.
    """
    if resamples < 1 or seed < 0:
        raise InputError("Give at least 1 resample, and a seed of 0 or more.")
    limits.RESAMPLES.check(resamples)
    experts, events = panel.codes.shape
    terms = np.arange(1, len(panel.scale.terms) + 1, dtype=np.uint8)
    full = compute_rates(panel, method).rates
    generator = np.random.default_rng(seed)
    chunk = max(1, _CELLS // max(experts, events * len(terms)))
    block = max(1, _CELLS // (experts * len(terms)))
    for start in range(0, resamples, chunk):
        picks = generator.integers(experts, size=(min(chunk, resamples - start), experts))
        draws = len(picks)
        picks += experts * np.arange(draws)[:, None]
        times = np.bincount(picks.ravel(), minlength=picks.size).reshape(picks.shape).astype(float)
        weighted = times * panel.scores
        rates = np.empty((draws, events))
        for first in range(0, events, block):
            part = slice(first, first + block)
            chose = (panel.codes[:, part, None] == terms).reshape(experts, -1).astype(float)
            scores = (weighted @ chose).reshape(draws, -1, len(terms))
            # The linear pool does not look at the counts.
            counts = scores if method.name == "pool" else (times @ chose).reshape(scores.shape)
            rates[:, part] = rates_from_tallies(counts, scores, panel.scale, method)
        yield np.where(np.isnan(rates), full, rates)


def rate_intervals(
    panel: Panel, method: Method, resamples: int, seed: int = 0, level: float = LEVEL
) -> tuple[Floats, Floats]:
    """Percentile intervals. They show sampling spread, not a bias that the experts share."""
    rates = np.concatenate(list(resample_rates(panel, method, resamples, seed)))
    tail = (1 - level) / 2
    low, high = np.quantile(rates, [tail, 1 - tail], axis=0, overwrite_input=True)
    return low, high

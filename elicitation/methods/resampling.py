"""Panels drawn again with replacement, for how often a result would change."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from elicitation.methods.jackknife import LEVEL, RateIntervals
from elicitation.methods.pooling.method import Tallies
from elicitation.methods.rates import Method, compute_rates, onisawa, pooled_possibilities, tally
from likelypath import limits
from likelypath.errors import InputError
from surveys.methods.panel import Floats, Panel

# The most numbers in a working array, and the most one-byte counts.
_CELLS = 2_000_000
_COUNTS = 100_000_000
# With this few experts many draws are the same, and are worked out once.
_FEW = 10


def check_draws(resamples: int, seed: int) -> None:
    if resamples < 1 or seed < 0:
        raise InputError("Give at least 1 resample, and a seed of 0 or more.")
    limits.RESAMPLES.check(resamples)


def in_standard_order(panel: Panel) -> Panel:
    """The experts in an order that their scores and answers fix, so that a seed fixes the draws.

    It does not depend on the order of rows or columns, or on the experts' ids. The questions'
    wording and codes decide only between experts whom nothing else tells apart.
    """
    _, tally_ranks = np.unique(tally(panel).counts, axis=0, return_inverse=True)
    by_tally = tally_ranks.ravel()
    names = [(prompt.label, prompt.code) for prompt in panel.questions]
    by_name = np.argsort(sorted(range(len(names)), key=names.__getitem__))
    rows = np.lexsort((_digests(panel, by_name), _digests(panel, by_tally), panel.scores))
    return replace(
        panel,
        experts=tuple(panel.experts[row] for row in rows),
        codes=panel.codes[rows],
        scores=panel.scores[rows],
        backgrounds=(),
        simulated=(),
    )


def _digests(panel: Panel, ranks: NDArray[np.intp]) -> NDArray[np.int64]:
    """A number for each expert's answers, in which columns of one rank are interchangeable."""
    table = np.random.default_rng(0).integers(2**40, size=(len(ranks), len(panel.scale.terms) + 1))
    digests = np.zeros(len(panel.experts), dtype=np.int64)
    for rank, codes in zip(ranks, panel.codes.T, strict=True):
        digests += table[rank][codes]
    return digests


def resample_rates(panel: Panel, method: Method, resamples: int, seed: int) -> Iterator[Floats]:
    """The rates of every draw, in chunks of draw by event."""
    for rates, weights in distinct_draws(panel, method, resamples, seed):
        yield np.repeat(rates, weights, axis=0)


def distinct_draws(
    panel: Panel, method: Method, resamples: int, seed: int
) -> Iterator[tuple[Floats, NDArray[np.intp]]]:
    """The rates of panels drawn with replacement, and how often each was drawn, in chunks.

    Whole experts are drawn, which keeps the correlation between events. An event that nobody in a
    draw answered keeps its full-panel rate.
    """
    check_draws(resamples, seed)
    experts, events = panel.codes.shape
    terms = np.arange(1, len(panel.scale.terms) + 1, dtype=np.uint8)
    full = compute_rates(panel, method).rates
    generator = np.random.default_rng(seed)
    width = events * len(terms)
    chunk = max(1, min(_CELLS // width, _COUNTS // experts))
    block = max(1, _CELLS // max(width, chunk))
    for start in range(0, resamples, chunk):
        times = _times_drawn(generator, min(chunk, resamples - start), experts)
        weights = np.ones(len(times), dtype=np.intp)
        if experts <= _FEW:
            keys = times.view(f"V{experts}")[:, 0]
            _, examples, weights = np.unique(keys, return_index=True, return_counts=True)
            times = times[examples]
        counts, scores = np.zeros((2, len(times), width))
        for first in range(0, experts, block):
            part = slice(first, first + block)
            chose = (panel.codes[part, :, None] == terms).reshape(-1, width).astype(float)
            scores += (times[:, part] * panel.scores[part]) @ chose
            if method.pooling.uses_counts:
                counts += times[:, part].astype(float) @ chose
        shape = (len(times), events, len(terms))
        tallies = Tallies(counts.reshape(shape), scores.reshape(shape))
        rates = onisawa(pooled_possibilities(tallies, panel.scale, method), method.criterion)
        yield np.where(np.isnan(rates), full, rates), weights


def _times_drawn(generator: np.random.Generator, draws: int, experts: int) -> NDArray[np.uint8]:
    """Draw by expert. A count above 255 has a probability below 10⁻⁵⁰⁰."""
    times = np.empty((draws, experts), dtype=np.uint8)
    for rows in np.array_split(times, math.ceil(times.size / _CELLS)):
        picks = (
            generator.integers(experts, size=rows.shape) + experts * np.arange(len(rows))[:, None]
        )
        rows[:] = np.bincount(picks.ravel(), minlength=rows.size).reshape(rows.shape)
    return times


def rate_intervals(
    panel: Panel, method: Method, resamples: int, seed: int = 0, level: float = LEVEL
) -> RateIntervals:
    """Percentile intervals, which are too narrow for a small panel. See ``intervals``."""
    rates = np.concatenate(list(resample_rates(panel, method, resamples, seed)))
    tail = (1 - level) / 2
    low, high = np.quantile(rates, [tail, 1 - tail], axis=0, overwrite_input=True)
    return RateIntervals(low, high)

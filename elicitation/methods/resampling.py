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
    """Refuse a number of resamples or a seed that is out of range.

    Example:
        >>> check_draws(resamples=0, seed=0)
        Traceback (most recent call last):
        likelypath.errors.InputError: Give at least 1 resample, and a seed of 0 or more.
    """
    if resamples < 1 or seed < 0:
        raise InputError("Give at least 1 resample, and a seed of 0 or more.")
    limits.RESAMPLES.check(resamples)


def in_standard_order(panel: Panel) -> Panel:
    """The experts in an order that their scores and answers fix, so that a seed fixes the draws.

    It does not depend on the order of rows or columns, or on the experts' ids. The questions'
    wording and codes decide only between experts whom nothing else tells apart.

    Args:
        panel: The experts' ratings and scores.

    Returns:
        The panel with its rows reordered, and without its backgrounds and marks of simulation.

    Assumptions:
        The order is for drawing only. Adding an expert or changing an answer can change it, and so
        the draws.

    Source:
        Likelypath's own. See docs/methods.md, "Uncertainty".

    Example:
        >>> import numpy as np
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> codes = np.array([[2], [6]], dtype=np.uint8)  # Low and High
        >>> panel = Panel(("leak",), ("A", "B"), codes, np.array([3.0, 1.0]), SEVEN_POINT)
        >>> in_standard_order(panel).experts
        ('B', 'A')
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
    """The rates of every draw, in chunks of draw by event.

    Args:
        panel: The experts' ratings and scores.
        method: How to pool them, and the safety criterion.
        resamples: How many panels to draw, from 1.
        seed: Fixes the draws, for one order of the experts. It is 0 or more.

    Assumptions:
        Those of ``distinct_draws``. Equal draws may come together, so part of a chunk is no random
        sample.

    Source:
        The bootstrap of Efron (1979), "Bootstrap methods: another look at the jackknife".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.rates import Method
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> codes = np.array([[2], [6]], dtype=np.uint8)  # Low and High
        >>> panel = Panel(("leak",), ("A", "B"), codes, np.ones(2), SEVEN_POINT)
        >>> rates = np.concatenate(list(resample_rates(panel, Method(), 100, seed=0)))
        >>> rates.shape, np.unique(rates.round(4)).tolist()  # Low twice, one of each, High twice
        ((100, 1), [0.0002, 0.005, 0.0355])
    """
    for rates, weights in distinct_draws(panel, method, resamples, seed):
        yield np.repeat(rates, weights, axis=0)


def distinct_draws(
    panel: Panel, method: Method, resamples: int, seed: int
) -> Iterator[tuple[Floats, NDArray[np.intp]]]:
    """The rates of panels drawn with replacement, and how often each was drawn, in chunks.

    Whole experts are drawn, which keeps the correlation between events. An event that nobody in a
    draw answered keeps its full-panel rate.

    Args:
        panel: The ratings and scores of at least one expert, on at least one event.
        method: How to pool them, and the safety criterion.
        resamples: How many panels to draw, from 1.
        seed: Fixes the draws, for one order of the experts. It is 0 or more.

    Returns:
        Pairs of rates, draw by event, and a count for each draw. Equal draws are merged only within
        a chunk, and only for ten experts or fewer.

    Assumptions:
        The experts are an independent sample of their kind. Draws of a small panel vary too little,
        and those of a unanimous one not at all.

    Source:
        The bootstrap of Efron (1979), "Bootstrap methods: another look at the jackknife".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.rates import Method
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> codes = np.array([[2], [6]], dtype=np.uint8)  # Low and High
        >>> panel = Panel(("leak",), ("A", "B"), codes, np.ones(2), SEVEN_POINT)
        >>> [(rates, times)] = distinct_draws(panel, Method(), 100, seed=0)
        >>> len(rates), int(times.sum())  # two experts make only three panels
        (3, 100)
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


# Unquoted, the generator's type would make every command wait for numpy.random.
def _times_drawn(generator: "np.random.Generator", draws: int, experts: int) -> NDArray[np.uint8]:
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
    """The ends of each rate's percentile interval, as release 0.1.0 gave them.

    Args:
        panel: The experts' ratings and scores.
        method: How to pool them, and the safety criterion.
        resamples: How many panels to draw, from 1.
        seed: Fixes the draws, for one order of the experts. It is 0 or more.
        level: The share of the draws between the ends.

    Assumptions:
        They are too narrow for a small panel, and have no width for a unanimous one. Prefer
        ``jackknife.rate_intervals``, and see ``intervals``.

    Source:
        Percentiles of the bootstrap's draws. See docs/methods.md, "Coverage".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.rates import Method
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> all_medium = np.full((5, 1), 4, dtype=np.uint8)
        >>> panel = Panel(("leak",), tuple("ABCDE"), all_medium, np.ones(5), SEVEN_POINT)
        >>> [round(float(ends[0]), 4) for ends in rate_intervals(panel, Method(), 100)]
        [0.005, 0.005]
    """
    # Only the two tails are kept: every draw of a long questionnaire would take gigabytes.
    position = (resamples - 1) * (1 - level) / 2
    inner, outer = math.ceil(position), math.floor(position)
    kept, pending = inner + 1, []
    for rates in resample_rates(panel, method, resamples, seed):
        pending.append(rates)
        if sum(map(len, pending)) > 3 * kept:
            pending = _tails(pending, kept)
    ordered = np.concatenate(pending)
    ordered.sort(axis=0)
    share = position - outer
    low = ordered[outer] + share * (ordered[inner] - ordered[outer])
    high = ordered[-1 - outer] + share * (ordered[-1 - inner] - ordered[-1 - outer])
    return RateIntervals(low, high)


def _tails(chunks: list[Floats], kept: int) -> list[Floats]:
    """Each column's lowest and highest values. It empties ``chunks``, to free them early."""
    rates = np.concatenate(chunks)
    chunks.clear()
    rates.sort(axis=0)
    return [rates[:kept].copy(), rates[-kept:].copy()]

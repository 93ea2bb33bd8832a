"""The two scores of a set of quantiles: calibration and information."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from surveys.methods.panel import Floats

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

# Scores this close, relatively, are equal. That is also the gap between their logarithms.
TIE = 1e-9
# The range is widened by this share of its width on each side.
OVERSHOOT = 0.1


class Bins:
    """The stretches that quantiles at ``levels`` cut a question's range into.

    Quantiles are on the transformed axis, with the level last, and NaN where there are none.
    """

    def __init__(self, levels: Sequence[float]) -> None:
        self.levels = np.array(levels, dtype=float)
        self.starts = np.concatenate([[0], self.levels])
        self.probabilities = np.diff(self.starts, append=1)

    def hits(self, quantiles: Floats, truth: float | Floats) -> Mask:
        """Marks the bin that holds the true value. One equal to a quantile is in the lower bin."""
        position = (quantiles < np.expand_dims(truth, -1)).sum(axis=-1, keepdims=True)
        marked = position == np.arange(len(self.probabilities))
        return np.asarray(marked & ~np.isnan(quantiles[..., :1]))

    def log_calibration(self, counts: Floats, power: Floats) -> Floats:
        """The logarithm of the score of these counts in the bins, with N = ``power``.

        With some hundreds of seeds the score itself is too small for a float, while the ratios
        of scores, which are the weights, are not.
        """
        answered = counts.sum(axis=-1)
        shares = counts / np.maximum(answered, 1)[..., None]
        ratios = np.where(shares > 0, shares / self.probabilities, 1)
        divergence = np.maximum((shares * np.log(ratios)).sum(axis=-1), 0)
        tail = _log_survival(2 * power * divergence, len(self.levels))
        return np.where(answered > 0, tail, -np.inf)

    def edges(self, quantiles: Floats, low: float | Floats, high: float | Floats) -> Floats:
        """The quantiles, between the ends of the range."""
        shape = np.broadcast_shapes(quantiles.shape[:-1], np.shape(low))
        edges = np.empty((*shape, len(self.levels) + 2))
        edges[..., 0], edges[..., 1:-1], edges[..., -1] = low, quantiles, high
        return edges

    def information(self, quantiles: Floats, low: float | Floats, high: float | Floats) -> Floats:
        """How far the quantiles are from an even spread over the range."""
        widths = np.diff(self.edges(quantiles, low, high), axis=-1)
        shares = np.maximum(widths / np.expand_dims(high - low, -1), np.finfo(float).tiny)
        return np.asarray(np.maximum(np.log(self.probabilities / shares) @ self.probabilities, 0))

    def range(self, quantiles: Floats, truth: float | Floats, taken: Mask) -> tuple[Floats, Floats]:
        """L and U, from the experts that are ``taken`` and the truth, which may be NaN.

        The expert is the last axis of ``taken``, and the last but one of ``quantiles``.
        """
        least = np.fmin.reduce(np.where(taken, quantiles[..., 0], np.nan), axis=-1, initial=np.nan)
        most = np.fmax.reduce(np.where(taken, quantiles[..., -1], np.nan), axis=-1, initial=np.nan)
        least, most = np.fmin(least, truth), np.fmax(most, truth)
        margin = OVERSHOOT * (most - least)
        # A margin that rounding would swallow must still leave the outer bins some width.
        low = np.minimum(least - margin, np.nextafter(least, -np.inf))
        return low, np.maximum(most + margin, np.nextafter(most, np.inf))


def _log_survival(statistic: Floats, freedom: int) -> Floats:
    """ln P(χ² > statistic), from the finite series that a whole number of degrees has."""
    from scipy.special import erfcx  # Slow to import, and a study of ratings never needs it.

    half = statistic / 2
    order = freedom % 2 / 2
    total = erfcx(np.sqrt(half)) if order else np.zeros_like(half)
    term = half**order / math.gamma(order + 1)
    for step in range(1, freedom // 2 + 1):
        total = total + term
        term = term * half / (order + step)
    return np.asarray(np.minimum(np.log(total) - half, 0))

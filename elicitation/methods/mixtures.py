"""The distribution that a model takes from a panel's estimates of one question."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from surveys.methods.estimates import LINEAR, LOG, EstimateScale
from surveys.methods.panel import Floats

# A normal score beyond this has less probability than a float can tell from 0 beside 1.
_FARTHEST = 8.5
# More levels than this are read from a table, which has at most so many rows.
_MOST_SOLVED, _MOST_TABULATED = 32, 8_000
_HALVINGS = 56
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(8)


class Mixture:
    """The weighted mean of experts' distributions, each with tails beyond its outer quantiles.

    Args:
        scale: The axis on which each expert's distribution is drawn.
        levels: The probability below each quantile: at least two, rising.
        quantiles: Expert by level, in the question's unit.
        weights: For each expert. Only their ratios matter, and one of 0 leaves the expert out.

    Assumptions:
        On the transformed axis, an expert's value runs in straight lines against the normal score,
        through their quantiles and on at both ends. So their tails are normal, and were not
        elicited. On a log scale, the mean of a wide estimate lies mostly in that tail.

    Source:
        Likelypath's own. See docs/methods.md, "Estimates".

    Example:
        >>> import numpy as np
        >>> from surveys.methods.estimates import LOG
        >>> quantiles = np.array([[1e-4, 1e-3, 1e-2], [1e-5, 1e-4, 3e-3]])
        >>> panel = Mixture(LOG, (0.05, 0.5, 0.95), quantiles, np.ones(2))
        >>> f"{panel.mean:.3e}", [f"{end:.2e}" for end in panel.quantile(np.array([0.05, 0.95]))]
        ('1.759e-03', ['1.64e-05', '7.12e-03'])
    """

    def __init__(
        self, scale: EstimateScale, levels: Sequence[float], quantiles: Floats, weights: Floats
    ) -> None:
        counts = weights > 0
        if not counts.any() or len(levels) < 2:
            raise ValueError("a mixture needs an expert with a weight, and two levels")
        self.scale = scale
        self.weights: Floats = weights[counts] / weights[counts].sum()
        self.knots: Floats = scale.forward(quantiles[counts])
        self.scores: Floats = ndtri(np.array(levels, dtype=float))
        # Expert by piece. The first and the last piece go on for ever.
        self._slopes = np.diff(self.knots, axis=1) / np.diff(self.scores)
        self._intercepts = self.knots[:, :-1] - self._slopes * self.scores[:-1]
        self._edges = np.array([-np.inf, *self.scores[1:-1], np.inf])

    def _at_scores(self, scores: Floats) -> Floats:
        """Expert by normal score, on the transformed axis."""
        pieces = np.searchsorted(self.scores[1:-1], scores)
        return self._intercepts[:, pieces] + self._slopes[:, pieces] * scores

    def _scores_at(self, z: Floats) -> Floats:
        """Each expert's normal score at each of ``z``, with the experts on a last axis."""
        z = np.asarray(z, dtype=float)[..., None]
        scores = (z - self._intercepts[:, 0]) / self._slopes[:, 0]
        for piece in range(1, self._slopes.shape[1]):
            own = (z - self._intercepts[:, piece]) / self._slopes[:, piece]
            scores = np.where(z > self.knots[:, piece], own, scores)
        return scores

    def cdf_at(self, z: Floats) -> Floats:
        """The probability below points of the transformed axis."""
        return ndtr(self._scores_at(z)) @ self.weights

    def survival_at(self, z: Floats) -> Floats:
        """The probability above them, which stays exact far into the upper tail."""
        return ndtr(-self._scores_at(z)) @ self.weights

    @cached_property
    def mean(self) -> float:
        if self.scale.name == LOG.name:
            means = self._lognormal_means()
        elif self.scale.name == LINEAR.name:
            densities = _normal_density(self._edges)
            means = self._intercepts @ np.diff(ndtr(self._edges))
            means -= self._slopes @ np.diff(densities)
        else:
            means = self._integrated_means()
        return float(means @ self.weights)

    def _lognormal_means(self) -> Floats:
        upper = log_ndtr(self._edges[1:] - self._slopes)
        lower = log_ndtr(self._edges[:-1] - self._slopes)
        with np.errstate(over="ignore"):
            whole = np.exp(self._intercepts + self._slopes**2 / 2 + upper)
        return (whole * -np.expm1(lower - upper)).sum(axis=1)

    def _integrated_means(self) -> Floats:
        """By Gauss's rule, between the kinks and on past where the upper tail's part is largest."""
        slopes, intercepts = self._slopes[:, -1], self._intercepts[:, -1]
        peak = max(float(np.minimum(slopes, -intercepts / slopes).max()), 0)
        ends = [-_FARTHEST, *self.scores[1:-1].tolist(), peak + _FARTHEST]
        width = min(1, 2 / float(self._slopes.max()))
        means = np.zeros(len(self.weights))
        for start, end in pairwise(ends):
            borders = np.linspace(start, end, math.ceil((end - start) / width) + 1)
            half = (borders[1] - borders[0]) / 2
            scores = (borders[:-1, None] + half * (1 + _NODES)).ravel()
            shares = half * np.tile(_NODE_WEIGHTS, len(borders) - 1) * _normal_density(scores)
            means += self.scale.back(self._at_scores(scores)) @ shares
        return means

    def quantile(self, levels: Floats) -> Floats:
        """The value below which each share lies. Of uniform draws, it gives samples."""
        levels = np.asarray(levels, dtype=float)
        scores = np.clip(ndtri(levels), -_FARTHEST, _FARTHEST)
        if levels.size > _MOST_SOLVED:
            z = np.interp(scores, *self._table)
        else:
            z = self._solve(levels.ravel(), scores.ravel()).reshape(levels.shape)
        with np.errstate(over="ignore"):
            return self.scale.back(z)

    def _solve(self, levels: Floats, scores: Floats) -> Floats:
        own = self._at_scores(scores)
        lower, upper = own.min(axis=0), own.max(axis=0)
        for _ in range(_HALVINGS):
            middle = (lower + upper) / 2
            is_short = self._excess(middle, levels) < 0
            lower, upper = np.where(is_short, middle, lower), np.where(is_short, upper, middle)
        return (lower + upper) / 2

    def _excess(self, z: Floats, levels: Floats) -> Floats:
        """The probability below ``z``, less the level.

        Between two camps of experts it is nearly flat, so their tails are summed apart from their
        weights. Rounding would otherwise decide where the median lies.
        """
        scores = self._scores_at(z)
        is_past = scores > 0
        passed = is_past @ self.weights - levels
        passed[np.abs(passed) < 1e-13 * levels] = 0
        tails = ndtr(-np.abs(scores))
        return passed + np.where(is_past, -tails, tails) @ self.weights

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """The mixture's normal score at points that are dense wherever any expert's is steep."""
        scores = np.union1d(np.linspace(-_FARTHEST, _FARTHEST, 851), self.scores)
        z = np.unique(self._at_scores(scores))
        if len(z) > _MOST_TABULATED:
            z = z[np.linspace(0, len(z) - 1, _MOST_TABULATED).astype(int)]
        below, above = self.cdf_at(z), self.survival_at(z)
        own = np.where(below < above, ndtri(below), -ndtri(above))
        return np.maximum.accumulate(np.clip(own, -2 * _FARTHEST, 2 * _FARTHEST)), z


def _normal_density(scores: Floats) -> Floats:
    return np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi)

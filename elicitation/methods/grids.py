"""Sums of functions with concave logarithms, integrated where each has its mass.

A panel's density has a peak for each expert, and no one even grid could hold them all. Cut at the
experts' quantiles, it falls into pieces with one peak each, as do its products with a binomial or
Poisson likelihood. Each piece is searched for its peak and gets a grid of its own.
"""

import math
from collections.abc import Callable

import numpy as np

from surveys.methods.panel import Floats

# Takes points and gives logarithms, both with a row for each piece.
LogFunction = Callable[[Floats], Floats]

# It stands for infinity on the axis of logarithms or log-odds.
FAR = 1e6
# A piece's grid ends where its logarithm is this far below its peak.
_DROP = 36
_PROBES, _ZOOMS = np.linspace(0, 1, 33), 19
_DISTANCES = 2 ** np.arange(-52, 22, 0.25)
_CELLS_IN_ALL, _FEWEST_CELLS, _MOST_CELLS = 2**15, 128, 2048
_MOST_TABULATED = 2**14


class Grid:
    """The sum of the pieces of ``logarithm``, each between its one of ``starts`` and ``ends``."""

    def __init__(self, logarithm: LogFunction, starts: Floats, ends: Floats) -> None:
        starts, ends = starts[:, None], ends[:, None]
        peaks = _find_peaks(logarithm, starts, ends)
        heights = logarithm(peaks)
        lower = _find_feet(logarithm, np.maximum(peaks - _DISTANCES, starts), heights)
        upper = _find_feet(logarithm, np.minimum(peaks + _DISTANCES, ends), heights)
        cells = min(max(_CELLS_IN_ALL // len(starts), _FEWEST_CELLS), _MOST_CELLS)
        # The cells narrow towards the ends, where a piece can fall off like a cliff.
        shares = (1 - np.cos(np.linspace(0, math.pi, cells + 1))) / 2
        self._borders = lower + (upper - lower) * shares
        at_borders = logarithm(self._borders)
        at_middles = logarithm((self._borders[:, :-1] + self._borders[:, 1:]) / 2)
        self._highest = float(max(at_borders.max(), at_middles.max()))
        borders, middles = np.exp(at_borders - self._highest), np.exp(at_middles - self._highest)
        # Simpson's rule.
        self._masses = np.diff(self._borders) * (borders[:, :-1] + 4 * middles + borders[:, 1:]) / 6

    @property
    def log_integral(self) -> float:
        return self._highest + math.log(self._masses.sum())

    def cumulative(self) -> tuple[Floats, Floats]:
        """The share of the integral that lies below each of some rising points, and the points."""
        totals = self._masses.sum(axis=1)
        kept = totals > math.exp(-_DROP) * totals.sum()
        borders, masses = self._borders[kept], self._masses[kept]
        points = np.unique(borders)
        if len(points) > _MOST_TABULATED:
            step = math.ceil(len(points) / _MOST_TABULATED)
            points = np.union1d(points[::step], borders[:, [0, -1]])
        below = np.zeros(len(points))
        for own_borders, own_masses in zip(borders, masses, strict=True):
            below += np.interp(points, own_borders, np.append(0, own_masses.cumsum()))
        return below / below[-1], points


def _find_peaks(logarithm: LogFunction, lower: Floats, upper: Floats) -> Floats:
    """A concave function's peak lies between the neighbours of the highest of some probes."""
    for _ in range(_ZOOMS):
        # Written so that the first and the last probe are the ends exactly.
        probes = lower * (1 - _PROBES) + upper * _PROBES
        best = logarithm(probes).argmax(axis=1, keepdims=True)
        lower = np.take_along_axis(probes, np.maximum(best - 1, 0), axis=1)
        upper = np.take_along_axis(probes, np.minimum(best + 1, len(_PROBES) - 1), axis=1)
    return np.take_along_axis(probes, best, axis=1)


def _find_feet(logarithm: LogFunction, outwards: Floats, heights: Floats) -> Floats:
    """The first of each row of points at which the piece is negligible, or else the last."""
    is_low = logarithm(outwards) < heights - _DROP
    is_low[:, -1] = True
    return np.take_along_axis(outwards, is_low.argmax(axis=1, keepdims=True), axis=1)

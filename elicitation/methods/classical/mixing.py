"""The quantiles of a weighted mean of the experts' distributions for one question."""

from collections.abc import Callable

import numpy as np

from elicitation.methods.classical.bins import Bins, Indices
from surveys.methods.panel import Floats

# A kink whose probability is this close to a level is that level's quantile. Otherwise rounding
# would decide the bin of a true value that equals it.
AT_A_KINK = 1e-14
# The largest table of experts by kinks that is held in memory.
MOST_CELLS = 20_000_000


class Mixer:
    """Pools one question's ``quantiles``, expert by level, on the range ``low`` to ``high``.

    An expert with no answer, or with one outside the range, must be given no weight. Weights need
    not sum to 1, and where all are 0 the pooled quantiles are NaN.
    """

    def __init__(self, bins: Bins, quantiles: Floats, low: float, high: float) -> None:
        self.bins = bins
        self.inside = (quantiles[:, 0] > low) & (quantiles[:, -1] < high)
        self.edges = bins.edges(quantiles[self.inside], low, high)
        self.widths = np.diff(self.edges, axis=1)
        self.kinks = np.unique(np.append(self.edges, [low, high]))
        self.steps = len(self.kinks).bit_length()

    def quantiles(self, weights: Floats) -> Floats:
        """Row by level, for each row of weights."""
        weights = weights[:, self.inside]
        visits = len(weights) * self.steps * len(self.bins.levels) * len(self.bins.starts)
        if visits > len(self.kinks) and len(self.edges) * len(self.kinks) <= MOST_CELLS:
            return self._invert_rows(weights @ self._table())

        def mixed_at(kinks: Indices) -> Floats:
            beyond = self.kinks[kinks][..., None, None] - self.edges[:, :-1]
            below = (np.clip(beyond, 0, self.widths) / self.widths) @ self.bins.probabilities
            return np.asarray(np.einsum("rle,re->rl", below, weights))

        return self._invert(mixed_at, weights.sum(axis=1))

    def nested_quantiles(self, weights: Floats, order: Indices) -> Floats:
        """Row by panel by level, for the panels of the first 1, 2, … experts in a row's order."""
        table = np.zeros((len(self.inside), len(self.kinks)))
        table[self.inside] = self._table()
        mixed = table[order]
        mixed *= np.take_along_axis(weights, order, axis=1)[..., None]
        for position in range(1, order.shape[1]):  # Several times faster than cumsum on this axis.
            mixed[:, position] += mixed[:, position - 1]
        return self._invert_rows(mixed.reshape(order.size, -1)).reshape(*order.shape, -1)

    def _table(self) -> Floats:
        """Expert by kink: the probability below it."""
        runs = np.diff(np.searchsorted(self.kinks, self.edges), axis=1)
        runs[:, -1] += 1

        def at_kinks(of_bins: Floats) -> Floats:
            repeated = np.repeat(np.broadcast_to(of_bins, runs.shape).ravel(), runs.ravel())
            return repeated.reshape(len(runs), len(self.kinks))

        table = self.kinks - at_kinks(self.edges[:, :-1])
        table /= at_kinks(self.widths / self.bins.probabilities)
        table += at_kinks(self.bins.starts)
        return table

    def _invert_rows(self, mixed: Floats) -> Floats:
        firsts = np.arange(len(mixed))[:, None] * len(self.kinks)
        return self._invert(lambda kinks: mixed.take(firsts + kinks), mixed[:, -1])

    def _invert(self, mixed_at: Callable[[Indices], Floats], totals: Floats) -> Floats:
        """Bisect for the two kinks around each level. The distribution is straight between them."""
        levels = self.bins.levels
        totals = np.where(totals > 0, totals, np.nan)[:, None]
        wanted = (levels - AT_A_KINK) * totals
        lower = np.zeros(wanted.shape, dtype=np.intp)
        for step in reversed(range(self.steps)):
            further = np.minimum(lower + (1 << step), len(self.kinks) - 2)
            lower = np.where(mixed_at(further) < wanted, further, lower)
        below, above = mixed_at(lower) / totals, mixed_at(lower + 1) / totals
        start, end = self.kinks[lower], self.kinks[lower + 1]
        between = start + (levels - below) / (above - below) * (end - start)
        return np.where(above <= levels + AT_A_KINK, end, between)

"""Binary decision diagrams as arrays, which give exact probabilities however events repeat."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from riskmodels.methods.networks import Indices
from surveys.methods.panel import Floats

# A pointer is twice a node's number, plus 1 for its negation. Node 0 is the terminal.
TRUE, FALSE = 0, 1

_CELLS = 4_000_000
# Two probabilities that differ by less than this, relatively, differ by rounding alone.
ROUNDING = 2e-15


def beyond_rounding(plus: Floats, minus: Floats) -> Floats:
    """The difference of two probabilities, or 0 where not even its sign can be trusted.

    Args:
        plus: Probabilities.
        minus: Those to take from them, of the same shape.

    Assumptions:
        Rounding has moved each by less than ``ROUNDING`` of the larger. A true difference that
        small is lost.

    Source:
        Likelypath's own. See docs/methods.md, "Fault trees and bow-ties".

    Example:
        >>> import numpy as np
        >>> beyond_rounding(np.array([0.1 + 0.2, 0.75]), np.array([0.3, 0.5])).tolist()
        [0.0, 0.25]
    """
    difference = plus - minus
    return np.where(np.abs(difference) <= ROUNDING * np.maximum(plus, minus), 0.0, difference)


def levels_of(tests: Indices) -> list[tuple[int, int, int]]:
    """Each level's variable, first node and end, from the bottom up. Terminals come before them.

    Args:
        tests: Each node's variable, with -1 for a terminal. Nodes lie level by level.

    Example:
        >>> import numpy as np
        >>> levels_of(np.array([-1, 1, 1, 0]))
        [(1, 1, 3), (0, 3, 4)]
    """
    starts = (np.flatnonzero(np.diff(tests)) + 1).tolist()
    return [(int(tests[start]), start, end) for start, end in pairwise([*starts, len(tests)])]


@dataclass(frozen=True)
class Conditionals:
    """For each event: a root's probability if it occurs, if it does not, and the difference."""

    if_so: Floats
    if_not: Floats
    difference: Floats


@dataclass(frozen=True)
class Diagram:
    """Node n tests ``events[tests[n]]``. Nodes lie level by level, children first."""

    events: Sequence[str]
    tests: Indices
    highs: Indices
    lows: Indices
    roots: Indices

    @property
    def size(self) -> int:
        return len(self.tests)

    def vector(self, probabilities: Mapping[str, float]) -> Floats:
        return np.array([probabilities[name] for name in self.events], dtype=float)

    def values(self, probabilities: Floats) -> Floats:
        """The probability behind each pointer. A negation is summed too, so no digits are lost."""
        values = np.zeros((len(self.tests), 2, *probabilities.shape[1:]))
        flat = values.reshape(-1, *probabilities.shape[1:])
        flat[TRUE] = 1
        for variable, start, end in levels_of(self.tests):
            p, highs, lows = probabilities[variable], self.highs[start:end], self.lows[start:end]
            values[start:end, 0] = p * flat[highs] + (1 - p) * flat[lows]
            values[start:end, 1] = p * flat[highs ^ 1] + (1 - p) * flat[lows ^ 1]
        return flat

    def evaluate(self, probabilities: Floats) -> Floats:
        """The probability of each root. ``probabilities`` may have a column for each case."""
        if probabilities.ndim == 1:
            return np.minimum(self.values(probabilities)[self.roots], 1)
        return np.concatenate(list(self._evaluate_in_chunks(probabilities)), axis=1)

    def _evaluate_in_chunks(self, probabilities: Floats) -> Iterator[Floats]:
        step = max(1, _CELLS // (2 * len(self.tests)))
        for start in range(0, probabilities.shape[1], step):
            yield np.minimum(self.values(probabilities[:, start : start + step])[self.roots], 1)

    def conditionals(
        self, root: int, probabilities: Floats, values: Floats | None = None
    ) -> Conditionals:
        """For all events in one pass from the root down. ``root`` is an index into ``roots``.

        Each conditional is a sum over the routes that test the event, plus the sum over those
        that skip it. Nothing is subtracted, so one that is 0 comes out as 0. ``probabilities`` may
        have a column for each case.
        """
        values = self.values(probabilities) if values is None else values
        size, pointer = len(self.events), self.roots[root]
        reach = np.zeros(values.shape)
        reach[pointer] = 1
        # What is on its way to each level; the terminal's is last.
        under_way = np.zeros((size + 1, *values.shape[1:]))
        under_way[self.tests[pointer >> 1]] = values[pointer]
        whole = np.full(probabilities.shape, values[pointer])
        found = Conditionals(whole, whole.copy(), np.zeros(whole.shape))
        for variable, start, end in reversed(levels_of(self.tests)):
            reached = reach[2 * start : 2 * end].reshape(2 * (end - start), -1).any(axis=1)
            pointers = 2 * start + np.flatnonzero(reached)
            if not len(pointers):
                continue
            mass, nodes, signs = reach[pointers], pointers >> 1, pointers & 1
            highs, lows = self.highs[nodes] ^ signs, self.lows[nodes] ^ signs
            high, low = values[highs], values[lows]
            skipping = under_way[variable + 1 :].sum(axis=0)
            found.if_so[variable] = skipping + (mass * high).sum(axis=0)
            found.if_not[variable] = skipping + (mass * low).sum(axis=0)
            # Near 1, the negations keep more digits.
            plus = np.where(high > 0.5, values[lows ^ 1], high)
            minus = np.where(high > 0.5, values[highs ^ 1], low)
            found.difference[variable] = (mass * beyond_rounding(plus, minus)).sum(axis=0)
            p = probabilities[variable]
            for children, onward, value in ((highs, mass * p, high), (lows, mass * (1 - p), low)):
                np.add.at(reach, children, onward)
                np.add.at(under_way, self.tests[children >> 1], onward * value)
        return found

    def support(self, root: int) -> set[str]:
        """The events on which a root depends."""
        reached = np.zeros(len(self.tests), dtype=bool)
        reached[self.roots[root] >> 1] = True
        found = set()
        for variable, start, end in reversed(levels_of(self.tests)):
            nodes = start + np.flatnonzero(reached[start:end])
            if len(nodes):
                found.add(self.events[variable])
                reached[self.highs[nodes] >> 1] = reached[self.lows[nodes] >> 1] = True
        return found

"""Binary decision diagrams as arrays, which give exact probabilities however events repeat."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from riskmodels.methods.decision_diagram.formulas import FALSE, TRUE
from riskmodels.methods.networks import Indices
from surveys.methods.panel import Floats

# The row of a variable that is no event, or the module of one that is no module.
NOTHING = -1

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


def _unaffected(whole: Floats) -> Conditionals:
    return Conditionals(whole, whole.copy(), np.zeros(whole.shape))


class Level(NamedTuple):
    """Some pointers to nodes that test one variable, and where each leads."""

    variable: int
    pointers: Indices
    highs: Indices
    lows: Indices


@dataclass(frozen=True)
class Part:
    """One diagram. Node n tests the variable ``tests[n]``, and nodes lie children first.

    A pointer is twice a node's number, plus 1 for its negation. Node 0 is the terminal.

    Variable v is the event in row ``rows[v]`` of the probabilities, or else the module at the
    pointer ``modules[v]``. A module's own variables are a block, further down than the variable
    that stands for it. The block that holds v ends before ``block_ends[v]``.
    """

    tests: Indices
    highs: Indices
    lows: Indices
    roots: Indices
    rows: Sequence[int]
    modules: Sequence[int]
    block_ends: Sequence[int]

    @property
    def size(self) -> int:
        return len(self.tests)

    @cached_property
    def _spans(self) -> dict[int, tuple[int, int]]:
        """The first node and the end of each variable that is tested, from the bottom up."""
        return {variable: (start, end) for variable, start, end in levels_of(self.tests)}

    def values(self, probabilities: Floats) -> Floats:
        """The probability behind each pointer. A negation is summed too, so no digits are lost."""
        values = np.zeros((2 * self.size, *probabilities.shape[1:]))
        values[TRUE] = 1
        for variable, (start, end) in self._spans.items():
            p, q = self._chances(variable, probabilities, values)
            highs, lows = self.highs[start:end], self.lows[start:end]
            values[2 * start : 2 * end : 2] = p * values[highs] + q * values[lows]
            values[2 * start + 1 : 2 * end : 2] = p * values[highs ^ 1] + q * values[lows ^ 1]
        return values

    def reached_from(self, pointer: int) -> list[Level]:
        """All that lies below a pointer, with the modules that it uses, from the top down."""
        reached = np.zeros(2 * self.size, dtype=bool)
        reached[pointer] = True
        levels = []
        for variable, (start, end) in reversed(self._spans.items()):
            pointers = 2 * start + reached[2 * start : 2 * end].nonzero()[0]
            if len(pointers):
                level = self._level(variable, pointers)
                levels.append(level)
                reached[level.highs] = reached[level.lows] = True
                if self.modules[variable] != NOTHING:
                    reached[self.modules[variable]] = True
        return levels

    def conditionals(self, pointer: int, probabilities: Floats) -> Conditionals:
        """For all events, in one pass from the pointer down.

        An event in a module acts through the module alone, so its conditionals follow from the
        module's by the chain rule.
        """
        if pointer in (TRUE, FALSE):
            return _unaffected(np.full(probabilities.shape, float(pointer == TRUE)))
        values = self.values(probabilities)
        found = _unaffected(np.full(probabilities.shape, values[pointer]))
        reach = np.zeros(values.shape)
        one = np.ones(probabilities.shape[1:])
        waiting = [(pointer, Conditionals(one, 0 * one, one))]
        while waiting:
            start, outer = waiting.pop()
            for variable, inner in self._sweep(start, outer, probabilities, values, reach):
                row = self.rows[variable]
                if row == NOTHING:
                    waiting.append((self.modules[variable], inner))
                else:
                    found.if_so[row] = inner.if_so
                    found.if_not[row] = inner.if_not
                    found.difference[row] = inner.difference
        return found

    def _sweep(
        self,
        pointer: int,
        outer: Conditionals,
        probabilities: Floats,
        values: Floats,
        reach: Floats,
    ) -> Iterator[tuple[int, Conditionals]]:
        """The conditionals of the variables in a pointer's block, given those of the pointer.

        Each is a sum over the routes that test the variable, plus the sum over those that skip it.
        Nothing is subtracted, so one that is 0 comes out as 0.
        """
        first = int(self.tests[pointer >> 1])
        end = self.block_ends[first]
        cases = tuple(range(1, reach.ndim))
        reach[pointer] = 1
        # What is on its way to each level from ``first``; the terminal's is last.
        under_way = np.zeros((end - first + 1, *values.shape[1:]))
        for variable in range(first, end):
            start, stop = self._spans.get(variable, (0, 0))
            arriving = reach[2 * start : 2 * stop]
            pointers = 2 * start + np.flatnonzero(arriving.any(axis=cases))
            if not len(pointers):
                continue
            _, _, highs, lows = self._level(variable, pointers)
            mass = reach[pointers]
            high, not_high = values[highs], values[highs ^ 1]
            low, not_low = values[lows], values[lows ^ 1]
            # Near 1, the negations keep more digits.
            is_likely = high > 0.5
            step = beyond_rounding(
                np.where(is_likely, not_low, high), np.where(is_likely, not_high, low)
            )
            by_high = mass * (outer.if_so * high + outer.if_not * not_high)
            by_low = mass * (outer.if_so * low + outer.if_not * not_low)
            skipping = under_way[variable - first + 1 :].sum(axis=0)
            if_so, if_not = skipping + by_high.sum(axis=0), skipping + by_low.sum(axis=0)
            # Adding 0 keeps a product with a negative number from being −0.
            difference = outer.difference * (mass * step).sum(axis=0) + 0.0
            yield variable, Conditionals(if_so, if_not, difference)

            p, q = self._chances(variable, probabilities, values)
            for children, chance, value in ((highs, p, by_high), (lows, q, by_low)):
                np.add.at(reach, children, chance * mass)
                slots = np.maximum(self.tests[children >> 1] - first, -1)
                np.add.at(under_way, slots, chance * value)

    def _level(self, variable: int, pointers: Indices) -> Level:
        nodes, signs = pointers >> 1, pointers & 1
        return Level(variable, pointers, self.highs[nodes] ^ signs, self.lows[nodes] ^ signs)

    def _chances(
        self, variable: int, probabilities: Floats, values: Floats
    ) -> tuple[Floats, Floats]:
        """That a variable is true, and that it is false."""
        module = self.modules[variable]
        if module != NOTHING:
            return values[module], values[module ^ 1]
        p = probabilities[self.rows[variable]]
        return p, 1 - p

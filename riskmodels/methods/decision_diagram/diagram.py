"""A tree's decision diagram as its callers see it, in however many parts it was built."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from riskmodels.methods.decision_diagram.arrays import NOTHING, Conditionals, Part
from surveys.methods.panel import Floats

# Cases are taken in chunks, so that no working array has more numbers than this.
_CELLS = 4_000_000


class Root(NamedTuple):
    """Where a conjunction is: an index into the parts, and a pointer within that part."""

    part: int
    pointer: int


@dataclass(frozen=True)
class Diagram:
    """``events`` are all the tree's basic events, in the order that probabilities are given in.

    Those in ``folded`` were read as constants, so their probabilities are ignored.
    """

    events: Sequence[str]
    parts: Sequence[Part]
    roots: Sequence[Root]
    folded: frozenset[str] = frozenset()

    @property
    def size(self) -> int:
        return sum(part.size for part in self.parts)

    def vector(self, probabilities: Mapping[str, float]) -> Floats:
        return np.array([probabilities[name] for name in self.events], dtype=float)

    def evaluate(self, probabilities: Floats) -> Floats:
        """The probability of each root. ``probabilities`` may have a column for each case."""
        found = np.empty((len(self.roots), *probabilities.shape[1:]))
        homes, pointers = np.array(self.roots, dtype=np.intp).reshape(-1, 2).T
        for index, part in enumerate(self.parts):
            rows = np.flatnonzero(homes == index)
            if probabilities.ndim == 1:
                found[rows] = part.values(probabilities)[pointers[rows]]
                continue
            for cases in _chunks(part, probabilities):
                found[rows, cases] = part.values(probabilities[:, cases])[pointers[rows]]
        return np.minimum(found, 1, out=found)

    def conditionals(self, root: int, probabilities: Floats) -> Conditionals:
        """For every event. ``root`` is an index into ``roots``. Cases may be columns."""
        index, pointer = self.roots[root]
        part = self.parts[index]
        if probabilities.ndim == 1:
            return part.conditionals(pointer, probabilities)
        found = Conditionals(*(np.empty(probabilities.shape) for _ in range(3)))
        for cases in _chunks(part, probabilities):
            chunk = part.conditionals(pointer, probabilities[:, cases])
            found.if_so[:, cases] = chunk.if_so
            found.if_not[:, cases] = chunk.if_not
            found.difference[:, cases] = chunk.difference
        return found

    def support(self, root: int) -> set[str]:
        """The events on which a root depends, once the constants are folded."""
        index, pointer = self.roots[root]
        part = self.parts[index]
        rows = (part.rows[level.variable] for level in part.reached_from(pointer))
        return {self.events[row] for row in rows if row != NOTHING}


def _chunks(part: Part, probabilities: Floats) -> Iterator[slice]:
    events, cases = probabilities.shape
    step = max(1, _CELLS // max(2 * part.size, events))
    for start in range(0, cases, step):
        yield slice(start, start + step)

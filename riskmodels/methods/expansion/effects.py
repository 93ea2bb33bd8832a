"""Tracing a root's value back from the plain tree's variables to the user's events and groups."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from riskmodels.methods.decision_diagram import Diagram
from riskmodels.methods.decision_diagram.arrays import beyond_rounding
from riskmodels.methods.expansion.logic import CAUSE, WHOLE
from riskmodels.methods.expansion.numbers import Numbers, Variables
from riskmodels.methods.trees import FORK, Tree
from surveys.methods.panel import Floats

_CELLS = 4_000_000


@dataclass(frozen=True)
class Effects:
    """What each of the user's events and groups does to a root. NaN stands for undefined.

    ``if_so`` and ``if_not`` are the root's value were it certain or impossible. ``removed`` is what
    removing it takes from the root, and ``together`` the value of the root and the event both.
    For an initiator, ``difference`` is the root's probability given it, and ``together`` is yearly.
    """

    if_so: Floats
    if_not: Floats
    difference: Floats
    removed: Floats
    together: Floats


class Tracer:
    """``items`` have one variable each, in ``rows``, and get their effects from one pass.

    The rest are found by changing their variables and working the root out again. A member of a
    group is certain or impossible by its own failure alone, but is ``together`` by any cause.
    """

    def __init__(
        self, diagram: Diagram, numbers: Numbers, variables: Variables, tree: Tree
    ) -> None:
        self._diagram, self._variables = diagram, variables
        owned: dict[int, list[int]] = {}
        self._members: dict[int, list[int]] = {}
        for row, variable in enumerate(variables.listed):
            if variable.role in (WHOLE, CAUSE):
                owned.setdefault(numbers.rows[variable.owner], []).append(row)
            for member in variable.members:
                self._members.setdefault(numbers.rows[member], []).append(row)
        self.items = [item for item, rows in owned.items() if len(rows) == 1]
        self.rows = [owned[item][0] for item in self.items]
        self._groups = {item: rows for item, rows in owned.items() if len(rows) > 1}
        self._forks = [
            (branches, [numbers.rows[name] for name in fork.inputs if name in tree.remainders])
            for fork, branches in zip(tree.of_kind(FORK), numbers.forks, strict=True)
        ]

    def chances(self, items: Floats, p: Floats) -> Floats:
        """Item by time: that it occurs, by any cause."""
        found = items.copy()
        found[self.items] = p[self.rows]
        for item, rows in (self._members | self._groups).items():
            with np.errstate(divide="ignore"):
                found[item] = -np.expm1(np.log1p(-p[rows]).sum(axis=0))
        for branches, remainders in self._forks:
            found[remainders] = np.maximum(1 - items[branches].sum(axis=0), 0)
        return found

    def effects(self, root: int, items: Floats, p: Floats) -> Floats:
        """The five of ``Effects``, by item and time. ``p`` is variable by time."""
        found = np.full((5, *items.shape), np.nan)
        own, rows = self._diagram.conditionals(root, p), self.rows
        if_so, if_not, difference = own.if_so[rows], own.if_not[rows], own.difference[rows]
        found[:, self.items] = if_so, if_not, difference, p[rows] * difference, p[rows] * if_so
        if not (self._members or self._forks):
            return found

        values = self._values(root, self._variants(items, p), p.size)
        whole = next(values)
        for item, rows in self._members.items():
            found[4, item] = beyond_rounding(whole, (1 - p[rows]).prod(axis=0) * next(values))
        for item, rows in self._groups.items():
            if_so, if_not = next(values), next(values)
            together = beyond_rounding(whole, (1 - p[rows]).prod(axis=0) * if_not)
            found[:, item] = *_changes(whole, if_so, if_not), together
        for branches, remainders in self._forks:
            for item in branches:
                if_so, if_not = next(values), next(values)
                found[:, item] = *_changes(whole, if_so, if_not), items[item] * if_so
            for item in remainders:
                found[0, item] = if_so = next(values)
                found[4, item] = np.maximum(1 - items[branches].sum(axis=0), 0) * if_so
        return found

    def _variants(self, items: Floats, p: Floats) -> Iterator[Floats]:
        """In the order in which ``effects`` takes their values."""

        def setting(rows: list[int], probability: float) -> Floats:
            changed = p.copy()
            changed[rows] = probability
            return changed

        def choosing(branches: list[int], chances: Floats) -> Floats:
            changed = p.copy()
            self._variables.choose(changed, branches, chances)
            return changed

        yield p
        for rows in self._members.values():
            yield setting(rows, 0)
        for rows in self._groups.values():
            yield from (setting(rows, 1), setting(rows, 0))
        for branches, remainders in self._forks:
            chances = items[branches]
            for is_it in np.eye(len(branches))[:, :, None]:
                yield choosing(branches, np.ones_like(chances) * is_it)
                yield choosing(branches, chances * (1 - is_it))
            if remainders:
                yield choosing(branches, np.zeros_like(chances))

    def _values(self, root: int, variants: Iterable[Floats], cells: int) -> Iterator[Floats]:
        while batch := list(islice(variants, max(1, _CELLS // cells))):
            yield from np.split(self._diagram.evaluate(np.hstack(batch))[root], len(batch))


def _changes(whole: Floats, if_so: Floats, if_not: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    return if_so, if_not, beyond_rounding(if_so, if_not), beyond_rounding(whole, if_not)

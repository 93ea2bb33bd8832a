"""Minimal cut sets, counted and ranked without being listed (Rauzy, 1993)."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from likelypath import limits
from riskmodels.methods.decision_diagram.arrays import NOTHING, Part, levels_of
from riskmodels.methods.decision_diagram.diagram import Diagram
from riskmodels.methods.decision_diagram.formulas import FALSE, TRUE
from riskmodels.methods.decision_diagram.native import (
    BCDDManager,
    DDMemoryError,
    ZBDDManager,
    export_arrays,
    export_pointers,
)
from riskmodels.methods.networks import Indices
from surveys.methods.panel import Floats

# The cost of an event that cannot occur: above any other, but not the infinity of "no set".
_IMPOSSIBLE = 1e6


@dataclass(frozen=True)
class CutSet:
    events: tuple[str, ...]
    probability: float


@dataclass(frozen=True)
class CutSets:
    count: int
    best: list[CutSet]


class _Family(NamedTuple):
    """A zero-suppressed diagram of sets. ``base`` is the node that holds just the empty set.

    A variable in ``modules`` stands for any one of the sets at that node.
    """

    tests: Indices
    highs: Indices
    lows: Indices
    base: int
    top: int
    modules: dict[int, int]


class _Choice(NamedTuple):
    """A set in the making. It still needs a set from each of the nodes in ``open``."""

    rows: tuple[int, ...]
    open: tuple[int, ...]


def minimal_cut_sets(
    diagram: Diagram, root: int, probabilities: Floats, wanted: int, coherent: bool = True
) -> CutSets:
    """How many minimal cut sets a root has, and the likeliest of them, likeliest first.

    Args:
        diagram: From ``build_diagram``.
        root: An index into its roots.
        probabilities: One for each of its events, in its order. They only rank the sets and are
            multiplied, so they may be frequencies above 1.
        wanted: How many sets to list. Among sets that tie for last place, the choice is arbitrary.
        coherent: Whether the root is known to be monotone. If not, negated events are dropped: the
            sets are the smallest whose events, occurring alone, make it true. One may be empty.

    Assumptions:
        The events are independent, and ``coherent`` is not checked. The sets overlap, so their
        probabilities can add up to more than the root's. Folded events are in none.

    Source:
        Rauzy (1993), "New algorithms for fault trees analysis".

    Example:
        >>> from riskmodels.methods.decision_diagram.building import build_diagram
        >>> from riskmodels.methods.trees import Event, Tree
        >>> gates = Event("T", "and", ("a", "G")), Event("G", "or", ("b", "c"))
        >>> tree = Tree.of(*gates, *(Event(name, "basic") for name in "abc"))
        >>> diagram = build_diagram(tree, [(("T", True),)])
        >>> minimal_cut_sets(diagram, 0, diagram.vector({"a": 0.5, "b": 0.1, "c": 0.2}), wanted=1)
        CutSets(count=2, best=[CutSet(events=('a', 'c'), probability=0.1)])
    """
    index, pointer = diagram.roots[root]
    part = diagram.parts[index]
    try:
        if not coherent:
            part, pointer = _made_monotone(part, pointer)
        family = _family(part, pointer)
    except DDMemoryError as error:
        raise limits.DIAGRAM_NODES.exceeded() from error
    with np.errstate(divide="ignore"):
        costs = np.minimum(-np.log(probabilities), _IMPOSSIBLE)

    counts, least = np.zeros(len(family.tests), dtype=object), np.full(len(family.tests), np.inf)
    counts[family.base], least[family.base] = 1, 0
    for variable, start, end in levels_of(family.tests):
        if variable in family.modules:
            ways, cost = counts[family.modules[variable]], least[family.modules[variable]]
        else:
            ways, cost = 1, costs[part.rows[variable]]
        highs, lows = family.highs[start:end], family.lows[start:end]
        counts[start:end] = counts[highs] * ways + counts[lows]
        least[start:end] = np.minimum(cost + least[highs], least[lows])

    best = []
    for rows in islice(_cheapest_first(family, part, costs, least), wanted):
        names = tuple(sorted(diagram.events[row] for row in rows))
        best.append(CutSet(names, math.prod(sorted(probabilities[list(rows)].tolist()), start=1.0)))
    best.sort(key=lambda cut: (-cut.probability, cut.events))
    return CutSets(int(counts[family.top]), best)


def _cheapest_first(
    family: _Family, part: Part, costs: Floats, least: Floats
) -> Iterator[tuple[int, ...]]:
    """The rows of each set's events. ``least`` is the cost of each node's cheapest set.

    Each entry is followed down its best way, and the ways not taken become entries.
    """
    if least[family.top] == math.inf:
        return
    serials = count()
    waiting = [(least[family.top], next(serials), _Choice((), (family.top,)))]
    while waiting:
        bound, _, choice = heapq.heappop(waiting)
        while choice.open:
            node, others = choice.open[-1], choice.open[:-1]
            if node == family.base:
                choice = _Choice(choice.rows, others)
                continue
            variable, high, low = int(family.tests[node]), family.highs[node], family.lows[node]
            if variable in family.modules:
                cost = least[family.modules[variable]]
                with_it = _Choice(choice.rows, (*others, high, family.modules[variable]))
            else:
                cost = costs[part.rows[variable]]
                with_it = _Choice((*choice.rows, part.rows[variable]), (*others, high))
            without_it = _Choice(choice.rows, (*others, low))
            dearer_with_it = cost + least[high] - least[low]
            if dearer_with_it > 0:
                choice, other = without_it, with_it
            else:
                choice, other = with_it, without_it
            if least[low] < math.inf:
                heapq.heappush(waiting, (bound + abs(dearer_with_it), next(serials), other))
        yield choice.rows


def _family(part: Part, root: int) -> _Family:
    """The minimal sets of a monotone root, and of the modules that it uses.

    Those that hold the first variable are that variable with each set of the high branch that is
    not also one of the low branch.
    """
    levels = part.reached_from(root)
    manager = ZBDDManager(limits.DIAGRAM_NODES.value + 2 * len(part.rows) + 2, _cache(part), 1)
    manager.add_vars(len(part.rows))
    sets = {FALSE: manager.empty(), TRUE: manager.base()}
    for variable, *columns in reversed(levels):
        event = manager.singleton(variable)
        for pointer, high, low in zip(*(column.tolist() for column in columns), strict=True):
            sets[pointer] = event.make_node(sets[high] - sets[low], sets[low])
    used = [level.variable for level in levels if part.modules[level.variable] != NOTHING]
    wanted = [FALSE, TRUE, root, *(part.modules[variable] for variable in used)]
    tests, highs, lows, roots = export_arrays(manager, [sets[pointer] for pointer in wanted], 2)
    _, base, top, *modules = (roots - 1).tolist()
    return _Family(tests, highs - 1, lows - 1, base, top, dict(zip(used, modules, strict=True)))


def _made_monotone(part: Part, root: int) -> tuple[Part, int]:
    """The function that is true wherever some of the events that occur would make the root true.

    It has the same minimal sets. Each module is made so on its own, which is sound because none is
    true before one of its events occurs.
    """
    manager = BCDDManager(limits.DIAGRAM_NODES.value + 2, _cache(part), 1)
    manager.add_vars(len(part.rows))
    rising = {FALSE: manager.false(), TRUE: manager.true()}
    for variable, *columns in reversed(part.reached_from(root)):
        event = manager.var(variable)
        for pointer, high, low in zip(*(column.tolist() for column in columns), strict=True):
            rising[pointer] = event.ite(rising[high] | rising[low], rising[low])
    wanted = [root, *(pointer for pointer in part.modules if pointer in rising)]
    tests, highs, lows, roots = export_pointers(manager, [rising[pointer] for pointer in wanted])
    new = dict(zip(wanted, roots.tolist(), strict=True))
    modules = [new.get(pointer, NOTHING) for pointer in part.modules]
    monotone = replace(part, tests=tests, highs=highs, lows=lows, roots=roots[:1], modules=modules)
    return monotone, new[root]


def _cache(part: Part) -> int:
    """How many results OxiDD remembers. Clearing a large cache would dwarf a small tree's work."""
    return min(max(64 * part.size, 1 << 14), 1 << 21)

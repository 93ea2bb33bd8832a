"""Minimal cut sets of a coherent tree: counted and ranked without being listed (Rauzy, 1993)."""

import heapq
import math
from dataclasses import dataclass
from itertools import count

import numpy as np
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from likelypath import limits
from riskmodels.methods.decision_diagram.arrays import FALSE, TRUE, Diagram, levels_of
from riskmodels.methods.decision_diagram.building import export_arrays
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


def minimal_cut_sets(diagram: Diagram, root: int, probabilities: Floats, wanted: int) -> CutSets:
    """How many minimal cut sets a root has, and the likeliest of them, likeliest first.

    Args:
        diagram: From ``build_diagram``.
        root: An index into its roots.
        probabilities: One for each of its events, in its order.
        wanted: How many sets to list. Among sets that tie for last place, the choice is arbitrary.

    Assumptions:
        The root must be monotone, which is not checked, and the events independent. The sets
        overlap, so their probabilities can add up to more than the root's.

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
    tests, highs, lows, roots = _family(diagram, root)
    highs, lows = highs - 1, lows - 1
    _, base, top = (roots - 1).tolist()
    with np.errstate(divide="ignore"):
        costs = np.minimum(-np.log(probabilities), _IMPOSSIBLE)
    counts, least = np.zeros(len(tests), dtype=object), np.full(len(tests), np.inf)
    counts[base], least[base] = 1, 0
    for variable, start, end in levels_of(tests):
        high, low = highs[start:end], lows[start:end]
        counts[start:end] = counts[high] + counts[low]
        least[start:end] = np.minimum(costs[variable] + least[high], least[low])

    # Each entry is followed down its best way, and the ways not taken become entries.
    serials = count()
    waiting: list[tuple[float, int, int, float, tuple[int, ...]]] = [(least[top], 0, top, 0.0, ())]
    best: list[CutSet] = []
    while waiting and len(best) < wanted:
        bound, _, node, spent, chosen = heapq.heappop(waiting)
        if not bound < math.inf:
            break
        while node != base:
            variable = int(tests[node])
            with_event = highs[node], spent + costs[variable], (*chosen, variable)
            without_event = lows[node], spent, chosen
            bound_with = spent + costs[variable] + least[highs[node]]
            bound_without = spent + least[lows[node]]
            if bound_without < bound_with:
                heapq.heappush(waiting, (bound_with, next(serials), *with_event))
                node, spent, chosen = without_event
            else:
                heapq.heappush(waiting, (bound_without, next(serials), *without_event))
                node, spent, chosen = with_event
        names = tuple(sorted(diagram.events[variable] for variable in chosen))
        best.append(
            CutSet(names, math.prod(sorted(probabilities[list(chosen)].tolist()), start=1.0))
        )
    best.sort(key=lambda cut: (-cut.probability, cut.events))
    return CutSets(int(counts[top]), best)


def _family(diagram: Diagram, root: int) -> tuple[Indices, Indices, Indices, Indices]:
    """A zero-suppressed diagram of the sets. Its roots are no set, the empty set, and them all.

    A monotone function's sets that hold its first variable are that variable with each set of
    the high branch that is not also one of the low branch.
    """
    reached = np.zeros(2 * len(diagram.tests), dtype=bool)
    reached[diagram.roots[root]] = True
    levels = []
    for variable, start, end in reversed(levels_of(diagram.tests)):
        pointers = 2 * start + np.flatnonzero(reached[2 * start : 2 * end])
        highs, lows = (
            side[pointers >> 1] ^ (pointers & 1) for side in (diagram.highs, diagram.lows)
        )
        reached[highs] = reached[lows] = True
        levels.append((variable, pointers, highs, lows))
    manager = ZBDDManager(limits.DIAGRAM_NODES.value + 2 * len(diagram.events) + 2, 1 << 21, 1)
    manager.add_vars(len(diagram.events))
    sets = {FALSE: manager.empty(), TRUE: manager.base()}
    try:
        for variable, *columns in reversed(levels):
            event = manager.singleton(variable)
            for pointer, high, low in zip(*(column.tolist() for column in columns), strict=True):
                sets[pointer] = event.make_node(sets[high] - sets[low], sets[low])
    except DDMemoryError as error:
        raise limits.DIAGRAM_NODES.exceeded() from error
    return export_arrays(manager, [sets[FALSE], sets[TRUE], sets[int(diagram.roots[root])]], 2)

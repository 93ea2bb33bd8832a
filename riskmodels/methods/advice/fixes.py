"""Which events to deal with first, within a number of events or a budget."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from likelypath.errors import InputError
from riskmodels.methods.decision_diagram import Diagram
from riskmodels.methods.networks import Network
from riskmodels.methods.networks.graphs import Graph
from surveys.methods.panel import Floats

# The exact search gives up past this many node evaluations, or this many edges searched.
_MOST_EVALUATIONS = 400_000_000
_MOST_SELECTIONS = 2_000_000
_MOST_SEARCHED = 30_000_000
_SEARCH_OVERHEAD = 1_500
_BATCH = 5_000
_SAME = 1e-12

Selection = tuple[str, ...]
Objective = Callable[[Sequence[Selection]], Floats]


@dataclass(frozen=True)
class Measure:
    """What dealing with an event costs, and the share of its probability that it takes away.

    Args:
        cost: 0 or more, in the budget's unit.
        reduction: From 0 to 1, where 1 removes the event.

    Assumptions:
        A measure is taken whole or not at all, and affects only its own event. Costs add up.

    Source:
        Likelypath's own. See docs/methods.md, "What to fix".

    Example:
        >>> from riskmodels.methods.advice import Request, advise
        >>> from riskmodels.methods.trees import Event, Tree
        >>> a, b = Event("a", "basic", probability=0.1), Event("b", "basic", probability=0.2)
        >>> tree = Tree.of(Event("T", "or", ("a", "b")), a, b)
        >>> request = Request(measures={"b": Measure(cost=5, reduction=0.5)}, budget=5)
        >>> round(advise(tree, None, request).advice["plan"]["probability"], 6)  # 1 − 0.9 × 0.9
        0.19
    """

    cost: float = 1
    reduction: float = 1

    def __post_init__(self) -> None:
        if not (0 <= self.cost < math.inf and 0 <= self.reduction <= 1):
            raise InputError("A cost must be 0 or more, and a reduction from 0 to 1.")


@dataclass(frozen=True)
class Fix:
    """Unless ``exact``, a better choice may exist. An event that would not help is left out.

    It is ``tied`` if another choice of the same cost and size was found to do as well.
    """

    events: Selection
    probability: float
    cost: float
    exact: bool
    tied: bool = False


class _Choice:
    """The best selection so far. Of two that are as good, the cheaper and shorter stands."""

    def __init__(self, measures: Mapping[str, Measure], budget: float, start: float) -> None:
        self.measures, self.budget = measures, budget * (1 + _SAME)
        self.best = Fix((), start, 0, True)

    def cost(self, selection: Selection) -> float:
        return math.fsum(self.measures[name].cost for name in selection)

    def offer(self, selections: Sequence[Selection], values: Floats) -> None:
        least = min(float(values.min(initial=np.inf)), self.best.probability)
        near = np.flatnonzero(values <= least * (1 + _SAME)).tolist()
        fixes = [
            Fix(tuple(sorted(selections[i])), float(values[i]), self.cost(selections[i]), True)
            for i in near
        ]
        if self.best.probability <= least * (1 + _SAME):
            fixes.append(self.best)
        best = min(fixes, key=lambda fix: (fix.cost, len(fix.events), fix.events))
        equals = [f for f in fixes if (f.cost, len(f.events)) == (best.cost, len(best.events))]
        tied = any(fix.tied or fix.events != best.events for fix in equals)
        self.best = replace(best, tied=tied)

    def affordable(self) -> Iterator[Selection]:
        names = sorted(self.measures, key=lambda name: self.measures[name].cost)
        waiting: list[tuple[Selection, float, int]] = [((), 0, 0)]
        while waiting:
            selection, spent, first = waiting.pop()
            for index in range(first, len(names)):
                cost = spent + self.measures[names[index]].cost
                if cost > self.budget:
                    break
                yield (*selection, names[index])
                waiting.append(((*selection, names[index]), cost, index + 1))

    def improve(self, objective: Objective, helpful: Callable[[Selection], Sequence[str]]) -> Fix:
        """Add the best event for its cost until the budget ends, then try leaving each one out."""

        def extend(selection: Selection, barred: str = "") -> None:
            value = float(objective([selection])[0])
            while True:
                larger = [
                    (*selection, n) for n in helpful(selection) if n not in (*selection, barred)
                ]
                larger = [other for other in larger if self.cost(other) <= self.budget]
                if not larger:
                    return
                values = objective(larger)
                self.offer(larger, values)
                costs = np.array([self.measures[other[-1]].cost for other in larger])
                pick = int(((value - values) / np.maximum(costs, 1e-200)).argmax())
                selection, value = larger[pick], float(values[pick])

        extend(())
        for name in self.best.events[:20]:
            extend(tuple(other for other in self.best.events if other != name), barred=name)
        return replace(self.best, exact=False)


def tree_objective(
    diagram: Diagram, root: int, base: Floats, measures: Mapping[str, Measure]
) -> Objective:
    """A function from selections of events to the root's probability after each selection.

    Args:
        diagram: From ``build_diagram``.
        root: The target, as an index into its roots.
        base: A probability for each of its events, in its order.
        measures: What can be done, by basic event.

    Assumptions:
        Basic events are independent, and a measure scales only its own event. Costs are ignored.

    Source:
        Likelypath's own. See docs/methods.md, "What to fix".

    Example:
        >>> from riskmodels.methods.advice.fixes import Measure
        >>> from riskmodels.methods.decision_diagram.building import build_diagram
        >>> from riskmodels.methods.trees import Event, Tree
        >>> a, b = Event("a", "basic"), Event("b", "basic")
        >>> tree = Tree.of(Event("T", "and", ("a", "b")), a, b)
        >>> diagram = build_diagram(tree, [(("T", True),)])
        >>> base = diagram.vector({"a": 0.5, "b": 0.5})
        >>> tree_objective(diagram, 0, base, {"a": Measure(reduction=0.5)})([(), ("a",)]).tolist()
        [0.25, 0.125]
    """
    rows = {name: row for row, name in enumerate(diagram.events)}

    def objective(selections: Sequence[Selection]) -> Floats:
        values = []
        step = max(1, min(_BATCH, 4_000_000 // max(len(base), 1)))
        for start in range(0, len(selections), step):
            batch = selections[start : start + step]
            probabilities = np.repeat(base[:, None], len(batch), axis=1)
            for column, selection in enumerate(batch):
                for name in selection:
                    probabilities[rows[name], column] *= 1 - measures[name].reduction
            values.append(diagram.evaluate(probabilities)[root])
        return np.concatenate(values)

    return objective


def fix_tree(
    diagram: Diagram, root: int, base: Floats, measures: Mapping[str, Measure], budget: float
) -> Fix:
    """The measures within a budget that leave a root least probable.

    Every affordable selection is tried, if there are few enough. Otherwise events are added by gain
    for cost, swaps are tried, and the result is not ``exact``.

    Args:
        diagram: From ``build_diagram``.
        root: The target, as an index into its roots.
        base: A probability for each of its events, in its order.
        measures: What can be done, by basic event.
        budget: The most that the chosen measures may cost together.

    Assumptions:
        Basic events are independent, and their probabilities certain. Only this root counts, so a
        measure that helps another outcome alone is never chosen.

    Source:
        Likelypath's own. See docs/methods.md, "What to fix".

    Example:
        >>> from riskmodels.methods.advice.fixes import Measure
        >>> from riskmodels.methods.decision_diagram.building import build_diagram
        >>> from riskmodels.methods.trees import Event, Tree
        >>> a, b = Event("a", "basic"), Event("b", "basic")
        >>> tree = Tree.of(Event("T", "or", ("a", "b")), a, b)
        >>> diagram = build_diagram(tree, [(("T", True),)])
        >>> base = diagram.vector({"a": 0.25, "b": 0.5})
        >>> fix_tree(diagram, 0, base, {"a": Measure(), "b": Measure()}, budget=1)
        Fix(events=('b',), probability=0.25, cost=1.0, exact=True, tied=False)
    """
    support = diagram.support(root)
    measures = {
        name: measure for name, measure in measures.items() if name in support and measure.reduction
    }
    objective = tree_objective(diagram, root, base, measures)
    choice = _Choice(measures, budget, float(objective([()])[0]))
    most = min(_MOST_EVALUATIONS // diagram.size, _MOST_SELECTIONS)
    if sum(1 for _ in islice(choice.affordable(), most + 1)) <= most:
        selections = choice.affordable()
        while batch := list(islice(selections, _BATCH)):
            choice.offer(batch, objective(batch))
        return choice.best

    def most_promising(selection: Selection) -> list[str]:
        """One pass gives every event's exact gain, so only the best few need trying."""
        kept = np.array(
            [1 - measures[n].reduction if n in selection else 1 for n in diagram.events]
        )
        birnbaum = diagram.conditionals(root, base * kept).difference
        gains = dict(zip(diagram.events, birnbaum * base * kept, strict=True))
        left = choice.budget - choice.cost(selection)
        gain = {
            n: gains[n] * m.reduction
            for n, m in measures.items()
            if n not in selection and m.cost <= left
        }
        for_cost = sorted(gain, key=lambda name: -gain[name] / max(measures[name].cost, 1e-200))
        outright = sorted(gain, key=lambda name: -gain[name])
        return list(dict.fromkeys([*for_cost[:3], *outright[:2]]))

    return choice.improve(objective, most_promising)


class Remainder(NamedTuple):
    """A path's probability, and the nodes on it that have a measure."""

    probability: float
    fixable: list[str]


class RemainingPath:
    """The best path that remains after measures, which scale the edges into their nodes."""

    def __init__(
        self,
        network: Network,
        sources: Sequence[str],
        targets: Sequence[str],
        measures: Mapping[str, Measure],
    ) -> None:
        self._network, self._measures, self._graph = network, measures, Graph(network)
        self._starts = [network.index[name] for name in sources if name not in targets]
        self._goals = [network.index[name] for name in targets]

    def find(self, selection: Selection) -> Remainder:
        extra = np.zeros(self._graph.size)
        for name in selection:
            kept = 1 - self._measures[name].reduction
            extra[self._network.index[name]] = -math.log(kept) if kept else math.inf
        distances, following = self._graph.distances_to_any(
            self._goals, self._graph.lengths + extra[self._graph.heads]
        )
        start = min(self._starts, key=distances.item, default=None)
        if start is None:
            return Remainder(0.0, [])
        names = []
        node = following.item(start)
        while node >= 0:
            names.append(self._network.ids[node])
            node = following.item(node)
        fixable = [name for name in names if name in self._measures]
        return Remainder(math.exp(-distances[start]), fixable)

    def __call__(self, selections: Sequence[Selection]) -> Floats:
        return np.array([self.find(selection).probability for selection in selections])


def fix_network(
    network: Network,
    sources: Sequence[str],
    targets: Sequence[str],
    measures: Mapping[str, Measure],
    budget: float,
) -> Fix:
    """The measures within a budget that leave the best remaining path least probable.

    A selection helps only if it touches the best remaining path, so the search branches on that
    path. If that takes too long it goes on greedily, and the result is not ``exact``.

    Args:
        network: A plain network with all its probabilities. Its ``closed`` edges are not heeded.
        sources: The ids from which a path may start.
        targets: The ids at which it may end.
        measures: What can be done, by node. Each scales the edges into its node.
        budget: The most that the chosen measures may cost together.

    Assumptions:
        The best path stands in for the risk, so lowering any other path counts for nothing.

    Source:
        Likelypath's own. See docs/methods.md, "What to fix".

    Example:
        >>> from riskmodels.methods.advice.fixes import Measure
        >>> from riskmodels.methods.networks import Network
        >>> network = Network.of([("a", "b", 0.5), ("b", "c", 0.5), ("a", "c", 0.1)])
        >>> fix = fix_network(network, ["a"], ["c"], {"b": Measure()}, budget=1)
        >>> fix.events, round(fix.probability, 6)  # the direct edge remains
        (('b',), 0.1)
    """
    remaining = RemainingPath(network, sources, targets, measures)
    choice = _Choice(measures, budget, remaining.find(()).probability)
    # Each branch may not use the nodes of the branches before it, so none is visited twice.
    waiting: list[tuple[Selection, frozenset[str]]] = [((), frozenset())]
    for _ in range(_MOST_SEARCHED // (len(network.tails) + _SEARCH_OVERHEAD)):
        if not waiting:
            return choice.best
        selection, barred = waiting.pop()
        if not choice.best.probability and choice.cost(selection) > choice.best.cost:
            continue
        probability, names = remaining.find(selection)
        choice.offer([selection], np.array([probability]))
        names = [name for name in names if name not in selection and name not in barred]
        for index, name in enumerate(names):
            if choice.cost((*selection, name)) <= choice.budget:
                waiting.append(((*selection, name), barred.union(names[:index])))
    if not waiting:
        return choice.best
    return choice.improve(remaining, lambda selection: remaining.find(selection).fixable)

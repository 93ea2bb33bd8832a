"""The exact search for the most probable loopless paths.

One reverse Dijkstra gives each node its least entropy to the target. A best-first search over
beginnings of paths, guided by that, then completes paths in order. In a cyclic network the guide
may count on a node that the beginning has already used; it is then worked out again without those
nodes, which keeps the search out of dead ends.
"""

import heapq
import math
import time
from collections.abc import Collection, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from likelypath import limits
from riskmodels.methods.networks import Network
from riskmodels.methods.networks.graphs import TIE, Graph, Path, Route


class _Guide:
    """Lower bounds on the entropy to the target, through required nodes in any order."""

    def __init__(
        self, graph: Graph, target: int, via: Sequence[int], used: Route, deadline: float
    ) -> None:
        goals = [target, *via]
        self._following = {}
        if graph.is_acyclic:  # No way on can run into a route, so none is looked at.
            distances = graph.least_lengths_to(goals)
        else:
            distances, following = graph.distances_to(goals, without=used)
            self._following = dict(zip(goals, following, strict=True))
        self._target = target
        self._deadline = deadline
        self._distances = dict(zip(goals, distances, strict=True))
        self._known: dict[tuple[int, frozenset[int]], tuple[float, int]] = {}

    def bound(self, node: int, missing: frozenset[int]) -> tuple[float, int]:
        """The bound, and the goal to make for first."""
        if not missing:
            return self._distances[self._target].item(node), self._target
        if (node, missing) not in self._known:
            _check_deadline(self._deadline)
            legs = {goal: self._distances[goal].item(node) for goal in missing}
            best = math.inf, self._target
            if math.inf not in legs.values():
                ways = []
                for goal, leg in legs.items():
                    onward, _ = self.bound(goal, missing - {goal})
                    ways.append((leg + onward, goal))
                best = min(ways)
            self._known[node, missing] = best
        return self._known[node, missing]

    def reuses(self, route: Route, missing: frozenset[int]) -> bool:
        """Whether the way on that gives the bound runs into ``route``."""
        used, node = set(route), route[-1]
        while node != self._target or missing:
            _, goal = self.bound(node, missing)
            while node != goal:
                node = self._following[goal].item(node)
                if node in used:
                    return True
            missing -= {goal}
        return False


class _Beginning(NamedTuple):
    bound: float
    serial: int
    before: Route
    last: int
    spent: float
    missing: frozenset[int]
    guide: _Guide


def _check_deadline(deadline: float) -> None:
    if time.monotonic() > deadline:
        raise limits.ANALYSIS_SECONDS.exceeded()


def search_paths(
    network: Network,
    sources: Collection[str],
    target: str,
    via: Collection[str] = (),
    avoid: Collection[str] = (),
) -> Iterator[Path]:
    """Every loopless path, most probable first. Tied paths come in the order of their ids as text.

    Args:
        network: Every edge needs its probability. One of 0 is absent.
        sources: The ids from which a path may start.
        target: The id at which it ends.
        via: Ids that it must pass, in any order.
        avoid: Ids that it may not pass.

    Assumptions:
        Steps are independent. Required nodes in a cyclic network make the problem NP-hard, so the
        time limit applies. There may be vastly many paths: take only those that you need.

    Source:
        The least risk entropy, as in Sun et al. (2020). The best-first search is guided by Dijkstra
        (1959), "A note on two problems in connexion with graphs".

    Example:
        >>> from riskmodels.methods.networks import Network
        >>> network = Network.of([("a", "b", 0.5), ("b", "c", 0.5), ("a", "c", 0.1)])
        >>> [(path.nodes, path.probability) for path in search_paths(network, ["a"], "c")]
        [(('a', 'b', 'c'), 0.25), (('a', 'c'), 0.1)]
    """
    deadline = time.monotonic() + limits.ANALYSIS_SECONDS.value
    graph = Graph(network, target, avoid)
    goal = network.index[target]
    required = frozenset(network.index[name] for name in via) - {goal}
    serials = count()

    def begin(
        before: Route, last: int, spent: float, missing: frozenset[int], guide: _Guide
    ) -> _Beginning:
        missing = missing - {last} if last in missing else missing
        onward, _ = guide.bound(last, missing)
        return _Beginning(spent + onward, next(serials), before, last, spent, missing, guide)

    def ids_of(beginning: _Beginning) -> list[str]:
        return [network.ids[node] for node in (*beginning.before, beginning.last)]

    first_guide = _Guide(graph, goal, list(required), (), deadline)
    starts = {network.index[name] for name in sources if name not in avoid}
    waiting = [begin((), start, 0.0, required, first_guide) for start in starts]
    heapq.heapify(waiting)
    while waiting and waiting[0].bound < math.inf:
        # Whatever ties with the best is followed depth first, least id first. So even a vast
        # number of tied paths comes in order, without being listed.
        ceiling = waiting[0].bound + TIE
        tied = []
        while waiting and waiting[0].bound <= ceiling:
            tied.append(heapq.heappop(waiting))
        tied.sort(key=ids_of, reverse=True)
        while tied:
            _check_deadline(deadline)
            _, _, before, last, spent, missing, guide = tied.pop()
            route = (*before, last)
            if last == goal:
                yield graph.path(route)
                continue
            used: Collection[int] = ()
            if not graph.is_acyclic:
                used = set(route)
                if guide.reuses(route, missing):
                    guide = _Guide(graph, goal, list(missing), route, deadline)
            edges = graph.leaving(last)
            steps = zip(graph.heads[edges].tolist(), graph.lengths[edges].tolist(), strict=True)
            children = []
            for head, length in steps:
                if head not in used:
                    child = begin(route, head, spent + length, missing, guide)
                    if child.bound <= ceiling:
                        children.append(child)
                    elif child.bound < math.inf:
                        heapq.heappush(waiting, child)
            tied += sorted(children, key=lambda child: network.ids[child.last], reverse=True)

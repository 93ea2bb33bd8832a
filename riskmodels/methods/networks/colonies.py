"""The ant colonies of Wang et al. (2022). They may miss the best path, unlike ``search``."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from riskmodels.methods.networks import Network
from riskmodels.methods.networks.graphs import Graph, Path, Route
from surveys.methods.panel import Floats

# Stands in for an entropy of 0, which has no inverse.
_FLOOR = 1e-3


@dataclass(frozen=True)
class Colony:
    """``improved`` is the paper's IACO: it looks ahead, and rewards each iteration's best ant."""

    improved: bool = False
    ants: int = 10
    iterations: int = 100
    alpha: float = 1
    beta: float = 1
    evaporation: float = 0.1
    reward: float = 2
    deposit: float = 1


@dataclass(frozen=True)
class Foraging:
    """The distinct paths found, best first, and the least entropy after each iteration."""

    paths: list[Path]
    convergence: list[float | None]


def run_colony(
    network: Network,
    sources: Collection[str],
    target: str,
    colony: Colony,
    seed: int = 0,
    via: Collection[str] = (),
    avoid: Collection[str] = (),
) -> Foraging:
    """The paths that a colony of ants finds, best first, and how its best improved.

    Args:
        network: Every edge needs its probability. One of 0 is absent.
        sources: The ids from which a path may start.
        target: The id at which it ends.
        colony: The kind of colony, and its parameters.
        seed: Fixes the ants' choices.
        via: Ids that it must pass, in any order.
        avoid: Ids that it may not pass.

    Assumptions:
        Steps are independent. The ants may miss the best path, or find none, and another seed may
        find others. ``search_paths`` is exact.

    Source:
        Wang et al. (2022). The look-ahead, which the paper leaves undefined for such a network, is
        Likelypath's own. See docs/methods.md, "Ant colonies".

    Example:
        >>> from riskmodels.methods.networks import Network
        >>> from riskmodels.methods.networks.colonies import Colony
        >>> network = Network.of([("a", "b", 0.5), ("b", "c", 0.5), ("a", "c", 0.1)])
        >>> best = run_colony(network, ["a"], "c", Colony(iterations=5)).paths[0]
        >>> best.nodes, best.probability
        (('a', 'b', 'c'), 0.25)
    """
    graph = Graph(network, target, avoid)
    goal = network.index[target]
    goals = [goal, *sorted({network.index[name] for name in via} - {goal})]
    hops, _ = graph.distances_to(goals, lengths=np.ones(len(graph.heads)))
    reaches = dict(zip(goals, np.isfinite(hops), strict=True))
    starts = sorted(network.index[name] for name in sources if name not in avoid)
    starts = [start for start in starts if all(reach[start] for reach in reaches.values())]
    if not starts:
        return Foraging([], [])

    distance = graph.lengths
    if colony.improved and len(distance):
        # The look-ahead counts edges only, so that it does not borrow the exact answer.
        distance = distance + np.nan_to_num(hops[0][graph.heads], posinf=0) * distance.mean()
    appeal = np.maximum(distance, _FLOOR) ** (-colony.beta * (2 if colony.improved else 1))
    pheromone = np.ones(len(graph.heads))
    generator = np.random.default_rng(seed)
    found: set[Route] = set()
    best, shift = math.inf, graph.shift if set(sources) <= set(network.sources) else 0
    convergence: list[float | None] = []
    for _ in range(colony.iterations):
        attraction = pheromone**colony.alpha * appeal
        walks = []
        for start in generator.choice(starts, colony.ants).tolist():
            if walk := _walk(graph, start, goal, reaches, attraction, generator):
                route, edges = walk
                walks.append((float(graph.lengths[edges].sum()), route, edges))
        pheromone *= 1 - colony.evaporation
        least = min((length for length, _, _ in walks), default=math.inf)
        for length, route, edges in walks:
            reward = colony.reward if colony.improved and length == least else 1
            pheromone[edges] += reward * colony.deposit / max(length, _FLOOR)
            found.add(route)
        best = min(best, least)
        convergence.append(best - shift if found else None)
    paths = sorted(map(graph.path, found), key=lambda path: (round(path.entropy, 9), path.nodes))
    return Foraging(paths, convergence)


def _walk(
    graph: Graph,
    node: int,
    goal: int,
    reaches: dict[int, np.ndarray],
    attraction: Floats,
    generator: "np.random.Generator",
) -> tuple[Route, list[int]] | None:
    """One ant's route and edges, or None if it shut itself in."""
    route, edges = {node: None}, []
    while node != goal:
        ahead = [reach for wanted, reach in reaches.items() if wanted not in route]
        options = []
        for edge in range(graph.starts[node], graph.starts[node + 1]):
            head = graph.heads.item(edge)
            if head not in route and all(reach[head] for reach in ahead):
                options.append(edge)
        if not options:
            return None
        cumulative = attraction[options].cumsum()
        edges.append(options[cumulative.searchsorted(generator.random() * cumulative[-1])])
        node = graph.heads.item(edges[-1])
        route[node] = None
    return tuple(route), edges

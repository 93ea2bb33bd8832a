"""A model's numbers for many sets of rates at once. Arrays have a column for each case."""

from collections.abc import Mapping, Sequence

import numpy as np

from likelypath.errors import InputError
from likelypath.tables.ids import Ids
from likelypath.text import quote
from riskmodels.methods.decision_diagram.building import Conjunction, build_diagram
from riskmodels.methods.networks import Network, rated_nodes
from riskmodels.methods.networks.graphs import TIE, Graph, Route
from riskmodels.methods.networks.mapping import lay_out
from riskmodels.methods.trees import CONSEQUENCE, SOURCE, Tree, assign_probabilities, rated_events
from surveys.methods.panel import Floats

MOST_TIES = 1_000


def rate_keys(model: Tree | Network, rates: Mapping[str, float] | None) -> dict[str, str]:
    """For each event or node that takes a rate, that rate's key.

    Example:
        >>> from riskmodels.methods.networks import Network, Node
        >>> network = Network.of([("wear", "leak", None)], {"leak": Node(question="X1")})
        >>> rate_keys(network, {"X1": 0.005, "X2": 0.01})
        {'leak': 'X1'}
    """
    if isinstance(model, Tree):
        return rated_events(model.events.values(), Ids(rates or ()), model.links_only)
    return rated_nodes(model, rates or ())


class TreeCases:
    """Exact probabilities of a tree's outcomes, and of the edges of the network it maps to.

    ``questions`` names the rows of the rates. An event without one keeps its probability.
    """

    def __init__(
        self,
        tree: Tree,
        rates: Mapping[str, float] | None,
        questions: Sequence[str],
        target: str,
        gate_rule: str,
    ) -> None:
        layout = lay_out(tree, gate_rule)
        self.tree, self.events, self._target = tree, layout.events, target
        event = layout.events.get(target, target)
        if event not in tree.events or tree.events[event].kind == SOURCE:
            raise InputError(f"{quote(target)} is a source. Choose an event that paths lead to.")
        outcomes: dict[str, Conjunction] = {tree.top: ((tree.top, True),)}
        outcomes |= {c.id: c.sequence for c in tree.of_kind(CONSEQUENCE)}
        outcomes.setdefault(target, ((event, True),))
        parts = (part for edge in layout.edges for part in (edge.joint, edge.given))
        roots = {c: i for i, c in enumerate(dict.fromkeys([*outcomes.values(), *parts]))}
        self.diagram = build_diagram(tree, list(roots))
        self.roots = {name: roots[conjunction] for name, conjunction in outcomes.items()}
        self._joint = [roots[edge.joint] for edge in layout.edges]
        self._given = [roots[edge.given] for edge in layout.edges]
        self.base = self.diagram.vector(assign_probabilities(tree, rates).probabilities)
        keys = rate_keys(tree, rates)
        rows = {question: row for row, question in enumerate(questions)}
        self.rows = np.array(
            [rows.get(keys.get(name, ""), -1) for name in self.diagram.events], dtype=np.intp
        )

    def slopes(self, questions: int) -> dict[int, float]:
        """The target is linear in a rate that one event takes, with Birnbaum's measure as slope."""
        birnbaum = self.diagram.conditionals(self.roots[self._target], self.base).difference
        takers = np.bincount(self.rows[self.rows >= 0], minlength=questions)
        pairs = zip(self.rows.tolist(), birnbaum.tolist(), strict=True)
        return {row: slope for row, slope in pairs if row >= 0 and takers[row] == 1}

    def evaluate(self, rates: Floats) -> tuple[dict[str, Floats], Floats]:
        """Each outcome's probability, and each edge's."""
        values = self.diagram.evaluate(take_rates(self.base, self.rows, rates))
        joint, given = values[self._joint], values[self._given]
        edges = np.minimum(np.divide(joint, given, out=np.zeros_like(joint), where=given > 0), 1)
        return {name: values[root] for name, root in self.roots.items()}, edges


class NetworkCases:
    """The edges of a plain network, which has no exact outcomes."""

    def __init__(
        self, network: Network, rates: Mapping[str, float] | None, questions: Sequence[str]
    ) -> None:
        rows = {question: row for row, question in enumerate(questions)}
        into = np.full(len(network.ids), -1)
        for name, key in rate_keys(network, rates).items():
            into[network.index[name]] = rows.get(key, -1)
        self.base, self.rows = network.probabilities, into[network.heads]

    def evaluate(self, rates: Floats) -> tuple[dict[str, Floats], Floats]:
        return {}, take_rates(self.base, self.rows, rates)


def take_rates(base: Floats, rows: np.ndarray, rates: Floats) -> Floats:
    """The probabilities of events or edges, with a column for each case.

    Args:
        base: The probability of each, which stays where it takes no rate.
        rows: The row of ``rates`` that each takes, or -1 for none.
        rates: Question by case.

    Example:
        >>> import numpy as np
        >>> take_rates(np.array([0.5, 0.9]), np.array([0, -1]), np.array([[0.1, 0.2]])).tolist()
        [[0.1, 0.2], [0.9, 0.9]]
    """
    values = np.repeat(base[:, None], rates.shape[1], axis=1)
    values[rows >= 0] = rates[rows[rows >= 0]]
    return values


class BestPaths:
    """The most probable paths from any source to any target, in each case."""

    def __init__(self, network: Network, sources: Sequence[str], targets: Sequence[str]) -> None:
        # An edge that is absent at the panel's rates may be there in a draw.
        shape = Network(
            network.ids,
            network.tails,
            network.heads,
            np.ones(len(network.tails)),
            closed=network.closed,
        )
        graph = Graph(shape, targets[0] if len(targets) == 1 else None)
        self._graph = graph
        self._goals = {network.index[name] for name in targets}
        self._starts = [network.index[name] for name in sources if name not in targets]
        to_each, _ = graph.distances_to(sorted(self._goals), lengths=np.ones(len(graph.heads)))
        hops = to_each.min(axis=0)
        nearest_first = np.argsort(hops, kind="stable")[: np.isfinite(hops).sum()].tolist()
        self._order = [node for node in nearest_first if node not in self._goals]

    def _distances(self, probabilities: Floats) -> tuple[Floats, Floats]:
        """Each edge's entropy, and each node's least to a target, by Bellman and Ford's sweeps."""
        graph = self._graph
        with np.errstate(divide="ignore"):
            lengths = -np.log(probabilities[graph.edges])
        distances = np.full((graph.size, probabilities.shape[1]), np.inf)
        distances[list(self._goals)] = 0
        changed = True
        while changed:
            changed = False
            for node in self._order:
                edges = graph.leaving(node)
                least = (lengths[edges] + distances[graph.heads[edges]]).min(axis=0)
                changed = changed or bool((least < distances[node]).any())
                distances[node] = least
        return lengths, distances

    def probabilities(self, edges: Floats) -> Floats:
        _, distances = self._distances(edges)
        return np.exp(-distances[self._starts].min(axis=0, initial=np.inf))

    def shares(self, edges: Floats, weights: Floats) -> dict[Route, float]:
        """Each path's summed weight over the cases that it wins. A tie splits a case equally."""
        graph = self._graph
        lengths, distances = self._distances(edges)
        least = distances[self._starts].min(axis=0, initial=np.inf)
        reached = np.zeros(distances.shape, dtype=bool)
        first = (distances[self._starts] <= least + TIE) & np.isfinite(least)
        reached[self._starts] = first
        tight = lengths + distances[graph.heads] <= distances[graph.tails] + TIE
        count_before, count = -1, int(reached.sum())
        while count != count_before:
            for node in reversed(self._order):
                leaving = graph.leaving(node)
                reached[graph.heads[leaving]] |= tight[leaving] & reached[node]
            count_before, count = count, int(reached.sum())
        # Cases with the same winning edges have the same winning paths, which are listed once.
        winning = np.vstack([first, tight & reached[graph.tails]])
        keys = np.ascontiguousarray(np.packbits(winning, axis=0).T)
        _, examples, groups = np.unique(
            keys.view(f"V{keys.shape[1]}")[:, 0], return_index=True, return_inverse=True
        )
        shares: dict[Route, float] = {}
        group_weights = np.bincount(groups, weights).tolist()
        for example, weight in zip(examples.tolist(), group_weights, strict=True):
            routes = self._routes(first[:, example], winning[len(first) :, example])
            for route in routes:
                shares[route] = shares.get(route, 0) + weight / len(routes)
        return shares

    def _routes(self, first: np.ndarray, winning: np.ndarray) -> list[Route]:
        following: dict[int, list[int]] = {}
        tails, heads = self._graph.tails[winning].tolist(), self._graph.heads[winning].tolist()
        for tail, head in zip(tails, heads, strict=True):
            following.setdefault(tail, []).append(head)
        routes: list[Route] = []
        waiting: list[Route] = [
            (start,) for start, wins in zip(self._starts, first, strict=True) if wins
        ]
        while waiting:
            route = waiting.pop()
            if route[-1] not in self._goals:
                waiting += (
                    (*route, head) for head in following.get(route[-1], ()) if head not in route
                )
            elif len(routes) == MOST_TIES:
                raise InputError(
                    f"In one draw more than {MOST_TIES:,} paths tie for best, so none is stable. "
                    "Choose a nearer target, or a single source."
                )
            else:
                routes.append(route)
        return routes

    def edges_of(self, route: Route) -> list[int]:
        """Positions in the network's arrays."""
        return self._graph.edges[self._graph.edges_of(route)].tolist()

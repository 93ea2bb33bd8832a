"""A model's numbers for many sets of rates at once. Arrays have a column for each case."""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from likelypath.errors import InputError
from likelypath.text import quote
from riskmodels.methods.expansion.solving import Prepared
from riskmodels.methods.networks import Network, rated_nodes
from riskmodels.methods.networks.graphs import TIE, Graph, Route
from riskmodels.methods.networks.mapping import Mapped, lay_out
from riskmodels.methods.trees import Tree
from riskmodels.methods.trees.rates import rate_keys_of
from riskmodels.methods.values.draws import Draws
from surveys.methods.panel import Floats
from surveys.methods.quantities import FAILURE_RATE, FREQUENCY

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
        return rate_keys_of(model, rates or ())
    return rated_nodes(model, rates or ())


class TreeCases:
    """Exact values of a tree's outcomes, and of the edges of the network it maps to.

    ``questions`` names the rows of the rates, and ``factors`` turn each into its event's quantity.
    An event without a question keeps its number. The ``drawn`` questions have distributions.
    """

    def __init__(
        self,
        tree: Tree,
        rates: Mapping[str, float] | None,
        questions: Sequence[str],
        target: str,
        gate_rule: str,
        factors: Sequence[float] = (),
        drawn: Collection[str] = (),
    ) -> None:
        if lay_out(tree).nodes[target].role == "source":
            raise InputError(f"{quote(target)} is a source. Choose an event that paths lead to.")
        self.tree, self._target = tree, target
        self.model = Prepared(tree, rates, drawn=drawn)
        numbers = self.model.numbers
        rows = {question: row for row, question in enumerate(questions)}
        self.rows = np.array(
            [rows.get(numbers.keys.get(n, ""), -1) for n in numbers.names], np.intp
        )
        varying = [name for name, row in zip(numbers.names, self.rows, strict=True) if row >= 0]
        self._mapped = Mapped(self.model, gate_rule, [target], varying)
        self.events, self.roots = self._mapped.layout.events, self._mapped.roots
        self.solved, self.base = self._mapped.solved, numbers.base
        self._factors = np.array(factors) if factors else np.ones(len(questions))
        self.is_uncertain = numbers.is_uncertain

    def ceiling(self, outcome: str) -> float:
        """A frequency has none."""
        is_yearly = (
            self.model.initiators.quantity_of(self.events.get(outcome, outcome)) == FREQUENCY
        )
        return math.inf if is_yearly else 1

    def slopes(self, questions: int) -> dict[int, float]:
        """The target is linear in a rate that one event takes as its probability or frequency."""
        birnbaum = self.solved.effects(self.roots[self._target]).difference
        takers = np.bincount(self.rows[self.rows >= 0], minlength=questions)
        events = self.model.numbers.items.values()
        found = zip(
            self.rows.tolist(), birnbaum.tolist(), events, self.solved.is_whole, strict=True
        )
        return {
            row: slope * self._factors[row]
            for row, slope, event, is_whole in found
            if row >= 0 and takers[row] == 1 and is_whole and event.quantity != FAILURE_RATE
        }

    def evaluate(
        self, rates: Floats, draws: Draws | None = None
    ) -> tuple[dict[str, Floats], Floats]:
        """Each outcome's value, and each edge's. With ``draws``, the uncertain data vary too."""
        numbers = take_rates(self.base, self.rows, rates * self._factors[:, None])
        values = self.solved.evaluate(numbers, draws)
        return {name: values[root] for name, root in self.roots.items()}, self._mapped.edges(values)


class NetworkCases:
    """The edges of a plain network, which has no exact outcomes."""

    is_uncertain = False

    def __init__(
        self, network: Network, rates: Mapping[str, float] | None, questions: Sequence[str]
    ) -> None:
        rows = {question: row for row, question in enumerate(questions)}
        into = np.full(len(network.ids), -1)
        for name, key in rate_keys(network, rates).items():
            into[network.index[name]] = rows.get(key, -1)
        self.base, self.rows = network.probabilities, into[network.heads]

    def ceiling(self, outcome: str) -> float:
        return 1

    def evaluate(
        self, rates: Floats, draws: Draws | None = None
    ) -> tuple[dict[str, Floats], Floats]:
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

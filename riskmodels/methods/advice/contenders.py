"""The paths that win draws, and the causes that they share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from riskmodels.methods.advice.evaluating import Evaluator
from riskmodels.methods.causes import Nodes
from riskmodels.methods.networks.graphs import Route


@dataclass(frozen=True)
class Contender:
    """``cause`` names the basic events that the path needs."""

    nodes: Nodes
    share: float
    probability: float
    cause: Nodes
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Cause:
    """The paths that need the same basic ``events``, with their summed ``share`` of the draws."""

    events: Nodes
    share: float
    paths: int


class Standings:
    """The ``contenders``, most often winning first, with the edges of each as its ``steps``."""

    def __init__(self, evaluator: Evaluator, wins: Mapping[Route, float], resamples: int) -> None:
        network = evaluator.network
        routes = {tuple(network.ids[node] for node in route): route for route in wins}
        self.steps = {nodes: evaluator.search.edges_of(route) for nodes, route in routes.items()}
        needs = evaluator.needs(list(routes))
        self.contenders = [
            Contender(
                nodes,
                share=wins[route] / resamples,
                probability=float(network.probabilities[self.steps[nodes]].prod()),
                cause=needs[nodes],
            )
            for nodes, route in routes.items()
        ]
        self.contenders.sort(key=lambda p: (-round(p.share, 12), -p.probability, p.nodes))
        self.causes = _causes(self.contenders)


def _causes(contenders: Sequence[Contender]) -> list[Cause]:
    by_cause: dict[Nodes, list[Contender]] = {}
    for contender in contenders:
        by_cause.setdefault(contender.cause, []).append(contender)
    causes = [
        Cause(
            events,
            share=min(sum(path.share for path in paths), 1),
            paths=sum(path.share > 0 for path in paths),
        )
        for events, paths in by_cause.items()
    ]
    return sorted(causes, key=lambda cause: -round(cause.share, 12))

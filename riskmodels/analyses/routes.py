"""Paths and their nodes as a result keeps them, which the paths and the advice share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, TypedDict

from riskmodels.methods.accidents import Findings, PathRecord
from riskmodels.methods.networks import NodeFacts, describe_nodes

# By id: a ``NodeFacts``, which JSON turns into a list.
StoredNodes = Mapping[str, tuple[str, str, int | None]]
# Each one's tail, head and probability.
StoredEdges = Sequence[tuple[str, str, float]]


class RouteSettings(TypedDict, total=False):
    source: str
    target: str
    gate_rule: Literal["conditional", "complement"]


class TargetPaths(TypedDict):
    """A ``riskmodels.methods.accidents.Outcome``."""

    target: str
    paths: list[PathRecord]
    exact: float | None
    optimum: float | None
    convergence: list[float | None]
    gap: float | None
    shares: dict[str, float]


def store_outcomes(findings: Findings) -> list[TargetPaths]:
    return [
        TargetPaths(
            target=outcome.target,
            paths=[ranked.to_json() for ranked in outcome.paths],
            exact=outcome.exact,
            optimum=outcome.optimum,
            convergence=outcome.convergence,
            gap=outcome.gap,
            shares=outcome.shares,
        )
        for outcome in findings.outcomes
    ]


def store_nodes(findings: Findings, also: Iterable[str] = ()) -> dict[str, NodeFacts]:
    """All of a network that can be drawn; or else those on the paths, and ``also``."""
    network = findings.network
    names = set(network.ids) if network.is_drawable else {o.target for o in findings.outcomes}
    names.update(name for path in findings.best_first() for name in path.nodes)
    return describe_nodes(network, [*sorted(names), *also])


def store_edges(findings: Findings) -> StoredEdges | None:
    """None for a network that is too large to draw."""
    if not findings.network.is_drawable:
        return None
    return [(tail, head, p) for tail, head, p in findings.network.edges() if p > 0]


def open_nodes(stored: StoredNodes) -> dict[str, NodeFacts]:
    return {name: NodeFacts(label, role, window) for name, (label, role, window) in stored.items()}

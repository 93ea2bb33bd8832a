"""Mapping a bow-tie to a risk network, after Sun et al. (2020)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from likelypath.errors import InputError
from likelypath.text import listing
from riskmodels.methods.decision_diagram.building import Conjunction, joint_probabilities
from riskmodels.methods.networks import Network, Node, Quantified
from riskmodels.methods.trees import BASIC, CONSEQUENCE, SOURCE, Event, Tree

GATE_RULES = ("conditional", "complement")


@dataclass(frozen=True)
class Edge:
    """An edge whose probability is P(``joint``) / P(``given``). An empty conjunction is certain."""

    tail: str
    head: str
    joint: Conjunction = ()
    given: Conjunction = ()


@dataclass(frozen=True)
class Layout:
    """A bow-tie's network before it has numbers. ``events`` gives the event behind each node."""

    nodes: dict[str, Node]
    edges: list[Edge]
    events: dict[str, str]
    closed: dict[str, list[int]]
    warnings: list[str]


def map_tree(
    tree: Tree, probabilities: Mapping[str, float], gate_rule: str = "conditional"
) -> Quantified:
    """A tree as a risk network, with the exact probability of each outcome, and warnings.

    Args:
        tree: A fault tree or bow-tie.
        probabilities: Each basic event's, by id.
        gate_rule: "conditional" gives an edge into a gate P(gate | input). "complement" gives 1 −
            P(gate) into an OR gate, and is only for reproducing Sun's table.

    Assumptions:
        Basic events are independent. Each edge is exact, but a path multiplies edges as if they
        were independent too. Where they share basic events it can contradict the exact probability,
        which is the one to trust.

    Source:
        After Sun et al. (2020). See docs/methods.md, "From a bow-tie to a network".

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> a, b = Event("a", "basic"), Event("b", "basic")
        >>> tree = Tree.of(Event("T", "and", ("a", "b")), a, b)
        >>> mapped = map_tree(tree, {"a": 0.5, "b": 0.25})
        >>> mapped.network.edges()
        [('source', 'a', 0.5), ('source', 'b', 0.25), ('a', 'T', 0.25), ('b', 'T', 0.5)]
    """
    layout = lay_out(tree, gate_rule)
    outcomes: dict[str, Conjunction] = {tree.top: ((tree.top, True),)}
    outcomes |= {event.id: event.sequence for event in tree.of_kind(CONSEQUENCE)}
    parts = (part for edge in layout.edges for part in (edge.joint, edge.given))
    wanted = list(dict.fromkeys([*outcomes.values(), *parts]))
    value = dict(zip(wanted, joint_probabilities(tree, probabilities, wanted), strict=True))
    edges = []
    for edge in layout.edges:
        joint, given = value[edge.joint], value[edge.given]
        edges.append((edge.tail, edge.head, min(joint / given, 1) if given else 0.0))
    closed = {target: np.array(edges, dtype=np.intp) for target, edges in layout.closed.items()}
    network = replace(Network.of(edges, layout.nodes), closed=closed)
    exact = {name: value[conjunction] for name, conjunction in outcomes.items()}
    return Quantified(network, exact, layout.warnings)


def shape_of(model: Tree | Network) -> Network:
    """A network itself; or the nodes and edges that a tree maps to, without probabilities.

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> shape_of(Tree.of(Event("T", "or", ("a",)), Event("a", "basic"))).edges()
        [('source', 'a', nan), ('a', 'T', nan)]
    """
    if isinstance(model, Network):
        return model
    layout = lay_out(model)
    return Network.of([(edge.tail, edge.head, None) for edge in layout.edges], layout.nodes)


def lay_out(tree: Tree, gate_rule: str = "conditional") -> Layout:
    """The nodes and edges that a tree maps to, each edge as a ratio of two joint probabilities.

    Args:
        tree: A fault tree or bow-tie. It needs no probabilities.
        gate_rule: "conditional" gives an edge into a gate P(gate | input). "complement" gives 1 −
            P(gate) into an OR gate, and is only for reproducing Sun's table.

    Assumptions:
        A path shows only what occurs, so a consequence in which the top event does not has none. An
        event in several barriers' trees gets a node in each, which hides that they are one.

    Source:
        After Sun et al. (2020). See docs/methods.md, "From a bow-tie to a network".

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> leak, spark = Event("leak", "or", ("hose",)), Event("spark", "basic", probability=0.2)
        >>> fire = Event("fire", "consequence", ("leak", "spark"))
        >>> tree = Tree.of(leak, Event("hose", "basic", probability=0.1), spark, fire)
        >>> [(edge.tail, edge.head) for edge in lay_out(tree).edges]
        [('source', 'hose'), ('hose', 'leak'), ('leak', 'spark'), ('spark', 'fire')]
    """
    if gate_rule not in GATE_RULES:
        raise InputError(f"There is no gate rule “{gate_rule}”. Use conditional or complement.")
    stages = _name_nodes(tree)
    events = {node: name for stage in stages.values() for name, node in stage.items()}
    nodes: dict[str, Node] = {}
    edges, warnings = _edges_from_sources(tree, stages[tree.top], nodes)
    for stage in stages.values():
        for name, node in stage.items():
            event = tree.events[name]
            nodes[node] = Node(
                event.name,
                "top" if node == tree.top else "event",
                event.question,
                event.notes,
                category=event.category,
            )
            edges += (
                Edge(stage[given], node, *_gate_terms(event, given, gate_rule))
                for given in dict.fromkeys(event.inputs)
            )

    # The edges that each step of a sequence, from one failed element to the next, opens.
    steps: dict[tuple[str, str], range] = {}
    taken = {}
    for consequence in tree.of_kind(CONSEQUENCE):
        nodes[consequence.id] = Node(consequence.name, "consequence")
        if tree.top in consequence.holding:
            continue
        failed = [name for name, occurs in consequence.sequence if occurs]
        taken[consequence.id] = set(pairwise(failed))
        for previous, barrier in pairwise(failed):
            if (previous, barrier) not in steps:
                start = len(edges)
                edges += _edges_into(tree, previous, stages[barrier])
                steps[previous, barrier] = range(start, len(edges))
        holding = tuple((name, False) for name, occurs in consequence.sequence if not occurs)
        edges.append(Edge(failed[-1], consequence.id, holding))
    closed = {
        target: [edge for step, opened in steps.items() if step not in own for edge in opened]
        for target, own in taken.items()
    }
    used = {*events.values(), *nodes}
    if unused := [name for name in tree.events if name not in used]:
        warnings.append(f"These feed neither the top event nor a barrier: {listing(unused)}.")
    return Layout(nodes, edges, events, closed, warnings)


def _name_nodes(tree: Tree) -> dict[str, dict[str, str]]:
    """For the top event and each barrier, the node of each event in its tree.

    An event keeps its id in the first tree that has it, and is ``id@barrier`` in later ones.
    """
    roots = [tree.top, *tree.barriers]
    placed, taken = set(roots), set(tree.events)
    stages: dict[str, dict[str, str]] = {}
    for root in roots:
        stages[root] = {}
        for name in tree.below([root]):
            own = name == root or name not in placed
            stages[root][name] = name if own else _unused(f"{name}@{root}", taken)
            placed.add(name)
    return stages


def _unused(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "'"
    taken.add(name)
    return name


def _edges_from_sources(
    tree: Tree, top_stage: dict[str, str], nodes: dict[str, Node]
) -> tuple[list[Edge], list[str]]:
    edges, outside = [], []
    unlisted = dict(top_stage)
    sources = tree.of_kind(SOURCE)
    for source in sources:
        nodes[source.id] = Node(source.name, "source")
        edges += _edges_into(tree, source.id, {n: n for n in source.inputs if n in top_stage})
        outside += [name for name in source.inputs if name not in top_stage]
        for name in source.inputs:
            unlisted.pop(name, None)
    default = _unused("source", set(tree.events))
    if default_edges := _edges_into(tree, default, unlisted):
        nodes[default] = Node("Other causes" if sources else "Start", "source")
    warnings = []
    if outside:
        warnings.append(
            f"A source lists events outside the top event's tree: {listing(outside)}. "
            "No path starts with them."
        )
    return edges + default_edges, warnings


def _edges_into(tree: Tree, tail: str, stage: dict[str, str]) -> list[Edge]:
    basic = (name for name in stage if tree.events[name].kind == BASIC)
    return [Edge(tail, stage[name], ((name, True),)) for name in basic]


def _gate_terms(gate: Event, given: str, gate_rule: str) -> tuple[Conjunction, Conjunction]:
    if gate.kind == "or" and gate_rule == "complement":
        return ((gate.id, False),), ()
    if gate.kind == "or":
        return (), ()
    if gate.kind == "and":
        return ((gate.id, True),), ((given, True),)
    return ((gate.id, True), (given, True)), ((given, True),)

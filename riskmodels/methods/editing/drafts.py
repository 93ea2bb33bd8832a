"""Editing models. A tree in the making may be incomplete, but never contradicts itself."""

import itertools
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from likelypath import limits
from likelypath.errors import InputError
from likelypath.tables.ids import Ids
from likelypath.text import Names, fold, listing, quote
from riskmodels.methods.networks import Network, Node
from riskmodels.methods.trees import BASIC, CONSEQUENCE, GATES, SOURCE, Event, Tree
from riskmodels.methods.trees.checks import check_inputs, check_kind
from riskmodels.methods.trees.structure import walk


@dataclass(frozen=True)
class Draft:
    """``top`` is set only to choose among several gates that feed no other.

    An admin has yet to look at the events in ``to_review``. Each was linked to its question by id
    or, if it has none, could be.
    """

    events: Mapping[str, Event]
    top: str = ""
    to_review: frozenset[str] = frozenset()

    def tree(self) -> Tree:
        return Tree(self.events, self.top, links_only=True)

    def users_of(self, name: str) -> list[Event]:
        return [event for event in self.events.values() if name in event.inputs]

    def stages(self) -> list[str]:
        """What a consequence's sequence can hold: the top event first, then possible barriers."""
        sequenced = [n for e in self.events.values() if e.kind == CONSEQUENCE for n in e.inputs]
        fed = {name for e in self.events.values() if e.kind in GATES for name in e.inputs}
        roots = [
            e.id for e in self.events.values() if e.kind in (BASIC, *GATES) and e.id not in fed
        ]
        gates = [name for name in roots if self.events[name].kind in GATES]
        return list(dict.fromkeys([*sequenced, *filter(None, [self.top]), *gates[:1], *roots]))

    def problems(self, rated: Collection[str]) -> dict[str, str]:
        """What is still wrong with each event. ``rated`` are the questions that have a rate."""
        sequenced = {n for e in self.events.values() if e.kind == CONSEQUENCE for n in e.inputs}
        loose = set(self.stages()[1:]) - sequenced
        rates, problems = Ids(rated), {}
        for event in self.events.values():
            try:
                check_kind(replace(event, place=""))
            except InputError as error:
                problems[event.id] = str(error)
                continue
            needs_rate = event.kind == BASIC and event.probability is None
            if event.id in loose and not self.top:
                problems[event.id] = "It feeds nothing. Use it in a gate or in a consequence."
            elif needs_rate and not rates.find(event.question):
                problems[event.id] = _why_no_probability(event)
        return problems


def _why_no_probability(event: Event) -> str:
    if event.question:
        return f"The rate for {quote(event.question)} is missing: no such question has answers."
    return "It has no probability. Give it one, or link it to a question."


def free_id(prefix: str, taken: Collection[str]) -> str:
    """The prefix with the lowest number that is not taken, in any letter case.

    Example:
        >>> free_id("X", ["X1", "x2", "X4"])
        'X3'
    """
    names = Names(taken)
    numbered = (f"{prefix}{number}" for number in itertools.count(1))
    return next(name for name in numbered if not names.find(name))


def _check_id(name: str, old: str, taken: Collection[str]) -> None:
    if old and old not in taken:
        raise InputError(
            f"{quote(old)} has been deleted or renamed meanwhile. Open the model again."
        )
    if name != old and Names(set(taken) - {old}).find(name):
        raise InputError(f"The id {quote(name)} is a duplicate. Choose another, or leave it blank.")


def _refuse_a_twin(draft: Draft, event: Event, feeds: str) -> None:
    """A form that is sent twice would count its cause or its consequence twice."""
    beside = []
    if feeds in draft.events:
        beside = [draft.events[name] for name in draft.events[feeds].inputs]
    elif event.kind == CONSEQUENCE:
        beside = [other for other in draft.events.values() if other.sequence == event.sequence]
    if event.label and any(fold(other.label) == fold(event.label) for other in beside):
        raise InputError(
            f"{quote(event.label)} is there already. If this is another one, give it another name."
        )


def put_event(draft: Draft, event: Event, old: str = "", feeds: str = "") -> Draft:
    """Add ``event``, or put it in the place of ``old``; and make it an input of ``feeds``.

    Example:
        >>> from riskmodels.methods.editing.drafts import Draft
        >>> from riskmodels.methods.trees import Event
        >>> draft = put_event(Draft({}), Event("leak", "or"))
        >>> put_event(draft, Event("valve", "basic"), feeds="leak").events["leak"].inputs
        ('valve',)
    """
    _check_id(event.id, old, draft.events)
    if old:
        listed = [event if other.id == old else other for other in draft.events.values()]
    else:
        _refuse_a_twin(draft, event, feeds)
        listed = [*draft.events.values(), event]
    limits.EVENTS.check(len(listed))

    def renamed(name: str) -> str:
        return event.id if name == old else name

    events = {}
    for other in listed:
        inputs = tuple(map(renamed, other.inputs))
        if other.id == feeds and old not in other.inputs:
            inputs += (event.id,)
        events[other.id] = replace(
            other, inputs=inputs, holding=frozenset(map(renamed, other.holding))
        )
    for other in events.values():
        if other.id == event.id or event.id in other.inputs:
            check_inputs(replace(other, place=""), events)
    walk({name: replace(e, place="") for name, e in events.items()}, [event.id])
    starts = {e.inputs[0] for e in events.values() if e.kind == CONSEQUENCE and e.inputs}
    if len(starts) > 1:
        raise InputError("Every consequence must start with the same top event.")
    top = renamed(draft.top) if draft.top else ""
    if any(top in other.inputs for other in events.values()):
        top = ""
    return Draft(events, top, draft.to_review - {old})


def remove_event(draft: Draft, name: str) -> Draft:
    """The draft without an event. It leaves the gates and sources that list it; its inputs stay.

    Example:
        >>> from riskmodels.methods.editing.drafts import Draft
        >>> from riskmodels.methods.trees import Event
        >>> draft = Draft({"T": Event("T", "or", ("a",)), "a": Event("a", "basic")})
        >>> remove_event(draft, "a").events["T"].inputs
        ()
    """
    if sequences := [user.name for user in draft.users_of(name) if user.kind == CONSEQUENCE]:
        raise InputError(f"It is in the sequence of {listing(sequences)}. Change that first.")
    events = {
        event.id: replace(event, inputs=tuple(given for given in event.inputs if given != name))
        for event in draft.events.values()
        if event.id != name
    }
    return Draft(events, "" if draft.top == name else draft.top, draft.to_review - {name})


def prefix_for(kind: str) -> str:
    """The letter that starts a made-up id for an event of this kind.

    Example:
        >>> [prefix_for(kind) for kind in ("basic", "or", "source", "consequence")]
        ['X', 'G', 'S', 'C']
    """
    return {BASIC: "X", SOURCE: "S", CONSEQUENCE: "C"}.get(kind, "G")


def _parts(
    network: Network,
) -> tuple[dict[str, Node], dict[tuple[str, str], tuple[float | None, Mapping[str, str]]]]:
    edges = {
        (tail, head): (None if np.isnan(p) else p, network.edge_notes.get(index, {}))
        for index, (tail, head, p) in enumerate(network.edges())
    }
    return {name: network.node(name) for name in network.ids}, edges


def _joined(
    nodes: dict[str, Node], edges: dict[tuple[str, str], tuple[float | None, Mapping[str, str]]]
) -> Network:
    for (tail, head), (probability, _) in edges.items():
        if probability is None and not nodes[head].question:
            raise InputError(
                f"The edge {tail} → {head} would have no probability. Give it one, or link "
                f"{quote(head)} to a question."
            )
    network = Network.of([(*ends, probability) for ends, (probability, _) in edges.items()], nodes)
    return replace(
        network, edge_notes={i: notes for i, (_, notes) in enumerate(edges.values()) if notes}
    )


def put_node(network: Network, name: str, node: Node | None, old: str = "") -> Network:
    """Add a node, or put it in the place of ``old``. None removes ``old`` with its edges.

    Example:
        >>> from riskmodels.methods.networks import Network, Node
        >>> put_node(Network.of([("a", "b", 0.5)]), "wear", Node(), old="a").edges()
        [('wear', 'b', 0.5)]
    """
    _check_id(name, old, network.ids)
    nodes, edges = _parts(network)
    if node is None:
        return _joined(
            {n: v for n, v in nodes.items() if n != old},
            {e: v for e, v in edges.items() if old not in e},
        )
    rename = {old: name}
    nodes = {rename.get(n, n): v for n, v in nodes.items()} | {name: node}
    return _joined(nodes, {(rename.get(t, t), rename.get(h, h)): v for (t, h), v in edges.items()})


def put_edge(
    network: Network,
    ends: tuple[str, str],
    probability: float | None,
    old: tuple[str, str] | None = None,
) -> Network:
    """Add an edge, or put it in the place of ``old``, whose notes it keeps.

    Args:
        network: It must have both nodes already.
        ends: The ids of the edge's tail and head.
        probability: It may be None if the head has a question.
        old: The ends of the edge to replace.

    Example:
        >>> from riskmodels.methods.networks import Network
        >>> put_edge(Network.of([("a", "b", 0.5)]), ("b", "a"), 0.1).edges()
        [('a', 'b', 0.5), ('b', 'a', 0.1)]
    """
    nodes, edges = _parts(network)
    tail, head = ends
    tail, head = network.find(tail, "From"), network.find(head, "To")
    if tail == head:
        raise InputError("An edge cannot lead from a node to itself. Choose two nodes.")
    notes: Mapping[str, str] = {}
    if old is not None and old in edges:
        _, notes = edges.pop(old)
    if (tail, head) in edges:
        raise InputError(f"The edge {tail} → {head} is a duplicate. Edit that one instead.")
    return _joined(nodes, edges | {(tail, head): (probability, notes)})


def remove_edge(network: Network, ends: tuple[str, str]) -> Network:
    """The network without the edge from one of ``ends`` to the other. Its nodes stay.

    Example:
        >>> from riskmodels.methods.networks import Network
        >>> remove_edge(Network.of([("a", "b", 0.5), ("b", "c", 0.1)]), ("a", "b")).edges()
        [('b', 'c', 0.1)]
    """
    nodes, edges = _parts(network)
    edges.pop(ends, None)
    return _joined(nodes, edges)

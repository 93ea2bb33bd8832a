"""Variants of a model: a factor on a category, or an event or a barrier set to a value."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from likelypath.errors import InputError
from likelypath.text import fold, listing, quote
from riskmodels.methods.accidents import Model
from riskmodels.methods.expansion.mission import Mission
from riskmodels.methods.expansion.solving import Prepared
from riskmodels.methods.networks import Network, apply_rates
from riskmodels.methods.trees import BASIC, GATES, SOURCE, Event, Tree
from riskmodels.methods.trees.events import BETA_FACTOR
from riskmodels.methods.values.expressions import NUMBER, Expression
from surveys.methods.quantities import FAILURE_RATE, FREQUENCY, PROBABILITY

FACTOR, VALUE, OUT_OF_SERVICE = "factor", "value", "out"
YEARLY, HOURLY, INTERVAL, BETA = "frequency", "failure-rate", "interval", "beta"

_ANY = sys.float_info.max
RANGES = {
    FACTOR: (0, _ANY),
    VALUE: (0, 1),
    OUT_OF_SERVICE: (1, 1),
    BETA: (0, 1),
    YEARLY: (0, _ANY),
    HOURLY: (0, _ANY),
    INTERVAL: (sys.float_info.min, _ANY),
}


@dataclass(frozen=True)
class Change:
    """One difference between a scenario and its model.

    Args:
        kind: "factor" scales a category, "value" sets a probability, and "out" puts a barrier out
            of service. "frequency" sets one a year, "failure-rate" one an hour, "interval" the
            hours between tests, and "beta" a group's beta factor.
        subject: A category for a factor. Otherwise an id, or a common-cause group for each of its
            members.
        value: The number. Leave it at 1 for "out".

    Assumptions:
        It is a supposition, not evidence: no other event becomes more or less likely for it.
        Nothing is checked until ``apply_changes``.

    Source:
        Likelypath's own. ``apply_changes`` defines each kind's effect.

    Example:
        >>> Change("factor", "Human error", 2).describe(), Change("out", "Alarm").describe()
        ('Human error × 2', 'Alarm: out of service')
    """

    kind: str
    subject: str
    value: float = 1

    def describe(self, label: str = "") -> str:
        name = label or self.subject
        return {
            FACTOR: f"{name} × {self.value:g}",
            VALUE: f"{name} at {self.value:g}",
            OUT_OF_SERVICE: f"{name}: out of service",
            BETA: f"{name} with a beta factor of {self.value:g}",
            YEARLY: f"{name} at {self.value:g} a year",
            HOURLY: f"{name} at {self.value:g} an hour",
            INTERVAL: f"{name} tested every {self.value:,g} hours",
        }[self.kind]


def subject_in_words(model: Model, subject: str) -> str:
    """A group stands for its members here, and not for their common cause.

    Example:
        >>> from riskmodels.methods.trees import CommonCause, Event, Tree
        >>> a, b = (Event(n, "basic", common_cause=CommonCause("Pumps", (0.1,))) for n in "ab")
        >>> subject_in_words(Tree.of(Event("T", "and", ("a", "b")), a, b), "Pumps")
        'Each member of Pumps'
    """
    if isinstance(model, Tree) and subject in model.groups:
        return f"Each member of {subject.rstrip('*')}"
    return model.label(subject)


def categories(model: Model) -> dict[str, set[str]]:
    """Each category's events. A source is a category too, of the events that it leads to.

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> valve = Event("valve", "basic", category="Hardware")
        >>> categories(Tree.of(Event("leak", "or", ("valve",)), valve))
        {'Hardware': {'valve'}}
    """
    members: list[tuple[str, str]]
    if isinstance(model, Tree):
        members = [(event.category, event.id) for event in model.of_kind(BASIC)]
        members += (
            (source.name, name) for source in model.of_kind(SOURCE) for name in source.inputs
        )
    else:
        members = [(node.category, name) for name, node in model.nodes.items()]
        sources = set(model.sources)
        members += ((model.label(tail), head) for tail, head, _ in model.edges() if tail in sources)
    spellings: dict[str, str] = {}
    found: dict[str, set[str]] = {}
    for category, name in members:
        if category:
            found.setdefault(spellings.setdefault(fold(category), category), set()).add(name)
    return found


def apply_changes(
    model: Model, rates: Mapping[str, float] | None, changes: Sequence[Change]
) -> Model:
    """The model with its rates put in and ``changes`` made in order. A probability stops at 1.

    Args:
        model: A tree, or a network, in which a change applies to each edge into a node.
        rates: Probabilities from 0 to 1, by question or id; or None for the model's own.
        changes: What to scale or set. A tree's top event cannot be set, nor a source.

    Returns:
        A model to analyse without rates, which would replace the changed values.

    Assumptions:
        A factor scales each event's own number, be it a probability or a rate. A gate that is set
        is cut off from its inputs, and so no longer fails together with gates that share them. One
        member of a common-cause group can only be set to 0 or 1.

    Source:
        Likelypath's own: the numbers are replaced, and the model is analysed like any other.

    Example:
        >>> from riskmodels.methods.inference import analyse_tree
        >>> from riskmodels.methods.scenarios import Change
        >>> from riskmodels.methods.trees import Event, Tree
        >>> a, b = Event("a", "basic", probability=0.1), Event("b", "basic", probability=0.2)
        >>> tree = Tree.of(Event("T", "and", ("a", "b")), a, b)
        >>> changed = apply_changes(tree, None, [Change("out", "b")])
        >>> round(analyse_tree(tree).probability, 6), round(analyse_tree(changed).probability, 6)
        (0.02, 0.1)
    """
    groups = categories(model)
    ids = {*model.events, *model.groups} if isinstance(model, Tree) else set(model.ids)
    for change in changes:
        known = groups if change.kind == FACTOR else ids
        if change.subject not in known:
            raise InputError(f"The model no longer has {quote(change.subject)}. Edit the scenario.")
        if change.kind not in RANGES:
            raise InputError(
                f"There is no change {quote(change.kind)}. Use {listing(list(RANGES), last='or')}."
            )
        least, most = RANGES[change.kind]
        if not least <= change.value <= most:
            raise InputError(
                f"{change.value:g} is out of range for {quote(change.subject)}. Correct it."
            )
    if isinstance(model, Network):
        return _changed_network(model, rates, changes, groups)
    return _changed_tree(model, rates, changes, groups)


def _changed_network(
    model: Network,
    rates: Mapping[str, float] | None,
    changes: Sequence[Change],
    groups: Mapping[str, set[str]],
) -> Network:
    network, _ = apply_rates(model, rates)
    chances = network.probabilities.copy()
    for change in changes:
        if change.kind == FACTOR:
            into = np.isin(network.heads, [network.index[name] for name in groups[change.subject]])
            chances[into] = np.minimum(change.value * chances[into], 1)
            continue
        if change.kind not in (VALUE, OUT_OF_SERVICE):
            raise InputError(f"A network has only probabilities. Give {quote(change.subject)} one.")
        into = network.heads == network.index[change.subject]
        if not into.any():
            raise InputError(
                f"{quote(change.subject)} cannot be set, because no edge enters it. Choose a node "
                "that it leads to."
            )
        chances[into] = change.value
    return replace(network, probabilities=chances)


def _changed_tree(
    tree: Tree,
    rates: Mapping[str, float] | None,
    changes: Sequence[Change],
    groups: Mapping[str, set[str]],
) -> Tree:
    model = Prepared(tree, rates)
    events = dict(tree.events)
    for event in tree.of_kind(BASIC):
        events[event.id] = replace(model.numbers.items[event.id], question="")
    # The mission follows the test intervals, but not the loss of a tested event.
    retested = {name: events[name] for name in model.tree.in_use}
    were_set: set[str] = set()
    for change in changes:
        names = [change.subject]
        if change.kind == FACTOR:
            names = sorted(groups[change.subject])
        elif change.subject in tree.groups:
            names = [member.id for member in tree.groups[change.subject]]
        if change.kind in (VALUE, OUT_OF_SERVICE):
            were_set.update(names)
        for name in names:
            events[name] = _changed_event(events[name], change, model)
            if change.kind == INTERVAL and name in retested:
                retested[name] = events[name]
    for members in tree.groups.values():
        events |= _regrouped([events[member.id] for member in members], were_set)
    mission = Mission(tree, retested.values())
    return Tree(events, tree.top, mission_hours=mission.hours, averaged=mission.averaged)


def _changed_event(event: Event, change: Change, model: Prepared) -> Event:
    tree, name = model.tree, quote(event.id)
    if event.id in tree.remainders:
        raise InputError(f"{name} takes what its fork's other branches leave. Change one of those.")
    if change.kind == FACTOR:
        return _scaled(event, change.value)
    if change.kind == BETA:
        cause = event.common_cause
        if not cause or cause.model != BETA_FACTOR or change.subject not in tree.groups:
            raise InputError(f"{quote(change.subject)} is no group with a beta factor. Choose one.")
        return replace(event, common_cause=replace(cause, factors=(change.value,)))
    is_top = event.id in tree.tops and event.id not in tree.initiators
    if is_top or event.kind not in (BASIC, *GATES):
        raise InputError(f"{name} cannot be set. Choose a cause or a barrier.")
    if change.kind in (HOURLY, INTERVAL):
        if event.quantity != FAILURE_RATE:
            raise InputError(
                f"{name} has no failure rate of its own. Choose an event that has one."
            )
        if change.kind == HOURLY:
            return event.with_value(change.value)
        if event.repair_time:
            raise InputError(f"{name} is repaired as soon as it fails, so it has no test interval.")
        return replace(event, test_interval=change.value)
    is_yearly = model.initiators.has_frequency(event.id)
    if is_yearly != (change.kind == YEARLY):
        has, lacks = ("frequency", "probability") if is_yearly else ("probability", "frequency")
        raise InputError(
            f"{name} has a {has}, so it cannot be set to a {lacks}. Edit the scenario."
        )
    # A gate that is set to a value is cut off from its inputs.
    plain = Event(
        event.id,
        BASIC,
        label=event.label,
        category=event.category,
        quantity=FREQUENCY if is_yearly else PROBABILITY,
        common_cause=event.common_cause,
        prevented_by=event.prevented_by,
    )
    return plain.with_value(change.value)


def _scaled(event: Event, factor: float) -> Event:
    if event.expression:
        scaled = Expression("mul", (event.expression, Expression(NUMBER, value=factor)))
        capped = Expression("min", (scaled, Expression(NUMBER, value=1)))
        return replace(event, expression=capped, probability=None)
    value = (event.value or 0) * factor
    return event.with_value(min(value, 1) if event.quantity == PROBABILITY else value)


def _regrouped(members: list[Event], were_set: set[str]) -> dict[str, Event]:
    """A member that was set to 0 or 1 leaves its group. The rest must stay alike."""

    def numbers(event: Event) -> tuple[object, ...]:
        return event.quantity, event.value, event.test_interval, event.expression

    cause = members[0].common_cause
    assert cause
    staying = [e for e in members if e.id not in were_set or e.probability not in (0, 1)]
    if len(set(map(numbers, staying))) > 1:
        raise InputError(
            f"The members of the common-cause group {quote(cause.group)} would no longer be alike. "
            "Change the whole group, or take one member out of service."
        )
    kept = replace(cause, size=max(cause.size, len(members)))
    return {e.id: replace(e, common_cause=kept if e in staying else None) for e in members}

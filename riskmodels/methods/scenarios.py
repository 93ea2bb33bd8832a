"""Variants of a model: a factor on a category, or an event or a barrier set to a value."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from likelypath.errors import InputError
from likelypath.text import fold, quote
from riskmodels.methods.accidents import Model
from riskmodels.methods.networks import Network, apply_rates
from riskmodels.methods.trees import BASIC, GATES, SOURCE, Tree, assign_probabilities

FACTOR, VALUE, OUT_OF_SERVICE = "factor", "value", "out"

_RANGES = {FACTOR: (0, sys.float_info.max), VALUE: (0, 1), OUT_OF_SERVICE: (1, 1)}


@dataclass(frozen=True)
class Change:
    """One difference between a scenario and its model.

    Args:
        kind: "factor" scales a category, "value" sets an event or a barrier, and "out" puts a
            barrier out of service.
        subject: A category for a factor, and otherwise an id.
        value: A factor of 0 or more, or else a probability. Leave it at 1 for "out".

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
        }[self.kind]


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
        A factor scales probabilities, not odds or frequencies. A gate that is set is cut off from
        its inputs, and so no longer fails together with gates that share them.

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
    ids = model.events if isinstance(model, Tree) else model.index
    for change in changes:
        known = groups if change.kind == FACTOR else ids
        if change.subject not in known:
            raise InputError(f"The model no longer has {quote(change.subject)}. Edit the scenario.")
        if change.kind not in _RANGES:
            raise InputError(f"There is no change {quote(change.kind)}. Use factor, value or out.")
        least, most = _RANGES[change.kind]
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
    probabilities, _ = assign_probabilities(tree, rates)
    for change in changes:
        if change.kind == FACTOR:
            for name in groups[change.subject]:
                probabilities[name] = min(probabilities[name] * change.value, 1)
        elif change.subject != tree.top and tree.events[change.subject].kind in (BASIC, *GATES):
            probabilities[change.subject] = change.value
        else:
            raise InputError(f"{quote(change.subject)} cannot be set. Choose a cause or a barrier.")
    events = dict(tree.events)
    for name, probability in probabilities.items():
        # A gate that is set to a value is cut off from its inputs.
        events[name] = replace(
            events[name], kind=BASIC, inputs=(), at_least=0, question="", probability=probability
        )
    return Tree.of(*events.values(), top=tree.top)

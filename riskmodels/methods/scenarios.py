"""Variants of a model: a factor on a category, or an event or a barrier set to a value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from likelypath.errors import InputError
from likelypath.text import fold, quote
from riskmodels.methods.accidents import Model
from riskmodels.methods.networks import Network, apply_rates
from riskmodels.methods.trees import BASIC, GATES, SOURCE, Tree, assign_probabilities

FACTOR, VALUE, OUT_OF_SERVICE = "factor", "value", "out"


@dataclass(frozen=True)
class Change:
    """``subject`` is a category for a factor, and otherwise an id."""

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
    """Each category's events. A source is a category too, of the events that it leads to."""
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
    """The model with its rates put in and ``changes`` made in order. A probability stops at 1."""
    groups = categories(model)
    for change in changes:
        known = (
            groups
            if change.kind == FACTOR
            else model.events
            if isinstance(model, Tree)
            else model.index
        )
        if change.subject not in known:
            raise InputError(f"The model no longer has {quote(change.subject)}. Edit the scenario.")
        if change.value < 0 or (change.kind != FACTOR and change.value > 1):
            raise InputError(
                f"{change.value:g} is out of range for {quote(change.subject)}. Correct it."
            )
    if isinstance(model, Network):
        network, _ = apply_rates(model, rates)
        chances = network.probabilities.copy()
        for change in changes:
            names = groups[change.subject] if change.kind == FACTOR else [change.subject]
            into = np.isin(network.heads, [network.index[name] for name in names])
            chances[into] = np.minimum(
                change.value * (chances[into] if change.kind == FACTOR else 1), 1
            )
        return replace(network, probabilities=chances)

    probabilities, _ = assign_probabilities(model, rates)
    for change in changes:
        if change.kind == FACTOR:
            probabilities |= {
                n: min(probabilities[n] * change.value, 1) for n in groups[change.subject]
            }
        elif change.subject == model.top or model.events[change.subject].kind not in (
            BASIC,
            *GATES,
        ):
            raise InputError(f"{quote(change.subject)} cannot be set. Choose a cause or a barrier.")
        else:
            probabilities[change.subject] = change.value
    # A gate that is set to a value is cut off from its inputs.
    events = (
        replace(e, kind=BASIC, inputs=(), at_least=0, question="", probability=probabilities[e.id])
        if e.id in probabilities
        else e
        for e in model.events.values()
    )
    return Tree.of(*events, top=model.top)

"""Giving a tree's basic events their probabilities, from rates or from their own values."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from likelypath.errors import InputError
from likelypath.tables.ids import Ids, same_whole_number
from likelypath.text import Names, listing, quote
from riskmodels.methods.matching import Replacement, checked_rate, matching_warnings
from riskmodels.methods.trees.events import BASIC, Event
from riskmodels.methods.trees.structure import Tree


def rated_events(events: Iterable[Event], rates: Names, links_only: bool) -> dict[str, str]:
    """For each basic event that takes a rate, whose: its question's, or else its id's.

    Args:
        events: Events of any kind.
        rates: The keys of the rates.
        links_only: Whether to refuse a match by id.

    Example:
        >>> from likelypath.tables.ids import Ids
        >>> from riskmodels.methods.trees import Event
        >>> events = [Event("valve", "basic", question="X1"), Event("hose", "basic")]
        >>> rated_events(events, Ids(["X1", "Hose"]), links_only=False)
        {'valve': 'X1', 'hose': 'Hose'}
    """
    keys = {}
    basics = {event.id: event for event in events if event.kind == BASIC}
    for event in basics.values():
        key = rates.find(event.question) if event.question else None
        if key is None and not links_only:
            key = rates.find(event.id)
            if key in basics and key != event.id and same_whole_number(key, event.id):
                continue  # The tree keeps 2 and 2.0 apart, and this is the other's rate.
        if key is not None:
            keys[event.id] = key
    return keys


class Assigned(NamedTuple):
    probabilities: dict[str, float]
    warnings: list[str]


def assign_probabilities(tree: Tree, rates: Mapping[str, float] | None = None) -> Assigned:
    """Each basic event's probability, and warnings. A rate overrides the event's own.

    Args:
        tree: Each of its basic events needs a rate or a probability of its own.
        rates: Probabilities, by question or, unless the tree is ``links_only``, by id.

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> a, b = Event("a", "basic", probability=0.1), Event("b", "basic", probability=0.2)
        >>> tree = Tree.of(Event("T", "or", ("a", "b")), a, b)
        >>> assign_probabilities(tree, {"a": 0.5}).probabilities
        {'a': 0.5, 'b': 0.2}
    """
    basics = tree.of_kind(BASIC)
    keys = rated_events(basics, Ids(rates or ()), tree.links_only)
    probabilities, missing, unrated, replacements = {}, [], [], []
    for event in basics:
        if rates and event.id in keys:
            probabilities[event.id] = checked_rate(rates, keys[event.id])
            if event.probability is not None:
                replacements.append(Replacement(event.id, event.probability, keys[event.id]))
        elif event.probability is not None:
            probabilities[event.id] = event.probability
            if rates is not None and event.question:
                unrated.append(event.id)
        else:
            missing.append(event)
    if missing:
        raise _missing_probabilities(missing, tree.links_only)
    warnings = []
    if unrated:
        warnings.append(
            f"The rates lack the questions of {listing(unrated)}, which keep the model's own "
            "probabilities."
        )
    elif rates is not None and not keys:
        warnings.append("No basic event takes a rate, so the model's own probabilities are used.")
    if rates and not tree.links_only:
        warnings += _taken_by_id(tree, keys)
        warnings += _replaced_without_a_link(tree, replacements)
        warnings += matching_warnings(rates, keys.values(), replacements)
    return Assigned(probabilities, warnings)


def _taken_by_id(tree: Tree, keys: Mapping[str, str]) -> list[str]:
    """Where an event names one question, and took the rate of another."""
    linked = (tree.events[name] for name in keys if tree.events[name].question)
    strays = [e.id for e in linked if not Ids([keys[e.id]]).find(e.question)]
    if not strays:
        return []
    return [f"The rates lack the questions of {listing(strays)}, which take those of their ids."]


def _replaced_without_a_link(tree: Tree, replacements: list[Replacement]) -> list[str]:
    """A model with links probably comes from the site, where these would keep their values."""
    unlinked = [r.place for r in replacements if not tree.events[r.place].question]
    if not unlinked or not any(event.question for event in tree.events.values()):
        return []
    return [
        f"The site would keep the typed values of {listing(unlinked)}, which name no question. To "
        "do the same, give --links-only, or links_only=True in Python."
    ]


def _missing_probabilities(missing: list[Event], links_only: bool) -> InputError:
    first, others = missing[0], [event.id for event in missing[1:]]
    if links_only and not first.question:
        problem = "and no question. Give it a probability, or link it to a question."
    else:
        problem = (
            f"and the rate for {quote(first.question or first.id)} is missing. Give it a "
            "probability, or use rates that include that question."
        )
    also = f" Also missing: {listing(others)}." if others else ""
    return first.error(f"The basic event {quote(first.id)} has no probability, {problem}{also}")

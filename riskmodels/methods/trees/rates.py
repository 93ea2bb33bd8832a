"""Giving a tree's basic events their numbers, from rates or from their own values."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from likelypath.errors import InputError
from likelypath.tables.ids import Ids, same_whole_number
from likelypath.text import Names, listing, quote
from riskmodels.methods.matching import Replacement, checked_rate, matching_warnings
from riskmodels.methods.trees.events import BASIC, Event
from riskmodels.methods.trees.structure import Tree
from surveys.methods.quantities import QUANTITIES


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


class Values(NamedTuple):
    """Each basic event's number in its own quantity. ``keys`` tells which rate an event took."""

    values: dict[str, float]
    warnings: list[str]
    keys: dict[str, str]


class MissingValueError(InputError):
    """A basic event has no number. The tree still has its cut sets."""


def rate_keys_of(tree: Tree, rates: Iterable[str]) -> dict[str, str]:
    """As ``rated_events``. A fork's remainder takes no rate.

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> rate_keys_of(Tree.of(Event("T", "or", ("a",)), Event("a", "basic")), ["A"])
        {'a': 'A'}
    """
    basics = (event for event in tree.of_kind(BASIC) if event.id not in tree.remainders)
    return rated_events(basics, Ids(rates), tree.links_only)


def assign_values(tree: Tree, rates: Mapping[str, float] | None = None) -> Values:
    """Each basic event's number, and warnings. A rate overrides the event's own.

    Args:
        tree: Each of its basic events needs a rate or a number of its own, but a fork's remainder.
        rates: By question or, unless the tree is ``links_only``, by id. Each is in the quantity of
            the event that takes it.

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> a, b = Event("a", "basic", probability=0.1), Event("b", "basic", probability=0.2)
        >>> tree = Tree.of(Event("T", "or", ("a", "b")), a, b)
        >>> assign_values(tree, {"a": 0.5}).values
        {'a': 0.5, 'b': 0.2}
    """
    keys = rate_keys_of(tree, rates or ())
    values, missing, unrated, replacements = {}, [], [], []
    for event in tree.of_kind(BASIC):
        own = event.value
        if rates and event.id in keys:
            values[event.id] = checked_rate(rates, keys[event.id], event.quantity)
            if own is not None:
                replacements.append(Replacement(event.id, own, keys[event.id]))
        elif own is not None:
            values[event.id] = own
            if rates is not None and event.question:
                unrated.append(event.id)
        elif event.id not in tree.remainders:
            missing.append(event)
    if missing:
        raise _missing_values(missing, tree.links_only)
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
    return Values(values, warnings, keys)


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


def _missing_values(missing: list[Event], links_only: bool) -> MissingValueError:
    first, others = missing[0], [event.id for event in missing[1:]]
    what = QUANTITIES[first.quantity].label
    if links_only and not first.question:
        problem = f"and no question. Give it a {what}, or link it to a question."
    else:
        problem = (
            f"and the rate for {quote(first.question or first.id)} is missing. Give it a "
            f"{what}, or use rates that include that question."
        )
    also = f" Also missing: {listing(others)}." if others else ""
    message = f"The basic event {quote(first.id)} has no {what}, {problem}{also}"
    return MissingValueError(str(first.error(message)))

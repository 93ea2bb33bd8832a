"""Costs, fatalities and scenarios name events by id. This keeps them with the event they meant."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from likelypath.models import Study
from likelypath.text import fold, listing, quote
from riskmodels.methods.editing.drafts import Draft
from riskmodels.methods.networks import Network
from riskmodels.methods.scenarios import FACTOR
from riskmodels.services import advice_settings
from riskmodels.services.scenarios import store_changes

T = TypeVar("T")


def referred_to(study: Study) -> set[str]:
    settings = advice_settings.current(study)
    names = set(settings.get("measures", ()))
    if "tolerability" in settings:
        names.update(settings["tolerability"]["fatalities"])
    for scenario in study.scenarios.all():
        names.update(change.subject for change in scenario.changes if change.kind != FACTOR)
    return names


def follow(study: Study, old: str, new: str | None, label: str = "") -> None:
    """After an event is edited, or with None deleted. The study must be locked."""
    if old in referred_to(study):
        _rename(study, {old: new}, {old: label} if label else {})


def carry_over(study: Study, before: Draft | Network, after: Draft | Network) -> list[str]:
    """To another model, in which an event is known by its label. Gives warnings.

    The study must be locked.
    """
    old_labels, new_labels = _labels(before), _labels(after)
    bearers: dict[str, list[str]] = {}
    for name, label in new_labels.items():
        bearers.setdefault(fold(label), []).append(name)
    moves: dict[str, str | None] = {}
    changed = []
    for name in sorted(referred_to(study) & set(old_labels)):
        same = bearers.get(fold(old_labels[name]), [])
        if len(same) == 1 and same != [name] and same[0] not in moves.values():
            moves[name] = same[0]
        elif name in new_labels and name not in same:
            changed.append(f"{name} (was {quote(old_labels[name])}, is {quote(new_labels[name])})")
    if moves:
        _rename(study, moves, {})
    if not changed:
        return []
    return [f"Check the costs, fatalities and scenarios that name {listing(changed)}."]


def _labels(model: Draft | Network) -> dict[str, str]:
    if isinstance(model, Network):
        return {name: model.label(name) for name in model.ids}
    return {name: event.name for name, event in model.events.items()}


def _rename(study: Study, moves: Mapping[str, str | None], labels: Mapping[str, str]) -> None:
    """A scenario goes on naming a deleted event, so that it is refused and not quietly changed."""

    def moved(by_id: Mapping[str, T]) -> dict[str, T]:
        replaced = {*moves, *moves.values()}
        kept = {name: value for name, value in by_id.items() if name not in replaced}
        return kept | {new: by_id[old] for old, new in moves.items() if new and old in by_id}

    def relabelled(stored: Mapping[str, str]) -> dict[str, str]:
        return moved({name: labels.get(name, label) for name, label in stored.items()})

    settings = advice_settings.current(study)
    settings["measures"] = moved(settings.get("measures", {}))
    settings["cost_labels"] = relabelled(settings.get("cost_labels", {}))
    if tolerability := settings.get("tolerability"):
        tolerability["fatalities"] = moved(tolerability["fatalities"])
        if "labels" in tolerability:
            tolerability["labels"] = relabelled(tolerability["labels"])
    advice_settings.store(study, settings)
    for scenario in study.scenarios.all():
        changes = []
        for change in scenario.changes:
            new = None if change.kind == FACTOR else moves.get(change.subject)
            changes.append(replace(change, subject=new or change.subject))
        store_changes(scenario, changes)

"""Costs, fatalities and scenarios name events by id. This keeps them with the event they meant."""

from collections.abc import Mapping
from typing import Any

from likelypath.models import Study
from likelypath.text import fold, listing, quote
from riskmodels.methods.drafts import Draft
from riskmodels.methods.networks import Network
from riskmodels.methods.scenarios import FACTOR
from riskmodels.services import advice_settings
from riskmodels.services.scenarios import saved_scenarios


def referred_to(study: Study) -> set[str]:
    settings = advice_settings.current(study)
    names = {*settings.get("measures", ()), *settings.get("tolerability", {}).get("fatalities", ())}
    changes = (change for scenario in saved_scenarios(study) for change in scenario["changes"])
    return names | {change["subject"] for change in changes if change["kind"] != FACTOR}


def follow(study: Study, old: str, new: str | None, label: str = "") -> None:
    """After an event is edited, or with None deleted. The study must be locked.

    A scenario goes on naming a deleted event, so that it is refused and not quietly changed.
    """
    if old not in referred_to(study):
        return

    def renamed(by_id: Mapping[str, Any]) -> dict[str, Any]:
        others = {name: value for name, value in by_id.items() if name not in (old, new)}
        return others | {new: by_id[old]} if new and old in by_id else others

    settings = advice_settings.current(study)
    if "measures" in settings:
        settings["measures"] = renamed(settings["measures"])
    if tolerability := settings.get("tolerability"):
        tolerability["fatalities"] = renamed(tolerability["fatalities"])
        if old in (labels := tolerability.get("labels", {})):
            tolerability["labels"] = renamed(labels | {old: label})
    advice_settings.store(study, settings)
    for scenario in study.scenarios.all() if new else ():
        for change in scenario.changes:
            if change["kind"] != FACTOR and change["subject"] == old:
                change["subject"] = new
        scenario.save(update_fields=["changes"])


def changed_meanings(study: Study, before: Draft | Network, after: Draft | Network) -> list[str]:
    """A warning, if another model gives ids that are referred to to other events."""
    changed = []
    for name in sorted(referred_to(study)):
        was, now = _label(before, name), _label(after, name)
        if was and now and fold(was) != fold(now):
            changed.append(f"{name} (was {quote(was)}, is {quote(now)})")
    if not changed:
        return []
    return [f"Check the costs, fatalities and scenarios that name {listing(changed)}."]


def _label(model: Draft | Network, name: str) -> str:
    if isinstance(model, Network):
        return model.label(name) if name in model.index else ""
    return model.events[name].name if name in model.events else ""

"""A study's saved scenarios."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction

from likelypath.errors import InputError
from likelypath.models import Study
from likelypath.services import audit
from likelypath.services.studies import lock_study
from likelypath.text import fold, quote
from riskmodels.analyses.scenarios import NamedChanges
from riskmodels.files.storage import CHANGE, store_change
from riskmodels.methods.scenarios import Change
from riskmodels.models import Scenario

MOST_SCENARIOS = 12


def saved_scenarios(study: Study) -> list[NamedChanges]:
    return [
        NamedChanges(name=scenario.name, changes=CHANGE.read_each(scenario.stored_changes))
        for scenario in study.scenarios.order_by("pk")
    ]


def store_changes(scenario: Scenario, changes: Sequence[Change]) -> None:
    scenario.stored_changes = CHANGE.write_each(map(store_change, changes))
    scenario.save()


@transaction.atomic
def save_scenario(scenario: Scenario, name: str, changes: Sequence[Change]) -> None:
    lock_study(scenario.study)
    if scenario.pk and not Scenario.objects.filter(pk=scenario.pk).exists():
        raise InputError("The scenario has been deleted meanwhile. Add it afresh.")
    others = scenario.study.scenarios.exclude(pk=scenario.pk)
    if fold(name) in (fold(other.name) for other in others):
        raise InputError(f"There is a scenario {quote(name)} already. Choose another name.")
    if len(others) >= MOST_SCENARIOS:
        raise InputError(f"At most {MOST_SCENARIOS} scenarios fit side by side. Delete one first.")
    scenario.name = name
    store_changes(scenario, changes)
    audit.record(scenario.study, f"Saved the scenario {quote(name)}.")


@transaction.atomic
def delete_scenario(scenario: Scenario) -> None:
    audit.record(scenario.study, f"Deleted the scenario {quote(scenario.name)}.")
    scenario.delete()


def copy_scenarios(study: Study, original: Study, **signal: Any) -> None:
    for scenario in original.scenarios.order_by("pk"):
        study.scenarios.create(name=scenario.name, stored_changes=scenario.stored_changes)

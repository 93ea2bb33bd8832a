"""A study's saved scenarios."""

from typing import Any

from django.db import transaction

from likelypath.errors import InputError
from likelypath.models import Study
from likelypath.services import audit
from likelypath.services.studies import lock_study
from likelypath.text import fold, quote
from riskmodels.models import Scenario

MOST_SCENARIOS = 12


def saved_scenarios(study: Study) -> list[dict[str, Any]]:
    return [dict(row) for row in study.scenarios.order_by("pk").values("name", "changes")]


@transaction.atomic
def save_scenario(scenario: Scenario, name: str, changes: list[dict[str, Any]]) -> None:
    lock_study(scenario.study)
    if scenario.pk and not Scenario.objects.filter(pk=scenario.pk).exists():
        raise InputError("The scenario has been deleted meanwhile. Add it afresh.")
    others = scenario.study.scenarios.exclude(pk=scenario.pk)
    if fold(name) in (fold(other.name) for other in others):
        raise InputError(f"There is a scenario {quote(name)} already. Choose another name.")
    if len(others) >= MOST_SCENARIOS:
        raise InputError(f"At most {MOST_SCENARIOS} scenarios fit side by side. Delete one first.")
    scenario.name, scenario.changes = name, changes
    scenario.save()
    audit.record(scenario.study, f"Saved the scenario {quote(name)}.")


@transaction.atomic
def delete_scenario(scenario: Scenario) -> None:
    audit.record(scenario.study, f"Deleted the scenario {quote(scenario.name)}.")
    scenario.delete()


def copy_scenarios(study: Study, original: Study, **signal: Any) -> None:
    for scenario in saved_scenarios(original):
        study.scenarios.create(**scenario)

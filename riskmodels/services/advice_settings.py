"""A study's costs, budget and tolerability. Each form writes only its own."""

from collections.abc import Mapping
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from likelypath.errors import InputError
from likelypath.models import Study
from likelypath.services import audit
from likelypath.services.studies import lock_study
from riskmodels.analyses import ADVICE
from riskmodels.analyses.advice_settings import (
    CRITERIA,
    Costs,
    CostsAndCriteria,
    Criteria,
    FullAdviceSettings,
    exposure_in,
    request_from,
)
from riskmodels.models import AdviceSettings
from surveys.services import questionnaires
from surveys.services.changes import lock

KEYS = tuple(CostsAndCriteria.__annotations__)


def current(study: Study) -> CostsAndCriteria:
    """Those that are set, under the keys of an analysis's settings."""
    row = AdviceSettings.objects.filter(study=study).first()
    return settings_in(row) if row else CostsAndCriteria()


def settings_in(row: AdviceSettings) -> CostsAndCriteria:
    settings = FullAdviceSettings(measures=row.measures, cost_labels=row.cost_labels)
    if row.budget is not None:
        settings["budget"] = row.budget
    if row.stored_tolerability:
        settings["tolerability"] = CRITERIA.read(row.stored_tolerability)
    return own_part(settings)


def own_part(settings: FullAdviceSettings) -> CostsAndCriteria:
    own = CostsAndCriteria()
    if (budget := settings.get("budget")) is not None:
        own["budget"] = budget
    if measures := settings.get("measures"):
        own["measures"] = measures
    if labels := settings.get("cost_labels"):
        own["cost_labels"] = labels
    if criteria := settings.get("tolerability"):
        own["tolerability"] = criteria
    return own


def differ(first: CostsAndCriteria, second: CostsAndCriteria) -> bool:
    """In more than the labels that they remember."""
    return _without_labels(first) != _without_labels(second)


def _without_labels(settings: CostsAndCriteria) -> CostsAndCriteria:
    bare = settings.copy()
    bare["cost_labels"] = {}
    if criteria := settings.get("tolerability"):
        bare["tolerability"] = {**criteria, "labels": {}}
    return bare


def check(settings: CostsAndCriteria) -> None:
    request_from({**settings})


@transaction.atomic
def store(study: Study, settings: CostsAndCriteria) -> None:
    """In place of all that there were. To keep any, lock the study before reading them."""
    lock_study(study)
    criteria = settings.get("tolerability")
    columns = {
        "budget": settings.get("budget"),
        "measures": settings.get("measures", {}),
        "cost_labels": settings.get("cost_labels", {}),
        "stored_tolerability": CRITERIA.write(criteria) if criteria else None,
    }
    AdviceSettings.objects.update_or_create(study=study, defaults=columns)


@transaction.atomic
def set_costs(
    study: Study, budget: float | None, measures: Costs, labels: Mapping[str, str] | None = None
) -> None:
    """``labels`` are those of the model's events, by which a later model's can be told apart."""
    lock_study(study)
    before = current(study)
    known = {**before.get("cost_labels", {}), **(labels or {})}
    settings = CostsAndCriteria(
        measures=measures, cost_labels={name: known[name] for name in measures if name in known}
    )
    if budget is not None:
        settings["budget"] = budget
    check(settings)
    if "tolerability" in before:
        settings["tolerability"] = before["tolerability"]
    store(study, settings)
    audit.record(study, "Changed the costs and the budget.")


@transaction.atomic
def set_tolerability(
    study: Study, user: User | None, criteria: Criteria | None, unit: str = ""
) -> None:
    """None removes it. ``unit`` is for a study that has not said what its probabilities are per."""
    questionnaire = study.questionnaire
    lock(questionnaire)
    if criteria:
        check({"tolerability": criteria})
    if criteria and (exposure := exposure_in(criteria)):
        questionnaires.require_unit(questionnaire, user, unit)
        if conflict := exposure.conflict_with(questionnaire.unit):
            raise InputError(conflict)
    lock_study(study)
    settings = current(study)
    settings.pop("tolerability", None)
    if criteria:
        settings["tolerability"] = criteria
    store(study, settings)
    audit.record(study, f"{'Set' if criteria else 'Removed'} the criteria of tolerability.")


def copy_settings(study: Study, original: Study, **signal: Any) -> None:
    if settings := current(original):
        store(study, settings)


def take_from_last_analysis(study: Study) -> None:
    """Release 0.1.0 kept them nowhere else."""
    last = study.analyses.filter(kind=ADVICE.name).order_by("number").last()
    if last and (settings := own_part(ADVICE.settings.read(last.stored_settings))):
        store(study, settings)

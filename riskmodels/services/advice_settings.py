"""A study's costs, budget and tolerability. Each form writes only its own."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from elicitation.methods.units import Exposure
from likelypath.errors import InputError
from likelypath.models import Study
from likelypath.services import audit
from likelypath.services.studies import lock_study
from riskmodels.files.advice import request_from
from riskmodels.models import AdviceSettings, Analysis
from surveys.services import questionnaires
from surveys.services.changes import lock

KEYS = ("budget", "measures", "cost_labels", "tolerability")


def current(study: Study) -> dict[str, Any]:
    """Those that are set, under the keys of an analysis's settings."""
    return own_part(AdviceSettings.objects.filter(study=study).values(*KEYS).first() or {})


def own_part(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key: settings[key] for key in KEYS if settings.get(key) not in (None, {})}


@transaction.atomic
def store(study: Study, values: Mapping[str, Any]) -> None:
    lock_study(study)
    AdviceSettings.objects.update_or_create(study=study, defaults=values)


@transaction.atomic
def set_costs(
    study: Study,
    budget: float | None,
    measures: Mapping[str, Sequence[float]],
    labels: Mapping[str, str] | None = None,
) -> None:
    """``labels`` are those of the model's events, by which a later model's can be told apart."""
    known = {**current(study).get("cost_labels", {}), **(labels or {})}
    cost_labels = {name: known[name] for name in measures if name in known}
    values = {"budget": budget, "measures": measures, "cost_labels": cost_labels}
    request_from(values)
    store(study, values)
    audit.record(study, "Changed the costs and the budget.")


@transaction.atomic
def set_tolerability(
    study: Study, user: User | None, tolerability: Mapping[str, Any] | None, unit: str = ""
) -> None:
    """None removes it. ``unit`` is for a study that has not said what its probabilities are per."""
    questionnaire = study.questionnaire
    lock(questionnaire)
    if tolerability:
        request_from({"tolerability": tolerability})
        questionnaires.require_unit(questionnaire, user, unit)
        exposure = Exposure(tolerability["hours_per_operation"], tolerability["hours_per_year"])
        if conflict := exposure.conflict_with(questionnaire.unit):
            raise InputError(conflict)
    store(study, {"tolerability": tolerability})
    audit.record(study, f"{'Set' if tolerability else 'Removed'} the criteria of tolerability.")


def copy_settings(study: Study, original: Study, **signal: Any) -> None:
    if values := current(original):
        store(study, values)


def take_from_last_analysis(study: Study) -> None:
    """Release 0.1.0 kept them nowhere else."""
    last = study.analyses.filter(kind=Analysis.Kind.ADVICE).order_by("number").last()
    if last and (values := own_part(last.settings)):
        store(study, values)

"""The counts that a study has logged from its plant, and what they keep from changing."""

from typing import Any

from django.db.models import F, QuerySet

from elicitation.exposures import ExposureUnit, exposure_unit, is_per_operation
from elicitation.methods.counts import Count
from elicitation.methods.estimate_units import unit_of_values
from elicitation.methods.updating import check_estimate
from elicitation.models import Observation, RateSettings
from likelypath.errors import InputError
from likelypath.models import Study
from likelypath.text import fold, listing, quote
from surveys.kinds import kind_of
from surveys.methods.estimates import ESTIMATE_SCALES
from surveys.methods.quantities import PROBABILITY
from surveys.models import Question, Questionnaire

_BY_DATE = F("date").asc(nulls_first=True)
_REMOVE_FIRST = "Download and remove them first, under Rates, “Observed counts”."


def observations(study: Study) -> QuerySet[Observation]:
    """By question, and then by date."""
    rows = Observation.objects.filter(question__questionnaire__study=study)
    return rows.select_related("question__section").order_by("question__slot", _BY_DATE, "pk")


def observed(study: Study) -> dict[str, list[Count]]:
    counts: dict[str, list[Count]] = {}
    for row in observations(study):
        counts.setdefault(row.question.code, []).append(row.as_count)
    return counts


def counts_of(question: Question) -> list[Observation]:
    return list(question.observations.order_by(_BY_DATE, "pk"))


def unit_of(question: Question, questionnaire: Questionnaire) -> ExposureUnit:
    own = unit_of_values(question.as_estimate) if question.is_estimate else ""
    return exposure_unit(questionnaire.unit, question.is_estimate, question.quantity, own)


def _is_in_study_unit(question: Question) -> bool:
    if not question.is_estimate:
        return True
    return question.quantity == PROBABILITY and not unit_of_values(question.as_estimate)


def refusal(question: Question, relative: bool) -> str:
    """Why no count can update its rate, or "" if one can. See ``is_relative``."""
    if not question.gives_rate:
        return (
            f"{quote(question.code)} is a seed or asks for no rate, so there is no rate for counts "
            "to update. Leave its counts out."
        )
    if relative:
        return (
            f"{quote(question.code)} has a relative priority, and no rate for counts to update. "
            "Give an event of known rate first, under Method."
        )
    if question.is_estimate:
        try:
            check_estimate(ESTIMATE_SCALES[question.scale], [], question.code, question.quantity)
        except InputError as error:
            return str(error)
    return ""


def is_relative(questionnaire: Questionnaire) -> bool:
    """Whether it gives priorities that no known rate scales."""
    unscaled = RateSettings.objects.filter(study=questionnaire.study_id, anchor_event="")
    return kind_of(questionnaire).gives_priorities and unscaled.exists()


def refuse_while_counted(study: Study, code: str, **signal: Any) -> None:
    """A question's counts would be read in its new terms."""
    if observations(study).filter(question__code=code).exists():
        raise InputError(
            f"{code} has observed counts, so its quantity, kind, unit and scale cannot change, nor "
            f"can it become a seed. {_REMOVE_FIRST}"
        )


def refuse_deletion(study: Study, old: str, new: str, **signal: Any) -> None:
    if not new and observations(study).filter(question__code=old).exists():
        raise InputError(f"{old} has observed counts, which would be lost with it. {_REMOVE_FIRST}")


def refuse_new_unit(questionnaire: Questionnaire, unit: str, **signal: Any) -> None:
    """Counts in the questionnaire's unit would be read in the new one.

    Without a unit they were operations, so it may still be said what kind of operation.
    """
    before = questionnaire.unit
    if fold(before) == fold(unit) or (not before and is_per_operation(unit)):
        return
    with_counts = questionnaire.questions.filter(observations__isnull=False).distinct()
    codes = [q.code for q in with_counts.order_by("slot") if _is_in_study_unit(q)]
    if not codes:
        return
    raise InputError(
        f"The unit cannot change: the observed counts of {listing(codes)} are in "
        f"{exposure_unit(before).noun}. {_REMOVE_FIRST}"
    )

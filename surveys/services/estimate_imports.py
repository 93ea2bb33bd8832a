"""Putting estimates that were made elsewhere, and their questions, into a study."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from django.contrib.auth.models import User
from django.db import transaction

from likelypath.errors import InputError
from likelypath.tables.numbers import write_number
from likelypath.text import fold, listing
from surveys.files.question_designs import design_of_estimate
from surveys.methods.estimates import USUAL_LEVELS, EstimateQuestion, Estimates
from surveys.methods.packing import with_code, with_unsure
from surveys.models import Questionnaire, Response
from surveys.models.panels import GivenEstimate
from surveys.services.changes import editing, has_estimates, note_panel_change
from surveys.services.questions import add_designs

ESTIMATES_SECTION = "Estimates"


def add_estimate_questions(
    questionnaire: Questionnaire, user: User | None, questions: Sequence[EstimateQuestion]
) -> None:
    designs = [design_of_estimate(_with_quantity(q), ESTIMATES_SECTION) for q in questions]
    add_designs(questionnaire, user, designs)


def _with_quantity(question: EstimateQuestion) -> EstimateQuestion:
    """A seed of unstated quantity is no probability if its true value is none."""
    if question.quantity or question.known is None or 0 <= question.known <= 1:
        return question
    return replace(question, is_rate=False)


def describe_levels(levels: Sequence[float]) -> str:
    return listing([f"{100 * level:g}%" for level in levels])


def is_other_levels(questionnaire: Questionnaire, levels: Sequence[float]) -> bool:
    """Whether they differ from the questionnaire's. They are refused once it has estimates."""
    own = questionnaire.levels
    if len(levels) == len(own) and np.allclose(levels, own, rtol=1e-9, atol=0):
        return False
    if has_estimates(questionnaire):
        raise InputError(
            f"These estimates are for the levels {describe_levels(levels)}, but the study has "
            f"estimates for {describe_levels(own)}. Import them into a study of their own."
        )
    return True


@transaction.atomic
def store_estimates(
    questionnaire: Questionnaire,
    responses: Sequence[Response],
    estimates: Estimates,
    user: User | None = None,
) -> None:
    """``responses`` has a saved one for each expert. They keep what ``estimates`` leaves blank."""
    with editing(questionnaire, user) as edit:
        if is_other_levels(questionnaire, estimates.levels):
            is_usual = tuple(estimates.levels) == USUAL_LEVELS
            questionnaire.stored_levels = [] if is_usual else list(estimates.levels)
            questionnaire.scale_serial += 1
            edit.record(f"Set the levels of estimates to {describe_levels(estimates.levels)}.")
    slots = slots_of(questionnaire, estimates.codes)
    for index, response in zip(range(len(estimates.experts)), responses, strict=True):
        put_estimates(response, estimates, index, slots)
    Response.objects.bulk_update(responses, ["answers", "estimates"], batch_size=200)
    note_panel_change(questionnaire)


def slots_of(questionnaire: Questionnaire, codes: Sequence[str]) -> list[int]:
    slots = {fold(q.code): q.slot for q in questionnaire.questions.all() if q.is_estimate}
    if missing := [code for code in codes if fold(code) not in slots]:
        raise InputError(f"No question asks for an estimate of {listing(missing)}. Add it first.")
    return [slots[fold(code)] for code in codes]


def put_estimates(
    response: Response, estimates: Estimates, index: int, slots: Sequence[int]
) -> None:
    """Give it the answers of the expert at ``index``. The caller saves it."""
    expert, given = estimates.experts[index], dict(response.estimates)
    rows = zip(estimates.codes, slots, estimates.values[index].tolist(), strict=True)
    for code, slot, values in rows:
        if (expert, code) in estimates.unsure:
            response.answers = with_unsure(response.answers, slot)
            given.pop(str(slot), None)
        elif not np.isnan(values[0]):
            response.answers = with_code(response.answers, slot, 0)
            given[str(slot)] = GivenEstimate(typed=list(map(write_number, values)), values=values)
    response.estimates = given

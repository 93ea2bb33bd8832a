"""What a question asks for: a rating or an estimate, its quantity, and whether it is a seed."""

from likelypath.errors import InputError
from likelypath.text import listing
from surveys.files.question_designs import (
    OTHER,
    EstimateDesign,
    check_estimate,
    describe_quantity,
)
from surveys.kinds import kind_of
from surveys.methods.estimates import LOG
from surveys.methods.quantities import QUANTITIES
from surveys.models import Question, Questionnaire
from surveys.models.questionnaires import ESTIMATE_KIND
from surveys.services.changes import Edit, has_answers_to, note_panel_change
from surveys.signals import question_quantity_changing


def require_room_for_estimates(questionnaire: Questionnaire, code: str = "") -> None:
    kind = kind_of(questionnaire)
    if not kind.uses_scale:
        such_as = f", such as {code}" if code else ""
        raise InputError(
            f"A questionnaire of {kind.plural} cannot hold estimates{such_as}. Make it one of "
            "ratings, under “Ratings or comparisons”, or ask for the estimates in another study."
        )


def fill_in(question: Question, estimate: EstimateDesign | None) -> None:
    """A rating keeps nothing of an estimate, least of all a true value."""
    question.kind = ESTIMATE_KIND if estimate else ""
    estimate = estimate or EstimateDesign(LOG)
    question.scale, question.is_rate = estimate.scale.name, estimate.is_rate
    question.unit, question.unit_zh = estimate.unit, estimate.unit_zh
    question.known = estimate.known


def change_asking(
    edit: Edit, question: Question, quantity: str, estimate: EstimateDesign | None
) -> None:
    """With no ``estimate`` it is a rating. ``question`` must have been read under the lock.

    A rating's quantity may change after answers, because experts rate it in the study's unit.
    """
    QUANTITIES.check(quantity)
    before = question.design.estimate
    if (quantity, estimate) == (question.quantity, before):
        return
    questionnaire = edit.questionnaire
    if estimate:
        require_room_for_estimates(questionnaire, question.code)
        check_estimate(question.code, quantity, estimate)
    changes = _changes_of_meaning(question, quantity, estimate)
    if changes and (before or estimate):
        if has_answers_to(questionnaire, question.slot):
            raise InputError(
                f"{question.code} has answers, so its {listing(list(changes))} cannot change. To "
                "ask it another way, add a new question, or copy the study."
            )
        # A page that is open would send its answer in the old terms.
        questionnaire.scale_serial += 1
    gives_rate = estimate is None or (estimate.is_rate and estimate.known is None)
    if question.gives_rate and (changes or not gives_rate):
        question_quantity_changing.send(
            Question,
            study=questionnaire.study,
            code=question.code,
            quantity=quantity,
            gives_rate=gives_rate,
            is_estimate=estimate is not None,
        )
    descriptions = list(changes.values())
    if estimate:
        descriptions += _true_value_changes(question, estimate.known)
    if before and estimate:
        edit.reword(question, f"the unit of {question.code}", unit_zh=estimate.unit_zh)
    question.quantity = quantity
    fill_in(question, estimate)
    question.save()
    for description in descriptions:
        edit.record(description)
    if descriptions:
        note_panel_change(questionnaire)


def _changes_of_meaning(
    question: Question, quantity: str, estimate: EstimateDesign | None
) -> dict[str, str]:
    """A description for each thing that would change."""
    code, before = question.code, question.design.estimate
    asks_for = OTHER if estimate and not estimate.is_rate else quantity
    if estimate and not before:
        return {"kind": f"Made {code} an estimate of {describe_quantity(asks_for)}."}
    if before and not estimate:
        return {"kind": f"Made {code} a rating of {describe_quantity(asks_for)}."}
    changes = {}
    if asks_for != question.design.asks_for:
        old, new = _in_short(question.design.asks_for), _in_short(asks_for)
        changes["quantity"] = f"Changed {code} from {old} to {new}."
    if before and estimate and before.unit != estimate.unit:
        changes["unit"] = f"Changed the unit of {code} from “{before.unit}” to “{estimate.unit}”."
    elif before and estimate and before.in_percent != estimate.in_percent:
        changes["unit"] = f"Changed whether {code} is given in percent."
    if before and estimate and before.scale != estimate.scale:
        changes["scale"] = f"Put {code} on the {estimate.scale.name} scale."
    return changes


def _in_short(asks_for: str) -> str:
    return describe_quantity(OTHER) if asks_for == OTHER else f"a {QUANTITIES[asks_for].label}"


def _true_value_changes(question: Question, known: float | None) -> list[str]:
    """Viewers read the record, so it never holds the value."""
    if known == question.known:
        return []
    if known is None:
        return [f"Removed the true value of {question.code}."]
    if question.known is None:
        return [f"Gave {question.code} a true value."]
    return [f"Corrected the true value of {question.code}."]

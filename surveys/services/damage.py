"""Checks of rows that come from an archive. Each raises an error if its row is damaged."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise

from likelypath.errors import InputError
from surveys.files.question_designs import check_estimate
from surveys.kinds import kind_of
from surveys.methods.estimates import ESTIMATE_SCALES, check_quantiles
from surveys.methods.packing import MOST_CODES, unpack
from surveys.methods.quantities import QUANTITIES
from surveys.models import Question, Questionnaire, Response, Round


def _require(holds: object, what: str) -> None:
    if not holds:
        raise ValueError(f"Damaged: {what}.")


@contextmanager
def _as_damage() -> Iterator[None]:
    """The usual remedy, to correct a value, is of no use inside an archive."""
    try:
        yield
    except InputError as error:
        raise ValueError(str(error)) from error


def _are_numbers(values: object) -> bool:
    return isinstance(values, list) and all(
        type(value) in (int, float) and math.isfinite(value) for value in values
    )


def _is_slot(key: str) -> bool:
    return key.isdecimal() and str(int(key)) == key


def check_questionnaire(questionnaire: Questionnaire) -> object:
    levels, criterion = questionnaire.stored_levels, questionnaire.shown_criterion
    _require(_are_numbers(levels) and len(levels) != 1, "levels")
    _require(all(lower < higher for lower, higher in pairwise([0, *levels, 1])), "levels")
    _require(criterion is None or 0 < criterion < 1, "the criterion")
    _require(criterion or not questionnaire.shows_numbers, "the criterion")
    return questionnaire.scale, questionnaire.criteria, kind_of(questionnaire)


def check_question(question: Question) -> None:
    QUANTITIES.check(question.quantity)
    _require(question.scale in ESTIMATE_SCALES.names, "a scale")
    if estimate := question.design.estimate:
        _require(kind_of(question.questionnaire).uses_scale, "an estimate among comparisons")
        with _as_damage():
            check_estimate(question.code, question.quantity, estimate)
    else:
        _require(not question.kind and question.known is None, "a question's kind")


def check_round(row: Round) -> None:
    for slot, panel in row.ranges.items():
        _require(_is_slot(slot) and type(panel["experts"]) is int, "a range")
        _require(_are_numbers(panel["values"]), "a range")


def check_response(response: Response) -> None:
    codes = unpack([response.answers], range(len(response.answers)))
    _require(codes.max(initial=0) <= MOST_CODES, "an answer is no code")
    reasons, shared = response.reasons, response.shared_reasons
    _require(all(_is_slot(key) and isinstance(t, str) for key, t in reasons.items()), "reasons")
    _require(isinstance(shared, list) and all(type(slot) is int for slot in shared), "reasons")
    if not response.estimates.items():
        return
    questionnaire = response.questionnaire
    scales = dict(questionnaire.questions.exclude(kind="").values_list("slot", "scale"))
    for slot, estimate in response.estimates.items():
        typed = estimate["typed"]
        _require(_is_slot(slot) and int(slot) in scales, "an estimate's question")
        _require(isinstance(typed, list) and all(isinstance(t, str) for t in typed), "an estimate")
        if "values" in estimate:
            values = estimate["values"]
            _require(_are_numbers(values), "an estimate")
            _require(len(values) == len(questionnaire.levels), "an estimate's levels")
            with _as_damage():
                check_quantiles(values, ESTIMATE_SCALES[scales[int(slot)]])

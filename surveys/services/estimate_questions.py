"""Which of a file's estimate questions a study has already, and what the new ones ask for."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from likelypath import limits
from likelypath.errors import InputError
from likelypath.text import fold, listing, quote, squash
from surveys.files.estimate_guesses import guess_quantity, possible_quantities
from surveys.files.estimates.meanings import in_percent
from surveys.files.question_designs import OTHER, describe_quantity
from surveys.files.questionnaires import LONGEST_TITLE, code_problem
from surveys.files.staged_estimates import QuestionLine
from surveys.methods.estimates import LOG, LOG_ODDS, EstimateQuestion, Estimates, check_quantiles
from surveys.methods.panel import Floats
from surveys.methods.quantities import PROBABILITY
from surveys.models import Question, Questionnaire

_NEW_CODE = "Correct the file, or give its question another code."


@dataclass
class Matched:
    """``slots`` has one for each of the file's questions: None for those that are ``new``.

    ``seeds`` are the study's questions to which the file gives a true value.
    """

    slots: list[int | None] = field(default_factory=list)
    new: list[EstimateQuestion] = field(default_factory=list)
    seeds: dict[Question, float] = field(default_factory=dict)
    lines: list[QuestionLine] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def match_questions(
    questionnaire: Questionnaire,
    estimates: Estimates,
    is_excalibur: bool,
    chosen: Mapping[str, str],
) -> Matched:
    """``chosen`` says, by code, what new questions ask for. A clash is refused."""
    existing = {fold(question.code): question for question in questionnaire.ordered_questions()}
    codes = set(map(fold, estimates.codes))
    if strange := [quote(code) for code in chosen if fold(code) not in codes]:
        raise InputError(f"The file has no question {listing(strange)}. Check the spelling.")
    choices = {fold(code): asks_for for code, asks_for in chosen.items()}
    matched, rescaled, reworded = Matched(), [], []
    for column, given in enumerate(estimates.questions):
        values, choice = estimates.values[:, column], choices.get(fold(given.code), "")
        own = existing.get(fold(given.code))
        matched.slots.append(own.slot if own else None)
        if own is None:
            _add_new(matched, given, values, choice, is_excalibur)
            continue
        _refuse_clashes(own, given, choice)
        _check_values(own, values)
        if own.known is None and given.known is not None:
            matched.seeds[own] = given.known
        if given.scale.name != own.scale:
            rescaled.append(own.code)
        if squash(given.label) not in ("", squash(given.code), squash(own.label)):
            reworded.append(own.code)
        shown = replace(own.as_estimate, known=matched.seeds.get(own, own.known))
        matched.lines.append(_line(shown, values, own.design.asks_for))
    limits.QUESTIONS.check(len(existing) + len(matched.new))
    if rescaled:
        matched.warnings.append(
            f"By the file, these are on the log scale, but they keep the probability scale: "
            f"{listing(rescaled)}."
        )
    if reworded:
        matched.warnings.append(
            f"The study words these otherwise, and keeps its wording: {listing(reworded)}. Check "
            "that they are the same questions."
        )
    if matched.seeds:
        matched.warnings.append(
            f"The file gives a true value to {listing(list(matched.seeds))}. Each becomes a seed, "
            "and gives no rate."
        )
    return matched


def _line(question: EstimateQuestion, values: Floats, asks_for: str) -> QuestionLine:
    return QuestionLine(
        code=question.code,
        label="" if question.label == question.code else question.label,
        unit=question.unit,
        scale=question.scale.name,
        is_seed=question.is_seed,
        answers=int((~np.isnan(values[:, 0])).sum()),
        asks_for=asks_for,
        is_guess=False,
        possible=[],
    )


def _add_new(
    matched: Matched, given: EstimateQuestion, values: Floats, choice: str, is_excalibur: bool
) -> None:
    if problem := code_problem(given.code):
        raise InputError(f"The question {quote(given.code)} cannot be made. {problem}")
    stated = given.quantity if given.is_rate else OTHER
    guess = OTHER if is_excalibur else guess_quantity(given, values)
    asks_for = choice or stated or guess
    possible = possible_quantities(given, values)
    if asks_for not in possible:
        fitting = listing(list(map(describe_quantity, possible)), last="or")
        raise InputError(
            f"By its scale, its unit and its values, {given.code} cannot ask for "
            f"{describe_quantity(asks_for)}. Make it ask for {fitting}, or correct the file."
        )
    is_rate = asks_for != OTHER
    matched.new.append(
        replace(
            given,
            quantity=asks_for if is_rate else "",
            is_rate=is_rate,
            section=given.section[:LONGEST_TITLE],
        )
    )
    line = _line(given, values, asks_for)
    line["is_guess"], line["possible"] = not (choice or stated), possible
    matched.lines.append(line)


def _refuse_clashes(own: Question, given: EstimateQuestion, choice: str) -> None:
    code, asks_for = own.code, own.design.asks_for
    if not own.is_estimate:
        raise InputError(
            f"In the study, {code} is a rating. Make it an estimate by editing it, or give the "
            "file's question another code."
        )
    # Excalibur has no probability scale, and uses the log scale instead.
    stands_in = given.scale == LOG and own.scale == LOG_ODDS.name
    if given.scale.name != own.scale and not stands_in:
        raise InputError(
            f"{code} is on the {given.scale.name} scale in the file, but on the {own.scale} scale "
            f"in the study. {_NEW_CODE}"
        )
    stated = choice or (given.quantity if given.is_rate else OTHER)
    if stated and stated != asks_for:
        raise InputError(
            f"{code} is said to ask for {describe_quantity(stated)}, but in the study it asks for "
            f"{describe_quantity(asks_for)}. {_NEW_CODE}"
        )
    if given.unit and not _is_its_unit(own, given):
        wording = own.as_estimate.unit
        unit = f"the unit {quote(wording)}" if wording else "no unit of its own"
        raise InputError(
            f"{code} has the unit {quote(given.unit)} in the file, but {unit} in the study. "
            "Nothing is converted, so make them the same, or give the file's question another code."
        )
    if None not in (own.known, given.known) and own.known != given.known:
        raise InputError(
            f"The true value of {code} differs between the file and the study. Correct the one "
            "that is wrong: the study's by editing the question."
        )


def _is_its_unit(own: Question, given: EstimateQuestion) -> bool:
    question = own.as_estimate
    if in_percent(given) != in_percent(question):
        return False
    if question.unit or not own.is_rate:
        return fold(given.unit) in (fold(question.unit), fold(own.unit_zh))
    if own.quantity == PROBABILITY:
        return fold(given.unit) in (fold(own.questionnaire.unit), PROBABILITY, "-")
    return guess_quantity(replace(given, scale=LOG), np.empty(0)) == own.quantity


def _check_values(own: Question, values: Floats) -> None:
    question = own.as_estimate
    is_probability = question.is_rate and question.quantity == PROBABILITY
    for row in np.flatnonzero(~np.isnan(values[:, 0])).tolist():
        place = f"The file's expert number {row + 1}, question {own.code}"
        try:
            check_quantiles(values[row].tolist(), question.scale)
        except InputError as error:
            raise InputError(f"{place}: {error}") from error
        if (question.is_rate and values[row, 0] < 0) or (is_probability and values[row, -1] > 1):
            raise InputError(
                f"{place}: {values[row, 0]:g} to {values[row, -1]:g} is no range for "
                f"{describe_quantity(own.quantity)}. Correct it."
            )

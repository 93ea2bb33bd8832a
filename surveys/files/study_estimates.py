"""Reading estimates for a study, whose own questions supply what the files leave unsaid."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from likelypath.errors import InputError
from likelypath.tables.ids import Ids
from likelypath.tables.reading import read_table
from likelypath.tables.source import Source
from surveys.files.estimates import excalibur
from surveys.files.estimates.answers import read_answers
from surveys.files.estimates.collecting import Asked
from surveys.files.estimates.questions import read_questions
from surveys.methods.estimates import EstimateQuestion, Estimates

_WHOSE = re.compile(r"\(expert “.*”, (?=question “)")
_SPELT_ALIKE = re.compile(r"(ids that are spelt alike are one).*")


class Read(NamedTuple):
    """A question's quantity, and whether it is a rate, are as stated: nothing is guessed yet."""

    estimates: Estimates
    is_excalibur: bool
    warnings: list[str]


def read_for_study(
    answers: Source, questions: Source | None, own: Sequence[EstimateQuestion]
) -> Read:
    """What it says will be stored, so no warning or error names an expert."""
    notes: list[str] = []
    asked, is_excalibur = Asked(), excalibur.is_assessments(answers)
    if questions and excalibur.is_realisations(questions):
        asked = excalibur.read_realisations(questions)
    elif questions:
        asked = read_questions(questions, notes)
    try:
        if is_excalibur:
            estimates = excalibur.read_assessments(answers, asked, notes)
        else:
            asked = _completed(asked, own, answers)
            estimates = read_answers(answers, asked, notes)
    except InputError as error:
        raise InputError(_WHOSE.sub("(", str(error))) from error
    warnings = [_SPELT_ALIKE.sub(r"\1.", note.removeprefix("Warning: ")) for note in notes]
    return Read(estimates, is_excalibur, warnings)


def _completed(asked: Asked, own: Sequence[EstimateQuestion], answers: Source) -> Asked:
    """What “5%” means, and whether -2 is possible, depends on the question."""
    if not own:
        return asked
    by_code = {q.code: replace(q, quantity=q.quantity if q.is_rate else "") for q in own}
    codes, questions = Ids(by_code), []
    for given in asked.questions:
        known = by_code.pop(codes.find(given.code) or "", None)
        if known is None:
            questions.append(given)
            continue
        states_quantity = bool(given.quantity) or not given.is_rate
        questions.append(
            replace(
                given,
                scale=known.scale if given.code in asked.unscaled else given.scale,
                unit=given.unit or known.unit,
                quantity=given.quantity if states_quantity else known.quantity,
            )
        )
    cells = set(read_table(answers, ("expert", "question")).column("question"))
    answered = set(map(codes.find, cells))
    questions += [question for code, question in by_code.items() if code in answered]
    return replace(asked, questions=questions)

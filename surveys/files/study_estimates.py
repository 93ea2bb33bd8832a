"""Reading estimates for a study, whose own questions supply what the files leave unsaid."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from likelypath.tables.ids import Ids
from likelypath.tables.reading import read_table
from likelypath.tables.source import Source
from likelypath.text import unmarked
from surveys.files.estimates import excalibur
from surveys.files.estimates.answers import read_answers
from surveys.files.estimates.collecting import Asked
from surveys.files.estimates.questions import read_questions
from surveys.files.estimates.reading import refuse_swapped
from surveys.methods.estimates import EstimateQuestion, Estimates


class Read(NamedTuple):
    """A question's quantity, and whether it is a rate, are as stated: nothing is guessed yet."""

    estimates: Estimates
    is_excalibur: bool
    warnings: list[str]


def read_for_study(
    answers: Source, questions: Source | None, own: Sequence[EstimateQuestion]
) -> Read:
    """What it says will be stored, so no warning or error names an expert."""
    refuse_swapped(answers, questions)
    notes: list[str] = []
    own = [replace(q, quantity=q.quantity if q.is_rate else "") for q in own]
    asked, is_excalibur = Asked(), excalibur.is_assessments(answers)
    if questions and excalibur.is_realisations(questions):
        asked = excalibur.read_realisations(questions)
    elif questions:
        asked = read_questions(questions, notes, own)
    if is_excalibur:
        estimates = excalibur.read_assessments(answers, asked, notes, is_private=True)
        excalibur.refuse_percentages(answers, _among(own, estimates.codes))
    else:
        estimates = read_answers(answers, _with_own(asked, own, answers), notes, is_private=True)
    warnings = unmarked(notes)
    return Read(estimates, is_excalibur, warnings)


def _with_own(asked: Asked, own: Sequence[EstimateQuestion], answers: Source) -> Asked:
    """With those of the study's questions that are answered, and that ``asked`` lacks."""
    if not own:
        return asked
    listed = set(_among(own, [question.code for question in asked.questions]))
    cells = set(read_table(answers, ("expert", "question")).column("question"))
    unlisted = [question for question in _among(own, cells) if question not in listed]
    return replace(asked, questions=[*asked.questions, *unlisted])


def _among(own: Sequence[EstimateQuestion], codes: Iterable[str]) -> list[EstimateQuestion]:
    found = set(map(Ids(question.code for question in own).find, codes))
    return [question for question in own if question.code in found]

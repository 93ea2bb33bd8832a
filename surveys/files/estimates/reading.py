"""Choosing the reader for each file, and joining the answers to their questions."""

from likelypath.errors import InputError
from likelypath.tables.reading import first_rows
from likelypath.tables.sheets import read_sheets
from likelypath.tables.source import Source
from surveys.files.estimates import excalibur
from surveys.files.estimates.answers import read_answers
from surveys.files.estimates.collecting import Asked
from surveys.files.estimates.levels import heads_estimates
from surveys.files.estimates.meanings import can_be_rate, mark_rates
from surveys.files.estimates.questions import read_questions
from surveys.methods.estimates import EstimateQuestion, Estimates


def read_estimates(
    answers: Source, questions: Source | None, notes: list[str], guess: bool = True
) -> Estimates:
    """From a table of estimates or a .dtt file, with a table of questions or an .rls file.

    Without ``guess``, it is left to a model to settle whether a question of no stated quantity is
    a rate. What was guessed or passed over is added to ``notes``, which hold no true value.
    """
    refuse_swapped(answers, questions)
    asked = Asked() if questions is None else _read_asked(questions, notes)
    is_excalibur = excalibur.is_assessments(answers)
    read = excalibur.read_assessments if is_excalibur else read_answers
    estimates = read(answers, asked, notes)
    return mark_rates(estimates, notes, any_quantity=is_excalibur) if guess else estimates


def refuse_swapped(answers: Source, questions: Source | None) -> None:
    if questions and is_estimates(questions) and not is_estimates(answers):
        raise InputError(
            f"{questions.name} holds the estimates, but was given as the questions. Swap the files."
        )


def read_estimate_questions(source: Source, notes: list[str]) -> list[EstimateQuestion]:
    """From a table of questions or an .rls file."""
    return [can_be_rate(question) for question in _read_asked(source, notes).questions]


def _read_asked(source: Source, notes: list[str]) -> Asked:
    if excalibur.is_realisations(source):
        return excalibur.read_realisations(source)
    return read_questions(source, notes)


def is_estimates(source: Source) -> bool:
    """Whether it is meant for ``read_estimates``, however sound its rows are."""
    if excalibur.is_assessments(source):
        return True
    try:
        sheets = read_sheets(source)
    except InputError:
        return False
    for sheet in sheets:
        try:
            rows = (row for _, row in first_rows(sheet))
            if heads_estimates(sheet.variables) or any(map(heads_estimates, rows)):
                return True
        except InputError:  # It may be the wrong separator.
            continue
    return False

"""Keeping a table of ratings clear of the questions that ask for estimates."""

import itertools
from dataclasses import replace

from likelypath.text import fold, listing, quote
from surveys.files import columns, events
from surveys.files.clues import Clues
from surveys.files.layouts.layout import Grid
from surveys.files.mapping import ColumnMapping
from surveys.methods.panel import Prompt
from surveys.models import Questionnaire


def leave_out_estimates(
    questionnaire: Questionnaire, grid: Grid, mapping: ColumnMapping, clues: Clues
) -> None:
    """An estimate's column may hold small whole numbers, which would pass for terms."""
    estimates = [q.prompt for q in questionnaire.ordered_questions() if q.is_estimate]
    if not estimates:
        return
    matcher, titles = columns.Matcher(estimates, ()), []
    for position, title in enumerate(grid.titles):
        role = mapping.roles[position]
        is_rated = clues.prompts and role.startswith(columns.QUESTION)
        is_open = role == columns.UNKNOWN or role.startswith(columns.QUESTION)
        if is_open and not is_rated and matcher.names_a_question(title):
            mapping.roles[position] = columns.HOUSEKEEPING
            titles.append(quote(title, 40))
    if titles:
        grid.table.notes.append(
            f"Warning: Not used, because they ask for estimates: {listing(titles)}. Import those "
            "with “Import estimates”."
        )


def new_questions(questionnaire: Questionnaire, grid: Grid, mapping: ColumnMapping) -> list[Prompt]:
    """One for each column. None takes the code of an estimate."""
    taken = set(map(fold, questionnaire.questions.values_list("code", flat=True)))
    new = events.questions_for(grid, mapping.roles)
    used = taken | {fold(prompt.code) for prompt in new}
    free = (f"Q{number}" for number in itertools.count(1) if f"q{number}" not in used)
    for position, prompt in enumerate(new):
        if fold(prompt.code) in taken:
            new[position] = replace(prompt, code=next(free))
            if mapping.roles[position].startswith(columns.QUESTION):
                mapping.roles[position] = columns.QUESTION + new[position].code
    return new

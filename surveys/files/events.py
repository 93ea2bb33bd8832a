"""With no questionnaire: which columns are events, and the questions that they stand for."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from likelypath.tables.numbers import interpret
from likelypath.text import fold, squash
from surveys.files import columns, vocabulary
from surveys.files.clues import Clues
from surveys.files.layouts.layout import Grid
from surveys.files.questionnaires import DEFAULT_SECTION, code_problem
from surveys.methods.panel import Prompt
from surveys.methods.scales import MOST_TERMS, SEVEN_POINT

_FREE_TEXT = re.compile(
    r"\b(comments?|remarks?|feedback|suggestions?|specify)\b|\[other\]|备注|建议|意见"
)
_YES_OR_NO = {"yes", "no", "true", "false", "checked", "unchecked", "y", "n", "是", "否"}
_CODE = r"[A-Za-z]{1,6}[_-]?\d{1,4}(?:[._]\d{1,3})*[a-z]?"
_CODE_THEN_WORDS = re.compile(rf"({_CODE})[.:)]? (?:- )?(.+)")
_STEM_THEN_ROW = re.compile(r".*\[([^][]+)\]")

# How often each answer is given, by column.
Tallies = Mapping[int, Counter[str]]


def find_events(grid: Grid, tallies: Tallies, clues: Clues) -> set[int]:
    """Those of the columns whose values are terms.

    A column with a few slips is one of them, so that its slips are refused and not passed over.
    So are columns in other words, if the table has no better ones.
    """
    rated = {c for c, tally in tallies.items() if _mostly(tally, _on_a_scale(tally, clues))}
    # Terms in words come by no accident, so fewer of them are enough.
    rated |= {c for c, t in tallies.items() if t and 3 * _in_words(t, clues) >= t.total()}
    worded = {c for c, tally in tallies.items() if _mostly(tally, filter(clues.is_rating, tally))}
    values = {value for column in rated for value in tallies[column]}
    in_numbers = all(
        value[0].isdigit() and not vocabulary.is_a_likelihood(value) for value in values
    )
    events = rated
    if in_numbers and len(worded - rated) > len(rated):
        events = worded - rated
    elif vocabulary.family_of({value for column in worded for value in tallies[column]}):
        events = worded
    events = events or _sharing_words(tallies)
    # In a turned table or a list of answers, with no better clue, whatever has words was asked.
    events = events or {c for c in grid.events & tallies.keys() if any(map(_has_words, tallies[c]))}
    seen = {value for column in events for value in tallies[column] if not value[0].isdigit()}
    events |= {c for c, tally in tallies.items() if _mostly(tally, seen & tally.keys())}
    unanswered = (column for column, tally in tallies.items() if not tally)
    return events | {c for c in unanswered if not _FREE_TEXT.search(fold(grid.table.header[c]))}


def _has_words(value: str) -> bool:
    return interpret(value) is None


def _on_a_scale(tally: Counter[str], clues: Clues) -> list[str]:
    """A term of the seven-point scale, or a small number, on a shorter scale is an error."""
    is_number = re.compile(r"[1-9]([.,]0*)?|1[01]").fullmatch
    found = [v for v in tally if clues.is_term(v) or SEVEN_POINT.code(v) or is_number(v)]
    return [*found, "0"] if any(value != "1" for value in found) else found


def _in_words(tally: Counter[str], clues: Clues) -> int:
    return sum(n for value, n in tally.items() if clues.is_term(value) and not value[0].isdigit())


def _mostly(tally: Counter[str], values: Iterable[str]) -> bool:
    return bool(tally) and 2 * sum(tally[value] for value in values) >= tally.total()


def _sharing_words(tallies: Tallies) -> set[int]:
    """In words that are not known: the columns that choose from the same few."""
    few = {
        column: tally
        for column, tally in tallies.items()
        if 0 < len(tally) <= MOST_TERMS and not set(map(fold, tally)) <= _YES_OR_NO
    }
    columns_with = Counter(value for tally in few.values() for value in tally)
    return {column for column, tally in few.items() if any(columns_with[v] > 1 for v in tally)}


def event_name(title: str, subtitle: str, grid: Grid) -> Prompt:
    """For a command, an event is named by its column's title, or by the name in that."""
    if grid.tool.split and not subtitle:
        title, subtitle = grid.tool.split(title)
    return Prompt(title or subtitle, subtitle or title)


def questions_for(grid: Grid, roles: list[str]) -> list[Prompt]:
    """The question that each column is, or could be made. The events in ``roles`` get their codes.

    Each matches its column's title, so that the file can be imported again.
    """
    proposed = _proposed(grid)
    taken = {squash(text) for text in (*grid.titles, *(question.code for question in proposed))}
    free = (f"Q{n}" for n in itertools.count(1) if f"q{n}" not in taken)
    are_events = [role.startswith(columns.QUESTION) for role in roles]
    for position in sorted(range(len(roles)), key=lambda position: not are_events[position]):
        code = proposed[position].code or next(free)
        proposed[position] = replace(proposed[position], code=code)
        if are_events[position]:
            roles[position] = columns.QUESTION + code
    return proposed


def _proposed(grid: Grid) -> list[Prompt]:
    """With the code that each title gives, if any."""
    parts = [
        _code_and_wording(t, s, grid) for t, s in zip(grid.titles, grid.subtitles, strict=True)
    ]
    codes = Counter(fold(code) for code, _ in parts)
    rows = [_STEM_THEN_ROW.fullmatch(wording) for _, wording in parts]
    row_counts = Counter(fold(row[1]) for row in rows if row)
    questions = []
    for (code, wording), row in zip(parts, rows, strict=True):
        if row and row_counts[fold(row[1])] == 1:
            wording = row[1]
        if not code or codes[fold(code)] > 1 or code_problem(code):
            code = ""
        questions.append(Prompt(code, wording or "Untitled", DEFAULT_SECTION))
    return questions


def _code_and_wording(title: str, subtitle: str, grid: Grid) -> tuple[str, str]:
    named = event_name(title, subtitle, grid)
    if named.code != named.label:
        in_brackets = _STEM_THEN_ROW.fullmatch(named.code)
        return (in_brackets[1] if in_brackets else named.code), named.label
    if match := _CODE_THEN_WORDS.fullmatch(named.code):
        return match[1], match[2]
    is_a_code = re.fullmatch(rf"{_CODE}|\d{{1,4}}|[A-Z]{{1,3}}", named.code)
    return (named.code if is_a_code else ""), named.label

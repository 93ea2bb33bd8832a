"""Finding the row of titles above a table's answers."""

from collections.abc import Sequence
from typing import NamedTuple

from likelypath.text import fold
from surveys.files.clues import Clues, counts_from_one
from surveys.files.layouts.layout import Sample


class Header(NamedTuple):
    position: int
    score: float


def chosen_header(sample: Sample, clues: Clues) -> Header | None:
    if clues.choices.header_row - 1 in sample.indices:
        position = sample.indices.index(clues.choices.header_row - 1)
        return Header(position, 1 + _score(sample.rows[position], clues))
    return None


def find_header(sample: Sample, clues: Clues) -> Header | None:
    """The first row with the most titles that are known, or else with the most titles."""
    if clues.choices.header_row:
        return chosen_header(sample, clues)
    best, widest = None, 0
    for position, row in enumerate(sample.rows):
        filled = len(row) - row.count("")
        follows_a_header = widest >= 2 and 2 * widest >= filled
        if not follows_a_header or _could_be_titles(row, clues, is_widest=filled > widest):
            score = _score(row, clues, is_first=not follows_a_header)
            if score > (best.score if best else 0):
                best = Header(position, score)
        widest = max(widest, filled)
    return best


def _score(row: Sequence[str], clues: Clues, is_first: bool = True) -> float:
    titles = set(row) - {""}
    # "No" can title a first column of numbers. Anywhere else it answers a question.
    says_no = any(fold(cell) == "no" for cell in (row[1:] if is_first else row))
    known = sum(map(clues.knows, titles)) - says_no
    if len(titles) < 2:
        return known / 2
    if clues.prompts or counts_from_one([title for title in row if title]):
        return known + len(titles) / 10_000
    # With nothing to recognise, the header is the fullest row that holds no answers.
    return known + sum(not clues.is_term(title) for title in titles) / 10_000


def _has_a_role(row: Sequence[str], clues: Clues) -> bool:
    titles = (title for n, title in enumerate(row) if title and (n == 0 or fold(title) != "no"))
    return any(clues.assigned(title) or clues.matcher.other_role(title) for title in titles)


def _could_be_titles(row: Sequence[str], clues: Clues, is_widest: bool) -> bool:
    """Questions may be coded 1, 2 and 3, or H, L and M, which could be answers too."""
    ratings = [cell for cell in row if clues.is_rating(cell)]
    if not ratings:
        return True
    if len(set(ratings)) < len(ratings):
        return False
    others = [cell for cell in row if cell and not clues.is_rating(cell)]
    if sum(map(clues.matcher.names_a_question, others)) >= 3 * len(ratings):
        return True
    if row[0] and fold(row[0]) == "no" and not counts_from_one(ratings):
        return False
    return _has_a_role(row, clues) or (is_widest and counts_from_one(ratings))


def holds_answers(row: Sequence[str], clues: Clues) -> bool:
    """Whether the best row for a header is really the first of a table that has none."""
    ratings = [cell for cell in row if clues.is_rating(cell)]
    filled = [cell for cell in row if cell]
    if clues.choices.header_row or 3 * len(ratings) < len(filled) or not ratings:
        return False
    if len(set(ratings)) == len(ratings) and all(map(clues.matcher.names_a_question, filled)):
        return False
    if counts_from_one([cell for cell in filled if cell.isdecimal()]) and filled[-1].isdecimal():
        return False
    return not _could_be_titles(row, clues, is_widest=True)

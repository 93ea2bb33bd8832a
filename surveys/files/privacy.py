"""Keeping names, addresses and access codes out of a table that is to be stored."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from likelypath.tables.numbers import parse_number
from likelypath.text import fold
from surveys.files import columns
from surveys.files.clues import Clues, is_like_a_name
from surveys.files.layouts.layout import PanelTable
from surveys.methods.criteria import FIELD

# What stands in for an id that may be a name: this, and then the id's keyed hash.
HIDDEN = "hidden:"

_ADDRESS = re.compile(r"\S@\S+\.\w|\b\d{1,3}(\.\d{1,3}){3}\b|^([\da-f]{0,4}:){3,}", re.I)
_PHONE_OR_STREET = re.compile(
    r"\d[\d ()-]{6,}\d|\d+.*\b(street|st|road|rd|avenue|ave|lane|drive)\b|[路街].*\d+号", re.I
)
_PLAIN_ID = re.compile(
    r"((expert|exp|respondent|专家|[a-z]{1,2})[ _#-]?)?\d{1,5}([.,]0*)?|[a-z]?", re.I
)
_UNUSED = (columns.UNKNOWN, columns.IGNORE)
_YES_OR_NO = {"yes", "no", "true", "false", "other", "是", "否"}


def drop_personal_columns(
    table: PanelTable, roles: list[str], clues: Clues, hashed: Callable[[str], str]
) -> PanelTable:
    """A copy of ``table`` that is fit to store. ``roles`` marks the columns it has emptied.

    No rule tells every name, so a column of no known use keeps only what could be answers, weights
    or backgrounds. Otherwise it is hashed, and can still tell experts apart.
    """
    cells = [list(column) for column in zip(*table.rows, strict=True)]
    answers = _answers(cells, roles)
    for position, role in enumerate(roles):
        column = cells[position]
        if role in _UNUSED and any(map(_ADDRESS.search, set(column))):
            roles[position] = role = columns.PERSONAL
        if role in (columns.PERSONAL, columns.HOUSEKEEPING):
            cells[position] = [""] * len(column)
        elif role == columns.EXPERT:
            cells[position] = [hide_id(cell, hashed) for cell in column]
        elif role in _UNUSED and _may_identify(column, answers, clues):
            cells[position] = [cell and HIDDEN + hashed(cell.casefold()) for cell in column]
        elif role == columns.BACKGROUND + FIELD:
            cells[position] = ["" if _is_an_address(cell) else cell for cell in column]
        elif role.startswith(columns.BACKGROUND):
            cells[position] = ["(an address)" if _ADDRESS.search(c) else c for c in column]
    return replace(table, rows=[list(row) for row in zip(*cells, strict=True)])


def _is_an_address(cell: str) -> bool:
    return bool(_ADDRESS.search(cell) or _PHONE_OR_STREET.search(cell))


def hide_id(cell: str, hashed: Callable[[str], str]) -> str:
    if "@" in cell:  # As release 0.1.0 did, so that its rows are known again.
        return "hidden-" + hashed(cell.casefold())[:16]
    return cell if _PLAIN_ID.fullmatch(cell) else HIDDEN + hashed(cell.casefold())


def _answers(cells: list[list[str]], roles: list[str]) -> set[str]:
    """The values of the questions' columns, and those that three other columns share."""
    columns_with: Counter[str] = Counter()
    for column, role in zip(cells, roles, strict=True):
        if role.startswith(columns.QUESTION):
            columns_with.update(dict.fromkeys(column, 3))
        elif role == columns.UNKNOWN:
            columns_with.update(set(column))
    return {value for value, count in columns_with.items() if count >= 3}


def _may_identify(column: list[str], answers: set[str], clues: Clues) -> bool:
    def is_harmless(value: str) -> bool:
        if value in answers or clues.is_rating(value) or fold(value) in _YES_OR_NO:
            return True
        if (number := parse_number(value)) is not None:
            return abs(number) <= 100 and len(value.partition(".")[0]) <= 3
        return bool(_PLAIN_ID.fullmatch(value) and len(value) <= 4) or any(
            criterion.match(value) for criterion in clues.criteria
        )

    tally = Counter(clues.given(column))
    others = [value for value in tally if not is_harmless(value)]
    if not others:
        return False
    if any(map(_is_an_address, others)) or any(map(is_like_a_name, others)):
        return True
    # A few slips among answers, or a few choices that many made, tell nobody apart.
    rare = sum(tally[value] for value in others if tally[value] < 3)
    return 3 * rare > tally.total()

"""The values and marks in the cells of tables of estimates and of their questions."""

import re

from likelypath.errors import InputError
from likelypath.tables.numbers import interpret
from likelypath.tables.table import Table
from likelypath.text import fold, listing, quote, squash
from surveys.files.estimates.meanings import in_percent, is_proportion
from surveys.files.no_response import SKIPPED
from surveys.methods.estimates import EstimateQuestion
from surveys.methods.typed_estimates import read_value

_BLANKS = SKIPPED | {"na", "n/a", "#n/a", "nan", "null", "none", ".", "-", "--", "–", "—"}
_YES_OR_NO = dict.fromkeys(("yes", "y", "true", "1", "x", "是"), True)
_YES_OR_NO |= dict.fromkeys(("no", "n", "false", "0", "否"), False)
# Nearly every cell is like this. One such as 1.500 is not, since its point may mark thousands.
_PLAIN = re.compile(
    r"-?(?![1-9]\d{0,2}\.\d{3}$)(?:\d{1,20}\.\d{1,30}(?:[eE][+-]?\d\d?)?|\d[eE][+-]?\d\d?)",
    re.ASCII,
)


def is_blank(text: str) -> bool:
    return fold(text) in _BLANKS


def read_yes_or_no(table: Table, index: int, column: str, text: str) -> bool | None:
    if is_blank(text):
        return None
    if (value := _YES_OR_NO.get(squash(text.removesuffix(".0")))) is None:
        raise table.error(index, column, f"{quote(text)} is unknown. Write yes or no.")
    return value


class Values:
    """Reads a table's values as an expert's page does, but with the table's own decimal mark."""

    def __init__(self, table: Table, is_workbook: bool) -> None:
        self.table, self.is_workbook = table, is_workbook
        self._bare: dict[EstimateQuestion, float] = {}

    def read(self, index: int, column: str, text: str, question: EstimateQuestion) -> float:
        if _PLAIN.fullmatch(text):
            value = float(text)
        elif (reading := interpret(text)) and not reading.is_percentage and "/" not in text:
            value = self.table.number(index, column, text)
        else:
            try:
                return read_value(text, in_percent(question) and not is_proportion(question))
            except InputError as error:
                raise self.table.error(index, column, str(error)) from error
        if in_percent(question):
            self._bare[question] = min(self._bare.get(question, 1), abs(value) or 1)
        return value

    def doubts(self) -> list[str]:
        """Where the unit is percent, a bare 0.05 may be 5% or 0.05%."""
        small = [question for question, least in self._bare.items() if least < 1]
        shares = [quote(question.code) for question in small if is_proportion(question)]
        others = [quote(question.code) for question in small if not is_proportion(question)]
        notes = []
        if shares:
            notes.append(
                f"Warning: In {self.table.name}, {listing(shares, 6)} has the unit percent but is "
                "a probability, so 0.05 is read as 5%. If it means 0.05%, add the sign."
            )
        if others and self.is_workbook:
            notes.append(
                f"Warning: In {self.table.name}, {listing(others, 6)} has the unit percent and "
                "values below 1. A cell that a spreadsheet shows as 5% holds 0.05, and is read as "
                "0.05%. If there are such cells, write plain numbers in them, such as 5."
            )
        return notes

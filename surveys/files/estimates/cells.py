"""The values and marks in the cells of tables of estimates and of their questions."""

import re

from likelypath.errors import InputError
from likelypath.tables.numbers import interpret
from likelypath.tables.table import Table
from likelypath.text import fold, quote, squash
from surveys.files.estimates.meanings import in_percent, needs_percent_sign
from surveys.files.no_response import SKIPPED
from surveys.methods.estimates import EstimateQuestion
from surveys.methods.typed_estimates import read_value, without_unit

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


def read_cell(
    table: Table, index: int, column: str, text: str, question: EstimateQuestion
) -> float:
    """As an expert's page reads a value, but with the table's own decimal mark."""
    if not needs_percent_sign(question):
        if _PLAIN.fullmatch(text):
            return float(text)
        reading = interpret(text)
        if reading and not reading.is_percentage and "/" not in text:
            return table.number(index, column, text)
    try:
        text = without_unit(text, [question.unit], question.quantity)
        if needs_percent_sign(question):
            return read_value(text, percent=True, proportion=True)
        return read_value(text, in_percent(question))
    except InputError as error:
        raise table.error(index, column, str(error)) from error

"""The rows of a responses table that are no expert's finished response."""

import re
from collections.abc import Sequence

from likelypath.tables.table import Table
from likelypath.text import fold, quote
from surveys.files import columns

MARKING = (columns.STATUS, columns.FINISHED, columns.SUBMITTED)

_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|mean|average|avg|median|mode|min(imum)?|max(imum)?|sd|std\.?( dev\.?)?"
    r"|standard deviation|consensus|aggregated?|overall|agreed|final|combined|pooled|rank(ing)?)"
    r"( (values?|opinion|score|rating|term|judge?ment|result))?:?"
    r"|合计|总计|平均值?|均值|综合"
)
_NOT_FINISHED = re.compile(
    r"false|0(\.0)?|no?|incomplete|unfinished|not (completed?|finished|submitted|started)"
    r"|partial(ly completed?)?|in progress|started|\[not completed\]"
    r"|falsch|faux|falso|onwaar|nein|non|não|nee|nie|нет|否|未完成"
)
_DONE = re.compile(
    r"true|[12](\.0)?|y(es)?|completed?|finished|unverified|是|已完成|\d+[-/.]\d+[-/.]\d+.*"
)


def is_a_summary(label: str) -> bool:
    return bool(_SUMMARY.fullmatch(fold(label)))


def tells_who_finished(cells: Sequence[str]) -> bool:
    """For a column whose title, such as "Completed", could mean something else."""
    values = set(map(fold, cells)) - {""}
    return bool(values) and all(_NOT_FINISHED.fullmatch(v) or _DONE.fullmatch(v) for v in values)


def rows_to_leave_out(table: Table, roles: Sequence[str]) -> dict[int, str]:
    left_out: dict[int, str] = {}
    if all(cell.startswith("#") for cell in table.rows[0] if cell):  # KoboToolbox's HXL tags.
        left_out[table.numbers[0]] = "it holds tags"
    for position, role in enumerate(roles):
        if role not in (*MARKING, columns.EXPERT):
            continue
        title = quote(table.header[position])
        for number, row in zip(table.numbers, table.rows, strict=True):
            cell, value = row[position], fold(row[position])
            if role == columns.EXPERT:
                if is_a_summary(cell):
                    left_out[number] = f"it is a summary row, {quote(cell)}"
            elif role == columns.STATUS and _is_trial(value, columns.FINISHED in roles):
                left_out[number] = f"it is marked {quote(cell)}, as a preview or test"
            elif role == columns.STATUS and re.search(r"not[ _]approved|rejected", value):
                left_out[number] = f"it is marked {quote(cell)}"
            elif role == columns.SUBMITTED and (not value or _NOT_FINISHED.fullmatch(value)):
                left_out.setdefault(number, f"it was never submitted, by {title}")
            elif _NOT_FINISHED.fullmatch(value) and (role != columns.STATUS or len(value) > 5):
                left_out.setdefault(number, f"it is unfinished, by {title}")
    return left_out


def _is_trial(status: str, from_qualtrics: bool) -> bool:
    # Qualtrics's numeric exports write 1 for a preview, 2 for a test and 8 for spam.
    numbered = from_qualtrics and status in ("1", "2", "8", "9", "12", "17")
    return numbered or bool(re.search(r"preview|\btest|spam", status))


def stopping_early(table: Table, asked: Sequence[int], least: int) -> list[int]:
    """The numbers of the rows that have answers, and none to the last ``least`` questions."""
    last = asked[-least:]
    if not any(row[position] for row in table.rows for position in last):
        return []
    return [
        number
        for number, row in zip(table.numbers, table.rows, strict=True)
        if not any(row[position] for position in last) and any(row[position] for position in asked)
    ]

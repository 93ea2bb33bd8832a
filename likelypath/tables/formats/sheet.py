"""What every format gives: rows of text."""

import datetime
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

BYTES_PER_CELL = 8

Rows = Callable[[], Iterator[Sequence[str]]]

_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


@dataclass(frozen=True)
class Sheet:
    """One way to read a file: a worksheet, or its text split at one separator.

    Args:
        name: Its place, for messages.
        notes: Gives what the user should know about the reading. It may read every row.
        lines: About how many rows there are at most, where that is cheap to know.
        title: A worksheet's own name.
        is_hidden: Such a worksheet is read only when it is asked for by its title.
        variables: The bare names of the columns, where the first row adds a label to each.
    """

    name: str
    rows: Rows
    separator: str = ""
    notes: Callable[[], list[str]] = list
    lines: int | None = None
    title: str = ""
    is_hidden: bool = False
    variables: Sequence[str] = ()


def is_percent_format(code: str) -> bool:
    """Whether a number format of Excel's shows a hundred times the value.

    >>> is_percent_format("0.0%"), is_percent_format('0.0"%"'), is_percent_format("0.0_%")
    (True, False, False)
    """
    return "%" in _LITERAL.sub("", code)


def value_text(value: object) -> str:
    """A stored value as it would be typed.

    >>> value_text(2.0), value_text(datetime.datetime(2024, 3, 1)), value_text(None)
    ('2', '2024-03-01', '')
    """
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)

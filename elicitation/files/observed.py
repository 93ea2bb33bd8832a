"""The table of observed counts."""

import re
from collections.abc import Mapping, Sequence

from elicitation.files.dates import read_dates
from elicitation.methods.counts import Count
from likelypath.tables.numbers import interpret, write_number
from likelypath.tables.reading import read_table
from likelypath.tables.source import Source
from likelypath.tables.table import Table
from likelypath.tables.writing import Cell
from likelypath.text import quote

COLUMNS = ("event", "count", "exposure", "source", "date")

_WITH_A_UNIT = re.compile(r"[\d., ]+[^\W\d_]+\.?")


def read_observed(source: Source, notes: list[str] | None = None) -> dict[str, list[Count]]:
    """By event, as it is spelt there. What was guessed in reading it is added to ``notes``."""
    table = read_table(source, COLUMNS[:3])
    others = table.other_titles(COLUMNS)
    table.note_stand_ins("date", "the counts have no dates", _alike(others, "dat|day|when|time"))
    table.note_stand_ins("source", "the counts have no source", _alike(others, "sour|ref|orig"))
    if units := _alike(others, "unit"):
        table.notes.append(
            f"Warning: In {table.name}, column {quote(units[0])} is not read. Each exposure is "
            "taken to be in what its event's rate is per."
        )
    observed: dict[str, list[Count]] = {}
    rows = zip(*map(table.column, COLUMNS[:4]), read_dates(table, "date"), strict=True)
    for index, (event, count, exposure, origin, date) in enumerate(rows):
        if not event:
            raise table.error(index, "event", "The cell is empty. Fill it in or delete the row.")
        numbers = _count(table, index, count), _exposure(table, index, exposure)
        observed.setdefault(event, []).append(Count(*numbers, origin, date, table.place(index)))
    if notes is not None:
        notes += table.notes
    return observed


def _alike(titles: list[str], pattern: str) -> list[str]:
    return [title for title in titles if re.search(pattern, title, re.IGNORECASE)]


def _count(table: Table, index: int, text: str) -> int:
    reading = interpret(text)
    if reading and not reading.is_percentage:
        value = table.number(index, "count", text)
        if value >= 0 and value.is_integer():
            return int(value)
    problem = f"{quote(text)} is not a count" if text else "The cell is empty"
    raise table.error(
        index, "count", f"{problem}. Give how many times it happened: 0 or a whole number above."
    )


def _exposure(table: Table, index: int, text: str) -> float:
    reading = interpret(text)
    if reading is None and _WITH_A_UNIT.fullmatch(text):
        raise table.error(
            index,
            "exposure",
            f"{quote(text)} is not a number. Give the number alone, in what the event's rate is "
            "per.",
        )
    if (
        reading
        and not reading.is_percentage
        and (value := table.number(index, "exposure", text)) > 0
    ):
        return value
    problem = f"{quote(text)} is not an exposure" if text else "The cell is empty"
    raise table.error(
        index,
        "exposure",
        f"{problem}. Give the operations, demands or time in which it was counted: a number "
        "above 0.",
    )


def observed_table(observed: Mapping[str, Sequence[Count]]) -> tuple[list[str], list[list[Cell]]]:
    """The header and rows that ``read_observed`` reads back."""
    rows: list[list[Cell]] = []
    for event, counts in observed.items():
        for count in counts:
            date = count.date.isoformat() if count.date else ""
            rows.append([event, count.count, _cell(count.exposure), count.source, date])
    return list(COLUMNS), rows


def _cell(exposure: float) -> Cell:
    """A number, unless it is one such as 1.125, whose point could separate thousands."""
    if float(exposure).is_integer():
        return int(exposure)
    text = write_number(exposure)
    return text if text.endswith("0") else exposure

"""What every layout has. Each turns its sheet into a table with a row for each expert."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from likelypath.tables.sheets import Sheet
from likelypath.tables.source import Source
from likelypath.tables.table import Table
from likelypath.text import fold, quote, squash
from surveys.files.clues import Clues
from surveys.files.tools import NO_TOOL
from surveys.files.tools.tool import Tool

ROWS, COLUMNS, LONG = "rows", "columns", "long"

_EXPERT = (
    r"(experts?|exp|respondents?|participants?|assessors?|raters?|evaluators?|judges?|panell?ists?"
    r"|specialists?|decision ?makers?|dm|sme|专家|受访者)"
)
_EVENT = (
    r"((basic|root|primary|bottom|initiating|hazardous) )?"
    r"(events?|bes?|hazards?|risks?|(risk )?factors?|causes?|threats?|failure modes?|questions?)"
    r"|(基本|底)?事件|(风险)?因素|问题|题目"
)
_SUFFIX = r"([ _]?(id|no|number|code|name|symbol|description|编号|代码|名称|描述))?"
NAMES_EXPERTS = re.compile(rf"{_EXPERT}{_SUFFIX}\.?")
NAMES_EVENTS = re.compile(rf"({_EVENT}){_SUFFIX}\.?")
AN_EXPERT = re.compile(
    rf"{_EXPERT}( ?no)?[ _#.-]*(\d+|[ _#.-][a-z]|[ivx]+|[一二三四五六七八九十]+)\b.*|专家[a-z]"
)
# "E1" may as well be an event.
MAYBE_AN_EXPERT = re.compile(r"(e|ex)[ _.-]?\d+\b.*")
AN_EVENT = re.compile(r"(x|be|event|basic event)[ _.-]?\d+(\.\d+)*\b.*")


def share(pattern: re.Pattern[str], cells: Sequence[str]) -> float:
    filled = [fold(cell) for cell in cells if cell]
    return sum(bool(pattern.fullmatch(cell)) for cell in filled) / max(len(filled), 1)


def titled(pattern: re.Pattern[str], title: str) -> bool:
    return bool(
        pattern.fullmatch(fold(title).replace("_", " ")) or pattern.fullmatch(squash(title))
    )


@dataclass(frozen=True)
class Sample:
    """A sheet's first filled rows, all of one length, and each one's index in the sheet."""

    sheet: Sheet
    indices: list[int]
    rows: list[list[str]]

    def columns_below(self, position: int) -> list[list[str]]:
        below = self.rows[position + 1 :]
        return [[row[column] for row in below] for column in range(len(self.rows[position]))]

    def place(self, position: int) -> str:
        return f"{self.sheet.name}, row {self.indices[position] + 1}"


@dataclass(frozen=True)
class PanelTable(Table):
    """It has a row for each expert, whatever ``layout`` its file had.

    ``numbers`` are the experts' rows in the file, their columns, or the first of their rows.
    """

    layout: str = ROWS

    @classmethod
    def of(cls, table: Table, **changes: Any) -> "PanelTable":
        if changes.get("layout", ROWS) != ROWS:  # Its cells have other neighbours now.
            changes |= {"commas_may_spill": False, "long_rows": frozenset()}
        return cls(**{f.name: getattr(table, f.name) for f in fields(table) if f.init} | changes)

    def place(self, index: int, column: str = "") -> str:
        if self.layout == ROWS:
            return super().place(index, column)
        if self.layout == COLUMNS:
            place = f"{self.name}, column {self.numbers[index]}"
            return f"{place}, row {quote(column)}" if column else place
        place = f"{self.name}, the expert of row {self.numbers[index]}"
        return f"{place}, {quote(column)}" if column else place


@dataclass
class Grid:
    """A table as its layout gives it. A column's title is its name, and a subtitle its wording.

    ``events`` are the columns that the layout itself shows to be events. ``captions`` are the
    titles of a turned table's experts, by their numbers.
    """

    table: PanelTable
    titles: list[str]
    subtitles: list[str]
    tool: Tool = NO_TOOL
    left_out: dict[int, str] = field(default_factory=dict)
    events: frozenset[int] = frozenset()
    captions: dict[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Guess:
    """How a sheet could be read. Sheets are compared by ``events``, and then by ``score``.

    ``events`` is how many, in the sample, have what could be answers. ``doubt`` is a warning.
    """

    sample: Sample
    events: int
    score: float
    read: Callable[[Source], Grid]
    doubt: str = ""


@dataclass(frozen=True)
class Layout:
    """``guess`` gives None if the sheet is not laid out so, unless the user chose the layout."""

    name: str
    label: str
    guess: Callable[[Sample, Clues], Guess | None]

"""LibreOffice's ODS workbooks."""

import datetime
import io
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field

from likelypath import limits
from likelypath.tables.archives import check_unpacked_size
from likelypath.tables.formats.markup import Attributes, Handler, pieces_of
from likelypath.tables.formats.sheet import Sheet, value_text
from likelypath.tables.formats.worksheets import (
    LAST_COLUMN,
    FilledRow,
    Worksheet,
    most_cells,
    refusing_damage,
    sheets_of,
)
from likelypath.tables.numbers import write_percentage
from likelypath.tables.source import Source

_CELLS = ("table-cell", "covered-table-cell")
_SPACES = ("s", "tab", "line-break")
# These hold text or tables that are no cell's value.
_ASIDES = ("annotation", "frame", "custom-shape", "shapes", "dde-links", "tracked-changes")
# All sheets are held at once, and a filled cell takes the room of this many blank ones.
_FILLED_CELL = 6


def recognises(content: bytes) -> bool:
    if not content.startswith(b"PK\x03\x04"):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return "content.xml" in archive.namelist()
    except Exception:  # The reader of XLSX reports the damage.
        return False


def read(source: Source) -> list[Sheet]:
    handler = _Content(source.name, source.percent_signs)
    with (
        refusing_damage(source.name, "ODS"),
        zipfile.ZipFile(io.BytesIO(source.content)) as archive,
    ):
        check_unpacked_size(archive, source.name)
        handler.parse(pieces_of(archive, "content.xml"))
        if not handler.tables:
            raise ValueError("The document has no sheet.")
    worksheets = [Worksheet(t.title, t.is_hidden, t.filled_rows) for t in handler.tables]
    return sheets_of(source, "ODS", worksheets)


@dataclass
class _Table:
    """``runs`` holds each filled row with the number of times that it stands."""

    title: str
    is_hidden: bool
    runs: list[tuple[FilledRow, int]] = field(default_factory=list)
    hidden_columns: set[int] = field(default_factory=set)
    columns: int = 0
    rows: int = 0

    def filled_rows(self) -> Iterator[FilledRow]:
        for row, times in self.runs:
            for number in range(row.number, row.number + times):
                yield row._replace(number=number)


def _without_prefixes(attributes: Attributes) -> Attributes:
    return {name.rpartition(":")[2]: value for name, value in attributes.items()}


def _repeats(attributes: Attributes, what: str) -> int:
    times = int(attributes.get(f"number-{what}-repeated", 1))
    if times < 1:
        raise ValueError("Nothing stands fewer times than once.")
    return times


def _is_hidden(attributes: Attributes) -> bool:
    return attributes.get("visibility", "visible") != "visible"


class _Content(Handler):
    def __init__(self, place: str, percent_signs: bool) -> None:
        self.tables: list[_Table] = []
        self._place = place
        self._percent_signs = percent_signs
        self._room = most_cells()
        self._style = ""
        self._hidden_styles: set[str] = set()
        self._depth_aside = 0
        self._row: Attributes = {}
        self._cells: dict[int, str] = {}
        self._unsaved: int | None = None
        self._column = 0
        self._cell: Attributes = {}
        self._shown: list[str] = []
        self._in_paragraph = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if self._depth_aside or tag in _ASIDES:
            self._depth_aside += 1
            return
        given = _without_prefixes(attributes)
        if tag in _CELLS:
            self._cell, self._shown = given, []
        elif tag in ("p", "h"):
            self._shown.append("\n")
            self._in_paragraph = True
        elif tag in _SPACES:
            self._shown.append(" ")
        elif tag == "table-row":
            self._row, self._cells, self._column, self._unsaved = given, {}, 0, None
        elif tag == "table-column":
            self._add_columns(given)
        elif tag == "table":
            is_hidden = given.get("style-name") in self._hidden_styles
            self.tables.append(_Table(given.get("name", ""), is_hidden))
        elif tag == "style":
            self._style = given.get("name", "")
        elif tag == "table-properties" and given.get("display") == "false":
            self._hidden_styles.add(self._style)

    def text(self, text: str) -> None:
        if self._in_paragraph and not self._depth_aside:
            self._shown.append(text)

    def end(self, tag: str) -> None:
        if self._depth_aside:
            self._depth_aside -= 1
        elif tag in ("p", "h"):
            self._in_paragraph = False
        elif tag in _CELLS:
            self._add_cells()
        elif tag == "table-row":
            self._add_rows()

    def _spend(self, cells: int) -> None:
        self._room -= cells * _FILLED_CELL
        if self._room < 0:
            raise limits.UNPACKED_MB.exceeded(self._place)

    def _add_columns(self, given: Attributes) -> None:
        table = self.tables[-1]
        first = table.columns
        table.columns += _repeats(given, "columns")
        if _is_hidden(given):
            columns = range(first, min(table.columns, LAST_COLUMN))
            self._spend(len(columns))
            table.hidden_columns.update(columns)

    def _add_cells(self) -> None:
        times = _repeats(self._cell, "columns")
        if text := self._cell_text():
            self._spend(times)
            self._cells.update(dict.fromkeys(range(self._column, self._column + times), text))
        elif "formula" in self._cell and self._unsaved is None and not self._is_empty_text():
            self._unsaved = self._column
        self._column += times

    def _add_rows(self) -> None:
        table, times = self.tables[-1], _repeats(self._row, "rows")
        if self._cells or self._unsaved is not None:
            self._spend(8)  # What a row takes besides its cells.
            row = FilledRow(
                table.rows + 1,
                self._cells,
                _is_hidden(self._row),
                table.hidden_columns,
                self._unsaved,
            )
            table.runs.append((row, times))
        table.rows += times

    def _is_empty_text(self) -> bool:
        return bool(self._shown) or "string-value" in self._cell

    def _cell_text(self) -> str:
        """A number's own value, and not the rounded one that is shown."""
        cell, shown = self._cell, "".join(self._shown).removeprefix("\n")
        # An error may be stored with the value 0.
        is_error = "formula" in cell and shown.startswith(("#", "Err:")) and shown.strip("#")
        if is_error or cell.get("value-type") == "error":
            return shown or "#N/A"
        if cell.get("value-type") == "string":
            return cell.get("string-value") or shown
        if shown in ("TRUE", "FALSE"):  # LibreOffice may store these as numbers.
            return shown.title()
        if self._percent_signs and cell.get("value-type") == "percentage" and "value" in cell:
            return write_percentage(float(cell["value"]))
        if "value" in cell:
            return value_text(float(cell["value"]))
        if "date-value" in cell:
            return value_text(datetime.datetime.fromisoformat(cell["date-value"]))
        if "boolean-value" in cell:
            return str(cell["boolean-value"] == "true")
        return shown

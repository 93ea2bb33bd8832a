"""Excel's XLSX workbooks.

They are parsed here because no library is both safe and quick: openpyxl builds every empty cell,
and calamine reads errors and unsaved formulas as blanks, and aborts on a value in a far cell.
"""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from functools import cache, partial

from likelypath.tables.archives import check_unpacked_size
from likelypath.tables.formats.markup import Attributes, Handler, pieces_of
from likelypath.tables.formats.sheet import Sheet, value_text
from likelypath.tables.formats.worksheets import (
    LAST_COLUMN,
    FilledRow,
    Worksheet,
    refusing_damage,
    sheets_of,
)
from likelypath.tables.formats.xlsx_parts import TRUE, Workbook, unescape
from likelypath.tables.formats.xlsx_trimming import trimmed
from likelypath.tables.numbers import write_percentage
from likelypath.tables.source import Source

_BYTES_PER_TAG = 100
_WORKSHEET = re.compile(r"xl/worksheets/sheet\d+\.xml")
_HELD_WHOLE = re.compile(r"(styles|workbook)\.xml$|\.rels$", re.IGNORECASE)


def recognises(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def read(source: Source) -> list[Sheet]:
    with refusing_damage(source.name, "XLSX"):
        archive = zipfile.ZipFile(io.BytesIO(source.content))
        check_unpacked_size(archive, source.name, _size_in_memory, _WORKSHEET.fullmatch)
        workbook = Workbook(archive, source.name)
        worksheets = [
            Worksheet(title, is_hidden, partial(_filled_rows, workbook, part, source.percent_signs))
            for title, is_hidden, part in workbook.worksheets()
        ]
    return sheets_of(source, "XLSX", worksheets)


def _size_in_memory(part: str, piece: bytes) -> int:
    """The worksheets are streamed, but each tag of some other parts may become an object."""
    if _HELD_WHOLE.search(part):
        return len(piece) + piece.count(b"<") * _BYTES_PER_TAG
    return len(piece)


def _filled_rows(workbook: Workbook, part: str, percent_signs: bool) -> Iterator[FilledRow]:
    handler = _Cells(workbook, percent_signs)
    for _ in handler.feed(trimmed(pieces_of(workbook.archive, part))):
        yield from handler.rows
        handler.rows.clear()


@cache
def _column_of(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"{letters} is no column.")
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def _is_hidden(attributes: Attributes, size: str) -> bool:
    return attributes.get("hidden") in TRUE or attributes.get(size) in ("0", "0.0")


class _Cells(Handler):
    def __init__(self, workbook: Workbook, percent_signs: bool) -> None:
        self.rows: list[FilledRow] = []
        self._workbook = workbook
        self._percent_styles = workbook.percent_styles if percent_signs else set()
        self._hidden_columns: set[int] = set()
        self._columns_described = 0
        self._in_data = self._in_text = self._in_guide = False
        self._number = 0
        self._is_hidden = False
        self._cells: dict[int, str] = {}
        self._unsaved: int | None = None
        self._stale: int | None = None
        self._column = -1
        self._cell: Attributes = {}
        self._has_formula = False
        self._value: str | None = None

    def start(self, tag: str, attributes: Attributes) -> None:
        if not self._in_data:
            self._in_data = tag == "sheetData"
            if tag == "col" and _is_hidden(attributes, "width"):
                self._hide_columns(int(attributes["min"]), int(attributes["max"]))
        elif tag == "c":
            self._cell, self._value, self._has_formula = attributes, None, False
            if reference := attributes.get("r"):
                self._column = _column_of(reference.rstrip("0123456789"))
            else:
                self._column += 1
        elif tag == "v" or tag == "t":
            is_inline = self._cell.get("t") == "inlineStr"
            self._in_text = is_inline == (tag == "t") and not self._in_guide
            self._value = self._value or ""
        elif tag == "f":
            self._has_formula = True
        elif tag == "rPh":
            self._in_guide = True
        elif tag == "row":
            self._number = int(float(attributes.get("r", self._number + 1)))
            self._is_hidden = _is_hidden(attributes, "ht")
            self._cells, self._column = {}, -1
            self._unsaved = self._stale = None

    def text(self, text: str) -> None:
        if self._in_text:
            self._value = f"{self._value}{text}"

    def end(self, tag: str) -> None:
        self._in_text = False
        if not self._in_data:
            return
        if tag == "c":
            if self._value:
                if text := self._cell_text(self._value):
                    self._cells[self._column] = text
                if self._has_formula and text in ("0", "0%") and self._workbook.awaits_calculation:
                    self._stale = self._column
            elif self._has_formula and self._unsaved is None and not self._is_empty_text():
                self._unsaved = self._column
        elif tag == "rPh":
            self._in_guide = False
        elif tag == "row" and (self._cells or self._unsaved is not None):
            self.rows.append(
                FilledRow(
                    self._number,
                    self._cells,
                    self._is_hidden,
                    self._hidden_columns,
                    self._unsaved,
                    self._stale,
                )
            )
        elif tag == "sheetData":
            self._in_data = False

    def _hide_columns(self, first: int, last: int) -> None:
        columns = range(max(first - 1, 0), min(last, LAST_COLUMN))
        self._columns_described += len(columns)
        if self._columns_described > 10 * LAST_COLUMN:
            raise ValueError("The same columns are described over and over.")
        self._hidden_columns.update(columns)

    def _is_empty_text(self) -> bool:
        return self._value is not None and self._cell.get("t", "n") != "n"

    def _cell_text(self, value: str) -> str:
        kind = self._cell.get("t", "n")
        if kind == "s":
            if int(value) < 0:
                raise ValueError("Shared text is counted from 0.")
            return self._workbook.strings[int(value)]
        if kind == "n":
            style = self._cell.get("s", "0")
            if style in self._workbook.date_styles:
                return self._workbook.date_text(float(value), style)
            if style in self._percent_styles:
                return write_percentage(float(value))
            if value.lstrip("-").isdecimal():
                return str(int(value))
            return value_text(float(value))
        if kind == "b":
            return str(value.strip() in TRUE)
        if kind == "d" and "T" in value.lstrip("PT"):
            return value_text(datetime.datetime.fromisoformat(value.removesuffix("Z")))
        return unescape(value)  # An error, such as #DIV/0!, is its own text.

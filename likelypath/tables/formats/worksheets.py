"""What the formats of spreadsheets share: from the cells that hold something to whole rows."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby, repeat
from typing import NamedTuple

from likelypath import limits
from likelypath.errors import InputError, located
from likelypath.tables.formats.sheet import BYTES_PER_CELL, Sheet
from likelypath.tables.source import Source
from likelypath.text import listing

LAST_ROW = 1_048_576
LAST_COLUMN = 18_278  # ZZZ

_MOST_CELLS_KEPT = 3_000_000


class FilledRow(NamedTuple):
    """``number`` counts from 1. Columns count from 0, and ``cells`` has only the filled ones.

    ``unsaved`` is the column of a formula that has no saved result, and ``stale`` that of one
    whose 0 may only hold its place.
    """

    number: int
    cells: dict[int, str]
    is_hidden: bool = False
    hidden_columns: Container[int] = ()
    unsaved: int | None = None
    stale: int | None = None


class Worksheet(NamedTuple):
    title: str
    is_hidden: bool
    filled_rows: Callable[[], Iterable[FilledRow]]


def sheets_of(source: Source, kind: str, worksheets: Sequence[Worksheet]) -> list[Sheet]:
    """``kind`` names the format, for messages."""
    visible = sum(not worksheet.is_hidden for worksheet in worksheets)
    sheets = []
    for worksheet in worksheets:
        name = source.name
        if visible > 1 or worksheet.is_hidden:
            name = f"{source.name}, sheet “{worksheet.title}”"
        grid = _Grid(name, kind, worksheet)
        sheets.append(
            Sheet(
                name,
                grid.rows,
                notes=grid.notes,
                title=worksheet.title,
                is_hidden=worksheet.is_hidden,
            )
        )
    return sheets


@contextmanager
def refusing_damage(place: str, kind: str) -> Iterator[None]:
    """A damaged file can make a parser fail in any way, so every failure counts as damage."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise located(
            place,
            f"This is not a readable {kind} workbook. Save it again as XLSX or CSV, without a "
            "password.",
        ) from error


def most_cells() -> int:
    """Blank cells to the left of a value take memory that the file's size does not bound."""
    return limits.UNPACKED_MB.value * limits.MEGABYTE // BYTES_PER_CELL


def column_letters(column: int) -> str:
    """
    >>> column_letters(0), column_letters(26), column_letters(16_383)
    ('A', 'AA', 'XFD')
    """
    before, last = divmod(column, 26)
    letter = chr(ord("A") + last)
    if before:
        return column_letters(before - 1) + letter
    return letter


class _Grid:
    """Parses only as far as it is read, and only once unless the sheet is very large."""

    def __init__(self, name: str, kind: str, worksheet: Worksheet) -> None:
        self._name = name
        self._kind = kind
        self._worksheet = worksheet
        self._kept: list[tuple[int, list[str]]] | None = None
        self._notes: list[str] | None = None

    def rows(self) -> Iterator[Sequence[str]]:
        last = 0
        for number, row in self._kept or self._parse():
            yield from repeat((), number - last - 1)
            yield row.copy()
            last = number

    def notes(self) -> list[str]:
        if self._notes is None:
            for _ in self._parse():
                pass
        return list(self._notes or ())

    def _parse(self) -> Iterator[tuple[int, list[str]]]:
        kept, hidden_rows, hidden_columns = [], [], set[int]()
        stale = []
        last, cells, most = 0, 0, most_cells()
        with refusing_damage(self._name, self._kind):
            for filled in self._worksheet.filled_rows():
                self._refuse_formula(filled)
                width = max(filled.cells) + 1
                if not last < filled.number <= LAST_ROW or width > LAST_COLUMN:
                    raise ValueError("A cell is out of order, or outside the sheet.")
                last = filled.number
                cells += width + 1
                if cells > most:
                    raise limits.UNPACKED_MB.exceeded(self._name)
                row = [""] * width
                for column, text in filled.cells.items():
                    row[column] = text
                if filled.stale is not None:
                    stale.append(f"{column_letters(filled.stale)}{filled.number}")
                if filled.is_hidden:
                    hidden_rows.append(filled.number)
                if filled.hidden_columns:
                    hidden_columns.update(c for c in filled.cells if c in filled.hidden_columns)
                if cells <= _MOST_CELLS_KEPT:
                    kept.append((filled.number, row))
                yield filled.number, row
        if cells <= _MOST_CELLS_KEPT:
            self._kept = kept
        self._notes = []
        if stale:
            self._notes.append(
                f"Warning: In {self._name}, the formulas in {listing(stale, 5)} read as 0, but may "
                "never have been calculated. Recalculate the workbook in a spreadsheet and save it."
            )
        self._note_hidden("hidden or filtered rows", _spans(hidden_rows, str))
        self._note_hidden("hidden columns", _spans(sorted(hidden_columns), column_letters))

    def _refuse_formula(self, filled: FilledRow) -> None:
        """A formula that was never calculated reads as blank, which would pass for no answer."""
        if filled.unsaved is not None:
            raise located(
                f"{self._name}, row {filled.number}, column {column_letters(filled.unsaved)}",
                "The formula has no saved result. Open the workbook in a spreadsheet and save it.",
            )

    def _note_hidden(self, what: str, spans: list[str]) -> None:
        if spans and self._notes is not None:
            self._notes.append(
                f"Warning: In {self._name}, these {what} are read like the others: "
                f"{listing(spans)}. Delete any that should not count."
            )


def _spans(ascending: list[int], name: Callable[[int], str]) -> list[str]:
    """
    >>> _spans([2, 4, 5, 6], str)
    ['2', '4 to 6']
    """
    spans = []
    for _, run in groupby(enumerate(ascending), lambda pair: pair[1] - pair[0]):
        first, *others = (number for _, number in run)
        if others:
            spans.append(f"{name(first)} to {name(others[-1])}")
        else:
            spans.append(name(first))
    return spans

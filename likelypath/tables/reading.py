"""Finding the table in a file, whatever its encoding, separator, title rows or stray spaces."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from likelypath import limits
from likelypath.errors import InputError, located
from likelypath.limits import Limit
from likelypath.tables.sheets import BYTES_PER_CELL, Sheet, read_sheets
from likelypath.tables.source import Source
from likelypath.tables.table import Table
from likelypath.tables.writing import unguard
from likelypath.text import listing, quote, squash

HeaderScore = Callable[[Sequence[str]], float]

_ROWS_SEARCHED = 60
_OTHER_COLUMNS = 1_000
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff\ufffe\uffff]")


def clean(text: str) -> str:
    """``text`` on one line, without invisible characters or stray spaces."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


class _Cells(dict[str, str]):
    """Cleans each distinct cell once, and lets equal cells share one string."""

    def __missing__(self, raw: str) -> str:
        self[raw] = cell = unguard(clean(raw))
        return cell


@dataclass(frozen=True)
class _Header:
    score: float
    sheet: Sheet
    index: int
    cells: list[str]


def read_table(source: Source, *layouts: Sequence[str], most_rows: Sequence[Limit] = ()) -> Table:
    """The table whose header holds all the columns of one of ``layouts``.

    ``most_rows`` gives each layout's limit, by default the largest there is.
    """

    def score(row: Sequence[str]) -> float:
        titles = set(map(squash, row))
        return max(sum(squash(name) in titles for name in names) / len(names) for names in layouts)

    headers = _find_headers(source, score)
    if not headers or headers[0].score < 1:
        wanted = "; or ".join(listing(names) for names in layouts)
        place, found = source.name, "No header row was found"
        if headers:
            best = headers[0]
            titles = set(map(squash, best.cells))
            nearest = max(layouts, key=lambda names: len(titles & set(map(squash, names))))
            missing = [quote(name) for name in nearest if squash(name) not in titles]
            place = f"{best.sheet.name}, row {best.index + 1}"
            found = f"The header has no column {listing(missing, last='or')}"
        raise located(place, f"{found}. The table needs the columns {wanted}.")
    titles = set(map(squash, headers[0].cells))
    fitting = (
        limit
        for names, limit in zip(layouts, most_rows, strict=False)
        if titles >= set(map(squash, names))
    )
    return _read_below(source, headers, next(fitting, limits.EDGES))


def read_scored_table(source: Source, score: HeaderScore, remedy: str, most_rows: Limit) -> Table:
    """The table below the first row that ``score`` rates highest, and above 0."""
    headers = _find_headers(source, score)
    if not headers:
        raise located(source.name, f"No header row was found. {remedy}")
    return _read_below(source, headers, most_rows)


def _find_headers(source: Source, score: HeaderScore) -> list[_Header]:
    """The likeliest header of each sheet, best first."""
    headers = []
    failure = None
    for sheet in read_sheets(source):
        if source.plain and sheet.separator != ",":
            continue
        best = None
        try:
            for index, row in first_rows(sheet):
                value = score(row)
                if source.plain:
                    return [_Header(value, sheet, index, row)]
                if value > (best.score if best else 0):
                    best = _Header(value, sheet, index, row)
        except InputError as error:
            # It may be the wrong sheet or separator. If not, the full read raises this again.
            failure = failure or error
        if best:
            headers.append(best)
    if failure and not headers:
        raise failure
    return sorted(headers, key=lambda header: -header.score)


def _read_below(source: Source, headers: list[_Header], most_rows: Limit) -> Table:
    found = headers[0]
    sheet = found.sheet
    rivals = [other for other in headers[1:] if other.score == found.score]
    if rivals and not sheet.separator:
        raise located(
            source.name,
            f"More than one sheet holds such a table ({sheet.name}; {rivals[0].sheet.name}). "
            "Save the one you mean as a file of its own.",
        )
    while not found.cells[-1]:
        found.cells.pop()
    return table_below(source, sheet, found.index, found.cells, most_rows)


def first_rows(sheet: Sheet) -> Iterator[tuple[int, list[str]]]:
    """The rows among which a header is looked for: each one's index, and its cleaned cells."""
    cells = _Cells()
    filled = ((index, raw) for index, raw in enumerate(sheet.rows()) if any(raw))
    for index, raw in islice(filled, _ROWS_SEARCHED):
        if len(raw) - raw.count("") > limits.QUESTIONS.value + _OTHER_COLUMNS:
            raise limits.QUESTIONS.exceeded(f"{sheet.name}, row {index + 1}")
        yield index, [cells[cell] for cell in raw]


def table_below(
    source: Source, sheet: Sheet, index: int, header: list[str], most_rows: Limit
) -> Table:
    """The rows below the one at ``index``."""
    # Too many rows are refused before any is kept. Callers check the exact number.
    most = most_rows.value + _ROWS_SEARCHED
    if (sheet.lines or 0) > most and next(islice(filter(any, sheet.rows()), most, None), None):
        raise most_rows.exceeded(sheet.name)
    width = len(header)
    cleaned = _Cells().__getitem__
    rows, numbers, short_rows = [], [], []
    # Filling out short rows takes memory that the file's size does not bound.
    spare_cells = limits.UNPACKED_MB.value * limits.MEGABYTE // BYTES_PER_CELL
    for number, raw in islice(enumerate(sheet.rows(), start=1), index + 1, None):
        row = list(map(cleaned, raw))
        if not any(row):
            continue
        if len(row) > width:
            _refuse_overflow(sheet, number, row, width)
            del row[width:]
        elif len(row) < width:
            spare_cells -= width - len(row)
            if spare_cells < 0:
                raise limits.UNPACKED_MB.exceeded(f"{sheet.name}, row {number}")
            row += [""] * (width - len(row))
            if sheet.separator:
                short_rows.append(number)
        if row != header:  # Joined exports repeat the header.
            rows.append(row)
            numbers.append(number)
        if len(rows) > most:
            raise most_rows.exceeded(sheet.name)
    if not rows:
        raise located(sheet.name, "There are no rows below the header. Add at least one.")
    return Table(
        name=sheet.name,
        header=header,
        rows=rows,
        numbers=numbers,
        header_number=index + 1,
        short_rows=short_rows,
        decimal_comma=sheet.separator == ";",
        notes=[sheet.note] if sheet.note else [],
        numeric=frozenset(map(squash, source.numeric)),
    )


def _refuse_overflow(sheet: Sheet, number: int, row: list[str], width: int) -> None:
    for position, cell in enumerate(row[width:], start=width + 1):
        if not cell:
            continue
        remedy = "Name the column or clear the cell."
        if sheet.separator:
            remedy += f" A value that contains {quote(sheet.separator)} needs quotation marks."
        raise located(
            f"{sheet.name}, row {number}, column {position}",
            f"{quote(cell)} lies beyond the header's {width} columns. {remedy}",
        )

"""Comparing what a dataset's files say with the tables that its answers give."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest

from elicitation.files.datasets.contents import Contents
from elicitation.files.datasets.manifest import MANIFEST, Files
from elicitation.files.datasets.raw_tables import open_table
from elicitation.files.datasets.tables import DataTable
from elicitation.files.datasets.workbook import WORKBOOK
from likelypath.tables.formats.sheet import Sheet
from likelypath.tables.formats.xlsx_parts import unescape
from likelypath.tables.numbers import parse_number
from likelypath.tables.reading import clean
from likelypath.tables.sheets import read_sheets
from likelypath.tables.source import Source
from likelypath.tables.writing import Cell, csv_bytes
from likelypath.text import quote, squash

# With more answers than this, the workbook may be too large to open.
_MOST_ANSWERS = 5_000_000
# A sheet of more cells than this would take longer to read than all else takes to verify.
_MOST_CELLS = 100_000
_LONGEST_CELL = 32_767
# Experts whose absence moves a rate equally far are told apart by rounding alone.
_UNCHECKED = "expert_left_out"
_OTHER_SHAPE = "Its columns or its number of rows are not those that the answers give."


def table_differences(files: Files, expected: DataTable) -> Iterator[str]:
    name, rows = expected.file, list(expected.rows())
    if files[name] == csv_bytes(expected.header, rows):
        return
    table = open_table(files, name, expected.header[0])
    if table.header != expected.header or len(table.rows) != len(rows):
        yield f"{name}: {_OTHER_SHAPE}"
        return
    origin = f"{MANIFEST} gives" if expected.name == "observed" else "the answers give"
    for index, (cells, values) in enumerate(zip(table.rows, rows, strict=True)):
        for column, cell, value in zip(table.header, cells, values, strict=True):
            if column != _UNCHECKED and not _same(cell, value):
                place = table.place(index, column)
                yield f"{place}: It says {quote(cell)}; {origin} {value}."


def workbook_differences(
    files: Files, contents: Contents, tables: Sequence[DataTable]
) -> Iterator[str]:
    """Of the sheets that repeat ``tables``. Those of formulas are not read."""
    if WORKBOOK not in files or _count_answers(contents) > _MOST_ANSWERS:
        return
    sheets = {sheet.title: sheet for sheet in read_sheets(Source(WORKBOOK, files[WORKBOOK]))}
    for table in tables:
        most_rows = _MOST_CELLS // len(table.columns)
        rows = list(islice(table.rows(), most_rows + 1))
        if len(rows) > most_rows:
            continue
        if sheet := sheets.get(table.name):
            yield from _sheet_differences(sheet, table.header, rows)
        else:
            yield f"{WORKBOOK}: The sheet {quote(table.name)} is missing."


def _count_answers(contents: Contents) -> int:
    count = contents.panel.codes.size
    if contents.estimates:
        count += contents.estimates.values.size
    if contents.network:
        count += len(contents.network.answers)
    return count


def _sheet_differences(
    sheet: Sheet, header: list[str], expected: list[Sequence[Cell]]
) -> Iterator[str]:
    place = sheet.name
    for number, (cells, values) in enumerate(zip_longest(sheet.rows(), [header, *expected]), 1):
        if cells is None or values is None or len(cells) > len(header):
            yield f"{place}: {_OTHER_SHAPE}"
            return
        for column, cell, value in zip_longest(header, cells, values, fillvalue=""):
            if column != _UNCHECKED and not (_same(cell, value) or _same_words(cell, value)):
                yield (
                    f"{place}, row {number}, column {quote(column)}: It says {quote(cell)}; the "
                    f"answers give {value}."
                )


def _same(cell: str, value: Cell) -> bool:
    if cell == ("" if value is None else str(value)):
        return True
    if isinstance(value, int | float):
        number = parse_number(cell)
        return number is not None and math.isclose(number, value, rel_tol=1e-9)
    if value and value.endswith("%") and (share := parse_number(value)) is not None:
        return _same(cell, share)
    return cell == clean(value or "")


def _same_words(cell: str, value: Cell) -> bool:
    """A sheet keeps the line breaks that reading a table drops, and cuts a long text short."""
    if not isinstance(value, str) or parse_number(value) is not None:
        return False
    words = squash(unescape(value))
    if len(value) >= _LONGEST_CELL:
        return words.startswith(squash(cell))
    return words == squash(cell)

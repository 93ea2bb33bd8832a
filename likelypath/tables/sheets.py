"""The raw rows of a file, before anything is known of its header."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from likelypath import limits
from likelypath.errors import InputError, located
from likelypath.tables.archives import check_unpacked_size
from likelypath.tables.decoding import decode
from likelypath.tables.source import Source

BYTES_PER_CELL = 8

_SEPARATORS = ",;\t|"
_FENCE = re.compile(r"\A\s*```\w*[\r\n]|[\r\n]```\s*\Z")
_BYTES_PER_TAG = 100
_HELD_WHOLE = re.compile(r"(styles|workbook|\[Content_Types\])\.xml$|\.rels$|^docProps/")
_LAST_ROW = 1_048_576


@dataclass(frozen=True)
class Sheet:
    """One way to read a file: a worksheet, or its text split at one separator.

    ``lines`` is about how many rows there are at most, where that is cheap to know.
    """

    name: str
    rows: Callable[[], Iterator[Sequence[str]]]
    separator: str = ""
    note: str = ""
    lines: int | None = None


def read_sheets(source: Source) -> list[Sheet]:
    if source.content.startswith(b"PK\x03\x04"):
        return _worksheets(source)
    if source.content.startswith((b"\xd0\xcf\x11\xe0", b"%PDF", b"\x89PNG", b"\x1f\x8b")):
        raise located(
            source.name,
            "This is not a CSV, TSV or XLSX file. If it is an old or password-protected "
            "workbook, save it as XLSX without a password.",
        )
    text, inferred = decode(source)
    text = text.replace("\0", "")
    if "```" in text[:20]:
        text = _FENCE.sub("\n", text)
    if not text or text.isspace():
        raise located(source.name, "The file is empty. Export it again.")
    note = inferred and f"{source.name} is not UTF-8 and was read as {inferred}."
    content = text.encode(errors="replace")
    lines = max(content.count(b"\n"), content.count(b"\r"))
    return [
        Sheet(source.name, partial(_split, source.name, content, separator), separator, note, lines)
        for separator in _SEPARATORS
        if separator == "," or separator in text
    ]


def _split(name: str, content: bytes, separator: str) -> Iterator[list[str]]:
    csv.field_size_limit(2**31 - 1)
    ended = False

    def lines() -> Iterator[str]:
        nonlocal ended
        yield from io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="")
        ended = True

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    for number, row in enumerate(reader, start=1):
        # The reader only runs out of lines within a row when a quotation mark is left open.
        if ended:
            raise located(
                f"{name}, row {number}",
                'A quotation mark (") opens here and never closes. Close it or remove it.',
            )
        yield row


def _worksheets(source: Source) -> list[Sheet]:
    import openpyxl  # Slow to import, and most files are text.

    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            check_unpacked_size(archive, source.name, _size_in_memory)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            values, formulas = (
                openpyxl.load_workbook(
                    io.BytesIO(source.content), read_only=True, data_only=only, keep_links=False
                )
                for only in (True, False)
            )
        visible = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error class of its own for a damaged file.
        raise _damaged(source.name) from error
    sheets = []
    for sheet in visible:
        name = f"{source.name}, sheet “{sheet.title}”" if len(visible) > 1 else source.name
        sheets.append(Sheet(name, partial(_worksheet_rows, name, sheet, formulas[sheet.title])))
    return sheets


def _size_in_memory(part: str, piece: bytes) -> int:
    """openpyxl streams the worksheets, but builds an object for each tag of some other parts."""
    return len(piece) + (piece.count(b"<") * _BYTES_PER_TAG if _HELD_WHOLE.search(part) else 0)


def _worksheet_rows(name: str, values: Any, formulas: Any) -> Iterator[list[str]]:
    from openpyxl.cell.read_only import EMPTY_CELL

    cells = 0
    written = enumerate(formulas.iter_rows(values_only=True), start=1)
    try:
        # Some tools declare a sheet one cell large, which would hide the rest.
        values.reset_dimensions()
        formulas.reset_dimensions()
        for number, row in enumerate(values.iter_rows(), start=1):
            if number > _LAST_ROW:
                raise _damaged(name)
            if not row:
                yield []
                continue
            cells += len(row) + 1
            limits.UNPACKED_MB.check(cells * BYTES_PER_CELL / limits.MEGABYTE, name)
            blanks = [
                cell
                for cell in row
                if cell.value is None and cell is not EMPTY_CELL and cell.data_type == "n"
            ]
            if blanks:
                _refuse_formulas(name, blanks, next(r for n, r in written if n == number))
            yield [_cell_text(cell.value) for cell in row]
    except InputError:
        raise
    except Exception as error:
        raise _damaged(name) from error


def _refuse_formulas(name: str, blanks: list[Any], written: Sequence[object]) -> None:
    """A formula that was never calculated reads as blank, which would pass for no answer."""
    for cell in blanks:
        if written[cell.column - 1] is not None:
            raise located(
                f"{name}, row {cell.row}, column {cell.column_letter}",
                "The formula has no saved result. Open the workbook in a spreadsheet and save it.",
            )


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)


def _damaged(name: str) -> InputError:
    return located(name, "This is not a readable XLSX workbook. Save it again as XLSX or CSV.")

"""The raw rows of a file, before anything is known of its format or its header."""

from typing import TYPE_CHECKING

from likelypath.errors import InputError, located
from likelypath.tables.decoding import check_encoding
from likelypath.tables.formats import text
from likelypath.tables.formats.sheet import Sheet
from likelypath.tables.source import Source
from likelypath.text import Names, listing, quote

if TYPE_CHECKING:
    from likelypath.tables.formats.known import Format

CHOOSE_SHEET = "Choose one with --sheet, or under “Sheet” on the upload page."

_NO_TABLES = (b"%PDF", b"\x89PNG", b"\x1f\x8b", b"\xff\xd8\xff")


def read_sheets(source: Source) -> list[Sheet]:
    """The sheet that the user chose, or else all that are not hidden."""
    check_encoding(source)
    sheets = _all_sheets(source)
    if not source.sheet:
        preferred = titled(sheets, source.preferred_sheet)
        return [sheet for sheet in sheets if not sheet.is_hidden or sheet is preferred]
    if chosen := titled(sheets, source.sheet):
        return [chosen]
    titles = [quote(sheet.title) for sheet in sheets if sheet.title]
    if not titles:
        raise no_sheets(source)
    raise located(
        source.name,
        f"There is no sheet {quote(source.sheet)}, only {listing(titles, 30)}. {CHOOSE_SHEET}",
    )


def no_sheets(source: Source) -> InputError:
    return located(
        source.name,
        f"This is no workbook, so it has no sheet {quote(source.sheet)}. Leave out --sheet, or "
        "clear “Sheet” on the upload page.",
    )


def is_text(source: Source) -> bool:
    return _format_of(source) is None


def has_sheet(source: Source, title: str) -> bool:
    return not is_text(source) and titled(_all_sheets(source), title) is not None


def titled(sheets: list[Sheet], title: str) -> Sheet | None:
    """The sheet of that title, whatever its letter case or spacing."""
    found = Names(sheet.title for sheet in sheets if sheet.title).find(title)
    return next((sheet for sheet in sheets if sheet.title == found), None)


def _format_of(source: Source) -> "Format | None":
    # A command that reads no table need not wait for the readers of workbooks.
    from likelypath.tables.formats.known import FORMATS

    return next((known for known in FORMATS if known.recognises(source.content)), None)


def _all_sheets(source: Source) -> list[Sheet]:
    if known := _format_of(source):
        return known.read(source)
    if source.content.startswith(_NO_TABLES):
        raise located(
            source.name,
            "This is not a CSV, TSV, XLSX, XLS, ODS, SPSS or Stata file. Save the table as one.",
        )
    return text.read(source)

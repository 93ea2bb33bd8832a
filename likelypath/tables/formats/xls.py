"""The XLS workbooks of Excel 97 to 2003."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any

from likelypath.tables.formats.sheet import Sheet, is_percent_format, value_text
from likelypath.tables.formats.worksheets import FilledRow, Worksheet, refusing_damage, sheets_of
from likelypath.tables.numbers import write_percentage
from likelypath.tables.source import Source


def recognises(content: bytes) -> bool:
    """An XLSX workbook with a password starts the same."""
    return content.startswith(b"\xd0\xcf\x11\xe0")


def read(source: Source) -> list[Sheet]:
    import xlrd

    with refusing_damage(source.name, "XLS"):
        _refuse_endless_streams(source.content)
        book = xlrd.open_workbook(
            file_contents=source.content,
            formatting_info=True,  # For which rows and columns are hidden.
            ragged_rows=True,
            logfile=io.StringIO(),  # By default it writes to standard output.
        )
        percent_styles = _percent_styles(book) if source.percent_signs else set()
        worksheets = [
            Worksheet(
                sheet.name, bool(sheet.visibility), partial(_filled_rows, sheet, percent_styles)
            )
            for sheet in book.sheets()
        ]
    return sheets_of(source, "XLS", worksheets)


def _refuse_endless_streams(content: bytes) -> None:
    """xlrd would follow a circular chain of short sectors until the memory ran out."""
    from xlrd.compdoc import CompDoc

    container = CompDoc(content, logfile=io.StringIO())
    for entry in container.dirlist:
        is_short = entry.tot_size < container.min_size_std_stream
        if is_short and entry.name.lower() in ("workbook", "book"):
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("A stream never ends.")
                seen.add(sector)
                sector = container.SSAT[sector]


def _percent_styles(book: Any) -> set[int]:
    """The indices of the styles that show a percentage."""
    keys = {key for key, own in book.format_map.items() if is_percent_format(own.format_str or "")}
    return {index for index, style in enumerate(book.xf_list) if style.format_key in keys}


def _filled_rows(sheet: Any, percent_styles: set[int]) -> Iterator[FilledRow]:
    import xlrd

    hidden_columns = {column for column, info in sheet.colinfo_map.items() if info.hidden}
    for index in range(sheet.nrows):
        kinds = sheet.row_types(index)
        cells = {
            column: _cell_text(kinds[column], value, sheet.book.datemode)
            for column, value in enumerate(sheet.row_values(index))
            if value != ""
        }
        for column in cells if percent_styles else ():
            is_number = kinds[column] == xlrd.XL_CELL_NUMBER
            if is_number and sheet.cell_xf_index(index, column) in percent_styles:
                cells[column] = write_percentage(sheet.cell_value(index, column))
        if cells:
            is_hidden = index in sheet.rowinfo_map and bool(sheet.rowinfo_map[index].hidden)
            yield FilledRow(index + 1, cells, is_hidden, hidden_columns)


def _cell_text(kind: int, value: Any, date_mode: int) -> str:
    import xlrd

    if kind == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(value, "#N/A")
    if kind == xlrd.XL_CELL_BOOLEAN:
        return str(bool(value))
    if kind == xlrd.XL_CELL_DATE:
        try:
            moment = xlrd.xldate_as_datetime(value, date_mode)
        except (OverflowError, ValueError):
            return "#VALUE!"
        return value_text(moment.time() if 0 <= value < 1 else moment)
    return value_text(value)

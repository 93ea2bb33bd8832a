"""Writing XLSX workbooks in which only a ``Formula`` is a formula."""

import io
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell

from likelypath.tables.archives import zip_bytes
from likelypath.tables.writing import Cell

_PROPERTIES = "docProps/core.xml"
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_TIMES = re.compile(rb"<dcterms:(created|modified)\b.*?</dcterms:\1>")


@dataclass(frozen=True)
class Formula:
    text: str


Row = Sequence[Cell | Formula]


def xlsx_bytes(sheets: Mapping[str, Iterable[Row]]) -> bytes:
    """The same sheets always give the same bytes."""
    workbook = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        sheet.freeze_panes = "B2"
        sheet.sheet_format.defaultColWidth = 16
        for row in rows:
            sheet.append([_cell(sheet, value) for value in row])
    workbook.properties.creator = "Likelypath"
    workbook.save(output := io.BytesIO())
    with zipfile.ZipFile(output) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    return zip_bytes(parts | {_PROPERTIES: _TIMES.sub(b"", parts[_PROPERTIES])})


def _cell(sheet: Any, value: Cell | Formula) -> Any:
    if isinstance(value, Formula):
        return f"={value.text}"
    if not isinstance(value, str):
        return value
    text = _NOT_IN_XML.sub("", value)
    if not text.startswith(("=", "+", "-", "@", "#")):
        return text or None
    cell = WriteOnlyCell(sheet, text)
    cell.data_type, cell.quotePrefix = "s", True
    return cell

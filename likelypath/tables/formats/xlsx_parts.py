"""The parts of an XLSX workbook that its worksheets share: their list, the text and the styles."""

import datetime
import posixpath
import re
import zipfile
from functools import cached_property
from typing import NamedTuple

from likelypath import limits
from likelypath.tables.formats.markup import Attributes, Handler, pieces_of
from likelypath.tables.formats.sheet import is_percent_format, value_text

TRUE = ("1", "true")

_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|005F|0020|007F|FFF[EF])_", re.IGNORECASE)
_BYTES_HELD_PER_BYTE = 25
_BUILT_IN_DATES = {*range(14, 23), 45, 46, 47}
_BUILT_IN_PERCENTAGES = {9: "0%", 10: "0.00%"}


class Listed(NamedTuple):
    title: str
    is_hidden: bool
    part: str


def unescape(text: str) -> str:
    r"""Excel spells out the characters that XML cannot hold.

    >>> unescape("Valve_x000D_ sticks"), unescape("_x005F_x000D_")
    ('Valve\r sticks', '_x000D_')
    """
    if "_x" not in text:
        return text
    return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)


class Workbook:
    def __init__(self, archive: zipfile.ZipFile, place: str) -> None:
        self._place = place
        self.archive = archive
        self._names = {name.lower(): name for name in archive.namelist()}
        main = self._related("").get("officeDocument", {"": "xl/workbook.xml"})
        path = next(iter(main.values()))
        self._related_parts = self._related(path)
        self._tags = self._tags_of(path, "sheet", "workbookPr", "calcPr")
        # Programs that write formulas without working them out store 0, and ask for this.
        self.awaits_calculation = any(g.get("fullCalcOnLoad") in TRUE for _, _, g in self._tags)

    def worksheets(self) -> list[Listed]:
        """Without the sheets that are charts."""
        listed = []
        parts = self._related_parts["worksheet"]
        for _, _, sheet in (found for found in self._tags if found.tag == "sheet"):
            key = next((value for name, value in sheet.items() if name.endswith(":id")), "")
            if key in parts:
                is_hidden = sheet.get("state", "visible") != "visible"
                listed.append(Listed(unescape(sheet["name"]), is_hidden, parts[key]))
        return listed

    @cached_property
    def strings(self) -> list[str]:
        handler = _Strings()
        if part := self._part("sharedStrings"):
            handler.parse(pieces_of(self.archive, part))
        return handler.strings

    @cached_property
    def _number_formats(self) -> tuple[list[int], dict[int, str]]:
        """The key of each style's format, and the formats that are not built in."""
        part = self._part("styles")
        tags = self._tags_of(part, "numFmt", "xf") if part else []
        codes = {
            int(given["numFmtId"]): given.get("formatCode", "")
            for parent, tag, given in tags
            if (parent, tag) == ("numFmts", "numFmt")
        }
        styles = [int(given.get("numFmtId", 0)) for parent, _, given in tags if parent == "cellXfs"]
        return styles, codes

    @cached_property
    def percent_styles(self) -> set[str]:
        """The indices of the styles that show a percentage."""
        styles, codes = self._number_formats
        codes = _BUILT_IN_PERCENTAGES | codes
        percentages = {key for key, code in codes.items() if is_percent_format(code)}
        return {str(index) for index, key in enumerate(styles) if key in percentages}

    @cached_property
    def date_styles(self) -> dict[str, str]:
        """The number format of each style that shows a date or a time, by the style's index."""
        styles, codes = self._number_formats
        if not any(key in _BUILT_IN_DATES or key in codes for key in styles):
            return {}
        from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format  # Slow to import.

        codes = BUILTIN_FORMATS | codes
        dates = {key for key, code in codes.items() if is_date_format(code)}
        return {str(index): codes[key] for index, key in enumerate(styles) if key in dates}

    @cached_property
    def _epoch(self) -> datetime.datetime:
        if any(given.get("date1904") in TRUE for _, _, given in self._tags):
            return datetime.datetime(1904, 1, 1)
        return datetime.datetime(1899, 12, 30)

    def date_text(self, serial: float, style: str) -> str:
        from openpyxl.styles.numbers import is_timedelta_format
        from openpyxl.utils.datetime import from_excel

        is_duration = is_timedelta_format(self.date_styles[style])
        try:
            return value_text(from_excel(serial, self._epoch, timedelta=is_duration))
        except (OverflowError, ValueError):
            return "#VALUE!"

    def _part(self, kind: str) -> str:
        usual = self._names.get(f"xl/{kind}.xml".lower(), "")
        return next(iter(self._related_parts.get(kind, {}).values()), usual)

    def _related(self, part: str) -> dict[str, dict[str, str]]:
        """The parts that ``part`` refers to, by their kind and then their key."""
        folder, name = posixpath.split(part)
        related: dict[str, dict[str, str]] = {}
        listing = self._names.get(posixpath.join(folder, "_rels", f"{name}.rels").lower())
        if listing is None:
            return related
        for _, _, given in self._tags_of(listing, "Relationship"):
            path = posixpath.normpath(posixpath.join(folder, given["Target"])).lstrip("/")
            kind = given["Type"].rpartition("/")[2]
            # A missing worksheet must fail when it is read. The other parts are optional.
            if path.lower() in self._names or kind == "worksheet":
                related.setdefault(kind, {})[given["Id"]] = self._names.get(path.lower(), path)
        return related

    def _tags_of(self, part: str, *wanted: str) -> list["_Tag"]:
        if not part.lower().endswith((".rels", "styles.xml", "workbook.xml")):
            # Under its usual name, its tags were counted against the limit.
            size = self.archive.getinfo(part).file_size * _BYTES_HELD_PER_BYTE
            limits.UNPACKED_MB.check(size / limits.MEGABYTE, self._place)
        handler = _Tags(wanted)
        handler.parse(pieces_of(self.archive, part))
        return handler.found


class _Tag(NamedTuple):
    parent: str
    tag: str
    attributes: Attributes


class _Tags(Handler):
    def __init__(self, wanted: tuple[str, ...]) -> None:
        self.found: list[_Tag] = []
        self._wanted = wanted
        self._open = [""]

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in self._wanted:
            self.found.append(_Tag(self._open[-1], tag, attributes))
        self._open.append(tag)

    def end(self, tag: str) -> None:
        self._open.pop()


class _Strings(Handler):
    """Joins the runs of formatted text, and leaves out the phonetic guides above Japanese."""

    def __init__(self) -> None:
        self.strings: list[str] = []
        self._runs: list[str] = []
        self._in_text = self._in_guide = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "rPh":
            self._in_guide = True
        self._in_text = tag == "t" and not self._in_guide

    def end(self, tag: str) -> None:
        self._in_text = False
        if tag == "rPh":
            self._in_guide = False
        elif tag == "si":
            self.strings.append(unescape("".join(self._runs)))
            self._runs = []

    def text(self, text: str) -> None:
        if self._in_text:
            self._runs.append(text)

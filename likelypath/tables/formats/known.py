"""The formats that a file is tried against."""

from typing import Protocol

from likelypath.tables.formats import ods, statistics, xls, xlsx
from likelypath.tables.formats.sheet import Sheet
from likelypath.tables.source import Source


class Format(Protocol):
    def recognises(self, content: bytes) -> bool: ...

    def read(self, source: Source) -> list[Sheet]: ...


# The first that recognises a file reads it. Any other file is text.
FORMATS: tuple[Format, ...] = (ods, xlsx, xls, statistics)

"""A responses table that waits for an admin's approval, as the database keeps it."""

import json
import zlib
from typing import NotRequired, TypedDict

from likelypath.schemas import Schema
from likelypath.tables.table import Table


class StoredTable(TypedDict):
    name: str
    header: list[str]
    rows: list[list[str]]
    numbers: list[int]
    header_number: int
    short_rows: list[int]
    decimal_comma: bool
    notes: list[str]


class StoredMapping(TypedDict):
    """A ``ColumnMapping``, with rows ``proposed`` to be left out and rows ``forced`` to count."""

    roles: list[str]
    left_out: dict[str, str]
    spellings: dict[str, str]
    proposed: dict[str, str]
    forced: list[int]


class UnknownRecord(TypedDict):
    kind: str
    text: str
    message: str


class Preview(TypedDict):
    """What importing would do. ``columns`` has each one's title and a few of its cells."""

    columns: list[tuple[str, list[str]]]
    left_out: list[tuple[int, str]]
    unknown: list[UnknownRecord]
    corrected: list[list[str]]
    error: NotRequired[str]
    new: NotRequired[int]
    warnings: NotRequired[list[str]]


TABLE = Schema[StoredTable]("import")
MAPPING = Schema[StoredMapping]("import")
PREVIEW = Schema[Preview]("import")


def dump_table(table: Table) -> bytes:
    stored = StoredTable(
        name=table.name,
        header=table.header,
        rows=table.rows,
        numbers=table.numbers,
        header_number=table.header_number,
        short_rows=table.short_rows,
        decimal_comma=table.decimal_comma,
        notes=table.notes,
    )
    return zlib.compress(json.dumps(TABLE.write(stored)).encode(), 1)


def load_table(content: bytes | memoryview) -> Table:
    stored = TABLE.read(json.loads(zlib.decompress(content)))
    return Table(
        name=stored["name"],
        header=stored["header"],
        rows=stored["rows"],
        numbers=stored["numbers"],
        header_number=stored["header_number"],
        short_rows=stored["short_rows"],
        decimal_comma=stored["decimal_comma"],
        notes=stored["notes"],
    )

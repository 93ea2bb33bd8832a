"""A responses table that waits for an admin's approval, as the database keeps it."""

import json
import zlib
from typing import NotRequired, TypedDict

from likelypath.schemas import Json, Schema
from surveys.files.layouts.layout import ROWS, PanelTable


class StoredTable(TypedDict):
    name: str
    header: list[str]
    rows: list[list[str]]
    numbers: list[int]
    header_number: int
    short_rows: list[int]
    decimal_comma: bool
    notes: list[str]
    layout: str
    commas_may_spill: bool
    long_rows: list[int]


class StoredMapping(TypedDict):
    """A ``ColumnMapping``, with rows ``proposed`` to be left out and rows ``forced`` to count.

    ``questions`` has a code and a wording for each column, if the study had no questions.
    ``scale`` names a built-in one for the study to take, and ``terms`` make one of its own.
    """

    roles: list[str]
    left_out: dict[str, str]
    spellings: dict[str, str]
    proposed: dict[str, str]
    forced: list[int]
    no_response: list[str]
    equal_weights: bool
    questions: list[tuple[str, str]]
    scale: str
    terms: list[str]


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
    extended: NotRequired[int]
    warnings: NotRequired[list[str]]
    notes: NotRequired[list[str]]
    layout: NotRequired[str]
    questions: NotRequired[int]
    proposed_terms: NotRequired[list[str]]
    proposal_basis: NotRequired[str]


def _mapping_to_2(old: Json) -> Json:
    return old | {
        "no_response": [],
        "equal_weights": False,
        "questions": [],
        "scale": "",
        "terms": [],
    }


def _table_to_2(old: Json) -> Json:
    return old | {"layout": ROWS, "commas_may_spill": False, "long_rows": []}


TABLE = Schema[StoredTable]("import", [_table_to_2])
MAPPING = Schema[StoredMapping]("import", [_mapping_to_2])
PREVIEW = Schema[Preview]("import")


def dump_table(table: PanelTable) -> bytes:
    stored = StoredTable(
        name=table.name,
        header=table.header,
        rows=table.rows,
        numbers=table.numbers,
        header_number=table.header_number,
        short_rows=table.short_rows,
        decimal_comma=table.decimal_comma,
        notes=table.notes,
        layout=table.layout,
        commas_may_spill=table.commas_may_spill,
        long_rows=sorted(table.long_rows),
    )
    return zlib.compress(json.dumps(TABLE.write(stored)).encode(), 1)


def load_table(content: bytes | memoryview) -> PanelTable:
    stored = TABLE.read(json.loads(zlib.decompress(content)))
    return PanelTable(
        name=stored["name"],
        header=stored["header"],
        rows=stored["rows"],
        numbers=stored["numbers"],
        header_number=stored["header_number"],
        short_rows=stored["short_rows"],
        decimal_comma=stored["decimal_comma"],
        notes=stored["notes"],
        layout=stored["layout"],
        commas_may_spill=stored["commas_may_spill"],
        long_rows=frozenset(stored["long_rows"]),
    )

"""CSV, and text with any other common separator."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial

from likelypath.errors import located
from likelypath.tables.decoding import decode
from likelypath.tables.formats.sheet import Sheet
from likelypath.tables.source import Source

SEPARATORS = ",;\t|"

_FENCE = re.compile(r"\A\s*```\w*[\r\n]|[\r\n]```\s*\Z")


def read(source: Source) -> list[Sheet]:
    """A sheet for each separator that the text may have."""
    text, note = decode(source)
    text = text.replace("\0", "")
    if "```" in text[:20]:
        text = _FENCE.sub("\n", text)
    if not text or text.isspace():
        raise located(source.name, "The file is empty. Export it again.")
    notes = [note] if note else []
    content = text.encode(errors="replace")
    lines = max(content.count(b"\n"), content.count(b"\r"))
    sheets = []
    for separator in SEPARATORS:
        if separator == "," or separator in text:
            rows = partial(_split, source.name, content, separator)
            sheets.append(Sheet(source.name, rows, separator, notes.copy, lines))
    return sheets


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

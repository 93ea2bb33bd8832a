"""Cutting what is only formatting out of a worksheet's XML, before it is parsed.

A sheet that was formatted to its last row or column holds millions of empty cells. Searching bytes
passes over them far faster than any parser. Whatever is not recognised is left in.
"""

import re
from collections.abc import Iterator
from itertools import chain

_ROOT = re.compile(rb"<(\w+:|)worksheet[\s>]")
_LONGEST_ROW = 4_000_000


class _Tags:
    def __init__(self, prefix: bytes) -> None:
        self.row = b"<%brow " % prefix
        self.numbered_row = self.row + b'r="'
        self.row_end = b"</%brow>" % prefix
        self.cell_end = b"</%bc>" % prefix
        self.contents = {tag[:1]: b"<" + prefix + tag for tag in (b"v", b"is", b"f")}
        self.filled_end = b"</%bv>" % prefix + self.cell_end + self.row_end

    def last_content(self, markup: bytes) -> int:
        """Where the last value or formula starts, or -1. One letter is found ten times as fast."""
        found = (
            markup.rfind(tag, 0, markup.rfind(letter) + 2) for letter, tag in self.contents.items()
        )
        return max(found)


def trimmed(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """The same worksheet, without most of its empty rows and of the empty cells that end a row."""
    first = next(pieces, b"")
    root = _ROOT.search(first)
    tags = _Tags(root[1] if root else b"")
    waiting = b""
    for piece in chain([first], pieces):
        waiting += piece
        if b"!" in waiting and b"<!" in waiting:  # Within a comment or CDATA, tags are only text.
            yield waiting
            yield from pieces
            return
        start, last = waiting.find(tags.row), waiting.rfind(tags.row, 0, waiting.rfind(b"w") + 2)
        if start < 0 or len(waiting) > _LONGEST_ROW:
            yield waiting[:-1]
            waiting = waiting[-1:]
            continue
        yield waiting[:start]
        rows, waiting = waiting[start:last], waiting[last:]
        # A row without a number has its place from the rows before it.
        if not waiting.startswith(tags.numbered_row) or tags.last_content(rows) >= 0:
            yield tags.row.join(_without_tail(row, tags) for row in rows.split(tags.row))
    yield waiting


def _without_tail(row: bytes, tags: _Tags) -> bytes:
    if row.endswith(tags.filled_end) or not row.rstrip().endswith(tags.row_end):
        return row
    content = tags.last_content(row)
    if content < 0:
        return row[: row.index(b">") + 1] + tags.row_end
    end = row.find(tags.cell_end, content)
    if end < 0:
        return row
    return row[:end] + tags.cell_end + tags.row_end

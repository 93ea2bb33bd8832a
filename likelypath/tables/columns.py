"""A short cut through large CSV files that hold nothing odd, a whole column at a time.

Each step gives None for anything that ``reading`` would clean, guess at or refuse. The caller then
reads the file with that, which alone words the messages.
"""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from likelypath.tables.reading import clean
from likelypath.tables.source import Source
from likelypath.text import squash

Positions = NDArray[np.intp]
Words = NDArray[np.uint64]

_WORD = 8
_LONGEST_CELL = 96
_LONGEST_NUMBER = 32
_LONGEST_HEADER = 1_000
_FIRST_BYTES = np.array([256**count - 1 for count in range(_WORD + 1)], dtype=np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_NEWLINE, _QUOTE, _COMMA, _POINT, _ZERO = b'\n",.0'


@dataclass(frozen=True)
class Cells:
    """Cell k is the ``lengths[k]`` bytes of ``content`` from ``starts[k]``."""

    content: bytes
    starts: Positions
    lengths: Positions

    def word(self, index: int) -> Words:
        """The bytes of each cell from 8 × ``index``, as one number. It is 0 past the cell's end."""
        offset = index * _WORD
        count = len(self.content) - offset - _WORD + 1
        everywhere = np.ndarray(count, "<u8", self.content, offset, strides=(1,))
        return everywhere[self.starts] & _FIRST_BYTES[np.clip(self.lengths - offset, 0, _WORD)]

    @property
    def width_in_words(self) -> int:
        return -(-int(self.lengths.max()) // _WORD)

    def as_bytes(self) -> NDArray[np.bytes_]:
        words = np.column_stack([self.word(index) for index in range(self.width_in_words)])
        return words.astype("<u8", copy=False).view(f"S{words.shape[1] * _WORD}").ravel()


class Distinct(NamedTuple):
    """The texts in the order that they first occur, and each cell's position among them."""

    texts: list[str]
    codes: Positions


def split_columns(source: Source, titles: Sequence[str], most_rows: int) -> list[Cells] | None:
    """The columns of a file that has just these, in any order, and a value in every cell."""
    if source.sheet or source.encoding:
        return None
    content = source.content.removeprefix(codecs.BOM_UTF8)
    header = content[:_LONGEST_HEADER].partition(b"\n")[0].removesuffix(b"\r")
    order = _order_of(header, titles)
    if order is None:
        return None
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n")
    if b"\r" in content or b"\0" in content or content.count(b"\n") > most_rows:
        return None
    # The padding lets a whole word be read at any place in any cell.
    body = memoryview(content.rstrip(b"\n"))[len(header) + 1 :]
    content = b"".join([body, b"\n", bytes(_LONGEST_CELL + _WORD)])
    cells = _split(content, len(titles))
    if cells is None:
        return None
    step = len(titles)
    return [Cells(content, cells.starts[at::step], cells.lengths[at::step]) for at in order]


def _order_of(header: bytes, titles: Sequence[str]) -> list[int] | None:
    found = []
    for cell in header.split(b","):
        if cell.startswith(b'"') and cell.endswith(b'"'):
            cell = cell[1:-1]
        if not cell.isalpha():
            return None
        found.append(squash(cell.decode()))
    if sorted(found) != sorted(titles):
        return None
    return [found.index(title) for title in titles]


def _split(content: bytes, columns: int) -> Cells | None:
    data = np.frombuffer(content, np.uint8)
    ends = np.flatnonzero((data == _COMMA) | (data == _NEWLINE))
    if data[ends].tobytes() != (b"," * (columns - 1) + b"\n") * (len(ends) // columns):
        return None
    starts = np.empty_like(ends)
    starts[0] = 0
    np.add(ends[:-1], 1, out=starts[1:])
    if b'"' in content:
        quoted = (data[starts] == _QUOTE) & (data[ends - 1] == _QUOTE) & (ends - starts > 1)
        if 2 * np.count_nonzero(quoted) != content.count(b'"'):
            return None
        starts += quoted
        ends -= quoted
    lengths = np.subtract(ends, starts, out=ends)
    if lengths.min() < 1 or lengths.max() > _LONGEST_CELL:
        return None
    return Cells(content, starts, lengths)


def distinct_texts(columns: Sequence[Cells]) -> Distinct | None:
    """Of these columns together, row by row."""
    cells = Cells(
        columns[0].content,
        np.column_stack([column.starts for column in columns]).ravel(),
        np.column_stack([column.lengths for column in columns]).ravel(),
    )
    keys = cells.word(0)
    for index in range(1, cells.width_in_words):
        keys *= _MIXER
        keys ^= keys >> np.uint64(32)
        keys += cells.word(index)
    firsts, codes = _number_in_order(keys)
    if cells.width_in_words > 1:
        # Longer cells were told apart by a hash, which two might share.
        for index in range(cells.width_in_words):
            words = cells.word(index)
            if not np.array_equal(words[firsts][codes], words):
                return None
    spelt = Cells(cells.content, cells.starts[firsts], cells.lengths[firsts]).as_bytes()
    try:
        joined = b",".join(spelt.tolist()).decode()
    except UnicodeDecodeError:
        return None
    bounded = f",{joined},"
    if clean(joined) != joined or any(edge in bounded for edge in (", ", " ,", ",'")):
        return None
    return Distinct(joined.split(","), codes)


def _number_in_order(keys: Words) -> tuple[Positions, Positions]:
    """Where each distinct key first occurs, in order, and each key's position among those."""
    order = np.argsort(keys)
    ascending = keys[order]
    runs = np.flatnonzero(np.concatenate([[True], ascending[1:] != ascending[:-1]]))
    firsts = np.minimum.reduceat(order, runs)
    by_first = np.argsort(firsts)
    ranks = np.empty_like(by_first)
    ranks[by_first] = np.arange(len(by_first))
    codes = np.empty_like(order)
    codes[order] = np.repeat(ranks, np.diff(runs, append=len(keys)))
    return firsts[by_first], codes


def plain_numbers(column: Cells) -> NDArray[np.float64] | None:
    """Of a column whose cells are all like 0.25 or 1e-3."""
    if column.lengths.max() > _LONGEST_NUMBER:
        return None
    spelt = column.as_bytes()
    if spelt.tobytes().translate(None, b"\x000123456789.eE+-"):
        return None
    if (values := _short_decimals(spelt, column.lengths)) is not None:
        return values
    try:
        with np.errstate(all="ignore"):
            return spelt.astype(np.float64)
    except ValueError:
        return None


def _short_decimals(spelt: NDArray[np.bytes_], lengths: Positions) -> NDArray[np.float64] | None:
    """Of cells that are all a digit, a point and up to 14 more.

    The digits and the power of ten are both exact as floats, so their quotient is rounded just as
    ``float`` rounds.
    """
    width = int(lengths.max())
    characters = spelt.view(np.uint8).reshape(len(spelt), -1)
    if width > 16 or not ((characters[:, 1] == _POINT) | (lengths == 1)).all():
        return None
    places = [0, *range(2, width)]
    whole = np.zeros(len(spelt), dtype=np.int64)
    for place in places:
        digits = np.where(place < lengths, characters[:, place] - _ZERO, 0)
        if digits.max() > 9:
            return None
        whole *= 10
        whole += digits
    return whole / float(10 ** (len(places) - 1))

"""Finding square matrices in a sheet: rows that bear the names of the columns above them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from elicitation.files.ratios import number_in
from likelypath.errors import InputError, located
from likelypath.text import fold, quote

SAME_NAMES = "Give each element one row and one column, with the same name."

_TOTAL = re.compile(r"(?:col(?:umn)? |row )?(?:sums?|totals?)|σ|∑|合计|总和|总计|和")
_CODE_AT_AN_END = re.compile(r"^\(?([^\s():]+?)[.:)]*\s|\(([^()]+)\)$")
_MOST_COLUMNS_BETWEEN = 2


@dataclass
class Grid:
    """A sheet's filled rows. ``numbers`` are their numbers in a spreadsheet."""

    name: str
    title: str
    rows: list[list[str]]
    numbers: list[int]
    notes: list[str] = field(default_factory=list)

    def cell(self, row: int, column: int) -> str:
        if 0 <= row < len(self.rows) and 0 <= column < len(self.rows[row]):
            return self.rows[row][column]
        return ""

    def place(self, row: int, column: int) -> str:
        return f"{self.name}, row {self.numbers[row]}, column {_letters(column)}"

    def error(self, row: int, column: int, message: str) -> InputError:
        return located(self.place(row, column), message)


@dataclass
class Block:
    """A matrix whose corner is at ``top`` and ``left``. ``right`` is its header's last column.

    ``rows`` and ``columns`` say where each element is, and ``titles`` stand above it.
    """

    grid: Grid
    top: int
    left: int
    right: int
    rows: dict[str, int]
    columns: dict[str, int]
    titles: list[str] = field(default_factory=list)

    @property
    def corner(self) -> str:
        return self.grid.cell(self.top, self.left)

    @property
    def place(self) -> str:
        return self.grid.place(self.top, self.left)

    @property
    def bottom(self) -> int:
        return max(self.rows.values())

    def text(self, first: str, second: str) -> str:
        return self.grid.cell(self.rows[first], self.columns[second])

    def place_of(self, first: str, second: str) -> str:
        return self.grid.place(self.rows[first], self.columns[second])


def _letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (_letters(before - 1) if before else "") + chr(ord("A") + last)


def find_blocks(grid: Grid) -> list[Block]:
    blocks: list[Block] = []
    open_blocks: list[Block] = []
    below_last = lowest = 0
    for top in range(len(grid.rows) - 2):
        open_blocks = [block for block in open_blocks if block.bottom >= top]
        for left in _label_columns(grid, top + 1):
            if any(b.left <= left <= max(b.columns.values()) for b in open_blocks):
                continue
            if block := _block_at(grid, top, left):
                if not open_blocks:
                    below_last = lowest
                lowest = max(lowest, block.bottom + 1)
                blocks.append(block)
                open_blocks.append(block)
                block.titles = _titles_above(block, below_last, len(open_blocks) > 1)
    for block, beside in pairwise(blocks):
        if beside.top == block.top:
            block.right = min(block.right, beside.left - 1)
            block.titles = _titles_above(block, block.top - len(block.titles), True)
    return blocks


def _label_columns(grid: Grid, row: int) -> Iterator[int]:
    for column, label in enumerate(grid.rows[row]):
        if not label:
            continue
        before = grid.cell(row, column - 1)
        ends_numbers = number_in(before) is not None and number_in(label) is None
        if column <= _MOST_COLUMNS_BETWEEN or not before or ends_numbers:
            yield column


def _titles_above(block: Block, start: int, only_its_own: bool) -> list[str]:
    """Nearest first. Beside another matrix, only the cells straight above this one count."""
    titles = []
    for cells in reversed(block.grid.rows[start : block.top]):
        own = cells[block.left : block.right + 1] if only_its_own else cells
        titles.append(" ".join(filter(None, own)))
    return titles


def _header(grid: Grid, top: int, left: int) -> dict[str, int]:
    """The columns to the right of a corner, by their folded titles."""
    header: dict[str, int] = {}
    for column in range(left + 1, len(grid.rows[top])):
        title = fold(grid.cell(top, column))
        if not title and not header and column <= left + _MOST_COLUMNS_BETWEEN:
            continue
        if not title or title in header:
            break
        header[title] = column
    return header


def _codes_in(name: str) -> list[str]:
    """Papers label a row “C1 Valve” or “Valve (C1)”, and its column only “C1”."""
    return [start or end for start, end in _CODE_AT_AN_END.findall(name)]


def _block_at(grid: Grid, top: int, left: int) -> Block | None:
    _restore_corner(grid, top, left)
    header = _header(grid, top, left)
    by_code = {code: column for title, column in header.items() for code in _codes_in(title)}
    rows: dict[str, int] = {}
    columns: dict[str, int] = {}
    for row in range(top + 1, min(top + 1 + len(header), len(grid.rows))):
        label = grid.cell(row, left)
        key = fold(label)
        if not key or _TOTAL.fullmatch(key):
            break
        found = [header.get(key), *map(header.get, _codes_in(key)), by_code.get(key)]
        column = next(filter(None, found), None)
        if column is None:
            continue
        is_ratio = 0 < (number_in(label) or 0) < 1  # Names may be numbers, but not such ones.
        if column in columns.values() or is_ratio:
            break
        name = min(grid.cell(top, column), label, key=len)
        rows[name], columns[name] = row, column
    if len(rows) < 2:
        return None
    columns = dict(sorted(columns.items(), key=lambda item: item[1]))
    return Block(grid, top, left, max(header.values()), rows, columns)


def _restore_corner(grid: Grid, top: int, left: int) -> None:
    """R writes a header without its corner, so that each name stands one column too far left."""
    if left or not grid.cell(top, 0) or grid.cell(top, 0) != grid.cell(top + 1, 0):
        return
    names = list(filter(None, grid.rows[top]))
    if names == [grid.cell(top + 1 + step, 0) for step in range(len(names))] and len(names) > 1:
        grid.rows[top].insert(0, "")


def rows_outside(grid: Grid, blocks: list[Block]) -> list[int]:
    """The rows with numbers that belong to no matrix. What looks like a matrix is refused."""
    beside: dict[int, list[Block]] = {}
    for block in blocks:
        for row in range(block.top, block.bottom + 1):
            beside.setdefault(row, []).append(block)
    found = []
    for row, cells in enumerate(grid.rows):
        taken = {c for b in beside.get(row, ()) for c in range(b.left, b.right + 1)}
        free = [c for c, cell in enumerate(cells) if c not in taken and cell]
        numeric = [column for column in free if number_in(cells[column]) is not None]
        for column in numeric[:1]:
            _refuse_unmatched(grid, row, column)
        if len(numeric) > 1:
            found.append(row)
    return found


def _refuse_unmatched(grid: Grid, row: int, column: int) -> None:
    """Two ones on a diagonal, with names above and beside them."""
    pairs = [(grid.cell(row + s, column - 1), grid.cell(row - 1, column + s)) for s in (0, 1)]
    if any(not name or number_in(name) is not None for pair in pairs for name in pair):
        return
    if any(number_in(grid.cell(row + step, column + step)) != 1 for step in (0, 1)):
        return
    for step, (label, title) in enumerate(pairs):
        if fold(label) != fold(title):
            message = f"The row {quote(label)} meets the column {quote(title)} on the diagonal."
            raise grid.error(row + step, column - 1, f"{message} {SAME_NAMES}")

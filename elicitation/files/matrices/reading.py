"""Every matrix of a file, as judgements."""

import re
from collections.abc import Collection, Iterable
from functools import partial

from elicitation.files.judgements import CONTROL, FIRST, SECOND, Judgement, Remarks
from elicitation.files.matrices.captions import Captioned, name_controls
from elicitation.files.matrices.cells import Cell, read_cells
from elicitation.files.matrices.experts import name_experts, note_equal_weights
from elicitation.files.matrices.layout import Block, Grid, find_blocks, rows_outside
from elicitation.files.matrices.margins import is_normalised, mentions_summary
from elicitation.methods.anp import GOAL
from likelypath import limits
from likelypath.errors import InputError, located
from likelypath.tables.reading import first_rows, table_below
from likelypath.tables.sheets import Sheet
from likelypath.tables.source import Source
from likelypath.text import counted, fold, listing, quote, unmarked

_RULE = re.compile(r"(?::?-{3,}:?)?")
_SHEET_TITLE = re.compile(r", sheet “(.*)”$")


def _grid(source: Source, sheet: Sheet, position: int, is_private: bool) -> Grid:
    """All of a sheet that has a matrix near its top, and otherwise only that top."""
    titled = _SHEET_TITLE.search(sheet.name)
    name = f"{source.name}, sheet {position}" if titled and is_private else sheet.name
    title = titled[1] if titled else ""
    top = [(index + 1, row) for index, row in first_rows(sheet)]
    grid = _grid_of(name, title, top)
    if not find_blocks(grid):
        return grid
    header = [""] * max(map(len, sheet.rows()))
    table = table_below(source, sheet, -1, header, limits.EDGES)
    grid = _grid_of(name, title, zip(table.numbers, table.rows, strict=True))
    grid.notes = [note.replace(sheet.name, name) for note in unmarked(table.notes)]
    return grid


def _grid_of(name: str, title: str, rows: Iterable[tuple[int, list[str]]]) -> Grid:
    grid = Grid(name, title, [], [])
    for number, row in rows:
        while row and not row[-1]:
            row.pop()
        if not all(map(_RULE.fullmatch, row)):
            grid.rows.append(row)
            grid.numbers.append(number)
    return grid


def _grids(source: Source, sheets: list[Sheet], is_private: bool) -> list[Grid]:
    """Every worksheet, or the one way to split a text that shows most."""
    if not any(sheet.separator for sheet in sheets):
        return [_grid(source, s, n, is_private) for n, s in enumerate(sheets, start=1)]
    grids, failures = [], []
    for sheet in sheets:
        try:
            grids.append(_grid(source, sheet, 1, is_private))
        except InputError as error:  # It may be the wrong separator.
            failures.append(error)
    if failures and not any(map(find_blocks, grids)):
        raise failures[0]
    return [max(grids, key=lambda grid: (len(find_blocks(grid)), sum(map(len, grid.rows))))]


def read_matrices(
    source: Source, sheets: list[Sheet], listed: Collection[str], remarks: Remarks, is_private: bool
) -> list[Judgement]:
    """Nothing if the file has no matrix.

    ``listed`` are the elements and clusters that are known from elsewhere. A sheet may bear an
    expert's name, so messages that are to be stored, and so ``is_private``, give its number.
    """
    matrices, unused = [], []
    grids = _grids(source, sheets, is_private)
    for grid in grids:
        remarks.warnings += grid.notes
        blocks = find_blocks(grid)
        for block in blocks:
            if is_normalised(block):
                remarks.notes.append(f"{block.place}: This normalised matrix is left out.")
                unused.append(block)
            elif cells := read_cells(block, remarks):
                matrices.append(Captioned(block, cells))
            else:
                unused.append(block)
        _warn_of_unread_rows(grid, blocks, remarks)
    if unused and not matrices:
        message = "The matrix is empty, or its columns are normalised. Give the ratios themselves."
        raise located(unused[0].place, message)
    if not matrices:
        return []
    name_controls(matrices, listed, remarks)
    if not listed:
        _refuse_second_goal(matrices)
    matrices = name_experts(matrices, remarks)
    note_equal_weights(matrices, grids, remarks)
    remarks.notes[:0] = _descriptions(matrices)
    return [_judgement(matrix, cell) for matrix in matrices for cell in matrix.cells]


def _warn_of_unread_rows(grid: Grid, blocks: list[Block], remarks: Remarks) -> None:
    """Sums and consistency ratios below a matrix are expected."""
    of_elements = {row for block in blocks for row in block.rows.values()}
    unread = [
        grid.numbers[row]
        for row in rows_outside(grid, blocks)
        if row in of_elements or not mentions_summary(" ".join(grid.rows[row]))
    ]
    if unread:
        remarks.warnings.append(
            f"{grid.name}: These rows hold numbers that belong to no matrix, and are left out: "
            f"{listing(unread)}. A matrix has the same names along its top and down its side."
        )


def _refuse_second_goal(matrices: list[Captioned]) -> None:
    """Without clusters, all that is compared with respect to the goal must hang together."""
    of_goal = [matrix for matrix in matrices if matrix.control == GOAL]
    for matrix in of_goal[1:]:
        own = set(map(fold, matrix.block.rows))
        others = (other for other in of_goal if other is not matrix)
        if not matrix.is_stated and all(own.isdisjoint(map(fold, o.block.rows)) for o in others):
            raise located(
                matrix.block.place,
                "Nothing says what this matrix is with respect to, and it shares no element with "
                "the goal's. Write that element's name in this corner, or give --clusters.",
            )


def _descriptions(matrices: list[Captioned]) -> Iterable[str]:
    experts = {name: n for n, name in enumerate(dict.fromkeys(m.expert for m in matrices), start=1)}
    for matrix in matrices:
        control = "the goal" if matrix.control == GOAL else quote(matrix.control)
        text = f"A matrix of {counted(len(matrix.block.rows), 'element')} with respect to {control}"
        if len(experts) > 1:
            text += f", by expert {experts[matrix.expert]} of {len(experts)}"
        if matrix.weight is not None:
            text += f", who weighs {matrix.weight:g}"
        yield f"{matrix.block.place}: {text}."


def _place(block: Block, cell: Cell, part: str) -> str:
    if part == CONTROL:
        return block.place
    if part == FIRST:
        return block.grid.place(block.rows[cell.first], block.left)
    if part == SECOND:
        return block.grid.place(block.top, block.columns[cell.second])
    return block.place_of(cell.first, cell.second)


def _judgement(matrix: Captioned, cell: Cell) -> Judgement:
    block = matrix.block
    return Judgement(
        control=matrix.control,
        first=cell.first,
        second=cell.second,
        ratio=cell.ratio,
        row=block.grid.numbers[block.rows[cell.first]],
        place=partial(_place, block, cell),
        expert=matrix.expert,
        is_named=matrix.is_named,
        weight=matrix.weight,
    )

"""A matrix's ratios, from both triangles or from one."""

import math
from itertools import combinations
from typing import NamedTuple

from elicitation.files.judgements import Remarks
from elicitation.files.matrices.layout import Block
from elicitation.files.matrices.margins import check_columns, check_rows
from elicitation.files.ratios import Written, is_blank, read_ratio, reconcile
from likelypath.errors import InputError, located
from likelypath.text import listing, quote


class Cell(NamedTuple):
    """The row ``first`` outweighs the column ``second`` by ``ratio``."""

    first: str
    second: str
    ratio: float


def read_cells(block: Block, remarks: Remarks) -> list[Cell]:
    """One for each pair that is compared."""
    check_rows(block)
    printed = check_columns(block, remarks)
    written = _written_ratios(block)
    is_on_the_scale = all(ratio.step for ratio in written.values())
    cells, missing, restored = [], [], {}
    for first, second in combinations(block.columns, 2):
        ratio, mirror = written.get((first, second)), written.get((second, first))
        if ratio and mirror:
            cells.append(Cell(first, second, _agreed(block, first, second, ratio, mirror)))
        elif only := ratio or mirror:
            value = only.value
            if is_on_the_scale and only.step and not math.isclose(only.step, value):
                value = only.step
                restored[only.text] = f"{only.text} as 1/{1 / value:.0f}"
            cells.append(Cell(first, second, value) if ratio else Cell(second, first, value))
        else:
            missing.append(f"{quote(first)} with {quote(second)}")
    if restored:
        remarks.notes.append(f"{block.place}: Read {listing(list(restored.values()))}.")
    if missing:
        remarks.warnings.append(f"{block.place}: The matrix does not compare {listing(missing)}.")
    if printed and _runs_against(cells, printed):
        remarks.warnings.append(
            f"{block.place}: The priorities beside the matrix run against its ratios. A cell is "
            "read as how far its row outweighs its column: if it is the reverse, transpose it."
        )
    return cells


def _written_ratios(block: Block) -> dict[tuple[str, str], Written]:
    written = {}
    for first in block.rows:
        for second in block.columns:
            text = block.text(first, second)
            if is_blank(text):
                continue
            try:
                written[first, second] = read_ratio(text)
            except InputError as error:
                raise located(block.place_of(first, second), str(error)) from error
    for name in block.rows:
        itself = written.pop((name, name), None)
        if itself and itself.value != 1:
            raise located(
                block.place_of(name, name),
                f"{quote(name)} is compared with itself here, so the cell must be 1, not "
                f"{itself.text}. Check that the rows and columns bear the right names, and that "
                "no cell has slipped sideways.",
            )
    return written


def _agreed(block: Block, first: str, second: str, ratio: Written, mirror: Written) -> float:
    value = reconcile(ratio, mirror)
    if value is None:
        raise located(
            block.place_of(second, first),
            f"{quote(second)} to {quote(first)} is {mirror.text}, but {quote(first)} to "
            f"{quote(second)} is {ratio.text} in row {block.grid.numbers[block.rows[first]]}. "
            "Each must be the reciprocal of the other. Correct one, or leave it empty.",
        )
    return value


def _runs_against(cells: list[Cell], printed: dict[str, float]) -> bool:
    agreement = sum(
        math.log(cell.ratio) * math.log(printed[cell.first] / printed[cell.second])
        for cell in cells
    )
    return agreement < -1e-9

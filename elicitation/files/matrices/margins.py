"""What stands at a matrix's edges: priorities and sums, or an element whose name went wrong."""

import math
import re

from elicitation.files.judgements import Remarks
from elicitation.files.matrices.layout import SAME_NAMES, Block
from elicitation.files.ratios import is_date, number_in
from likelypath.text import fold, quote

_SUMMARY = re.compile(
    r"\b(?:priorit\w*|weight\w*|eigen\w*|vectors?|geometric|geomean|normali[sz]ed|consistency|lambda\w*"
    r"|sums?|totals?|mean|average|rank|ranking|product|root|wi?|gm|pv|ev|c\.?[ri]|r\.?i)\b"
    r"|λ|σ|∑|权重|特征向量|合计|总和|总计|一致性"
)
_FILLER = re.compile(
    r"\b(?:of|the|row|col|column|local|global|relative|final|overall|criteria|criterion|principal"
    r"|ratio|index|value|max|n-?th|\d+(?:rd|th)|geo)s?\b|[\W\d_]"
)


def mentions_summary(text: str) -> bool:
    return bool(_SUMMARY.search(fold(text)))


def _is_summary(title: str) -> bool:
    """“Priority vector” is one, but “Product quality” and “Root cause” may be elements."""
    return mentions_summary(title) and not _FILLER.sub("", _SUMMARY.sub(" ", fold(title)))


def _shares(cells: list[str]) -> list[float]:
    """The cells' numbers if they sum to 1 or 100, as priorities do. Otherwise nothing."""
    values = [value for cell in cells if (value := number_in(cell)) and value > 0]
    is_whole = any(math.isclose(sum(values), whole, rel_tol=0.025) for whole in (1, 100))
    return values if is_whole and len(values) == len(cells) else []


def _hold_numbers(cells: list[str]) -> bool:
    return any(number_in(cell) is not None or is_date(cell) for cell in cells)


def check_rows(block: Block) -> None:
    grid = block.grid
    own = set(block.rows.values())
    for row in range(block.top + 1, block.bottom + 1):
        if row not in own:
            label = quote(grid.cell(row, block.left))
            raise grid.error(row, block.left, f"No column is named {label}. {SAME_NAMES}")
    below = block.bottom + 1
    label = grid.cell(below, block.left)
    cells = [grid.cell(below, column) for column in block.columns.values()]
    values = [value for cell in cells if (value := number_in(cell)) is not None]
    if not label or _is_summary(label) or len(values) < len(cells) or cells == list(block.columns):
        return
    if grid.numbers[below] > grid.numbers[block.bottom] + 1:
        return
    sums = [
        sum(number_in(block.text(first, second)) or 0 for first in block.rows)
        for second in block.columns
    ]
    are_sums = all(math.isclose(a, b, rel_tol=0.02) for a, b in zip(values, sums, strict=True))
    has_column = number_in(grid.cell(below, max(block.columns.values()) + 1)) == 1
    if not are_sums and (has_column or not _shares(cells)):
        raise grid.error(
            below,
            block.left,
            f"No column is left for the row {quote(label)}. {SAME_NAMES} If the row holds sums, "
            "name it Sum.",
        )


def check_columns(block: Block, remarks: Remarks) -> dict[str, float]:
    """Gives the priorities that are printed beside the matrix, if any are."""
    grid = block.grid
    own = set(block.columns.values())
    last = max(own)
    printed: dict[str, float] = {}
    for column in range(block.left + 1, block.right + 2):
        title = grid.cell(block.top, column)
        cells = [grid.cell(row, column) for row in block.rows.values()]
        if column in own or not _hold_numbers(cells):
            continue
        if column > block.right and list(block.rows) == cells:  # The labels of the next matrix.
            continue
        shares = _shares(cells)
        if shares and not printed:
            printed = dict(zip(block.rows, shares, strict=True))
        place = grid.place(block.top, column)
        # An element may be called Weight, but then its column does not sum to 1.
        is_result = mentions_summary(title) if shares else _is_summary(title)
        if is_result and (shares or fold(title) != "weight"):
            remarks.notes.append(f"{place}: {quote(title)} holds no comparisons, and is left out.")
        elif column > last + 1 or (column > last and (shares or is_result)):
            remarks.warnings.append(
                f"{place}: No row is named like this column, so it is left out as a result that "
                "was worked out from the matrix. If it is an element, give it a row."
            )
        elif title:
            raise grid.error(
                block.top,
                column,
                f"No row is left for the column {quote(title)}. {SAME_NAMES} If the column holds "
                "results, name it Priority.",
            )
        else:
            row = next(row for row in block.rows.values() if grid.cell(row, column))
            raise grid.error(
                row,
                column,
                f"{quote(grid.cell(row, column))} lies in a column without a name. Name the "
                "column or clear the cell. In a CSV file, a decimal comma needs quotation marks.",
            )
    return printed


def is_normalised(block: Block) -> bool:
    """Worked examples follow a matrix with a copy whose columns are divided by their sums."""
    return all(_shares([block.text(row, column) for row in block.rows]) for column in block.columns)

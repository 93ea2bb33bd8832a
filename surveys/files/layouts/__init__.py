"""The ways in which a table of responses is laid out. A further one is one module, listed here."""

from likelypath.errors import InputError, located
from likelypath.registry import Registry
from likelypath.tables.reading import first_rows
from likelypath.tables.sheets import Sheet, read_sheets
from likelypath.tables.source import Source
from likelypath.text import listing
from surveys.files.choices import Choices
from surveys.files.clues import Clues
from surveys.files.columns import WEIGHT
from surveys.files.layouts import by_column, long, rows
from surveys.files.layouts.layout import Grid, Guess, Sample

# Each is asked in turn, and the last takes whatever has a header.
LAYOUTS = Registry("layout", long.LAYOUT, by_column.LAYOUT, rows.LAYOUT)


def read_grid(source: Source, clues: Clues) -> Grid:
    """The file's one table of responses."""
    if clues.choices.layout:
        LAYOUTS.check(clues.choices.layout)
    guesses, failure = [], None
    for sheet in read_sheets(source):
        if source.plain and sheet.separator != ",":
            continue
        try:
            if guess := _guess(sheet, clues):
                guesses.append(guess)
        except InputError as error:  # It may be the wrong sheet or separator.
            failure = failure or error
    if not guesses:
        raise failure or _no_header(source, clues.choices)
    best, *others = sorted(guesses, key=lambda guess: (-guess.events, -guess.score))
    if best.sample.sheet.separator:
        others = []
    if rivals := [other for other in others if _is_a_rival(other, best)]:
        names = "; ".join(guess.sample.sheet.name for guess in guesses if guess in (best, *rivals))
        raise located(
            source.name,
            f"More than one sheet could hold the answers ({names}). Choose one with "
            f"{clues.choices.control('sheet')}.",
        )
    _refuse_a_matrix(best.sample)
    grid = best.read(source)
    if not any(clues.matcher.other_role(title) == WEIGHT for title in grid.titles):
        for other in others:
            if any(clues.matcher.other_role(c) == WEIGHT for r in other.sample.rows for c in r):
                grid.table.notes.append(
                    f"Warning: {other.sample.sheet.name} seems to hold weights, which are not read "
                    "from there. Copy them beside the answers, under the title “weight”."
                )
    if lesser := [other.sample.sheet.name for other in others if other.events]:
        grid.table.notes.append(
            f"Warning: The answers are read from {grid.table.name}. There may be others in "
            f"{listing(lesser)}. To read those, use {clues.choices.control('sheet')}."
        )
    if best.doubt:
        grid.table.notes.append(f"Warning: {best.doubt}")
    return grid


def _guess(sheet: Sheet, clues: Clues) -> Guess | None:
    indices, cells = [], []
    try:
        for index, row in first_rows(sheet):
            if any(row):
                indices.append(index)
                cells.append(row)
    except InputError:
        if not cells:  # Otherwise the full read raises it again, if this is the table.
            raise
    if not cells:
        return None
    width = max(n for row in cells for n, cell in enumerate(row, start=1) if cell)
    sample = Sample(sheet, indices, [row[:width] + [""] * (width - len(row)) for row in cells])
    layouts = [LAYOUTS[clues.choices.layout]] if clues.choices.layout else LAYOUTS
    return next(filter(None, (layout.guess(sample, clues) for layout in layouts)), None)


def _refuse_a_matrix(sample: Sample) -> None:
    across, down = sample.rows[0][1:], [row[0] for row in sample.rows[1:]]
    if len(across) < 2 or across != down or across[0].isdecimal():
        return
    if all(row[position] == "1" for position, row in enumerate(sample.rows[1:], start=1)):
        raise located(
            sample.place(0),
            "The rows have the same names as the columns, as pairwise comparisons do. Read those "
            "with `likelypath anp`, or import them into a study that asks for comparisons.",
        )


def _is_a_rival(other: Guess, best: Guess) -> bool:
    return 2 * other.events >= best.events if best.events else other.score == best.score


def _no_header(source: Source, choices: Choices) -> InputError:
    if choices.header_row:
        return located(source.name, f"Row {choices.header_row} is empty, or too far down.")
    return located(
        source.name,
        "No header row was found. The table needs a column named expert and one column for each "
        f"event. If it has titles that look like answers, use {choices.control('header')}.",
    )

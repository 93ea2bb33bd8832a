"""A table of text cells that can say where each one came from."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from likelypath.errors import InputError, located
from likelypath.tables.numbers import COMMA, POINT, Reading, interpret, parse_number, read_number
from likelypath.text import listing, quote, squash


@dataclass(frozen=True)
class Table:
    """Every row is as long as the header. ``numbers`` are the rows' numbers in a spreadsheet."""

    name: str
    header: list[str]
    rows: list[list[str]]
    numbers: list[int]
    header_number: int = 1
    short_rows: list[int] = field(default_factory=list)
    decimal_comma: bool = False
    notes: list[str] = field(default_factory=list)
    numeric: frozenset[str] = frozenset()

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for index, title in enumerate(self.header):
            positions.setdefault(squash(title), []).append(index)
        return positions

    @cached_property
    def _marks_by_column(self) -> dict[str, set[str]]:
        return {}

    def _decimal_marks(self, column: str) -> set[str]:
        """The column's decimal mark: the one that its cells show, or else the file's usual one.

        A column that shows both has none that can be relied on.
        """
        if squash(column) in self.numeric:
            return {POINT}
        if column not in self._marks_by_column:
            positions = self._positions.get(squash(column), [])
            cells = dict.fromkeys(row[position] for row in self.rows for position in positions)
            readings = {cell: reading for cell in cells if (reading := interpret(cell))}
            shown = {r.decimal_mark for r in readings.values() if r.as_thousands is None} - {""}
            if not shown:
                shown = {COMMA if self.decimal_comma else POINT}
                self._note_the_guess(column, readings)
            self._marks_by_column[column] = shown if len(shown) == 1 else set()
        return self._marks_by_column[column]

    def _note_the_guess(self, column: str, readings: dict[str, Reading]) -> None:
        for cell, reading in readings.items():
            if reading.as_thousands is not None:
                self.notes.append(
                    f"Warning: In {self.name}, column {quote(column)}, {quote(cell)} is read as "
                    f"{reading.value:g}, not as {reading.as_thousands:.0f}, and others like it."
                )
                return

    def position(self, column: str) -> int | None:
        found = self._positions.get(squash(column), [])
        if len(found) > 1:
            raise located(
                f"{self.name}, row {self.header_number}",
                f"There are {len(found)} columns named {quote(column)}. Keep only one.",
            )
        return found[0] if found else None

    def has(self, column: str) -> bool:
        return self.position(column) is not None

    def column(self, column: str) -> list[str]:
        """The column's cells, all blank if the table lacks it."""
        position = self.position(column)
        return [""] * len(self.rows) if position is None else [row[position] for row in self.rows]

    def place(self, index: int, column: str = "") -> str:
        place = f"{self.name}, row {self.numbers[index]}"
        return f"{place}, column {quote(column)}" if column else place

    def error(self, index: int, column: str, message: str) -> InputError:
        return located(self.place(index, column), message)

    def number(self, index: int, column: str, text: str) -> float:
        if not text:
            raise self.error(index, column, "The cell is empty. Write a number such as 0.25.")
        try:
            return read_number(text, self._decimal_marks(column))
        except InputError as error:
            raise self.error(index, column, str(error)) from error

    def probability(self, index: int, column: str, text: str) -> float:
        value = parse_number(text)
        if value is None:
            value = self.number(index, column, text)
        if not 0 <= value <= 1:
            raise self.error(
                index,
                column,
                f"{text} is outside 0 to 1. Give a probability, such as 0.015 for 1.5%.",
            )
        return value

    def ids(self, column: str) -> list[str]:
        """A column whose cells must all be filled and all differ."""
        first_seen: dict[str, int] = {}
        for index, text in enumerate(self.column(column)):
            if not text:
                raise self.error(index, column, "The cell is empty. Fill it in or delete the row.")
            if first_seen.setdefault(text, index) != index:
                raise self.error(
                    index,
                    column,
                    f"{quote(text)} is a duplicate of row {self.numbers[first_seen[text]]}. "
                    f"Give each row its own {column}.",
                )
        return list(first_seen)

    def note_stand_ins(self, column: str, effect: str, candidates: Iterable[str]) -> None:
        """Warn if ``column`` is absent, while one of these unused titles may be meant for it."""
        titles = [quote(title) for title in candidates]
        if titles and not self.has(column):
            self.notes.append(
                f"Warning: {self.name} has no column {quote(column)}, so {effect}. If "
                f"{listing(titles, last='or')} is that column, rename it."
            )

    def other_titles(self, known: tuple[str, ...]) -> list[str]:
        used = set(map(squash, known))
        return [title for title in self.header if title and squash(title) not in used]

    def note_misspelt(self, column: str, effect: str) -> None:
        """For a table that may have any other columns."""
        alike = (title for title in self.header if squash(title).startswith(column[:4]))
        self.note_stand_ins(column, effect, alike)

    def other_cells(self, known: tuple[str, ...]) -> Iterator[dict[str, str]]:
        """For each row, its filled cells outside the ``known`` columns."""
        others = [
            (position, title or f"column {position + 1}")
            for position, title in enumerate(self.header)
            if squash(title) not in known
        ]
        for row in self.rows:
            yield {title: row[position] for position, title in others if row[position]}

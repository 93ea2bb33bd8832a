"""Forms for the scale and the weighting criteria, which are edited as grids."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from django import forms

from likelypath.errors import InputError
from likelypath.forms import LineField, NumberField
from likelypath.text import fold, quote
from surveys.files.scales import CUSTOM
from surveys.methods.criteria import Criterion, Level
from surveys.methods.scales import BUILT_IN, MOST_TERMS, Scale, Term

_SPARE_LEVELS = 2
_LEVELS_OF_A_NEW_CRITERION = 6


class GridForm(forms.Form):
    """Its fields are the cells of a table, so each is labelled for screen readers only."""

    def add_cell(
        self, name: str, label: str, initial: object, number: bool = False
    ) -> forms.BoundField:
        field = NumberField(required=False) if number else LineField(required=False, max_length=100)
        return self.add_field(name, label, initial, field)

    def add_field(
        self, name: str, label: str, initial: object, field: forms.Field
    ) -> forms.BoundField:
        field.label, field.initial = label, initial
        field.widget.attrs |= {"class": "form-control form-control-sm", "aria-label": label}
        self.fields[name] = field
        return self[name]


class ScaleForm(GridForm):
    def __init__(self, scale: Scale, **options: Any) -> None:
        super().__init__(**options)
        self._before = scale
        self.rows = []
        for row in range(MOST_TERMS):
            term = scale.terms[row] if row < len(scale.terms) else None
            name = f"Term {row + 1}"
            cells = [
                self.add_cell(f"label{row}", name, term and term.label),
                self.add_cell(f"zh{row}", f"{name} in Chinese", term and term.label_zh),
            ]
            for corner, letter in enumerate("abcd"):
                value = term and term.trapezoid[corner]
                cells.append(self.add_cell(f"{letter}{row}", f"{name}, {letter}", value, True))
            self.rows.append(cells)

    def scale(self) -> Scale:
        aliases = {fold(term.label): term.aliases for term in self._before.terms}
        terms = []
        for row, cells in enumerate(self.rows, start=1):
            label, label_zh, *corners = (self.cleaned_data[cell.name] for cell in cells)
            if label and None not in corners:
                terms.append(Term(label, tuple(corners), label_zh, aliases.get(fold(label), ())))
            elif label or any(corner is not None for corner in corners):
                raise InputError(
                    f"Term {row} needs a name and four numbers. Fill or clear its row."
                )
        same = (scale for scale in BUILT_IN.values() if scale.terms == tuple(terms))
        scale = next(same, None) or Scale(CUSTOM, tuple(terms))
        if not scale.is_ascending:
            raise InputError("The trapezoids are not in order. Put the lowest term first.")
        return scale


@dataclass(frozen=True)
class LevelRow:
    """A spare row has no ``level``."""

    level: Level | None
    cells: list[forms.BoundField]


@dataclass(frozen=True)
class CriterionBlock:
    criterion: Criterion
    names: list[forms.BoundField]
    rows: list[LevelRow]


class CriteriaForm(GridForm):
    """A block for each criterion and one for a new one. Clearing a name removes its row."""

    def __init__(self, criteria: Sequence[Criterion], **options: Any) -> None:
        super().__init__(**options)
        self.blocks: list[CriterionBlock] = []
        for criterion in (*criteria, Criterion("new", "", ())):
            key, title = criterion.key, criterion.label or "New criterion"
            spare = _SPARE_LEVELS if criterion.levels else _LEVELS_OF_A_NEW_CRITERION
            rows = []
            blank = [None] * spare
            for number, level in enumerate([*criterion.levels, *blank], start=1):
                prefix = f"{key}-{level.code if level else number}"
                name = f"{title}, level {number}"
                cells = [
                    self.add_cell(f"{prefix}-label", name, level and level.label),
                    self.add_cell(f"{prefix}-zh", f"{name} in Chinese", level and level.label_zh),
                    self.add_cell(f"{prefix}-score", f"{name}, score", level and level.score, True),
                ]
                rows.append(LevelRow(level, cells))
            names = [
                self.add_cell(f"{key}-label", f"{title}, name", criterion.label),
                self.add_cell(f"{key}-zh", f"{title}, name in Chinese", criterion.label_zh),
            ]
            self.blocks.append(CriterionBlock(criterion, names, rows))

    def criteria(self) -> list[Criterion]:
        criteria = []
        for block in self.blocks:
            old = block.criterion
            label, label_zh = (self.cleaned_data[cell.name] for cell in block.names)
            levels = tuple(filter(None, map(self._level, block.rows)))
            if not label:
                if levels and not old.levels:
                    raise InputError("The new criterion has levels but no name. Name it.")
                continue
            if len({fold(level.label) for level in levels}) < max(len(levels), 2):
                raise InputError(
                    f"{quote(label)} needs two or more levels, each named differently."
                )
            key = old.key if old.levels else _new_key()
            criteria.append(Criterion(key, label, levels, label_zh))
        if len({fold(criterion.label) for criterion in criteria}) < len(criteria):
            raise InputError("Two criteria have the same name. Rename one.")
        return criteria

    def _level(self, row: LevelRow) -> Level | None:
        label, label_zh, score = (self.cleaned_data[cell.name] for cell in row.cells)
        if not label:
            return None
        if score is None or not 0 <= score <= 1_000_000:
            raise InputError(f"The level {quote(label)} needs a score from 0 to 1,000,000.")
        old = row.level
        if old and fold(old.label) == fold(label):
            return replace(old, label=label, label_zh=label_zh, score=score)
        # The old name's other spellings would put imported experts in the wrong level.
        return Level(old.code if old else _new_key(), label, score, label_zh)


def _new_key() -> str:
    return "x" + secrets.token_hex(4)

"""Reading the answers and backgrounds out of a responses table."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from likelypath.errors import InputError, located
from likelypath.tables.source import Source
from likelypath.tables.table import Table
from likelypath.text import counted, fold, listing, quote
from surveys.files import columns
from surveys.files.exports import NO_RESPONSE, ColumnMapping, open_export
from surveys.methods.criteria import DEFAULT_CRITERIA, FIELD, Criterion, total_score
from surveys.methods.panel import Codes, Floats, Panel, Prompt
from surveys.methods.scales import FIVE_POINT, SEVEN_POINT, Scale

TERM = "term"
WEIGH_EQUALLY = "these experts weigh equally"
FITS_FIVE_TERMS = (
    "Every answer also fits a five-term scale, but was read on the seven-point scale. "
    "If the experts chose among five terms these rates are wrong: choose five-point."
)

_UNKNOWN_CODE = 255
_MOST_UNKNOWN = 100
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
_DATE = re.compile(
    rf"\d{{1,4}}[-/.]\d{{1,2}}[-/.]\d{{1,4}}.*|\d+[-/. ]+{_MONTH}.*|{_MONTH}[-/ ]+\d+"
    r"|[3-5]\d{4}|.*\d月.*"
)


@dataclass(frozen=True)
class UnknownValue:
    """``kind`` is ``TERM`` or a criterion's key. ``message`` names where it first occurs."""

    kind: str
    text: str
    message: str

    @property
    def key(self) -> str:
        return f"{self.kind}|{self.text}"


@dataclass
class Responses:
    """One entry per row that counts. NaN is a score or weight that the file does not give."""

    events: tuple[str, ...]
    codes: Codes
    numbers: list[int]
    ids: list[str]
    backgrounds: list[dict[str, str]]
    scores: Floats
    weights: Floats
    left_out: dict[int, str]
    unknown: list[UnknownValue]
    warnings: list[str] = field(default_factory=list)

    def refuse_unknown(self) -> None:
        if self.unknown:
            others = [quote(value.text) for value in self.unknown[1:] if value.text]
            also = f" Also unknown: {listing(others)}." if others else ""
            raise InputError(self.unknown[0].message + also)


class PanelFile(NamedTuple):
    panel: Panel
    notes: list[str]


def read_panel(
    source: Source,
    prompts: Sequence[Prompt] = (),
    scale: Scale = SEVEN_POINT,
    equal_weights: bool = False,
) -> PanelFile:
    """The panel in a file, and notes on how it was read."""
    table, mapping = open_export(source, prompts, scale, DEFAULT_CRITERIA)
    proposed = mapping.roles
    if equal_weights:
        unused = (columns.WEIGHT, columns.SCORE)
        mapping.roles = [columns.HOUSEKEEPING if role in unused else role for role in proposed]
    found = read_responses(table, mapping, prompts, scale, DEFAULT_CRITERIA, not equal_weights)
    if equal_weights:
        found.unknown = [value for value in found.unknown if value.kind == TERM]
    found.refuse_unknown()
    scores = np.where(np.isnan(found.weights), found.scores, found.weights)
    for index in np.flatnonzero(np.isnan(scores)):
        scores[index] = total_score(DEFAULT_CRITERIA, found.backgrounds[index]) or 1
    experts = tuple(name or f"E{number}" for number, name in enumerate(found.ids, start=1))
    left_out = [f"Row {row} is left out: {why}." for row, why in sorted(found.left_out.items())]
    notes = [*table.notes, *left_out, *(f"Warning: {warning}" for warning in found.warnings)]
    if not prompts:
        # With no questionnaire to go by, an event could be titled like a survey tool's column.
        roles = zip(table.header, proposed, strict=True)
        if skipped := [t for t, role in roles if role in (columns.PERSONAL, columns.HOUSEKEEPING)]:
            notes.append(f"Not read as events: {listing(list(map(quote, skipped)), 50)}.")
    scored = np.isnan(found.weights).all() and not (scores == 1).all()
    panel = Panel(
        *(found.events, experts, found.codes, scores, scale),
        prompts=prompts,
        criteria=DEFAULT_CRITERIA,
        backgrounds=found.backgrounds,
        given_weights=not scored,
    )
    return PanelFile(panel, notes)


def read_responses(
    table: Table,
    mapping: ColumnMapping,
    prompts: Sequence[Prompt],
    scale: Scale,
    criteria: Sequence[Criterion],
    weighted: bool = True,
) -> Responses:
    """Unknown values are collected, so that all can be corrected at once. Other faults raise."""
    positions = _positions(table, mapping.roles)
    asked = {
        role.removeprefix(columns.QUESTION): position
        for role, position in positions.items()
        if role.startswith(columns.QUESTION)
    }
    if not asked:
        raise located(
            f"{table.name}, row {table.header_number}",
            "No column matches a question. Title each with its question's code or wording.",
        )
    kept = [i for i, number in enumerate(table.numbers) if number not in mapping.left_out]
    codes, spellings, unknown = _read_answers(table, kept, list(asked.values()), mapping, scale)
    answered = codes.any(axis=1)
    left_out = mapping.left_out | {
        table.numbers[kept[i]]: "it has no answers" for i in np.flatnonzero(~answered)
    }
    kept, codes = [kept[row] for row in np.flatnonzero(answered).tolist()], codes[answered]
    if not kept:
        raise located(table.name, "No finished row holds an answer. Export the responses again.")

    events = tuple(prompt.code for prompt in prompts) or tuple(asked)
    if events != tuple(asked):
        order = {code: index for index, code in enumerate(asked)}
        padded = np.pad(codes, ((0, 0), (0, 1)))
        codes = padded[:, [order.get(code, -1) for code in events]]

    warnings = []
    scored = criteria and all(columns.BACKGROUND + c.key in positions for c in criteria)
    if scored and columns.SCORE in positions:  # Survey tools write a quiz's result there.
        title = table.header[positions.pop(columns.SCORE)]
        warnings.append(f"The column {quote(title)} is not used: backgrounds give the scores.")
    weights = _read_numbers(table, kept, positions.get(columns.WEIGHT))
    scores = _read_numbers(table, kept, positions.get(columns.SCORE))
    given = columns.WEIGHT in positions or columns.SCORE in positions or not weighted
    backgrounds = _read_backgrounds(table, kept, positions, mapping, criteria, given, unknown)
    if weighted:
        warnings += _weighting_warnings(positions, criteria)
    warnings += _column_warnings(table, mapping, [code for code in events if code not in asked])
    warnings += _scale_warnings(scale, spellings)
    ids = _read_ids(table, kept, positions.get(columns.EXPERT))
    numbers = [table.numbers[index] for index in kept]
    return Responses(
        events, codes, numbers, ids, backgrounds, scores, weights, left_out, unknown, warnings
    )


def _positions(table: Table, roles: list[str]) -> dict[str, int]:
    single = (columns.QUESTION, columns.BACKGROUND, columns.EXPERT, columns.WEIGHT, columns.SCORE)
    positions: dict[str, int] = {}
    for position, role in enumerate(roles):
        if role.startswith(single) and (first := positions.setdefault(role, position)) != position:
            raise located(
                f"{table.name}, row {table.header_number}",
                f"Columns {first + 1} ({quote(table.header[first])}) and {position + 1} "
                f"({quote(table.header[position])}) are duplicates: both hold "
                f"{quote(role.split(':', 1)[-1])}. Keep only one.",
            )
    return positions


class _Remembered(dict[str, int]):
    def __init__(self, look_up: Callable[[str], int]) -> None:
        self._look_up = look_up

    def __missing__(self, text: str) -> int:
        self[text] = code = self._look_up(text)
        return code


def _read_answers(
    table: Table, kept: list[int], positions: list[int], mapping: ColumnMapping, scale: Scale
) -> tuple[Codes, dict[str, int], list[UnknownValue]]:
    def look_up(text: str) -> int:
        if corrected := mapping.spellings.get(f"{TERM}|{text}"):
            return int(corrected)
        return scale.code(text) or (0 if fold(text) in NO_RESPONSE else _UNKNOWN_CODE)

    spellings = _Remembered(look_up)
    pick = itemgetter(*positions, positions[0])  # With one position it would return no tuple.
    packed = b"".join(bytes(map(spellings.__getitem__, pick(table.rows[i]))) for i in kept)
    codes = np.frombuffer(packed, np.uint8).reshape(len(kept), len(positions) + 1)[:, :-1]

    unknown: dict[str, UnknownValue] = {}
    wanted = min(list(spellings.values()).count(_UNKNOWN_CODE), _MOST_UNKNOWN)
    for row, column in np.argwhere(codes == _UNKNOWN_CODE) if wanted else ():
        text = table.rows[kept[row]][positions[column]]
        if text not in unknown:
            place = table.place(kept[row], table.header[positions[column]])
            message = (
                f"{place}: {quote(text)} is not a term of the {scale.name} scale. Use one of "
                f"{scale.describe()}; leave it blank for no response; or choose another scale."
            )
            unknown[text] = UnknownValue(TERM, text, message)
            if len(unknown) == wanted:
                break
    return codes, spellings, list(unknown.values())


def _read_numbers(table: Table, kept: list[int], position: int | None) -> Floats:
    values = np.full(len(kept), np.nan)
    if position is None:
        return values
    title = table.header[position]
    for row, index in enumerate(kept):
        values[row] = table.number(index, title, table.rows[index][position])
        if not 0 <= values[row] < 1e100:
            raise table.error(index, title, f"{values[row]:g} is no weight. Give 0 or more.")
    if not values.any():
        raise table.error(kept[0], title, "Every weight is 0. Give at least one above 0.")
    return values


def _read_ids(table: Table, kept: list[int], position: int | None) -> list[str]:
    if position is None:
        return [""] * len(kept)
    ids = [table.rows[index][position] for index in kept]
    first_rows: dict[str, int] = {}
    for index, name in zip(kept, ids, strict=True):
        if name and (first := first_rows.setdefault(name.casefold(), index)) != index:
            raise table.error(
                index,
                table.header[position],
                f"This expert, {quote(name)}, is a duplicate of row {table.numbers[first]}. "
                "Delete one of the rows, or give each expert their own id.",
            )
    return ids


def _read_backgrounds(
    table: Table,
    kept: list[int],
    positions: dict[str, int],
    mapping: ColumnMapping,
    criteria: Sequence[Criterion],
    weights_given: bool,
    unknown: list[UnknownValue],
) -> list[dict[str, str]]:
    backgrounds: list[dict[str, str]] = [{} for _ in kept]
    present = [c for c in criteria if columns.BACKGROUND + c.key in positions]
    if present and len(present) < len(criteria) and not weights_given:
        missing = [quote(criterion.key) for criterion in criteria if criterion not in present]
        raise located(
            f"{table.name}, row {table.header_number}",
            f"There is no column for {listing(missing)}, so the experts cannot be scored. "
            "Add it, add a weight column, or use equal weights.",
        )
    for criterion in present:
        position = positions[columns.BACKGROUND + criterion.key]
        levels: dict[str, str | None] = {}
        for background, index in zip(backgrounds, kept, strict=True):
            text = table.rows[index][position]
            if text not in levels:
                corrected = criterion.level(mapping.spellings.get(f"{criterion.key}|{text}"))
                level = corrected or criterion.match(text)
                levels[text] = level.code if level else None
                excused = weights_given and fold(text) in NO_RESPONSE
                if not level and not excused and len(unknown) < _MOST_UNKNOWN:
                    place = table.place(index, table.header[position])
                    message = f"{place}: {_level_problem(criterion, text)}"
                    unknown.append(UnknownValue(criterion.key, text, message))
            if code := levels[text]:
                background[criterion.key] = code
    if (field_position := positions.get(columns.BACKGROUND + FIELD)) is not None:
        for background, index in zip(backgrounds, kept, strict=True):
            background[FIELD] = table.rows[index][field_position]
    return backgrounds


def _level_problem(criterion: Criterion, text: str) -> str:
    choices = listing([level.label for level in criterion.levels], last="or")
    if not text:
        return f"The cell is empty, so this expert cannot be scored. Write {choices}."
    if _DATE.fullmatch(fold(text)):
        return (
            f"{quote(text)} looks like a band that a spreadsheet turned into a date. "
            f"Format the column as text and write {choices}."
        )
    return f"{quote(text)} is not a known {criterion.label.lower()}. Write {choices}."


def _weighting_warnings(positions: dict[str, int], criteria: Sequence[Criterion]) -> list[str]:
    scored = any(columns.BACKGROUND + criterion.key in positions for criterion in criteria)
    for role in (columns.WEIGHT, columns.SCORE):
        if role in positions and scored:
            return [f"The {role} column is used, and the experts' backgrounds are not scored."]
    if criteria and not (scored or columns.WEIGHT in positions or columns.SCORE in positions):
        names = listing([criterion.key for criterion in criteria])
        return [f"There is no weight column and none for {names}, so {WEIGH_EQUALLY}."]
    return []


def _column_warnings(table: Table, mapping: ColumnMapping, unasked: list[str]) -> list[str]:
    warnings = []
    unused = [
        quote(table.header[position] or f"column {position + 1}")
        for position, role in enumerate(mapping.roles)
        if role == columns.UNKNOWN and any(row[position] for row in table.rows)
    ]
    if unused:
        warnings.append(f"Not used, because they match no question: {listing(unused, 50)}.")
    if unasked:
        warnings.append(f"No column holds {counted(len(unasked), 'question')}: {listing(unasked)}.")
    if table.short_rows:
        warnings.append(
            "These rows have fewer cells than the header, and the missing ones count as no "
            f"response: {listing(table.short_rows)}. Check that the file was not cut short."
        )
    return warnings


def _scale_warnings(scale: Scale, spellings: dict[str, int]) -> list[str]:
    answers = [text for text, code in spellings.items() if code]
    if not scale.is_ascending and any(text[0].isdigit() for text in answers):
        return [f"The scale is not in order, and numbers are read by position: {scale.describe()}."]
    if scale == SEVEN_POINT and all(map(FIVE_POINT.code, answers)):
        return [FITS_FIVE_TERMS]
    return []

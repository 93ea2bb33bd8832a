"""Reading what weighs each expert: a weight, a score, or a background to score."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from likelypath.errors import InputError
from likelypath.tables.table import Table
from likelypath.text import fold, listing, quote
from surveys.files import columns, no_response
from surveys.files.mapping import ColumnMapping
from surveys.files.unknown import MOST_UNKNOWN, UnknownValue
from surveys.methods.criteria import FIELD, Criterion
from surveys.methods.panel import Floats

WEIGH_EQUALLY = "these experts weigh equally"

_MOST_OPTIONS = 7
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
_DATE = re.compile(
    rf"\d{{1,4}}[-/.]\d{{1,2}}[-/.]\d{{1,4}}.*|\d+[-/. ]+{_MONTH}.*|{_MONTH}[-/ ]+\d+"
    r"|[3-5]\d{4}|.*\d月.*"
)


@dataclass
class Standing:
    """One entry per row that counts. NaN is a score or weight that the file does not give."""

    backgrounds: list[dict[str, str]]
    scores: Floats
    weights: Floats
    unknown: list[UnknownValue] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_standing(
    table: Table, kept: list[int], mapping: ColumnMapping, criteria: Sequence[Criterion]
) -> Standing:
    def positions_of(role: str) -> list[int]:
        return [position for position, own in enumerate(mapping.roles) if own == role]

    choices, warnings = mapping.choices, []
    holding = {
        criterion: positions_of(columns.BACKGROUND + criterion.key) for criterion in criteria
    }
    single = {criterion: found[0] for criterion, found in holding.items() if len(found) == 1}
    is_complete = bool(criteria) and len(single) == len(criteria)
    weight, score = positions_of(columns.WEIGHT), positions_of(columns.SCORE)
    if choices.equal_weights:
        weight, score = [], []
    if is_complete and score:  # Survey tools write a quiz's result there.
        title = table.header[score.pop()]
        warnings.append(f"The column {quote(title)} is not used: backgrounds give the scores.")
    standing = Standing(
        backgrounds=[{} for _ in kept],
        scores=_read_numbers(table, kept, score, mapping),
        weights=_read_numbers(table, kept, weight, mapping),
        warnings=warnings,
    )
    is_given = bool(weight or score)
    for position in weight:
        warnings += _spill_warnings(table, kept, position)
    for criterion, position in single.items():
        unknown = _read_levels(table, kept, position, criterion, mapping, standing.backgrounds)
        if is_complete and not choices.equal_weights:
            standing.unknown += [v for v in unknown if not (is_given and _is_blank(v.text))]
        if is_complete and not is_given and not choices.equal_weights:
            warnings += _option_number_warnings(table, kept, position, criterion, mapping)
    for position in positions_of(columns.BACKGROUND + FIELD)[:1]:
        for background, index in zip(standing.backgrounds, kept, strict=True):
            background[FIELD] = table.rows[index][position]

    if is_given and any(holding.values()):
        role = columns.WEIGHT if weight else columns.SCORE
        warnings.append(f"The {role} column is used, and the experts' backgrounds are not scored.")
    elif criteria and not (is_given or is_complete or choices.equal_weights):
        warnings.append(_why_equal(table, holding, mapping))
    return standing


def _is_blank(text: str) -> bool:
    return fold(text) in no_response.SKIPPED or no_response.is_no_opinion(text)


def _read_numbers(
    table: Table, kept: list[int], found: list[int], mapping: ColumnMapping
) -> Floats:
    values = np.full(len(kept), np.nan)
    if not found:
        return values
    title = table.header[found[0]]
    for row, index in enumerate(kept):
        try:
            values[row] = table.number(index, title, table.rows[index][found[0]])
        except InputError as error:
            equal = mapping.choices.control("equal")
            raise InputError(f"{error} To do without this column, use {equal}.") from error
        if not 0 <= values[row] < 1e100:
            raise table.error(index, title, f"{values[row]:g} is no weight. Give 0 or more.")
    if not values.any():
        raise table.error(kept[0], title, "Every weight is 0. Give at least one above 0.")
    return values


def _spill_warnings(table: Table, kept: list[int], position: int) -> list[str]:
    """The weight 0,5 would be a weight of 0 and an answer of 5, with the rest moved along."""
    if not table.commas_may_spill or position + 1 == len(table.header):
        return []
    for index in kept:
        weight, following = table.rows[index][position : position + 2]
        if weight == "0" and following.isdecimal():
            place = table.place(index, table.header[position])
            return [
                f"{place}: The weight is 0. If a decimal comma has split “0,{following}” over two "
                f"columns, write 0.{following}."
            ]
    return []


def _read_levels(
    table: Table,
    kept: list[int],
    position: int,
    criterion: Criterion,
    mapping: ColumnMapping,
    backgrounds: list[dict[str, str]],
) -> list[UnknownValue]:
    """Put each expert's level in ``backgrounds``. Gives the values that are no level."""
    levels: dict[str, str | None] = {}
    unknown: list[UnknownValue] = []
    for background, index in zip(backgrounds, kept, strict=True):
        text = table.rows[index][position]
        if text not in levels:
            corrected = criterion.level(mapping.spellings.get(f"{criterion.key}|{text}"))
            level = corrected or criterion.match(text)
            levels[text] = level.code if level else None
            if not level and len(unknown) < MOST_UNKNOWN:
                place = table.place(index, table.header[position])
                message = (
                    f"{place}: {_level_problem(criterion, text)} To do without backgrounds, use "
                    f"{mapping.choices.control('equal')}."
                )
                unknown.append(UnknownValue(criterion.key, text, message))
        if code := levels[text]:
            background[criterion.key] = code
    return unknown


def _level_problem(criterion: Criterion, text: str) -> str:
    choices = listing([level.label for level in criterion.levels], last="or")
    if not text:
        return f"The cell is empty, so this expert cannot be scored. Write {choices}."
    if _DATE.fullmatch(fold(text)):
        return (
            f"{quote(text)} looks like a band that a spreadsheet turned into a date. "
            f"Format the column as text and write {choices}."
        )
    if text.isdecimal() and int(text) <= _MOST_OPTIONS:
        return f"{quote(text)} looks like an option's number. Export its text: {choices}."
    return f"{quote(text)} is not a known {criterion.label.lower()}. Write {choices}."


def _option_number_warnings(
    table: Table, kept: list[int], position: int, criterion: Criterion, mapping: ColumnMapping
) -> list[str]:
    values = set(map(no_response.spelling, {table.rows[index][position] for index in kept}))
    if not any(level.years for level in criterion.levels):
        return []
    if not all(value.isdecimal() and int(value) <= _MOST_OPTIONS for value in values):
        return []
    numbers = [*map(int, values), 1, len(criterion.levels)]
    return [
        f"Every value of {quote(table.header[position])} lies in {min(numbers)} to {max(numbers)}, "
        f"and may be an option's number. They are read as years of {criterion.key}. If they are "
        f"options, export their text, or use {mapping.choices.control('equal')}."
    ]


def _why_equal(table: Table, holding: dict[Criterion, list[int]], mapping: ColumnMapping) -> str:
    missing = [criterion.key for criterion, found in holding.items() if not found]
    if len(missing) == len(holding):
        return f"There is no weight column and none for {listing(missing)}, so {WEIGH_EQUALLY}."
    reasons, remedy = [], mapping.choices.control("column", "CRITERION")
    for criterion, found in holding.items():
        if len(found) > 1:
            titles = listing([quote(table.header[position]) for position in found])
            reasons.append(f"{titles} could each hold {criterion.key}")
            remedy = mapping.choices.control("column", columns.IGNORE)
    if missing:
        reasons.append(f"no column holds {listing(missing, last='or')}")
    return (
        f"The backgrounds cannot be scored, because {listing(reasons)}, so {WEIGH_EQUALLY}. "
        f"If a column was taken wrongly, use {remedy}."
    )

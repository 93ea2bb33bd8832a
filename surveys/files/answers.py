"""Turning the cells of a responses table into the codes of terms."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from likelypath.tables.table import Table
from likelypath.text import counted, fold, listing, quote
from surveys.files import columns, no_response
from surveys.files.mapping import ColumnMapping
from surveys.files.unknown import MOST_UNKNOWN, TERM, UnknownValue
from surveys.methods.panel import Codes
from surveys.methods.scales import FIVE_POINT, SEVEN_POINT, Scale

FITS_FIVE_TERMS = (
    "Every answer also fits a five-term scale, but was read on the seven-point scale. "
    "If the experts chose among five terms these rates are wrong: choose five-point."
)

_NO_OPINION, _UNKNOWN = 254, 255


@dataclass
class Answers:
    """``values`` are the distinct cells that give an answer, known or not.

    ``declined`` has the row and the column of each "don't know" and its like, and ``unsure``
    of those among them that say "I can't judge this".
    """

    codes: Codes
    declined: list[list[int]]
    values: list[str]
    unknown: list[UnknownValue]
    notes: list[str]
    warnings: list[str]
    unsure: list[list[int]]


class _Remembered(dict[str, int]):
    def __init__(self, look_up: Callable[[str], int]) -> None:
        self._look_up = look_up

    def __missing__(self, text: str) -> int:
        self[text] = code = self._look_up(text)
        return code


def read_answers(
    table: Table, kept: list[int], positions: list[int], mapping: ColumnMapping, scale: Scale
) -> Answers:
    named = no_response.spellings(mapping.choices.no_response)

    def look_up(text: str) -> int:
        if corrected := mapping.spellings.get(f"{TERM}|{text}"):
            return int(corrected) or _NO_OPINION
        if text and no_response.spelling(text) in named:
            return _NO_OPINION
        if code := scale.code(text):
            return code
        if fold(text) in no_response.SKIPPED:
            return 0
        return _NO_OPINION if no_response.is_no_opinion(text) else _UNKNOWN

    spellings = _Remembered(look_up)
    pick = itemgetter(*positions, positions[0])  # With one position it would return no tuple.
    packed = b"".join(bytes(map(spellings.__getitem__, pick(table.rows[i]))) for i in kept)
    codes = np.frombuffer(packed, np.uint8).reshape(len(kept), len(positions) + 1)[:, :-1]

    notes, places, unsure = [], [], []
    if declined := [quote(text) for text, code in spellings.items() if code == _NO_OPINION]:
        places = np.argwhere(codes == _NO_OPINION).tolist()
        count = counted(len(places), "answer")
        notes.append(f"Read as no response: {count} of {listing(declined, last='or')}.")
        if texts := set(filter(no_response.is_unsure, spellings)):
            unsure = [[r, c] for r, c in places if table.rows[kept[r]][positions[c]] in texts]
        if unsure:
            count = counted(len(unsure), "answer")
            notes.append(f"Of those, counted apart as “{no_response.UNSURE_TEXT}”: {count}.")
        codes = np.where(codes == _NO_OPINION, 0, codes).astype(np.uint8)

    unknown: dict[str, UnknownValue] = {}
    wanted = min(list(spellings.values()).count(_UNKNOWN), MOST_UNKNOWN)
    is_unknown = codes == _UNKNOWN if wanted else np.zeros((0, 0), dtype=bool)
    for row, column in np.argwhere(is_unknown):
        text = table.rows[kept[row]][positions[column]]
        if text not in unknown:
            place = table.place(kept[row], table.header[positions[column]])
            remedy = _remedy(codes, row, column, mapping, scale)
            message = f"{place}: {quote(text)} is not a term of the {scale.name} scale. {remedy}"
            unknown[text] = UnknownValue(TERM, text, message)
            if len(unknown) == wanted:
                break
    values = [text for text, code in spellings.items() if code not in (0, _NO_OPINION)]
    warnings = _scale_warnings(scale, values)
    return Answers(codes, places, values, list(unknown.values()), notes, warnings, unsure)


def _remedy(codes: Codes, row: int, column: int, mapping: ColumnMapping, scale: Scale) -> str:
    """A whole row or column without a term, among others that have them, is no slip of the pen."""
    control = mapping.choices.control
    is_term = (codes > 0) & (codes < _NO_OPINION)
    if is_term.any() and not is_term[:, column].any() and (codes[:, column] > 0).sum() > 1:
        return (
            "Nothing in this column is, although it was taken for a question by its title. If it "
            f"holds something else, use {control('column', columns.IGNORE)}."
        )
    if row == 0 and is_term.any() and not is_term[0].any() and (codes[0] > 0).sum() > 1:
        return (
            "Nothing in this row is, although it was taken for the first expert's. If it holds "
            f"the titles, use {control('header')}."
        )
    return (
        f"Use one of {scale.describe()}. If it means that the expert gave no answer, use "
        f"{control('no_response')}; if the experts had other terms, {control('scale')}."
    )


def _scale_warnings(scale: Scale, answers: list[str]) -> list[str]:
    if not scale.is_ascending and any(text[0].isdigit() for text in answers):
        return [f"The scale is not in order, and numbers are read by position: {scale.describe()}."]
    if scale == SEVEN_POINT and all(map(FIVE_POINT.code, answers)):
        return [FITS_FIVE_TERMS]
    return []

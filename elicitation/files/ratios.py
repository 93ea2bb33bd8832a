"""A ratio as people write it in a cell: 3, 1/3, ⅓, 1:3 or a rounded 0.33."""

import math
import re
import unicodedata
from dataclasses import dataclass

from elicitation.files.judgements import SAME_LOGARITHM
from likelypath.errors import InputError
from likelypath.tables.numbers import parse_number
from likelypath.text import fold, quote

_BLANKS = {"", "-", "--", "–", "—", "−", "*", "?", "x", "na", "n/a", "nan"}
_MONTH = r"(?:jan|f[eé][bv]|m[aä]r|a[pvb]r|ma[iy]|jun|jul|aug|sep|ene|gen)[^\W\d]*\.?"
_DATE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?(?:[ t].*)?|\d\d?[-/.]\d\d?[-/.]\d{2,4}(?: .*)?"
    rf"|\d\d?[-/. ]*{_MONTH}(?:[- ]\d+)?|{_MONTH}[-/. ]*\d\d?|.*\d ?[月월] ?\d+ ?[日일]"
)
# The numbers by which spreadsheets count the days of 1995 to 2064.
_DAY_NUMBERS = range(34_700, 60_000)
_DECIMALS = re.compile(r"\d*[.,](\d+)")


@dataclass(frozen=True)
class Written:
    """``decimals`` is 0 for a whole number or a fraction, which are exact."""

    text: str
    value: float
    decimals: int

    @property
    def bounds(self) -> tuple[float, float]:
        """What it may have been rounded from. 0.16 for 1/6 is cut short, and common."""
        if not self.decimals:
            return self.value, self.value
        unit = 10.0**-self.decimals
        above = unit if self.decimals > 1 else unit / 2
        return self.value - unit / 2 - 1e-12, self.value + above

    @property
    def step(self) -> float | None:
        """The step of Saaty's scale that it spells, allowing for rounding."""
        if self.value >= 1:
            return self.value if self.value.is_integer() else None
        times = round(1 / self.value)
        if math.isclose(self.value, 1 / times):
            return 1 / times
        low, high = self.bounds
        if self.decimals > 1 and 1 < times <= 9 and low <= 1 / times < high - 1e-12:
            return 1 / times
        return None


def is_blank(text: str) -> bool:
    return fold(text) in _BLANKS


def number_in(text: str) -> float | None:
    """Ratios are small, so 1.000 is one and never a thousand."""
    if len(text) == 1:  # A sign such as ⅓. In a longer text, normalising would make 1½ into 11/2.
        text = unicodedata.normalize("NFKC", text)
    text = text.replace("⁄", "/")
    above, *below = re.split("[/:]", text.removeprefix("=").removeprefix("'"))
    value = parse_number(above)
    if value is None or not below:
        return value
    divisor = parse_number(below[0])
    if len(below) > 1 or not divisor:
        return None
    return value / divisor


def is_date(text: str) -> bool:
    return bool(_DATE.fullmatch(fold(text)))


def date_message(text: str) -> str:
    return (
        f"{quote(text)} is a date: a spreadsheet turns a fraction such as 1/3 into one. "
        "Type it again as =1/3, or format the cells as text first."
    )


def read_ratio(text: str) -> Written:
    value = number_in(text)
    if is_date(text) or (value and value.is_integer() and int(value) in _DAY_NUMBERS):
        raise InputError(date_message(text))
    if value is None or not 1e-6 <= value <= 1e6:
        raise InputError(
            f"{quote(text)} is no ratio. Give one from 1/9 to 9, such as 3, 1/3 or 0.33, or leave "
            "the cell empty."
        )
    decimal = _DECIMALS.fullmatch(text)
    return Written(text, value, len(decimal[1]) if decimal else 0)


def reconcile(ratio: Written, mirror: Written) -> float | None:
    """The ratio that a cell and its mirror image both spell. None if they contradict."""
    if ratio.step and mirror.step:
        return ratio.step if math.isclose(ratio.step * mirror.step, 1) else None
    (low, high), (mirror_low, mirror_high) = ratio.bounds, mirror.bounds
    could_be = low * mirror_low <= 1 <= high * mirror_high
    if not could_be and abs(math.log(ratio.value * mirror.value)) > SAME_LOGARITHM:
        return None
    # The side that rounding has changed less.
    if (high - low) / ratio.value <= (mirror_high - mirror_low) / mirror.value:
        return ratio.value
    return 1 / mirror.value

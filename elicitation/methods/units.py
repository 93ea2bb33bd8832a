"""What probabilities are per, and how many such operations a year holds."""

import math
import re
from dataclasses import dataclass

from likelypath.errors import InputError
from likelypath.text import fold, quote

HOURS_IN_A_YEAR = 8784

_PER = r"(?:(?:per|an?|each|every|in an?|in one|in any) |/ ?)(?:(?!half)[a-z]+[- ])?"
# Also within longer wordings, such as "per tank per year", unless they hold a count.
_YEAR = re.compile(
    rf"{_PER}(?:year|yr)(?: of \w+)?|annual(?:ly| probability| frequency)?|yearly|一年内"
    r"|\D*(?:(?:\bper |/ ?)(?:(?!half)[a-z]+[- ])?(?:year|yr|annum)\b|\bp\.a\b|每年)\D*"
)
_HOUR = re.compile(rf"{_PER}(?:hour|hr|h)(?: of \w+)?|hourly|每小时")
# Each period's longest length in hours, and how many a year can touch.
_PERIODS = {
    re.compile(rf"{_PER}day(?: of \w+)?|daily|每天|每日"): (24, 366),
    re.compile(rf"{_PER}week(?: of \w+)?|weekly|每周"): (168, 53),
    re.compile(rf"{_PER}month(?: of \w+)?|monthly|每月"): (744, 12.2),
}


@dataclass(frozen=True)
class Exposure:
    """How much of a year is spent on the operation that rates are given for.

    Args:
        hours_per_operation: The length of one operation, above 0.
        hours_per_year: The operating hours in a year, above 0 and at most 8,784.

    Assumptions:
        Occurrences are independent and come at a constant rate. A rate is read as the mean number
        in an operation, which is close to its probability only while it is small.

    Source:
        The example is that of Fan et al. (2022). See docs/methods.md, "Annual probability".

    Example:
        >>> bunkering = Exposure(hours_per_operation=5, hours_per_year=124)
        >>> bunkering.operations, round(bunkering.annual(0.00123), 3)
        (24.8, 0.03)
    """

    hours_per_operation: float
    hours_per_year: float

    def __post_init__(self) -> None:
        if not (
            0 < self.hours_per_operation < math.inf and 0 < self.hours_per_year <= HOURS_IN_A_YEAR
        ):
            raise InputError(
                "Give hours per operation above 0, and operating hours a year from above 0 to "
                f"{HOURS_IN_A_YEAR:,}."
            )

    @property
    def operations(self) -> float:
        """In a year."""
        return self.hours_per_year / self.hours_per_operation

    def describe(self) -> str:
        return (
            f"{self.hours_per_year:,g} hours a year at {self.hours_per_operation:,g} an operation "
            f"makes {self.operations:,g} operations a year"
        )

    def annual(self, rate: float) -> float:
        """The probability of at least one occurrence in a year. The example of Fan et al.:

        >>> round(Exposure(5, 124).annual(0.00123), 3)
        0.03
        """
        return -math.expm1(-rate * self.hours_per_year / self.hours_per_operation)

    def conflict_with(self, unit: str) -> str:
        """Why these hours cannot be those of probabilities in ``unit``, or "" if they can.

        >>> Exposure(5, 124).conflict_with("per bunkering operation")
        ''
        >>> "makes 24.8 operations a year" in Exposure(5, 124).conflict_with("per year")
        True
        """
        text = fold(unit).rstrip(".")
        remedy = ""
        if is_yearly(unit) and self.operations != 1:
            remedy = "A year is one operation, so give the same number of hours for both."
        elif is_hourly(unit) and self.hours_per_operation != 1:
            remedy = "Give 1 hour per operation."
        for period, (hours, most) in _PERIODS.items():
            fits = self.hours_per_operation <= hours and self.operations <= most
            if period.fullmatch(text) and not fits:
                remedy = "Give the operating hours in one such period as the hours per operation."
        if not remedy:
            return ""
        return f"The probabilities are {quote(unit)}, but {self.describe()}. {remedy}"


def is_yearly(unit: str) -> bool:
    """Whether the wording of a unit means "per year".

    Example:
        >>> [is_yearly(unit) for unit in ("per tank per year", "Annual", "per 10 years")]
        [True, True, False]
    """
    return bool(_YEAR.fullmatch(fold(unit).rstrip(".")))


def is_hourly(unit: str) -> bool:
    """Whether the wording of a unit means "per hour".

    Example:
        >>> [is_hourly(unit) for unit in ("per operating hour", "Hourly", "per 1000 hours")]
        [True, True, False]
    """
    return bool(_HOUR.fullmatch(fold(unit).rstrip(".")))


def exposure_of(hours_per_operation: float | None, hours_per_year: float | None) -> Exposure | None:
    """The exposure for two optional inputs: None without either, and an error with only one.

    Example:
        >>> exposure_of(5, 124).operations, exposure_of(None, None)
        (24.8, None)
    """
    if hours_per_operation is None and hours_per_year is None:
        return None
    if hours_per_operation is None or hours_per_year is None:
        raise InputError("Give both the hours per operation and the hours a year, or neither.")
    return Exposure(hours_per_operation, hours_per_year)

"""The units in which a rate can be estimated. A model takes the numbers with no conversion."""

import re

from likelypath.text import fold, quote
from surveys.methods.quantities import FAILURE_RATE, FREQUENCY, PROBABILITY, QUANTITIES

_PERIODS = {FREQUENCY: "year|yr|y|a|annum", FAILURE_RATE: "hour|hr|h"}
_OTHER_SPELLINGS = {
    FREQUENCY: r"\b(?:yearly|annual(?:ly)?|p\.a)\b|[/每].*年|^年[发频均]",
    FAILURE_RATE: r"\bhourly\b|[/每].*小时",
}
_ANY_TIME = re.compile(
    r"\b(?:second|minute|hour|hr|day|week|month|quarter|year|yr|decade|century)s?\b|小时|[年月周天日]"
)
_MULTIPLE = re.compile(r"\d\d|[2-9]|1e|hundred|thousand|[mb]illion|[十百千万]")
_SHARE_OF_MANY = re.compile(
    r"‰|\bpp[mb]\b|\bper ?mille\b|[千万]分|每[一 ]?[百千万]"
    r"|(?:\bper |\bout of |/|每) ?"
    r"(?:(?:an? |one )?(?:hundred|thousand|[mb]illion)|10[0^]|1[,. ]000|1e)"
)


def _is_per_period(unit: str, quantity: str) -> bool:
    if _MULTIPLE.search(unit) or len(_ANY_TIME.findall(unit)) > 1:
        return False
    period = _PERIODS[quantity]
    per = rf"(?:\b(?:per|an?|each|every) |/ ?)(?:\w+[- ])*(?:{period})\b|\b(?:{period})\^?[-−]1"
    return bool(re.search(f"{per}|{_OTHER_SPELLINGS[quantity]}", unit))


def fault_of_unit(unit: str, quantity: str) -> str:
    """Why a model would misread a rate that is given in ``unit``, and what to do. Else blank.

    Args:
        unit: The question's own, as experts see it. It may be blank.
        quantity: What a model takes the numbers for.

    Assumptions:
        A frequency's unit must say that it is per year, and a failure rate's per hour. A
        probability's may say anything but that it is a share of many.

    Source:
        Likelypath's own. See docs/admin.md, "Estimates and seeds".

    Example:
        >>> [bool(fault_of_unit(unit, "frequency")) for unit in ("leaks a year", "per month")]
        [False, True]
    """
    otherwise = "or make the question ask for some other quantity, which no model takes"
    if quantity == PROBABILITY and _SHARE_OF_MANY.search(fold(unit)):
        return (
            f"A model takes a probability as it is, and would not convert {quote(unit)}. Ask it "
            f"for one demand, {otherwise}. Experts can still type “2 in 1000”."
        )
    if unit and quantity in _PERIODS and not _is_per_period(fold(unit), quantity):
        return (
            f"A model takes these numbers as a {QUANTITIES[quantity].title}, and would not convert "
            f"{quote(unit)}. Leave the unit out and give the values {QUANTITIES[quantity].unit}, "
            f"{otherwise}."
        )
    return ""

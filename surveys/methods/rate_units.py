"""The units in which a rate can be estimated. A model takes the numbers with no conversion."""

import re

from likelypath.text import fold, quote
from surveys.methods.quantities import FAILURE_RATE, FREQUENCY, PROBABILITY, QUANTITIES

_PERIODS = {FREQUENCY: r"year|yr|y|a(?! \w)|annum|rc?r?y", FAILURE_RATE: "hour|hrs?|h"}
_OTHER_SPELLINGS = {
    FREQUENCY: r"\b(?:yearly|annual(?:ly)?|p\.a)\b|[/每].*年|^年[发频均]|^一年.*次|年\^?-1",
    FAILURE_RATE: r"\bhourly\b|[/每].*小时|/ ?时$|小时\^?-1",
}
_ANY_TIME = re.compile(
    r"\b(?:second|minute|hour|hr|shift|day|week|month|quarter|year|yr|decade|century)s?\b"
    r"|小时|[年月季班]|周(?![边围])|天(?!然)|日(?!常)"
)
# Figures that say what is counted, and not how many: "CO2", "over 10 mm" and "Unit 3".
_DESCRIPTION = re.compile(
    r"\b(?![ex]\d|log|per)[a-z]+\d[a-z\d]*|(?:\b(?:over|above|under|below) |[<>≤≥] ?)[\d.]+ ?[a-z]*"
    r"|\b(?:unit|train|line|zone|class|tier) \d+\b"
)
_MULTIPLE = re.compile(
    r"\d\d|[2-9]|1e|hundred|thousand|[mb]illion|[半两二三四五六七八九十百千万亿兆‰‱]"
    r"|\b(?:half|two|three|four|five|six|seven|eight|nine|ten|twelve|dozen|[a-z]+teen"
    r"|(?:twen|thir|for|fif|six|seven|eigh|nine)ty|other year|semi|bi"
    r"|k|kilo|mega|milli?|mio|mln|mm? h(?:ou)?r?|pp[mb])\b"
)
_IN_MULTIPLES = re.compile(r"hundred|thousand|[mb]illion|[千万亿]|百(?!分)")
_MEASURES = (
    r"(?:sec(?:ond)?|min(?:ute)?|hour|hr|day|week|month|year|yr|metre|meter|mile|ton(?:ne)?)s"
)
_SHARE_OF_MANY = re.compile(
    r"[‰‱]|\b(?:pp[mb]|dpmo|log(?:10|it|.odds)|per ?mil(?:le)?|basis points?)\b|[十千万]分(?!钟)"
    r"|[每/][一十 ]?[百千万]|[每/]十次|10(?:\^|-\d\b)|\b1?e-\d"
    r"|(?:\bper |\bout of |/|每) ?"
    r"(?:(?:\w+ )?(?:hundred|thousand|[mb]illion)|100|1[,. ]000|1e\+?\d|10\d$|\d+k\b)"
    r"|(?:\bper |\bout of |\bin |/ ?)"
    r"(?:ten|(?:an? |one )?(?:hundred|thousand|[mb]illion)|[1-9]\d?(?:[,. ]?0)+)"
    rf"(?:$| (?!{_MEASURES}\b)[a-z]+s\b)"
)


def _plain(unit: str) -> str:
    """Without its descriptions, and with a power of -1 in one spelling."""
    text = re.sub(r"(?:\^|\*\*)[({]?-1[)}]?", "-1", fold(unit).replace("−", "-"))
    return _DESCRIPTION.sub("", text)


def _is_per_period(unit: str, quantity: str) -> bool:
    if _MULTIPLE.search(unit) or len(_ANY_TIME.findall(unit)) > 1:
        return False
    period = _PERIODS[quantity]
    per = rf"(?:\b(?:per|an?|each|every) |/ ?)\(?(?:\w+[- ·.*])*(?:{period})\b|\b(?:{period})-1"
    return bool(re.search(f"{per}|{_OTHER_SPELLINGS[quantity]}", unit))


def is_scaled(unit: str) -> bool:
    """Whether it counts in shares or in multiples, so that a number needs no such word of its own.

    Example:
        >>> [is_scaled(unit) for unit in ("‰", "per 1000 demands", "million USD", "千米", "hours")]
        [True, True, True, True, False]
    """
    text = _plain(unit)
    return bool(_SHARE_OF_MANY.search(text) or _IN_MULTIPLES.search(text))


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
    if quantity == PROBABILITY and _SHARE_OF_MANY.search(_plain(unit)):
        return (
            f"A model takes a probability as it is, and would not convert {quote(unit)}. Ask it "
            f"for one demand, {otherwise}. Experts can still type “2 in 1000”."
        )
    if unit and quantity in _PERIODS and not _is_per_period(_plain(unit), quantity):
        return (
            f"A model takes these numbers as a {QUANTITIES[quantity].title}, and would not convert "
            f"{quote(unit)}. Leave the unit out and give the values {QUANTITIES[quantity].unit}, "
            f"{otherwise}."
        )
    return ""

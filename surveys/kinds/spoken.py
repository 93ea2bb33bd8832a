"""Numbers as an expert reads them, in the active language."""

import math
from decimal import Decimal

from django.utils.translation import gettext as _

from likelypath.text import power_of_ten
from surveys.wording import in_chinese

_LARGE_IN_ENGLISH = {10**12: " trillion", 10**9: " billion", 10**6: " million"}
_LARGE_IN_CHINESE = {10**12: "万亿", 10**8: "亿", 10**4: "万"}
# Beyond these, odds say less than the number does.
_LEAST_WITH_ODDS, _MOST_WITH_ODDS = 1e-14, 0.5


def figure(value: float) -> str:
    """To four digits, or as many more as it takes to show all that a person would type."""
    exact = f"{value:.10g}"
    digits = Decimal(exact if math.isclose(float(exact), value, rel_tol=1e-14) else f"{value:.4g}")
    sign, size = "−" if digits < 0 else "", abs(digits).normalize()
    if size == 0 or -4 <= size.adjusted() < 12:
        return f"{sign}{size:,f}"
    return f"{sign}{size.scaleb(-size.adjusted()):f}×{power_of_ten(size.adjusted())}"


def whole_of(value: float) -> tuple[str, bool]:
    """The 500 of "1 in 500", and whether it is exact. It is blank where odds would not help."""
    if not _LEAST_WITH_ODDS <= value <= _MOST_WITH_ODDS:
        return "", False
    whole = round(float(f"{1 / value:.4g}"))
    if math.isclose(whole, 1 / value, rel_tol=1e-9):
        return _large(whole), True
    rounded = float(f"{1 / value:.2g}")
    return _large(rounded), math.isclose(rounded, 1 / value, rel_tol=1e-9)


def _large(number: float) -> str:
    for size, word in (_LARGE_IN_CHINESE if in_chinese() else _LARGE_IN_ENGLISH).items():
        if number >= size:
            return f"{number / size:g}{word}"
    return figure(number)


def odds(value: float) -> str:
    """Such as "1 in 500" or "about 1 in 65", or blank."""
    whole, is_exact = whole_of(value)
    if not whole:
        return ""
    return roughly(_("1 in %(whole)s") % {"whole": whole}, is_exact)


def roughly(words: str, is_exact: bool = False) -> str:
    return words if is_exact else _("about %(number)s") % {"number": words}


def rough_chance(rate: float) -> str:
    """To two digits, as the pages of rates give it."""
    if _LEAST_WITH_ODDS <= rate <= _MOST_WITH_ODDS:
        return roughly(_("1 in %(whole)s") % {"whole": _large(float(f"{1 / rate:.2g}"))})
    if rate > _MOST_WITH_ODDS:
        return roughly(f"{rate:.0%}")
    return roughly(figure(float(f"{rate:.2g}")))

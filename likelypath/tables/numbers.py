"""Numbers as spreadsheets in different countries write them."""

import math
import re
import unicodedata

_DECIMAL = r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)"
_NUMBER = re.compile(rf"({_DECIMAL})(?:(?:e|[×x*]10\^?(?=[-+]))([+-]?\d{{1,4}}))?(%?)", re.ASCII)
_FRACTION = re.compile(r"(\d{1,9})/([1-9]\d{0,8})", re.ASCII)
_SPACE_AROUND_SIGNS = re.compile(r"\s*([×x*/%])\s*")


def parse_number(text: str) -> float | None:
    """The finite number that ``text`` spells, if any. A comma is a decimal comma.

    >>> [parse_number(t) for t in ("0,5", "5%", "1/4", "1.5×10⁻²", "nan")]
    [0.5, 0.05, 0.25, 0.015, None]
    """
    text = unicodedata.normalize("NFKC", text).strip().lower().replace("−", "-")
    text = _SPACE_AROUND_SIGNS.sub(r"\1", text)
    if match := _NUMBER.fullmatch(text):
        digits, exponent, percent = match.groups()
        value = float(f"{digits.replace(',', '.')}e{int(exponent or 0) - 2 * len(percent)}")
        return value if math.isfinite(value) else None
    if match := _FRACTION.fullmatch(text):
        return int(match[1]) / int(match[2])
    return None

"""The one reader of numbers, for tables, forms and flags.

People write 8760 as 8,760, 8.760 or 8 760, and 8.76 as 8,76. One comma or point before exactly
three digits can therefore mean two things. The reader takes it for a decimal mark only where the
caller knows that it is one, and otherwise asks.
"""

import math
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal

from likelypath.errors import InputError
from likelypath.text import quote

POINT, COMMA = ".", ","

_SUPERSCRIPTS = re.compile("[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_TYPESET = str.maketrans(
    dict.fromkeys("−‐‑‒–—―˗", "-")
    | dict.fromkeys("⋅∙•‧", "·")
    | dict.fromkeys("✕✖⨯⨉х∗", "×")  # The last but one is the Cyrillic letter.
    | {"’": "'", "⁄": "/", "∕": "/", "\u2060": None, "\u200b": None}
)
_SPACE_AROUND_SIGNS = re.compile(r"\s*([×x*/%^])\s*")
# A raised dot multiplies a power of ten, as in 1.5·10⁻², and is otherwise a decimal point.
_DOT_AS_TIMES = re.compile(r" ?· ?(?=10 ?[\^+-])")
_DOT_AS_POINT = re.compile(r"(?<=\d)·(?=\d)")
_LOOSE_EXPONENT = re.compile(r" ?[({]?([+-]?) ?(\d{1,4})[)}]?", re.ASCII)
_VULGAR_AFTER_DIGIT = re.compile(r"\d[¼-¾⅐-⅞]")
_EXPONENT_START = re.compile(r"e|10\^|[×x*]10\s*[+-]")
# Long decimals are set in threes, as in 0.000 012 5.
_SPACED_DECIMALS = re.compile(r"(?<=[.,])\d{3}(?: \d{3})* \d{1,3}(?![\d.,])", re.ASCII)
_PLAIN = re.compile(r"(?P<whole>[+-]?\d*)(?:(?P<mark>[.,])(?P<part>\d*))?", re.ASCII)
_GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9]\d{0,2}(?P<gap>[., '])\d{3}(?:(?P=gap)\d{3})*)"
    r"(?:(?!(?P=gap))(?P<mark>[.,])(?P<part>\d*))?",
    re.ASCII,
)
_POWER = re.compile(r"(.+?)(?:e|[×x*]10\^|[×x*]10(?=[-+]))([+-]?\d{1,4})", re.ASCII)
_WEIGHT = re.compile(
    r"[(\[（]? ?(?:\bweight|\bw\d? ?(?=[=:])|权重) ?[=:：]? ?"
    r"(?P<named>[.,]?\d(?:[\d.,/]*\d)?(?:e-?\d+)? ?%?) ?[)\]）]?"
    r"|[(\[（] ?(?P<share>0?[.,]\d+|\d[\d.,]* ?%) ?[)\]）]",
    re.IGNORECASE,
)
_FRACTION = re.compile(r"(\d{1,9})/([1-9]\d{0,8})", re.ASCII)


@dataclass(frozen=True)
class Reading:
    """What a text spells. ``decimal_mark`` is the mark that it has, or that its grouping implies.

    ``as_thousands`` is its other value, if that mark could separate thousands instead.
    """

    value: float
    decimal_mark: str = ""
    as_thousands: float | None = None
    is_percentage: bool = False


def interpret(text: str) -> Reading | None:
    """None if ``text`` spells no finite number.

    >>> interpret("8,760")
    Reading(value=8.76, decimal_mark=',', as_thousands=8760.0, is_percentage=False)
    """
    text = _as_typed(text)
    if fraction := _FRACTION.fullmatch(text):
        return Reading(int(fraction[1]) / int(fraction[2]))

    is_percentage = text.endswith("%")
    digits, exponent = text.removesuffix("%"), 0
    if digits.startswith("10^"):
        digits = f"1×{digits}"
    if power := _POWER.fullmatch(digits):
        digits, exponent = power[1], int(power[2])
    if is_percentage:
        exponent -= 2

    plain, grouped = _PLAIN.fullmatch(digits), _GROUPED.fullmatch(digits)
    match = plain or grouped
    if match is None or not any(map(str.isdigit, digits)):
        return None
    whole = re.sub(r"[., ']", "", match["whole"])
    value = float(f"{whole}.{match['part'] or 0}e{exponent}")
    if not math.isfinite(value):
        return None
    mark = match["mark"] or ""
    if grouped and not mark:
        mark = {POINT: COMMA, COMMA: POINT}.get(grouped["gap"], "")
    as_thousands = None
    if plain and grouped and not power and not is_percentage:
        as_thousands = float(whole + match["part"])
    return Reading(value, mark, as_thousands, is_percentage)


def _as_typed(text: str) -> str:
    """A number as a paper sets it, in the characters of a keyboard.

    >>> [_as_typed(text) for text in ("1·74 × 10–2", "1.74·10⁻²", "1.74 E – 02", "0.000 012")]
    ['1.74×10-2', '1.74×10^-2', '1.74e-02', '0.000012']
    """
    if _VULGAR_AFTER_DIGIT.search(text):
        return ""  # Normalising would turn 1½ into 11/2,
    text = _SUPERSCRIPTS.sub(r"^\g<0>", text)  # and 10³ into 103.
    text = " ".join(unicodedata.normalize("NFKC", text).lower().translate(_TYPESET).split())
    text = _SPACE_AROUND_SIGNS.sub(r"\1", text)
    text = re.sub(r"\^?-\^", "^-", text)  # Only the digits were raised.
    text = _DOT_AS_POINT.sub(POINT, _DOT_AS_TIMES.sub("×", text))
    start = _EXPONENT_START.search(text)
    if start and (exponent := _LOOSE_EXPONENT.fullmatch(text, start.end())):
        mantissa, power = text[: start.start()].rstrip(), start[0].replace(" ", "")
        text = mantissa + power + exponent[1] + exponent[2]
    return _SPACED_DECIMALS.sub(lambda digits: digits[0].replace(" ", ""), text)


def parse_number(text: str) -> float | None:
    """The number that ``text`` spells, for where thousands cannot be meant.

    >>> [parse_number(t) for t in ("0,5", "5%", "1/4", "1.5×10⁻²", "nan")]
    [0.5, 0.05, 0.25, 0.015, None]
    """
    reading = interpret(text)
    return reading.value if reading else None


def read_number(text: str, decimal_marks: Collection[str] = ()) -> float:
    """The number that ``text`` spells. ``decimal_marks`` are known never to separate thousands.

    >>> read_number("1 234,5"), read_number("1.500", [POINT])
    (1234.5, 1.5)
    >>> read_number("8,760")
    Traceback (most recent call last):
    likelypath.errors.InputError: “8,760” could be 8.76 or 8760. Write 8.76 or 8760.
    """
    reading = interpret(text)
    if reading is None:
        raise InputError(f"{quote(text)} is not a number. Write a number such as 0.25 or 1e-3.")
    if reading.as_thousands is not None and reading.decimal_mark not in decimal_marks:
        thousands = f"{reading.as_thousands:.0f}"
        raise InputError(
            f"{quote(text)} could be {reading.value:g} or {thousands}. "
            f"Write {write_number(reading.value)} or {thousands}."
        )
    return reading.value


def read_whole_number(text: str) -> int:
    """A count has no decimals, so a mark before three digits separates thousands.

    >>> read_whole_number("10,000"), read_whole_number("1.000"), read_whole_number("1e3")
    (10000, 1000, 1000)
    """
    if re.fullmatch(r"\s*[+-]?[0-9]{1,100}\s*", text):  # A long seed must keep every digit.
        return int(text)
    reading = interpret(text)
    if reading and reading.as_thousands is not None:
        return int(reading.as_thousands)
    if reading is None or reading.is_percentage or not reading.value.is_integer():
        raise InputError(f"{quote(text)} is not a whole number. Write one such as 1000.")
    return int(reading.value)


def write_number(value: float) -> str:
    """``value`` spelt so that it can be read in only one way.

    >>> write_number(1.125), write_number(0.125), write_number(8760.0)
    ('1.1250', '0.125', '8760')
    """
    text = f"{value:.15g}"
    reading = interpret(text)
    if reading and reading.as_thousands is not None:
        return f"{text}0"
    return text


def write_percentage(share: float) -> str:
    """Only the decimal point moves, so that it reads back as just the same number.

    >>> write_percentage(0.07), write_percentage(1.0), write_percentage(2.5e-12)
    ('7%', '100%', '2.5e-10%')
    """
    percent = Decimal(repr(share)).scaleb(2).normalize()
    if abs(percent.adjusted()) > 8:
        return f"{percent:e}%"
    return f"{percent:f}%"


def weight_in_title(title: str) -> tuple[str, str]:
    """The weight that an expert's title gives, as it is written or "", and the rest of the title.

    >>> [weight_in_title(t) for t in ("E1 (w = 2)", "E2 [.25]", "E3 weight 8e-1", "E4 (12)")]
    [('2', 'E1'), ('.25', 'E2'), ('8e-1', 'E3'), ('', 'E4 (12)')]
    """
    match = _WEIGHT.search(title)
    if match is None:
        return "", title
    rest = f"{title[: match.start()]} {title[match.end() :]}"
    return match["named"] or match["share"], " ".join(rest.split())

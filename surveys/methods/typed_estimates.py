"""Reading one value of an estimate as an expert types it, in English or Chinese."""

import re
from collections.abc import Iterable
from fractions import Fraction

from likelypath.errors import InputError
from likelypath.tables.numbers import POINT, interpret, write_number
from likelypath.text import fold, quote
from surveys.methods.quantities import FAILURE_RATE, FREQUENCY
from surveys.methods.rate_units import is_scaled

LONGEST_VALUE = 60

_KEYBOARD = str.maketrans(
    "０１２３４５６７８９．。，％／－＋ｅＥ～萬億兩點〇⁄∕",
    "0123456789..,%/-+ee~万亿两点零//",
)
_PERCENT = re.compile(r"%|\bper ?cent(?:ages?)?\b|\bpct\b|百分")
_ROUGHLY = re.compile(r"^(?:about |around |大约|约|[~≈]) ?")
_ONE_IN = re.compile(r"(?P<part>.+?) ?(?:(?<![a-z])(?:in|out of|per)(?![a-z])) ?(?P<whole>.+)")
_DECIMAL = re.compile(r"[0-9]+(?:\.[0-9]+)?(?:e-[0-9]{1,3})?")
_SLASH = re.compile(r"(?P<part>[^/]+)/(?P<whole>[^/]+)")
_CHINESE_SHARE = re.compile(r"(?P<whole>.+)分之(?P<part>.+)")
_PERIODS = {FREQUENCY: ("year|yr|y|annum", "年"), FAILURE_RATE: ("hour|hr|h", "小时")}
_ONCE_IN = (
    r"(?:about )?(?P<part>[\d.]+|one|once|twice)(?: times)? (?:in|every|per) "
    r"(?P<whole>.+?) ?(?<![a-z])(?:{0})s?"
    r"|约? ?每? ?(?P<chinese>[^每]+?) ?{1}(?P<times>[一两二三四五\d]+)[次遇]"
)
_TIMES_A = (
    r"(?P<number>.+?)(?: times?)?(?<! in)(?: an? | per | ?次?[/每] ?)(?:{0}|{1})"
    r"|每{1} ?(?P<chinese>.+?) ?次"
)
# In a unit such as ‰ or millions, a share or a multiple would be scaled twice.
_SCALING = re.compile(r"[%‰]|\b(?:in|out of)\b|per|thousand|illion|分之|[千万亿]$")
_HOW_OFTEN = {"once": "1", "twice": "2"}
_SHARE_SIGNS = {"%": 100, "percent": 100, "per cent": 100, "‰": 1000}
_MULTIPLES = {
    "hundred": 100,
    "thousand": 10**3,
    "million": 10**6,
    "billion": 10**9,
    "trillion": 10**12,
    "十": 10,
    "百": 100,
    "千": 10**3,
    "万": 10**4,
    "亿": 10**8,
}
_ENGLISH_NUMERALS = {"a": 1, "one": 1, "two": 2, "three": 3, "four": 4, "five": 5, "ten": 10}
_ENGLISH_NUMERALS |= {"six": 6, "seven": 7, "eight": 8, "nine": 9}
_CHINESE_DIGITS = str.maketrans("零一二两三四五六七八九点", "01223456789.")
_CHINESE_PLACES = re.compile(r"(?:([1-9])千)?0?(?:([1-9])百)?0?(?:([1-9]?)十)?([1-9])?")


class Ambiguous(InputError):
    """The text can be read in two ways. ``spellings`` say each in a way that cannot."""

    def __init__(self, text: str, *spellings: str) -> None:
        super().__init__(f"{quote(text)} can be read in two ways. Write {' or '.join(spellings)}.")
        self.spellings = spellings


def is_percent(unit: str) -> bool:
    """Whether a unit's wording counts in percent.

    Example:
        >>> is_percent("% of valves"), is_percent("per century")
        (True, False)
    """
    return bool(_PERCENT.search(fold(unit)))


def is_odds(text: str) -> bool:
    """Whether a value is typed as a part of a whole, where a greater figure means less.

    Example:
        >>> is_odds("1 in 500"), is_odds("0.2%")
        (True, False)
    """
    return any(form.fullmatch(fold(text)) for form in (_ONE_IN, _SLASH, _CHINESE_SHARE))


def without_unit(text: str, units: Iterable[str], quantity: str = "") -> str:
    """What is left for ``read_value`` where an expert has typed the question's unit too.

    Args:
        text: As typed. Any other unit stays in it, and so is refused.
        units: The question's own, in each language.
        quantity: A frequency may be given a year, and a failure rate an hour.

    Assumptions:
        A percent sign is part of the number. Where the unit is itself a share or a multiple, a
        value that names one too, such as 5 million for “million USD”, is refused.

    Source:
        The forms are Likelypath's own. See docs/admin.md, "Estimates and seeds".

    Example:
        >>> without_unit("once in 10 years", [], "frequency"), without_unit("5‰", ["‰"])
        ('1 in 10', '5')
    """
    typed = " ".join(text.lower().split())
    if period := _PERIODS.get(quantity):
        if times := re.fullmatch(_TIMES_A.format(*period), typed):
            number = times["number"] or times["chinese"]
            return _HOW_OFTEN.get(number, number)
        if once := re.fullmatch(_ONCE_IN.format(*period), typed):
            part = _HOW_OFTEN.get(once["part"], once["part"]) or once["times"]
            return f"{part} in {once['whole'] or once['chinese']}"
    own = [unit for unit in units if unit and not is_percent(unit)]
    number = _before_unit(typed, own) or text
    scaled = next(filter(is_scaled, own), "")
    if scaled and not quantity and _SCALING.search(fold(number)):
        raise InputError(
            f"{quote(text)} would be read as that many {quote(scaled)}. Give a plain number, in "
            "that unit."
        )
    return number


def _before_unit(typed: str, units: Iterable[str]) -> str:
    """Blank if it ends in none of them."""
    for unit in map(str.lower, units):
        amount = re.fullmatch(rf"(.*[^a-z]){re.escape(unit)}", typed)
        if amount and not unit[0].isdigit():
            return amount[1].strip()
    return ""


def read_value(text: str, percent: bool = False, proportion: bool = False) -> float:
    """The number that an expert means by a decimal, a power of ten, a percentage or odds.

    Args:
        text: Such as 0.002, 2e-3, 0.2%, 1 in 500, 1/500 or 五百分之一.
        percent: Whether the question's unit is percent, so that both 5 and 5% are 5.
        proportion: Whether such a question still keeps its values from 0 to 1. Then 5% is 0.05,
            and a bare number is refused, since it could be either.

    Assumptions:
        A point is a decimal point. A comma before three digits, as in 1,000, could be either mark
        and is refused, except in the whole of "1 in 1,000".

    Source:
        The forms are Likelypath's own. See docs/methods.md, "Estimates".

    Example:
        >>> [read_value(text) for text in ("2e-3", "0.2%", "1 in 500", "千分之二")]
        [0.002, 0.002, 0.002, 0.002]
        >>> read_value("0.2%", percent=True)
        0.2
    """
    try:
        value, is_share = _read(text, percent)
        if percent and proportion and not is_share:
            shares = [value, value * 100] if 0 < value < 1 else [value]
            raise Ambiguous(text, *(f"{write_number(float(share))}%" for share in shares))
        if percent and is_share and not proportion:
            value *= 100
        number = float(value)
        if value and not number:
            raise ValueError
    except (ValueError, ArithmeticError):
        raise InputError(
            f"{quote(text)} is not a number. Write one such as 0.002, 2e-3, 0.2% or 1 in 500."
        ) from None
    return number


def _read(typed: str, percent: bool) -> tuple[Fraction, bool]:
    """The exact value, and whether it was given as a share of a whole."""
    if len(typed.strip()) > LONGEST_VALUE:
        raise ValueError
    text = _ROUGHLY.sub("", " ".join(typed.translate(_KEYBOARD).lower().split()))
    for sign, whole in _SHARE_SIGNS.items():
        if text.endswith(sign):
            return _amount(text.removesuffix(sign), after=sign) / whole, True
    if odds := _ONE_IN.fullmatch(text) or _CHINESE_SHARE.fullmatch(text):
        return _amount(odds["part"]) / _whole(odds["whole"]), True
    if fraction := _SLASH.fullmatch(text):
        value = _amount(fraction["part"]) / _whole(fraction["whole"])
        if percent:
            raise Ambiguous(typed, *(f"{write_number(float(v))}%" for v in (value, value * 100)))
        return value, False
    return _amount(text), False


def _whole(text: str) -> Fraction:
    """The 1,000 of "1 in 1,000". Nobody means 1 by it, whichever mark they use."""
    text = text.strip()
    if re.fullmatch(r"[1-9]\d{0,2}(?:,\d{3}|\.000)", text):
        return Fraction(re.sub("[.,]", "", text))
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
        raise Ambiguous(text, f"{text}0", text.replace(POINT, ""))
    whole = _amount(text)
    if whole <= 0:
        raise ValueError
    return whole


def _amount(text: str, after: str = "") -> Fraction:
    """A number in digits or words. ``after`` is what followed it, for a message."""
    text = text.strip()
    if text.startswith("负"):
        return -_amount(text[1:], after)
    if text in _ENGLISH_NUMERALS:
        return Fraction(_ENGLISH_NUMERALS[text])
    if re.fullmatch("[零一二两三四五六七八九十百千万亿点]+", text):
        return _chinese(text.translate(_CHINESE_DIGITS))
    for word, times in _MULTIPLES.items():
        if text.endswith(word):
            return _amount(text.removesuffix(word) or "1", word + after) * times
    reading = interpret(text)
    if reading is None or reading.is_percentage or "/" in text:
        raise ValueError
    if reading.value == 0 and re.match(r"[^e×x*]*[1-9]", text):
        raise ValueError  # It is too small to hold.
    # 1.125 is a decimal, but hardly anyone writes 1.000 for 1.
    if reading.as_thousands is not None and (reading.decimal_mark != POINT or text[-3:] == "000"):
        spellings = (write_number(reading.value), f"{reading.as_thousands:.0f}")
        raise Ambiguous(text + after, *(spelling + after for spelling in spellings))
    if _DECIMAL.fullmatch(text):  # Rounded only once, after any division.
        return Fraction(text)
    return Fraction(repr(reading.value))


def _chinese(text: str) -> Fraction:
    """Numerals whose digits are already Arabic, as in 3万5千 or 0.5."""
    if re.search(r"[百千万亿][1-9]$", text):
        raise ValueError  # In speech 一万五 is 15,000, but read by its places it is 10,005.
    for word in "亿万":
        many, found, rest = text.partition(word)
        if found:
            lower = _chinese(rest.removeprefix("0")) if rest else 0
            if lower >= _MULTIPLES[word]:
                raise ValueError
            return _chinese(many or "1") * _MULTIPLES[word] + lower
    whole, point, decimals = text.partition(POINT)
    part = Fraction(f"0.{decimals}") if point else Fraction(0)
    if whole == "0":
        return part
    places = _CHINESE_PLACES.fullmatch(f"1{whole}" if whole in ("百", "千") else whole)
    if not whole or places is None:
        raise ValueError
    digits = ("0" if digit is None else digit or "1" for digit in places.groups())
    return int("".join(digits)) + part

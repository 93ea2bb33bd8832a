"""Decimal commas that have split a number over two columns of a comma-separated file.

In ``A,basic,,0,25`` the probability reads as 0, and 25 lands in the next column. Two whole numbers
side by side may also be just that, so the rest of the table has to say which is likelier.
"""

import re
from collections.abc import Sequence

from likelypath.tables.numbers import interpret
from likelypath.text import squash

# Columns for words, in which a bare number is out of place.
_FOR_WORDS = re.compile(
    r"(label|name|note|comment|remark|source|reference|description|unit|currency)s?|"
)
# Columns that our tables have beside a number, and that hold numbers themselves.
_FOR_NUMBERS = (
    "b",
    "c",
    "d",
    "cost",
    "reduction",
    "weight",
    "low",
    "high",
    "responses",
    "exposure",
)


def could_be_split(whole: str, rest: str) -> bool:
    """Whether the two cells, joined by a comma, spell one number.

    >>> could_be_split("1", "74E-02"), could_be_split("0.1", "25"), could_be_split("0", "X1")
    (True, False, False)
    """
    if not (whole.lstrip("+-").isdecimal() and rest[:1].isdecimal()):
        return False
    return "," not in rest and "." not in rest and interpret(f"{whole},{rest}") is not None


def is_only_an_ending(rest: str) -> bool:
    """Nobody writes 74E-02 or 74×10⁻² as a number or a code of its own.

    >>> is_only_an_ending("74E-02"), is_only_an_ending("25"), is_only_an_ending("5%")
    (True, False, False)
    """
    return bool(re.match(r"\d+\s*([eE]\s*[^\w\s]|[×x*·⋅]\s*10)", rest))


def holds_numbers(cells: Sequence[str], following: Sequence[str]) -> bool:
    """Whether ``following`` has a number of its own in every row where no comma can have split."""
    sure = [rest for cell, rest in zip(cells, following, strict=True) if "." in cell]
    return bool(sure) and all(rest[:1].isdecimal() for rest in sure)


def is_for_words(title: str) -> bool:
    return bool(_FOR_WORDS.fullmatch(squash(title)))


def is_for_numbers(title: str) -> bool:
    return squash(title) in _FOR_NUMBERS

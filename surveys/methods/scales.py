"""Linguistic scales: each term stands for a trapezoidal fuzzy number."""

import re
from dataclasses import dataclass
from functools import cached_property

from likelypath.errors import InputError
from likelypath.text import fold, listing, quote, squash

FEWEST_TERMS = 3
MOST_TERMS = 11

_NUMBER = re.compile(r"(\d{1,9})(?:[.,]0*)?(?:e\+?0+)?")
_NUMBER_THEN_WORDS = re.compile(r"\(?(\d{1,2})(?![\d.,]*\d)\W*(.+)")
_WORDS_THEN_NUMBER = re.compile(r"(.+?)\W*(\d{1,2})\)?")
_WORDS_THEN_BRACKET = re.compile(r"(.+?) ?[(/] ?(.+?)\)?")


@dataclass(frozen=True)
class Term:
    label: str
    trapezoid: tuple[float, float, float, float]
    label_zh: str = ""
    aliases: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        a, b, c, d = self.trapezoid
        if not 0 <= a <= b <= c <= d <= 1:
            raise InputError(
                f"The trapezoid of {quote(self.label)} is ({a:g}, {b:g}, {c:g}, {d:g}). "
                "It must satisfy 0 ≤ a ≤ b ≤ c ≤ d ≤ 1."
            )


@dataclass(frozen=True)
class Scale:
    """The terms that an expert chooses from.

    A term's code is its position, counted from 1. Code 0 is no response.

    Args:
        name: What the scale is called.
        terms: From 3 to 11, with different labels. Each has a trapezoid of possibility within 0 to
            1.

    Assumptions:
        The lowest and highest terms bound every rate, whatever the truth is. The terms' order is
        not checked: see ``is_ascending``.

    Source:
        Each built-in scale has its own. See docs/methods.md, "Scales".

    Example:
        >>> from surveys.methods.scales import Term
        >>> rare, even = Term("Rare", (0, 0, 0.2, 0.4)), Term("Even", (0.3, 0.5, 0.5, 0.7))
        >>> Scale("three-point", (rare, even, Term("Usual", (0.6, 0.8, 1, 1)))).code("usual")
        3
    """

    name: str
    terms: tuple[Term, ...]

    def __post_init__(self) -> None:
        if not FEWEST_TERMS <= len(self.terms) <= MOST_TERMS:
            raise InputError(
                f"The scale has {len(self.terms)} terms. Give it {FEWEST_TERMS} to {MOST_TERMS}."
            )
        labels = [fold(term.label) for term in self.terms]
        for term, label in zip(self.terms, labels, strict=True):
            if labels.count(label) > 1:
                raise InputError(f"The term {quote(term.label)} is there twice. Rename one.")

    @cached_property
    def _codes(self) -> dict[str, int]:
        """Spellings that name exactly one term."""
        codes: dict[str, set[int]] = {}
        for code, term in enumerate(self.terms, start=1):
            for name in filter(None, (term.label, term.label_zh, *term.aliases)):
                for spelling in filter(None, (fold(name), squash(name))):
                    codes.setdefault(spelling, set()).add(code)
        return {spelling: found.pop() for spelling, found in codes.items() if len(found) == 1}

    def _named(self, text: str) -> int | None:
        # Dropping the punctuation from a number would turn 1.0 into 10 and -3 into 3.
        if text in self._codes or any(map(str.isdigit, text)):
            return self._codes.get(text)
        return self._codes.get(squash(text))

    def _numbered(self, number: int) -> int | None:
        if any(term.label.isdecimal() for term in self.terms):
            return self._codes.get(str(number))
        return number if 1 <= number <= len(self.terms) else None

    def code(self, answer: str) -> int | None:
        """The code of ``answer``. One whose number and words disagree has none.

        Example:
            >>> from surveys.methods.scales import SEVEN_POINT
            >>> answers = ("7.0", "vh", "7 - Very high", "很高", "5 - Very high")
            >>> [SEVEN_POINT.code(answer) for answer in answers]
            [7, 7, 7, 7, None]
        """
        text = fold(answer)
        if code := self._named(text):
            return code
        if match := _NUMBER.fullmatch(text):
            return self._numbered(int(match[1]))
        if match := _NUMBER_THEN_WORDS.fullmatch(text):
            first, second = self._numbered(int(match[1])), self._named(match[2])
        elif match := _WORDS_THEN_NUMBER.fullmatch(text):
            first, second = self._named(match[1]), self._numbered(int(match[2]))
        elif match := _WORDS_THEN_BRACKET.fullmatch(text):
            first, second = self._named(match[1]), self._named(match[2])
        else:
            return None
        return first if first == second else None

    @property
    def is_ascending(self) -> bool:
        centres = [sum(term.trapezoid) for term in self.terms]
        return centres == sorted(centres)

    def describe(self) -> str:
        return listing([f"{code} {term.label}" for code, term in enumerate(self.terms, 1)])


_WORDS = {
    "VL": ("Very low", "很低", ("非常低", "极低")),
    "L": ("Low", "低", ()),
    "FL": ("Fairly low", "较低", ("Medium low", "Moderately low", "Mildly low", "ML", "偏低")),
    "M": ("Medium", "中等", ("Moderate", "中", "一般")),
    "FH": ("Fairly high", "较高", ("Medium high", "Moderately high", "Mildly high", "MH", "偏高")),
    "H": ("High", "高", ()),
    "VH": ("Very high", "很高", ("非常高", "极高")),
}


def _built_in(name: str, **trapezoids: tuple[float, float, float, float]) -> Scale:
    terms = []
    for short, trapezoid in trapezoids.items():
        label, label_zh, aliases = _WORDS[short]
        terms.append(Term(label, trapezoid, label_zh, (short, *aliases)))
    return Scale(name, tuple(terms))


# Chen and Hwang's sixth scale, as used by Fan et al. (2022).
SEVEN_POINT = _built_in(
    "seven-point",
    VL=(0.0, 0.0, 0.1, 0.2),
    L=(0.1, 0.2, 0.2, 0.3),
    FL=(0.2, 0.3, 0.4, 0.5),
    M=(0.4, 0.5, 0.5, 0.6),
    FH=(0.5, 0.6, 0.7, 0.8),
    H=(0.7, 0.8, 0.8, 0.9),
    VH=(0.8, 0.9, 1.0, 1.0),
)
# Fitted to the results of Sun et al. (2020).
FIVE_POINT = _built_in(
    "five-point",
    VL=(0.0, 0.0, 0.1, 0.2),
    L=(0.1, 0.25, 0.25, 0.4),
    M=(0.3, 0.5, 0.5, 0.7),
    H=(0.6, 0.75, 0.75, 0.9),
    VH=(0.8, 0.9, 1.0, 1.0),
)
# Wang et al. (2022).
FIVE_POINT_WANG = _built_in(
    "five-point-wang",
    VL=(0.0, 0.0, 0.1, 0.2),
    L=(0.1, 0.25, 0.25, 0.4),
    M=(0.3, 0.5, 0.5, 0.7),
    H=(0.6, 0.8, 0.8, 1.0),
    VH=(0.9, 0.95, 1.0, 1.0),
)
BUILT_IN = {scale.name: scale for scale in (SEVEN_POINT, FIVE_POINT, FIVE_POINT_WANG)}

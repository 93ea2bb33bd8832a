"""Comparing names as people type them, and wording numbers for the eye."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")


def fold(text: str) -> str:
    """``text`` without differences of letter case, character width or spacing."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def squash(text: str) -> str:
    """Only the letters and digits of ``text``, so that "Ph.D." equals "phd"."""
    return _NOT_ALPHANUMERIC.sub("", fold(text))


class Names:
    """Finds a name by its exact spelling, or else by the one name that folds to the same."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = set(names)
        self._folded: dict[str, str | None] | None = None

    def find(self, name: str) -> str | None:
        if name in self._exact:
            return name
        if self._folded is None:
            self._folded = {}
            for known in self._exact:
                key = fold(known)
                self._folded[key] = None if key in self._folded else known
        return self._folded.get(fold(name))


def quote(text: str, most: int = 80) -> str:
    return f"“{text if len(text) <= most else text[: most - 1] + '…'}”"


def listing(items: Sequence[object], most: int = 12, last: str = "and") -> str:
    """A list in prose.

    >>> listing(["a", "b", "c"], most=2)
    'a, b and 1 more'
    """
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def scientific(value: float, digits: int = 3) -> str:
    """A probability rounded for reading. One below 1 is never shown as 1.

    >>> scientific(0.01422798, 2), scientific(0.85), scientific(0.99996)
    ('1.4×10⁻²', '0.85', '0.99996')
    """
    if value < 0:
        return "−" + scientific(-value, digits)
    if value == 0 or 0.1 <= value < 10**digits - 0.5:
        while value < 1 and float(f"{value:.{digits}g}") == 1:
            digits += 1
        short = f"{value:.{digits}g}"
        return (
            short
            if math.isclose(float(short), value, rel_tol=1e-14)
            else f"{value:#.{digits}g}".rstrip(".")
        )
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa}×10{str(int(exponent)).translate(_SUPERSCRIPT)}"


def percent(share: float, decimals: int = 0) -> str:
    """A share that is neither none nor all is never shown as either.

    >>> percent(0.964), percent(0.9996), percent(1 - 1e-9), percent(0.0004, 1), percent(1.0)
    ('96%', '99.96%', 'over 99.99%', 'under 0.1%', '100%')
    """
    if 1e-12 < share < 0.5 * 0.1 ** (decimals + 2):
        return f"under {0.1 ** (decimals + 2):.{decimals}%}"
    if 0.99995 <= share < 1 - 1e-12:
        return "over 99.99%"
    while share < 0.99995 and round(share, decimals + 2) == 1:
        decimals += 1
    return f"{share:.{decimals}%}"


def count_ties(descending: Sequence[float]) -> int:
    """How many values after the first equal it, but for rounding."""
    return sum(math.isclose(value, descending[0], rel_tol=1e-9) for value in descending[1:])


def power_of_ten(exponent: int) -> str:
    return f"10{str(exponent).translate(_SUPERSCRIPT)}" if exponent else "1"


def one_in(probability: float) -> str:
    """The probability as odds, or "" where odds would not help.

    >>> one_in(0.0142), one_in(1.6e-8)
    ('about 1 in 70', 'about 1 in 62 million')
    """
    if not 1e-15 < probability <= 0.5:
        return ""
    odds = float(f"{1 / probability:.2g}")
    thousands = int(math.log10(odds)) // 3
    if thousands < 2:
        return f"about 1 in {odds:,.{0 if odds.is_integer() else 1}f}"
    word = ("million", "billion", "trillion", "quadrillion")[thousands - 2]
    return f"about 1 in {odds / 1000**thousands:g} {word}"


def once_in(frequency: float) -> str:
    """A frequency a year as a return period, or "" where that would not help.

    >>> once_in(0.00245)
    'about once in 410 years'
    """
    odds = one_in(frequency)
    return odds and f"{odds.replace('1 in', 'once in', 1)} years"


def with_odds(probability: float) -> str:
    odds = one_in(probability)
    return scientific(probability, 2) + (odds and f" ({odds})")


def chain(labels: Sequence[str], most: int = 7) -> str:
    """The steps of a path, with the middle of a long one left out."""
    return " → ".join(labels if len(labels) <= most else [*labels[: most - 3], "…", *labels[-2:]])


def unmarked(notes: Iterable[str]) -> list[str]:
    """Without the "Warning: " by which a command tells a caution from a remark."""
    return [note.removeprefix("Warning: ") for note in notes]

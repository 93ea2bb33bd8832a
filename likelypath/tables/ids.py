"""Ids that are numbers, which spreadsheets and pandas are apt to turn from 2 into 2.0."""

import re
from collections.abc import Iterable
from decimal import Decimal

from likelypath.text import Names

_WHOLE = re.compile(r"(-?[0-9]+)(?:\.0+|,00?)")
# As NumPy and a spreadsheet's scientific format write one.
_SCIENTIFIC = re.compile(r"-?[0-9]\.[0-9]{1,20}[eE]\+0[0-9]")


def plain_id(name: str) -> str:
    """``name`` without decimals that are all 0. No other id changes.

    >>> [plain_id(name) for name in ("2.0", "2,00", "1.2E+01", "1.10", "X2.0", "1.2.0", "007")]
    ['2', '2', '12', '1.10', 'X2.0', '1.2.0', '007']
    """
    if _SCIENTIFIC.fullmatch(name) and (value := Decimal(name)) == int(value):
        return str(int(value))
    whole = _WHOLE.fullmatch(name)
    return whole[1] if whole else name


def same_whole_number(one: str, other: str) -> bool:
    """Whether both ids spell one whole number.

    >>> same_whole_number("2", "2.0"), same_whole_number("1.1", "1.10"), same_whole_number("a", "a")
    (True, False, False)
    """
    return plain_id(one) == plain_id(other) and plain_id(one).removeprefix("-").isdecimal()


class Ids(Names):
    """Names among which 2.0 also finds 2, and 2 finds 2.0. An exact spelling comes first.

    >>> Ids(["2", "1.1"]).find("2.0"), Ids(["2", "2.0"]).find("2.0"), Ids(["1.1"]).find("1.10")
    ('2', '2.0', None)
    """

    def __init__(self, names: Iterable[str]) -> None:
        super().__init__(names)
        self._plain: dict[str, str | None] | None = None

    def find(self, name: str) -> str | None:
        if (found := super().find(name)) is not None:
            return found
        if self._plain is None:
            self._plain = {}
            for known in self._exact:
                key = plain_id(known)
                self._plain[key] = None if key in self._plain else known
        return self._plain.get(plain_id(name))

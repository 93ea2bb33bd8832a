"""Which columns of a table of estimates hold which percentile."""

import re
from collections.abc import Sequence

from likelypath.errors import located
from likelypath.tables.table import Table
from likelypath.text import fold, listing, quote, squash
from surveys.methods.estimates import USUAL_LEVELS

_LOW, _BEST, _HIGH = USUAL_LEVELS
_NAMED = {"low": _LOW, "lower": _LOW, "best": _BEST, "median": _BEST, "high": _HIGH, "upper": _HIGH}
_AFTER_A_NAME = re.compile(r"(estimate|guess|value|bound)$")
_WORDS = (
    r"low(?:er)?|best|median|high(?:er)?|upper|estimate|guess|value|bound|percentile|quantile"
    r"|percent|pct|ile|th|st|nd|rd|[pqx]|第|百分位数?|分位数?"
)
_AROUND = rf"(?:{_WORDS}|[ _%()\[\]:-])*"
_PERCENTILE = re.compile(rf"{_AROUND}(\d*[.,]?\d+(?:e[+-]\d\d?)?){_AROUND}\.?")
_LONGEST_TITLE = 40
_REMEDY = "Give a column for each percentile, such as 5, 50 and 95, or low, best and high."


def _number_in(title: str) -> float | None:
    match = _PERCENTILE.fullmatch(fold(title)) if len(title) <= _LONGEST_TITLE else None
    return float(match[1].replace(",", ".")) if match else None


def _level_named(title: str) -> float | None:
    return _NAMED.get(_AFTER_A_NAME.sub("", squash(title)))


def heads_estimates(row: Sequence[str]) -> bool:
    """Whether these are the titles of a table of estimates.

    >>> heads_estimates(["Expert", "Question", "P5", "P95"]), heads_estimates(["expert", "1", "2"])
    (True, False)
    """
    if not {"expert", "question"} <= set(map(squash, row)):
        return False
    return sum(bool(_number_in(title) or _level_named(title)) for title in row) >= 2


def find_levels(table: Table) -> dict[float, int]:
    """Each level's column, from the lowest level up."""
    place = f"{table.name}, row {table.header_number}"
    numbers = [_number_in(title) for title in table.header]
    # A spreadsheet stores the title 5% as 0.05.
    are_shares = all(number <= 1 for number in numbers if number is not None)
    found: dict[float, int] = {}
    for position, (title, number) in enumerate(zip(table.header, numbers, strict=True)):
        level = _level_named(title)
        if number is not None and number <= 100:
            level = round(number if are_shares else number / 100, 12)
        if level is None:
            if any(map(str.isdigit, title)):
                table.notes.append(
                    f"Warning: In {table.name}, the column {quote(title)} is not used. If it is a "
                    "percentile, title it with the number alone."
                )
            continue
        if not 0 < level < 1:
            raise located(
                place,
                f"{quote(title)} is no percentile between 0 and 100. Remove or rename the column.",
            )
        if level in found:
            raise located(
                place,
                f"The columns {quote(table.header[found[level]])} and {quote(title)} are both "
                f"the {100 * level:g}% quantile. Keep only one.",
            )
        found[level] = position
    if len(found) < 2:
        raise located(place, f"The header has fewer than two percentiles. {_REMEDY}")
    if not min(found) <= _BEST <= max(found):
        titles = listing([quote(table.header[position]) for position in found.values()])
        raise located(place, f"The percentiles {titles} all lie on one side of 50. {_REMEDY}")
    if _BEST in (min(found), max(found)):
        table.notes.append(
            f"Warning: In {table.name}, no percentile lies on one side of 50. If a column holds "
            "one, title it with the number alone."
        )
    return dict(sorted(found.items()))

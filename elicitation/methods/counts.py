"""What a plant has seen."""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from likelypath.errors import located
from likelypath.tables.ids import Ids
from likelypath.text import listing, quote

# Beyond these, rounding in the likelihood's logarithm would show in the result.
MOST_OCCURRENCES = 10**9
LEAST_EXPOSURE, MOST_EXPOSURE = 1e-9, 1e15


@dataclass(frozen=True)
class Count:
    """An event happened ``count`` times in ``exposure``.

    For a rating the exposure is in the study's unit, whatever the question's quantity: operations
    for rates per operation, and years for rates per year. For an estimate of a probability it is
    a number of demands, of a frequency years, and of a failure rate hours. ``place`` is where it
    was read, for messages.
    """

    count: int
    exposure: float
    source: str = ""
    date: datetime.date | None = None
    place: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        if not 0 <= self.count <= MOST_OCCURRENCES or self.count != int(self.count):
            raise located(
                self.place,
                f"The count is {self.count}. Give how many times it happened: a whole number from "
                f"0 to {MOST_OCCURRENCES:,}.",
            )
        if not LEAST_EXPOSURE <= self.exposure <= MOST_EXPOSURE:
            raise located(
                self.place,
                f"The exposure is {self.exposure:g}. Give the operations, demands or time in which "
                "it was counted: a number above 0, and at most 10¹⁵.",
            )

    def __str__(self) -> str:
        return f"{self.count:,} in {self.exposure:,.12g}"


def total(counts: Sequence[Count]) -> Count:
    """Several counts of one event, as one.

    Args:
        counts: At least one.

    Assumptions:
        They cover different operations or periods, in which the rate was the same.

    Source:
        The two sums are sufficient for a binomial or Poisson rate. See docs/methods.md,
        "Observed counts".

    Example:
        >>> from elicitation.methods.counts import Count
        >>> print(total([Count(2, 285), Count(0, 1000)]))
        2 in 1,285
    """
    occurrences = sum(count.count for count in counts)
    exposure = math.fsum(count.exposure for count in counts)
    place = counts[-1].place and f"{counts[-1].place}, with the event's other rows"
    return Count(occurrences, exposure, place=place)


def check_demands(counts: Sequence[Count], event: str = "", rated: bool = False) -> None:
    """Refuse more failures than demands, which no probability can give.

    Example:
        >>> from elicitation.methods.counts import Count
        >>> check_demands([Count(2, 285), Count(3, 3)]) is None
        True
    """
    for count in counts:
        if count.count <= count.exposure:
            continue
        otherwise = "ask for an estimate of its frequency or failure rate"
        if rated:
            otherwise = (
                f"a rating cannot describe it: give it a measured frequency, or {otherwise}. A "
                "rating's exposure is in the study's unit"
            )
        raise located(
            count.place,
            f"{quote(event) if event else 'The event'} has {count}, which is more failures than "
            f"demands. Correct the count or the exposure. If it can happen more than once in each, "
            f"{otherwise}.",
        )


def match_counts(
    observed: Mapping[str, Sequence[Count]], events: Sequence[str], offered: Sequence[str] = ()
) -> dict[str, list[Count]]:
    """The counts under the codes of ``events``, however they were spelt.

    A message names the ``offered`` codes, where only some of the events can take counts.

    Example:
        >>> from elicitation.methods.counts import Count
        >>> matched = match_counts({"x1": [Count(2, 285)], "X1": [Count(0, 15)]}, ["X1", "X2"])
        >>> {event: len(counts) for event, counts in matched.items()}
        {'X1': 2}
    """
    names = Ids(events)
    matched: dict[str, list[Count]] = {}
    for event, counts in observed.items():
        if not counts:
            continue
        if (code := names.find(event)) is None:
            raise located(
                counts[0].place,
                f"The observed event {quote(event)} is no question. Correct its code to one of "
                f"{listing(offered or events, last='or')}, or leave its counts out.",
            )
        matched.setdefault(code, []).extend(counts)
    return matched

"""The record of an event's rate. docs/researcher.md describes its keys."""

import math
from collections.abc import Iterable
from typing import NotRequired, TypedDict


class RateRecord(TypedDict):
    """Which of the optional keys it has depends on the kind of question and on the settings."""

    event: str
    responses: int
    rate: float | None
    flags: str
    # From ratings.
    a: NotRequired[float | None]
    b: NotRequired[float | None]
    c: NotRequired[float | None]
    d: NotRequired[float | None]
    possibility: NotRequired[float | None]
    low: NotRequired[float | None]
    high: NotRequired[float | None]
    agreement: NotRequired[float | None]
    rate_without_one: NotRequired[float | None]
    expert_left_out: NotRequired[str | None]
    # From comparisons.
    priority: NotRequired[float | None]
    # Where any rate is measured.
    elicited_rate: NotRequired[float | None]
    source: NotRequired[str]
    # With hours.
    annual: NotRequired[float | None]
    # Where the questions are known.
    section: NotRequired[str]
    label: NotRequired[str]


def finite(value: float | None) -> float | None:
    """A plain float, or None for what JSON cannot hold: NaN and the infinities.

    Example:
        >>> finite(0.25), finite(float("nan")), finite(float("inf"))
        (0.25, None, None)
    """
    return float(value) if value is not None and math.isfinite(value) else None


def highest_first(records: Iterable[RateRecord]) -> list[RateRecord]:
    """The records that have a rate, the highest first.

    Example:
        >>> records = [{"rate": 0.1}, {"rate": None}, {"rate": 0.3}]
        >>> highest_first(records)
        [{'rate': 0.3}, {'rate': 0.1}]
    """
    rated = (record for record in records if record["rate"] is not None)
    return sorted(rated, key=lambda record: -(record["rate"] or 0))

"""The record of an event's rate. docs/researcher.md describes its keys."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Literal, NotRequired, TypedDict

from surveys.methods.quantities import FAILURE_RATE, FREQUENCY, PROBABILITY

# Where a record, or a row of rates, has its value in each quantity.
VALUE_COLUMNS: dict[str, Literal["rate", "frequency_per_year", "failures_per_hour"]] = {
    PROBABILITY: "rate",
    FREQUENCY: "frequency_per_year",
    FAILURE_RATE: "failures_per_hour",
}
# The keys that records gain where any question is not a probability.
QUANTITY_KEYS = ("quantity", "frequency_per_year", "failures_per_hour", "factor", "conversion")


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
    # From estimates. These, ``low`` and ``high`` are in the question's own quantity and ``unit``.
    quantiles: NotRequired[list[float] | None]
    median: NotRequired[float | None]
    unit: NotRequired[str]
    # Where any expert answered "I can't judge this": how many did.
    cannot_judge: NotRequired[int]
    # Where any counts are observed. ``prior_rate`` is the experts', and None without counts.
    prior_rate: NotRequired[float | None]
    observed_count: NotRequired[int | None]
    observed_exposure: NotRequired[float | None]
    # Where any rate is measured.
    elicited_rate: NotRequired[float | None]
    source: NotRequired[str]
    # With hours.
    annual: NotRequired[float | None]
    # Where any question is not a probability. ``rate`` stays in the study's unit, so a measured
    # frequency or failure rate has none. ``conversion`` gives the sum, or why there is no factor.
    quantity: NotRequired[str]
    frequency_per_year: NotRequired[float | None]
    failures_per_hour: NotRequired[float | None]
    factor: NotRequired[float | None]
    conversion: NotRequired[str]
    # Where the questions are known.
    section: NotRequired[str]
    label: NotRequired[str]


def quantity_of(record: RateRecord) -> str:
    """The name of its question's quantity.

    Example:
        >>> quantity_of({"rate": 0.1}), quantity_of({"rate": 0.1, "quantity": "frequency"})
        ('probability', 'frequency')
    """
    return record.get("quantity", PROBABILITY)


def is_estimated(record: RateRecord) -> bool:
    """Whether its question asks for an estimate.

    Example:
        >>> is_estimated({"rate": 0.1}), is_estimated({"rate": None, "quantiles": None})
        (False, True)
    """
    return "quantiles" in record


def count_unsure(records: list[RateRecord], unsure: Iterable[tuple[str, str]]) -> list[RateRecord]:
    """Add ``cannot_judge`` in place, if there is any such answer among these experts and events.

    Example:
        >>> count_unsure([{"event": "leak"}, {"event": "fire"}], [("A", "leak")])
        [{'event': 'leak', 'cannot_judge': 1}, {'event': 'fire', 'cannot_judge': 0}]
    """
    counts = Counter(event for _, event in unsure)
    if any(counts[record["event"]] for record in records):
        for record in records:
            record["cannot_judge"] = counts[record["event"]]
    return records


def add_flag(record: RateRecord, flag: str) -> None:
    """In place.

    Example:
        >>> record = {"flags": "split"}
        >>> add_flag(record, "conflict")
        >>> record["flags"]
        'split conflict'
    """
    record["flags"] = f"{record['flags']} {flag}".strip()


def value_of(record: RateRecord) -> float | None:
    """Its number in its own quantity, or None if it has none.

    Example:
        >>> value_of({"rate": 0.1, "quantity": "frequency", "frequency_per_year": 2.48})
        2.48
    """
    return record.get(VALUE_COLUMNS[quantity_of(record)])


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

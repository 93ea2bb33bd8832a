"""Frequencies and failure rates, as the pages show them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from elicitation.methods.records import RateRecord, is_estimated, quantity_of, value_of
from surveys.methods.quantities import PROBABILITY, QUANTITIES, Quantity


@dataclass(frozen=True)
class Converted:
    """A record's value and interval in its quantity. ``remedy`` says why a rate gave none."""

    record: RateRecord
    quantity: Quantity
    value: float | None
    low: float | None
    high: float | None
    remedy: str
    url: str


def converted(record: RateRecord, url: str = "") -> Converted | None:
    """None for a probability."""
    if quantity_of(record) == PROBABILITY:
        return None
    value, factor = value_of(record), record.get("factor")
    low, high = record.get("low"), record.get("high")
    if is_estimated(record):
        factor = 1.0
    if factor and low is not None and high is not None:
        low, high = low * factor, high * factor
    else:
        low = high = None
    remedy = record["conversion"] if value is None else ""
    return Converted(record, QUANTITIES[quantity_of(record)], value, low, high, remedy, url)


def all_converted(records: Iterable[RateRecord], urls: Mapping[str, str]) -> list[Converted]:
    rows = (converted(record, urls.get(record["event"], "")) for record in records)
    return [row for row in rows if row]


def highest_of_each(rows: list[Converted]) -> list[Converted]:
    """Of each quantity whose rates could all be converted, since any other may be higher."""
    highest = []
    for quantity in QUANTITIES:
        own = [row for row in rows if row.quantity == quantity]
        known = [row for row in own if row.value is not None]
        if known and not any(row.remedy for row in own):
            highest.append(max(known, key=lambda row: row.value or 0))
    return highest

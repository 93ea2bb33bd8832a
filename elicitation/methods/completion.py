"""What follows the pooling: observed counts, measured values, quantities and annual figures."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from elicitation.methods.counts import Count, match_counts, total
from elicitation.methods.distributions import interval_of
from elicitation.methods.records import (
    VALUE_COLUMNS,
    RateRecord,
    add_flag,
    is_estimated,
    quantity_of,
    value_of,
)
from elicitation.methods.settings import Measurement, Settings
from elicitation.methods.units import Exposure
from likelypath.errors import InputError
from likelypath.tables.ids import Ids
from likelypath.text import quote
from surveys.methods.quantities import FREQUENCY, PROBABILITY

if TYPE_CHECKING:
    from elicitation.methods.updating import Updated


def complete_records(records: list[RateRecord], settings: Settings) -> list[RateRecord]:
    """Update ratings by counts, put measured values in, convert, and add annual figures, in place.

    An estimate comes updated already, because that takes its whole distribution.

    Example:
        >>> from elicitation.methods.review import Measurement, Settings
        >>> settings = Settings(measured={"leak": Measurement(0.002, "Port log")})
        >>> [leak] = complete_records([{"event": "leak", "rate": 0.005}], settings)
        >>> leak["rate"], leak["elicited_rate"], leak["flags"]
        (0.002, 0.005, 'measured')
    """
    names, measured = Ids(record["event"] for record in records), {}
    for event, measurement in settings.measured.items():
        if (known := names.find(event)) is None:
            raise InputError(f"The measured event {quote(event)} is no question. Correct its code.")
        measurement.check(known, settings.quantity(known))
        measured[known] = measurement
    if settings.observed:
        _update_ratings(records, settings)
    columns = [VALUE_COLUMNS[q] for q in VALUE_COLUMNS if q in settings.quantities.values()]
    for record in records:
        if measured:
            record["elicited_rate"] = record["rate"]
            record["source"] = ""
        if columns:
            record["quantity"] = settings.quantity(record["event"])
            for column in columns:
                record[column] = None
            _convert(record, settings)
        if record["event"] in measured:
            _put_in(record, measured[record["event"]])
        if settings.exposure:
            record["annual"] = _annual(record, settings.exposure, settings)
    return records


def counts_to_use(settings: Settings, events: Sequence[str]) -> dict[str, Sequence[Count]]:
    """Those of ``events``. A measured value stands, so its event's counts are left aside.

    Example:
        >>> from elicitation.methods.counts import Count
        >>> from elicitation.methods.settings import Settings
        >>> list(counts_to_use(Settings(observed={"x1": [Count(2, 285)]}), ["X1"]))
        ['X1']
    """
    names = Ids(events)
    measured = {names.find(event) for event in settings.measured}
    used: dict[str, Sequence[Count]] = {}
    for event, counts in settings.observed.items():
        known = names.find(event)
        if known is not None and known not in measured and counts:
            used[known] = [*used.get(known, ()), *counts]
    return used


def put_posterior(record: RateRecord, updated: "Updated", counts: Sequence[Count]) -> None:
    """The experts' rate becomes the ``prior_rate``.

    Example:
        >>> from elicitation.methods.counts import Count
        >>> from elicitation.methods.updating import update_rating
        >>> record, counts = {"rate": 0.005, "flags": ""}, [Count(1, 200)]
        >>> put_posterior(record, update_rating(0.005, counts), counts)
        >>> round(record["rate"], 6), record["prior_rate"]
        (0.005, 0.005)
    """
    record["prior_rate"], record["rate"] = record["rate"], updated.posterior.mean
    record["low"], median, record["high"] = interval_of(updated.posterior)
    if is_estimated(record):
        record["median"] = median
    seen = total(counts)
    record["observed_count"], record["observed_exposure"] = seen.count, seen.exposure
    if updated.conflict:
        add_flag(record, "conflict")
    if "rate_without_one" in record:  # It describes the experts' rate.
        record["rate_without_one"] = record["expert_left_out"] = None


def _update_ratings(records: list[RateRecord], settings: Settings) -> None:
    from elicitation.methods.updating import update_rating  # Slow to import.

    events = [record["event"] for record in records]
    match_counts(settings.observed, events)  # It refuses an unknown event.
    used = counts_to_use(settings, events)
    for record in records:
        record.setdefault("low", None)
        record.setdefault("high", None)
        record.setdefault("prior_rate", None)
        record.setdefault("observed_count", None)
        record.setdefault("observed_exposure", None)
        counts, rate = used.get(record["event"]), record["rate"]
        if counts and rate is not None and not is_estimated(record) and not settings.relative:
            put_posterior(record, update_rating(rate, counts, record["event"]), counts)


def _convert(record: RateRecord, settings: Settings) -> None:
    record["factor"], record["conversion"] = None, ""
    quantity, rate = quantity_of(record), record["rate"]
    if quantity == PROBABILITY or rate is None:
        return
    if is_estimated(record):  # It was asked for in its own quantity, and has none in the study's.
        record["rate"], record[VALUE_COLUMNS[quantity]] = None, rate
        return
    conversion = settings.conversion(record["event"])
    record["factor"], record["conversion"] = conversion.factor, conversion.describe(rate)
    if conversion.factor is not None:
        record[VALUE_COLUMNS[quantity]] = rate * conversion.factor


def _annual(record: RateRecord, exposure: Exposure, settings: Settings) -> float | None:
    value = value_of(record)
    if value is not None and quantity_of(record) == FREQUENCY:
        return -math.expm1(-value)
    if record["rate"] is not None and record.get("unit"):  # An estimate, per something else.
        return None
    if record["rate"] is not None:
        return exposure.annual(record["rate"])
    factor = settings.factor(record["event"])
    if value is None or factor is None:
        return None
    return exposure.annual(value / factor)


def _put_in(record: RateRecord, measurement: Measurement) -> None:
    if measurement.quantity != PROBABILITY:
        record["rate"], record["factor"], record["conversion"] = None, None, ""
    record[VALUE_COLUMNS[measurement.quantity]] = measurement.rate
    record["source"] = measurement.source
    record["flags"] = "measured"
    # These describe the experts' rate, and would mislead beside a measured one.
    if "median" in record:
        record["median"] = None
    if "low" in record:
        record["low"] = record["high"] = None
    if "rate_without_one" in record:
        record["rate_without_one"] = record["expert_left_out"] = None

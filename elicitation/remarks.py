"""What is said beside the rates."""

from collections.abc import Iterator

from elicitation.methods.diagnostics import straight_liners
from elicitation.methods.records import RateRecord, quantity_of, value_of
from elicitation.methods.review import Settings
from likelypath.text import listing
from surveys.methods.panel import Panel
from surveys.methods.quantities import QUANTITIES


def unconverted(records: list[RateRecord]) -> Iterator[str]:
    """Which rates give no frequency or failure rate, and what to do."""
    events: dict[tuple[str, str], list[str]] = {}
    for record in records:
        if record["rate"] is not None and value_of(record) is None:
            label = QUANTITIES[quantity_of(record)].label
            events.setdefault((label, record["conversion"]), []).append(record["event"])
    for (label, remedy), codes in events.items():
        yield f"No {label} for {listing(codes)}. {remedy}"


def remarks_on(panel: Panel, settings: Settings, records: list[RateRecord]) -> Iterator[str]:
    """What a reader of these records should be told."""
    if settings.resamples:
        rated = (r for r in records if r["rate"] is not None and not r.get("source"))
        if alone := [record["event"] for record in rated if record["low"] is None]:
            yield f"No interval, because only one expert counts: {listing(alone)}."
    if unanswered := [r["event"] for r in records if r["rate"] is None and not r.get("source")]:
        yield f"No rate, because no expert with a weight answered: {listing(unanswered)}."
    yield from unconverted(records)
    if flagged := straight_liners(panel):
        yield f"One answer throughout, but counted: {listing(flagged)}."

"""What the command and the library say beside their rates."""

from collections.abc import Iterator

from elicitation.methods.diagnostics import straight_liners
from elicitation.methods.records import RateRecord
from elicitation.methods.review import Settings
from likelypath.text import listing
from surveys.methods.panel import Panel


def remarks_on(panel: Panel, settings: Settings, records: list[RateRecord]) -> Iterator[str]:
    """What a reader of these records should be told."""
    if settings.resamples:
        rated = (r for r in records if r["rate"] is not None and not r.get("source"))
        if alone := [record["event"] for record in rated if record["low"] is None]:
            yield f"No interval, because only one expert counts: {listing(alone)}."
    if unanswered := [record["event"] for record in records if record["rate"] is None]:
        yield f"No rate, because no expert with a weight answered: {listing(unanswered)}."
    if flagged := straight_liners(panel):
        yield f"One answer throughout, but counted: {listing(flagged)}."

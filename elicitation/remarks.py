"""What is said beside the rates."""

from collections.abc import Iterator
from itertools import compress

from elicitation.exposures import is_multiple, is_per_item, is_same_period
from elicitation.methods.diagnostics import straight_liners
from elicitation.methods.records import RateRecord, is_estimated, quantity_of, value_of
from elicitation.methods.review import Settings
from elicitation.methods.weighting import EQUAL, GLOBAL, POORLY_CALIBRATED, WEIGHTS
from likelypath.tables.ids import Ids
from likelypath.text import listing, quote, scientific
from surveys.methods.panel import Panel
from surveys.methods.quantities import FAILURE_RATE, FREQUENCY, PROBABILITY, QUANTITIES

ONE_WEIGHT = (
    "Only one expert has any weight in the estimates. The intervals hold that person's doubt, but "
    "not how far the others differ. Compare with a lower cut-off, or with equal weights."
)


def unconverted(records: list[RateRecord]) -> Iterator[str]:
    """Which rates give no frequency or failure rate, and what to do."""
    events: dict[tuple[str, str], list[str]] = {}
    for record in records:
        if record["rate"] is not None and value_of(record) is None:
            label = QUANTITIES[quantity_of(record)].label
            events.setdefault((label, record["conversion"]), []).append(record["event"])
    for (label, remedy), codes in events.items():
        yield f"No {label} for {listing(codes)}. {remedy}"


def flagged_with(records: list[RateRecord], flag: str) -> list[str]:
    return [record["event"] for record in records if flag in record["flags"].split()]


def conflicts(records: list[RateRecord]) -> Iterator[str]:
    if events := flagged_with(records, "conflict"):
        yield (
            f"The observed counts conflict with the experts on {listing(events)}. The updated rate "
            "is a compromise that may suit neither. Check the counts and what the question asked."
        )


def unused_counts(records: list[RateRecord], settings: Settings) -> Iterator[str]:
    """Why some observed counts updated no rate."""
    observed = Ids(event for event, counts in settings.observed.items() if counts)
    events: dict[str, list[str]] = {}
    for record in records:
        if observed.find(record["event"]) is None or record.get("observed_count") is not None:
            continue
        if record.get("source"):
            reason = "a measured value stands in its place"
        elif settings.relative:
            reason = "a relative priority is no rate"
        else:
            reason = "no expert with a weight answered"
        events.setdefault(reason, []).append(record["event"])
    for reason, codes in events.items():
        yield f"The counts of {listing(codes)} are not used, because {reason}."


def remarks_on_estimates(records: list[RateRecord], unit: str = "") -> Iterator[str]:
    """``unit`` is what the study's other probabilities are per, if that is known."""
    if events := flagged_with(records, "out-of-range"):
        yield (
            f"No rate for {listing(events)}: the mean of the estimates is negative, or too large "
            "for what was asked. Ask for a probability on the probability scale, and for a "
            "frequency or failure rate on the log scale."
        )
    if events := flagged_with(records, "tail"):
        yield (
            f"The mean of {listing(events)} lies above the panel's 95th percentile. It rests on "
            "the tail of a very wide or very high estimate, so look at the experts' ranges."
        )
    if events := flagged_with(records, "little-weight"):
        yield (
            f"Only experts who hold under a tenth of the weight estimated {listing(events)}, so "
            "the panel's scores do not speak for it. Ask those who did better on the seeds."
        )
    in_use = (r for r in records if is_estimated(r) and not r.get("source"))
    if events := [r["event"] for r in in_use if r["responses"] == 1 and r["median"] is not None]:
        yield (
            f"Only one expert estimated {listing(events)}. The intervals hold that person's "
            "doubt, but not how far others would differ. Ask more experts."
        )
    yield from _on_units([r for r in records if r.get("unit") and not r.get("source")], unit)


def _on_units(records: list[RateRecord], unit: str) -> Iterator[str]:
    other = []
    for record in records:
        if record["median"] is None:
            continue
        own, quantity = record["unit"], quantity_of(record)
        if quantity in (FREQUENCY, FAILURE_RATE):
            if is_per_item(own):
                yield (
                    f"{record['event']} was estimated in {quote(own)}, but a model takes its "
                    f"numbers as they are, {QUANTITIES[quantity].unit}, with no conversion. If "
                    "that is not the same, ask for it again in a new question with no unit."
                )
        elif unit and not is_same_period(own, unit):
            other.append(record["event"])
        elif not unit and is_multiple(own) and quantity == PROBABILITY:
            yield (
                f"{record['event']} was estimated in {quote(own)}, but a model takes its numbers "
                "as probabilities, with no conversion."
            )
    if other:
        yield (
            f"The unit of {listing(other)} is not the study's, {quote(unit)}. A model takes the "
            "numbers as they are, with no conversion."
        )


def remarks_on_calibration(calibration: float | None) -> Iterator[str]:
    """For a result that rests on the estimates of a panel with this score."""
    if calibration is not None and calibration < POORLY_CALIBRATED:
        yield (
            f"The panel is poorly calibrated on its seeds ({scientific(calibration, 2)}, below "
            f"{POORLY_CALIBRATED}). Its estimates, and the intervals that come from them, may well "
            "miss the truth."
        )


def remarks_on_performance(panel: Panel, settings: Settings) -> Iterator[str]:
    """For ratings whose scores are the experts' performance weights."""
    if settings.weighting.weights == EQUAL:
        cut_off = "the best cut-off"
        if settings.weighting.cut_off is not None:
            cut_off = f"a cut-off of {settings.weighting.cut_off:g}"
        yield (
            f"The ratings take {WEIGHTS[GLOBAL]} with {cut_off}, though the estimates are weighted "
            "equally."
        )
    rated = panel.codes > 0
    silenced = rated.any(axis=1) & ~settings.method.has_say(panel.scores)
    if experts := list(compress(panel.experts, silenced)):
        yield (
            f"The ratings of {listing(experts)} have no weight, for want of an answer to a seed or "
            "of a calibration that reaches the cut-off."
        )
    unweighted = (rated.sum(axis=0) > 0) & (rated[panel.scores > 0].sum(axis=0) == 0)
    if events := list(compress(panel.events, unweighted.tolist())):
        yield (
            f"The experts give no rate for {listing(events)}, which only those without weight "
            "rated. Ask the others, lower the cut-off, or weight the ratings by background."
        )


def remarks_on(panel: Panel, settings: Settings, records: list[RateRecord]) -> Iterator[str]:
    """What a reader of these records should be told."""
    if settings.resamples:
        rated = (r for r in records if r["rate"] is not None and not r.get("source"))
        if alone := [record["event"] for record in rated if record["low"] is None]:
            yield f"No interval, because only one expert counts: {listing(alone)}."
    if unanswered := [r["event"] for r in records if r["rate"] is None and not r.get("source")]:
        yield f"No rate, because no expert with a weight answered: {listing(unanswered)}."
    yield from unconverted(records)
    yield from conflicts(records)
    yield from unused_counts(records, settings)
    if flagged := straight_liners(panel):
        yield f"One answer throughout, but counted: {listing(flagged)}."

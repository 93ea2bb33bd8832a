"""What a count's exposure is in, in words."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from elicitation.methods.counts import Count
from elicitation.methods.records import RateRecord, is_estimated, quantity_of
from elicitation.methods.review import Settings
from elicitation.methods.units import is_hourly, is_yearly
from likelypath.text import fold, listing, quote
from surveys.methods.quantities import FAILURE_RATE, FREQUENCY, PROBABILITY, QUANTITIES

_PER_THING = re.compile(r"per ((?:[a-z]+[- ]){0,2}[a-z]{3,})")
_PER_THING_PER_PERIOD = re.compile(r"per ([a-z]+) per (year|hour|day|week|month)")
_PER_ITEM = re.compile(
    r"(?:per |/ ?)(?!operating|calendar|running)\w+(?:[- /·]| per | an? )(?:year|yr|hour|hr|h)\b"
)
# The plural of these is not made by adding an s at the end.
_IRREGULAR = re.compile(
    r"\b(?:of|per|half|and|in|on|at|for|annum|cent|million|thousand|hundred)\b"
    r"|(?:[sxzo]|[cs]h|[^aeiou]y|ed)$"
)
# A rate in such a unit is not per single operation.
_PERIOD_OR_MULTIPLE = re.compile(
    r"\d|hour|day|daily|week|month|year|annu|million|thousand|hundred|[年月周天日时百千万]"
)
_MULTIPLE = re.compile(r"\d\d|[2-9]|1e|hundred|thousand|[mb]illion|[百千万]")


@dataclass(frozen=True)
class ExposureUnit:
    """``noun`` follows a number. ``unit`` is what the rate is per, as the study words it."""

    noun: str
    unit: str

    def describe(self, count: Count) -> str:
        noun = self.noun.removesuffix("s") if count.exposure == 1 else self.noun
        return f"{count} {noun}"


def exposure_unit(
    study_unit: str, is_estimate: bool = False, quantity: str = PROBABILITY, own_unit: str = ""
) -> ExposureUnit:
    """A rating is in the study's unit, whatever its quantity. An estimate is in its own.

    >>> exposure_unit("per transfer", False, "frequency").noun
    'transfers'
    >>> exposure_unit("per transfer", True, "frequency").noun
    'years'
    """
    unit = study_unit
    if is_estimate and quantity == FREQUENCY:
        unit = own_unit if is_yearly(own_unit) else "per year"
    elif is_estimate and quantity == FAILURE_RATE:
        unit = own_unit if is_hourly(own_unit) else "per operating hour"
    elif is_estimate:
        unit = own_unit or study_unit
    return ExposureUnit(_noun(unit), unit or "per operation")


def exposure_unit_of(record: RateRecord, study_unit: str) -> ExposureUnit:
    own_unit = record.get("unit", "")
    return exposure_unit(study_unit, is_estimated(record), quantity_of(record), own_unit)


def _noun(unit: str) -> str:
    text = fold(unit).rstrip(".")
    if match := _PER_THING_PER_PERIOD.fullmatch(text):
        return f"{match[1]}-{match[2]}s"
    if (match := _PER_THING.fullmatch(text)) and not _IRREGULAR.search(match[1]):
        return f"{match[1]}s"
    if is_yearly(unit):
        return "years"
    if is_hourly(unit):
        return "hours"
    return f"units ({unit})" if unit else "operations"


def is_per_operation(unit: str) -> bool:
    """Whether it names one operation of some kind, and no period or multiple.

    >>> [is_per_operation(unit) for unit in ("per transfer", "p.a.", "per 100 transfers")]
    [True, False, False]
    """
    return not (is_yearly(unit) or is_hourly(unit) or _PERIOD_OR_MULTIPLE.search(fold(unit)))


def is_multiple(unit: str) -> bool:
    """Whether it is per many of something, such as "per 1000 transfers"."""
    return bool(_MULTIPLE.search(fold(unit)))


def is_same_period(one: str, other: str) -> bool:
    """Whether two units could be per the same: any two single operations, or one length of time.

    >>> is_same_period("per demand", "per transfer"), is_same_period("per day", "per transfer")
    (True, False)
    """
    if fold(one) == fold(other):
        return True
    if is_multiple(one) or is_multiple(other):
        return False
    return any(test(one) and test(other) for test in (is_per_operation, is_yearly, is_hourly))


def is_per_item(unit: str) -> bool:
    """Whether a frequency or a failure rate is for one of several things, or a length.

    >>> [is_per_item(unit) for unit in ("per km-year", "per pump per hour", "leaks a year")]
    [True, True, False]
    """
    return bool(_PER_ITEM.search(fold(unit)))


def misreadable(unit: str, quantity: str) -> str:
    """The unit that a rated question's quantity suggests for its exposure, if that is wrong."""
    if quantity == FREQUENCY and not is_yearly(unit):
        return "years"
    if quantity == FAILURE_RATE and not is_hourly(unit):
        return "hours"
    return ""


def remarks_on_exposures(settings: Settings) -> Iterator[str]:
    """For the counts of rated events."""
    noun = exposure_unit(settings.unit).noun
    for quantity in QUANTITIES:
        events = [event for event in settings.observed if settings.quantity(event) == quantity.name]
        if events and (wrong := misreadable(settings.unit, quantity.name)):
            per = quote(settings.unit) if settings.unit else "per operation"
            yield (
                f"Warning: The exposure of {listing(events)} is read as {noun}, not as {wrong}, "
                f"because the experts rate {per}. The {quantity.label} follows from that rate."
            )

"""From a rate in the study's unit to a frequency a year or a failure rate an hour."""

from typing import NamedTuple

from elicitation.methods.units import Exposure, is_hourly, is_yearly
from likelypath.text import scientific
from surveys.methods.quantities import FAILURE_RATE, FREQUENCY, PROBABILITY, QUANTITIES

# For rates per year, any two equal numbers of hours give the annual probability, so people type 1
# and 1. A day's hours or fewer are taken for such a stand-in, and not for a year's running.
_MOST_STAND_IN_HOURS = 24


class Conversion(NamedTuple):
    """``words`` follow the rate. Where there is no ``factor``, they say what to do instead."""

    factor: float | None
    words: str

    def describe(self, rate: float) -> str:
        return self.words if self.factor is None else f"{scientific(rate)} {self.words}"


OF_PRIORITIES = Conversion(
    None, "Relative priorities cannot be converted. Give an event of known rate."
)


def conversion_to(quantity: str, unit: str, exposure: Exposure | None) -> Conversion:
    """What to multiply a rate by, to have it in ``quantity``.

    Args:
        quantity: "probability", "frequency" or "failure-rate".
        unit: What the rate is per, in the study's words. It may be blank.
        exposure: The operating hours, if known. Hours that conflict with ``unit`` are not used.

    Assumptions:
        A rate is read as the mean number of occurrences in an operation, and they come evenly
        through its hours. So a failure rate is per operating hour.

    Source:
        Likelypath's own. The frequency is the exponent in docs/methods.md, "Annual probability".

    Example:
        >>> from elicitation.methods.units import Exposure
        >>> conversion_to("frequency", "per bunkering", Exposure(5, 124)).describe(0.25)
        '0.25 an operation × 24.8 operations a year'
        >>> conversion_to("failure-rate", "per bunkering", Exposure(5, 124)).factor
        0.2
    """
    QUANTITIES.check(quantity)
    if quantity == PROBABILITY:
        return Conversion(1.0, "")
    if quantity == FREQUENCY and is_yearly(unit):
        return Conversion(1.0, "a year, as rated")
    if quantity == FAILURE_RATE and is_hourly(unit):
        return Conversion(1.0, "an hour, as rated")
    if quantity == FAILURE_RATE and is_yearly(unit):
        return _from_a_year_to_an_hour(exposure)
    if exposure is None:
        return Conversion(None, "Give the hours per operation and the operating hours a year.")
    if conflict := exposure.conflict_with(unit):
        return Conversion(None, conflict)
    if quantity == FREQUENCY:
        operations = exposure.operations
        return Conversion(operations, f"an operation × {operations:,g} operations a year")
    hours = exposure.hours_per_operation
    return Conversion(1 / hours, f"an operation ÷ {hours:,g} hours an operation")


def _from_a_year_to_an_hour(exposure: Exposure | None) -> Conversion:
    if exposure and exposure.operations == 1 and exposure.hours_per_year > _MOST_STAND_IN_HOURS:
        hours = exposure.hours_per_year
        return Conversion(1 / hours, f"a year ÷ {hours:,g} operating hours a year")
    return Conversion(
        None,
        "The rates are per year, so give the hours that the equipment runs in a year as both "
        f"numbers of hours: more than {_MOST_STAND_IN_HOURS}, and 8760 if it always runs.",
    )

"""What a number is: a probability, a frequency a year, or a failure rate an hour."""

from dataclasses import dataclass

from likelypath.registry import Registry


@dataclass(frozen=True)
class Quantity:
    """``name`` is stored. ``column`` heads its values in a table, and ``unit`` follows one."""

    name: str
    label: str
    column: str
    unit: str

    @property
    def title(self) -> str:
        """Such as "frequency a year"."""
        return f"{self.label} {self.unit}".strip()


PROBABILITY, FREQUENCY, FAILURE_RATE = "probability", "frequency", "failure-rate"

QUANTITIES = Registry[Quantity](
    "quantity",
    Quantity(PROBABILITY, "probability", "probability", ""),
    Quantity(FREQUENCY, "frequency", "frequency_per_year", "a year"),
    Quantity(FAILURE_RATE, "failure rate", "failures_per_hour", "an hour"),
)

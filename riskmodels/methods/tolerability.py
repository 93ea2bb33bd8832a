"""Placing an annual fatality risk against criteria."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from elicitation.methods.review import Exposure
from likelypath.errors import InputError
from surveys.methods.panel import Floats

# The IMO's individual risks per year, as Fan et al. (2022) give them.
NEGLIGIBLE = 1e-6
IMO_LIMITS = {"crew": 1e-3, "public": 1e-4}


@dataclass(frozen=True)
class Tolerability:
    """``fatalities`` gives, for each outcome, the probability that it kills the person at risk."""

    exposure: Exposure
    fatalities: Mapping[str, float]
    limit: float = IMO_LIMITS["crew"]
    negligible: float = NEGLIGIBLE

    def __post_init__(self) -> None:
        if not 0 < self.negligible < self.limit <= 1:
            raise InputError("The negligible risk must lie above 0 and below the tolerable limit.")
        if not all(0 <= probability <= 1 for probability in self.fatalities.values()):
            raise InputError("A fatality probability lies from 0 to 1. Correct it.")

    def annual(self, probability: Floats | float) -> Floats:
        operations = self.exposure.hours_per_year / self.exposure.hours_per_operation
        return -np.expm1(-np.asarray(probability) * operations)

    def risk(self, outcomes: Mapping[str, Floats | float]) -> Floats:
        """The sum of each outcome's annual probability times its fatality probability."""
        return np.sum(
            [self.annual(outcomes[name]) * p for name, p in self.fatalities.items()], axis=0
        )

    def region(self, risk: float) -> str:
        return (
            "intolerable"
            if risk > self.limit
            else "negligible"
            if risk < self.negligible
            else "tolerable"
        )

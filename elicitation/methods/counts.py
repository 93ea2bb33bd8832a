"""What a plant has seen."""

import datetime
from dataclasses import dataclass


@dataclass(frozen=True)
class Count:
    """An event happened ``count`` times in ``exposure``.

    For a rating, or an estimate of a probability, the exposure is a number of operations or
    demands. For an estimate of a frequency it is in years, and of a failure rate in hours.
    """

    count: int
    exposure: float
    source: str = ""
    date: datetime.date | None = None

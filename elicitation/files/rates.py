"""The rates table: what ``rates --format csv`` writes, and ``--rates`` reads."""

import math
from typing import Any

from elicitation.methods.rates import Rates
from likelypath.tables.reading import read_table
from likelypath.tables.source import Source
from surveys.methods.panel import Floats


def rate_records(rates: Rates, **more: Floats) -> list[dict[str, Any]]:
    """One record per event, fit for JSON, with a further key for each of ``more``."""
    numbers = dict(zip("abcd", rates.trapezoids.T, strict=True))
    numbers |= {"possibility": rates.possibilities, "rate": rates.rates, **more}
    return [
        {"event": event, "responses": rates.responses[index]}
        | {key: _finite(float(values[index])) for key, values in numbers.items()}
        for index, event in enumerate(rates.events)
    ]


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def read_rates(source: Source) -> dict[str, float]:
    """An event with a blank rate is left out: nobody answered it."""
    table = read_table(source, ("event", "rate"))
    rows = enumerate(zip(table.ids("event"), table.column("rate"), strict=True))
    return {event: table.probability(index, "rate", rate) for index, (event, rate) in rows if rate}

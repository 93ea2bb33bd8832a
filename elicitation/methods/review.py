"""Rates with all that a reviewer needs to judge them, as plain records."""

import math
from collections.abc import Mapping
from typing import TypedDict

from elicitation.methods import diagnostics
from elicitation.methods.completion import complete_records
from elicitation.methods.intervals import INTERVAL_KINDS
from elicitation.methods.rates import compute_rates, tally
from elicitation.methods.records import (
    RateRecord,
    count_unsure,
    finite,
)
from elicitation.methods.resampling import check_draws
from elicitation.methods.settings import Measurement, Settings
from surveys.methods.panel import Floats, Panel

__all__ = [
    "Measurement",
    "RateChange",
    "Settings",
    "compare_rates",
    "complete_records",
    "rating_records",
    "review_rates",
]


def review_rates(panel: Panel, settings: Settings) -> list[RateRecord]:
    """Each event's rate, with its interval and the checks on it.

    Args:
        panel: The experts' ratings and scores.
        settings: How to pool them, and what to add.

    Returns:
        One record per event, fit for JSON. docs/researcher.md describes the keys.

    Assumptions:
        Those of ``compute_rates``. An interval shows how far another panel could differ, not how
        far the experts are from the truth.

    Source:
        The rates follow Fan et al. (2022). The rest is Likelypath's own: see docs/methods.md,
        "Intervals" and "Checks on a rate".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.review import Settings
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> codes = np.array([[2], [6]], dtype=np.uint8)  # Low and High
        >>> panel = Panel(("leak",), ("A", "B"), codes, np.ones(2), SEVEN_POINT)
        >>> [leak] = review_rates(panel, Settings())
        >>> round(leak["rate"], 6), round(leak["agreement"], 3), leak["flags"]
        (0.005, 0.4, 'split')
    """
    settings = settings.for_panel(panel)
    return complete_records(rating_records(panel, settings), settings)


def rating_records(panel: Panel, settings: Settings) -> list[RateRecord]:
    """The experts' own rates, which ``complete_records`` has yet to set against any data.

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.review import Settings
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> panel = Panel(("leak",), ("A",), np.array([[4]], np.uint8), np.ones(1), SEVEN_POINT)
        >>> round(rating_records(panel, Settings())[0]["rate"], 6)
        0.005
    """
    if not panel.events:
        return []
    panel, method = settings.weigh(panel), settings.method
    rates = compute_rates(panel, method)
    counts = tally(panel).counts
    intervals = _intervals(panel, settings, rates.rates)
    agreement = diagnostics.agreement(counts, panel.scale)
    without_one, left_out = diagnostics.leave_one_out(panel, method)
    split = diagnostics.is_split(counts, panel.scale)
    records = []
    for index, event in enumerate(panel.events):
        flags = []
        if rates.responses[index] < settings.targets.get(event, 0):
            flags.append("below-target")
        if split[index]:
            flags.append("split")
        a, b, c, d = map(finite, rates.trapezoids[index])
        record: RateRecord = {
            "event": event,
            "responses": rates.responses[index],
            "a": a,
            "b": b,
            "c": c,
            "d": d,
            "possibility": finite(rates.possibilities[index]),
            "rate": finite(rates.rates[index]),
            **intervals[index],
            "agreement": finite(agreement[index]),
            "rate_without_one": finite(without_one[index]),
            "expert_left_out": left_out[index],
            "flags": " ".join(flags),
        }
        records.append(record)
    return count_unsure(records, panel.unsure)


class _Ends(TypedDict, total=False):
    low: float | None
    high: float | None


def _intervals(panel: Panel, settings: Settings, rates: Floats) -> list[_Ends]:
    """For each event. They are empty unless the settings ask for them."""
    if settings.resamples is None:
        return [_Ends() for _ in rates]
    check_draws(settings.resamples, settings.seed)
    lows = highs = rates
    if panel.experts:
        kind = INTERVAL_KINDS[settings.intervals]
        lows, highs = kind.compute(panel, settings.method, settings.resamples, settings.seed)
    return [
        _Ends(low=finite(low), high=finite(high)) for low, high in zip(lows, highs, strict=True)
    ]


class RateChange(TypedDict):
    """``ratio`` is the second over the first."""

    event: str
    first: float | None
    second: float | None
    ratio: float | None


def compare_rates(
    first: Mapping[str, float | None], second: Mapping[str, float | None]
) -> list[RateChange]:
    """Each event of either set, the most changed first.

    Args:
        first: Rates by event, with None for no rate.
        second: The rates to set against them.

    Assumptions:
        Change is a factor, so halving ranks with doubling. A change from or to 0 comes first, and a
        missing rate last. Intervals are ignored, so a large change may be noise.

    Source:
        Likelypath's own: the order is that of the ratio's absolute logarithm.

    Example:
        >>> changes = compare_rates({"valve": 0.1, "hose": 0.4}, {"valve": 0.2, "hose": 0.1})
        >>> [(change["event"], change["ratio"]) for change in changes]
        [('hose', 0.25), ('valve', 2.0)]
    """
    rows = []
    for event in {**first, **second}:
        one, two = first.get(event), second.get(event)
        ratio = two / one if one and two is not None else None
        rows.append(RateChange(event=event, first=one, second=two, ratio=ratio))
    return sorted(rows, key=_size_of, reverse=True)


def _size_of(change: RateChange) -> float:
    if change["ratio"]:
        return abs(math.log(change["ratio"]))
    if change["first"] is None or change["second"] is None or change["first"] == change["second"]:
        return -1
    return math.inf

"""Rates with all that a reviewer needs to judge them, as plain records."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TypedDict, TypeVar

import numpy as np

from elicitation.methods import diagnostics
from elicitation.methods.intervals import INTERVAL_KINDS, JACKKNIFE
from elicitation.methods.rates import DEFAULT_METHOD, Method, compute_rates, tally
from elicitation.methods.records import RateRecord, finite
from elicitation.methods.resampling import check_draws
from elicitation.methods.units import Exposure
from likelypath.errors import InputError
from likelypath.text import Names, quote
from surveys.methods.panel import BasePanel, Floats, Panel

AnyPanel = TypeVar("AnyPanel", bound=BasePanel)


@dataclass(frozen=True)
class Measurement:
    rate: float
    source: str


@dataclass(frozen=True)
class Settings:
    """``measured`` rates stand in for elicited ones. ``targets`` are sample sizes, by event.

    Any number of ``resamples`` asks for ``intervals``, of which only the percentile kind draws.
    """

    method: Method = DEFAULT_METHOD
    equal_weights: bool = False
    resamples: int | None = None
    seed: int = 0
    exposure: Exposure | None = None
    measured: Mapping[str, Measurement] = field(default_factory=dict)
    targets: Mapping[str, int] = field(default_factory=dict)
    intervals: str = JACKKNIFE.name

    def __post_init__(self) -> None:
        INTERVAL_KINDS.check(self.intervals)

    @property
    def caveat(self) -> str:
        return INTERVAL_KINDS[self.intervals].caveat

    def weigh(self, panel: AnyPanel) -> AnyPanel:
        return replace(panel, scores=np.ones(len(panel.experts))) if self.equal_weights else panel

    def without_intervals(self) -> "Settings":
        return replace(self, resamples=None)


def review_rates(panel: Panel, settings: Settings) -> list[RateRecord]:
    """One record per event, fit for JSON. docs/researcher.md describes the keys."""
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
    return complete_records(records, settings)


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


def complete_records(records: list[RateRecord], settings: Settings) -> list[RateRecord]:
    """Put measured rates in, and add annual probabilities."""
    names = Names(record["event"] for record in records)
    measured = {}
    for event, measurement in settings.measured.items():
        if (known := names.find(event)) is None:
            raise InputError(f"The measured event {quote(event)} is no question. Correct its code.")
        measured[known] = measurement
    for record in records:
        if measured:
            record["elicited_rate"] = record["rate"]
            record["source"] = ""
        if record["event"] in measured:
            _put_in(record, measured[record["event"]])
        if settings.exposure:
            rate = record["rate"]
            record["annual"] = None if rate is None else settings.exposure.annual(rate)
    return records


def _put_in(record: RateRecord, measurement: Measurement) -> None:
    record["rate"] = measurement.rate
    record["source"] = measurement.source
    record["flags"] = "measured"
    # These describe the experts' rate, and would mislead beside a measured one.
    if "low" in record:
        record["low"] = record["high"] = None
    if "rate_without_one" in record:
        record["rate_without_one"] = record["expert_left_out"] = None


class RateChange(TypedDict):
    """``ratio`` is the second over the first."""

    event: str
    first: float | None
    second: float | None
    ratio: float | None


def compare_rates(
    first: Mapping[str, float | None], second: Mapping[str, float | None]
) -> list[RateChange]:
    """Each event of either set, the most changed first."""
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

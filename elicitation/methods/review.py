"""Rates with all that a reviewer needs to judge them, as plain records."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from elicitation.methods import diagnostics
from elicitation.methods.intervals import INTERVAL_KINDS, JACKKNIFE
from elicitation.methods.rates import DEFAULT_METHOD, Method, compute_rates, tally, term_shares
from elicitation.methods.resampling import check_draws
from elicitation.methods.units import Exposure
from likelypath.errors import InputError
from likelypath.text import Names, quote
from surveys.methods.panel import Panel

Record = dict[str, Any]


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
        if self.intervals not in INTERVAL_KINDS:
            raise InputError(f"There is no kind of interval {quote(self.intervals)}.")

    @property
    def caveat(self) -> str:
        return INTERVAL_KINDS[self.intervals].caveat

    def weigh(self, panel: Panel) -> Panel:
        return replace(panel, scores=np.ones(len(panel.experts))) if self.equal_weights else panel

    def without_intervals(self) -> "Settings":
        return replace(self, resamples=None)


def finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def review_rates(panel: Panel, settings: Settings) -> list[Record]:
    """One record per event, fit for JSON. docs/researcher.md describes the keys."""
    panel, method = settings.weigh(panel), settings.method
    rates = compute_rates(panel, method)
    counts, _ = tally(panel)
    numbers = dict(zip("abcd", rates.trapezoids.T, strict=True))
    numbers |= {"possibility": rates.possibilities, "rate": rates.rates}
    if settings.resamples is not None:
        check_draws(settings.resamples, settings.seed)
        low = high = rates.rates
        if panel.experts:
            kind = INTERVAL_KINDS[settings.intervals]
            low, high = kind.compute(panel, method, settings.resamples, settings.seed)
        numbers |= {"low": low, "high": high}
    numbers["agreement"] = diagnostics.agreement(counts, panel.scale)
    numbers["rate_without_one"], left_out = diagnostics.leave_one_out(panel, method)
    split = diagnostics.is_split(counts, panel.scale)
    records = []
    for index, event in enumerate(panel.events):
        record: Record = {"event": event, "responses": rates.responses[index]}
        record |= {key: finite(values[index]) for key, values in numbers.items()}
        flags = {
            "below-target": record["responses"] < settings.targets.get(event, 0),
            "split": split[index],
        }
        record |= {"expert_left_out": left_out[index], "flags": " ".join(filter(flags.get, flags))}
        records.append(record)
    return complete_records(records, settings)


def complete_records(records: list[Record], settings: Settings) -> list[Record]:
    """Put measured rates in, and add annual probabilities."""
    names = Names(record["event"] for record in records)
    measured = {}
    for event, measurement in settings.measured.items():
        if (known := names.find(event)) is None:
            raise InputError(f"The measured event {quote(event)} is no question. Correct its code.")
        measured[known] = measurement
    for record in records:
        if measured:
            record |= {"elicited_rate": record["rate"], "source": ""}
        if stand_in := measured.get(record["event"]):
            # These describe the experts' rate, and would mislead beside a measured one.
            stale = set(record) & {"low", "high", "rate_without_one", "expert_left_out"}
            record |= dict.fromkeys(stale) | asdict(stand_in) | {"flags": "measured"}
        if settings.exposure:
            rate = record["rate"]
            record["annual"] = None if rate is None else settings.exposure.annual(rate)
    return records


def working(panel: Panel, settings: Settings, event: str) -> list[Record]:
    """For each term: who chose it, their weight, and its share of the pooled opinion."""
    column = panel.events.index(event)
    panel = replace(settings.weigh(panel), events=(event,), codes=panel.codes[:, [column]])
    counts, scores = tally(panel)
    weights = term_shares(counts, scores, panel.scale, DEFAULT_METHOD)[0]
    shares = term_shares(counts, scores, panel.scale, settings.method)[0]
    return [
        {
            "term": term.label,
            "experts": int(counts[0, i]),
            "weight": finite(weights[i]),
            "share": finite(shares[i]),
        }
        | dict(zip("abcd", term.trapezoid, strict=True))
        for i, term in enumerate(panel.scale.terms)
    ]


def expert_shares(panel: Panel, settings: Settings, event: str) -> list[Record]:
    """For each expert who answered: their term, score, weight and share of the pooled opinion."""
    terms, beta = working(panel, settings, event), settings.method.beta
    codes = panel.codes[:, panel.events.index(event)]
    scores = settings.weigh(panel).scores
    total = scores[codes > 0].sum()
    rows = []
    for index in np.flatnonzero(codes).tolist():
        term, weight = terms[codes[index] - 1], float(scores[index] / total)
        share = weight
        if settings.method.name == "sam":  # Those who chose one term agree equally with the rest.
            share = beta * weight + (term["share"] - beta * term["weight"]) / term["experts"]
        rows.append(
            {
                "expert": panel.experts[index],
                "term": term["term"],
                "score": float(scores[index]),
                "weight": weight,
                "share": share,
            }
        )
    return rows


def compare_rates(
    first: Mapping[str, float | None], second: Mapping[str, float | None]
) -> Sequence[Record]:
    """Each event of either set, the most changed first. ``ratio`` is the second over the first."""
    rows = []
    for event in {**first, **second}:
        one, two = first.get(event), second.get(event)
        ratio = two / one if one and two is not None else None
        rows.append({"event": event, "first": one, "second": two, "ratio": ratio})

    def change(row: Record) -> float:
        if row["ratio"]:
            return abs(math.log(row["ratio"]))
        return (
            -1
            if None in (row["first"], row["second"]) or row["first"] == row["second"]
            else math.inf
        )

    return sorted(rows, key=change, reverse=True)

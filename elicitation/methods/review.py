"""Rates with all that a reviewer needs to judge them, as plain records."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypedDict, TypeVar

import numpy as np

from elicitation.methods import diagnostics
from elicitation.methods.conversion import OF_PRIORITIES, Conversion, conversion_to
from elicitation.methods.counts import Count
from elicitation.methods.intervals import INTERVAL_KINDS, JACKKNIFE
from elicitation.methods.rates import DEFAULT_METHOD, Method, compute_rates, tally
from elicitation.methods.records import VALUE_COLUMNS, RateRecord, finite, quantity_of, value_of
from elicitation.methods.resampling import check_draws
from elicitation.methods.units import Exposure
from elicitation.methods.weighting import Weighting
from likelypath.errors import InputError
from likelypath.tables.ids import Ids
from likelypath.text import quote
from surveys.methods.panel import BasePanel, Floats, Panel
from surveys.methods.quantities import FREQUENCY, PROBABILITY, QUANTITIES

AnyPanel = TypeVar("AnyPanel", bound=BasePanel)


@dataclass(frozen=True)
class Measurement:
    """``rate`` is in its ``quantity``: a probability, a frequency a year or failures an hour."""

    rate: float
    source: str
    quantity: str = PROBABILITY

    def check(self, event: str, quantity: str) -> None:
        """Refuse it, unless it can stand in for a question of ``quantity``."""
        given, wanted = QUANTITIES[self.quantity], QUANTITIES[quantity]
        if given != wanted:
            raise InputError(
                f"The measured value of {quote(event)} is a {given.label}, but its question asks "
                f"for a {wanted.label}. Give it as {VALUE_COLUMNS[quantity]}, or change the "
                "question's quantity."
            )
        if quantity != PROBABILITY and not 0 <= self.rate < math.inf:
            raise InputError(f"The measured {given.label} of {quote(event)} must be 0 or more.")


@dataclass(frozen=True)
class Settings:
    """The choices that turn a panel into reviewed rates.

    Args:
        method: How to pool the ratings, and the safety criterion.
        equal_weights: Whether to ignore the experts' scores.
        resamples: Any number asks for ``intervals``, of which only the percentile kind draws.
            Advice draws this many panels.
        seed: Fixes those draws.
        exposure: Operating hours, which add each event's annual probability.
        measured: Rates that stand in for elicited ones, by event.
        targets: Sample sizes, by event. An event with fewer responses is flagged.
        intervals: "jackknife", or "percentile" to reproduce release 0.1.0.
        quantities: By question, those that are not probabilities. ``for_panel`` fills it in.
        unit: What the rates are per. It decides which hours a conversion needs.
        relative: Whether the rates are priorities that no known rate scales.
        weighting: How the experts behind estimates are weighted.
        performance_weights: Whether ratings take the experts' weights from the seeds too.
        observed: Counts from the plant, by event, which update its elicited rate.

    Assumptions:
        A measured value is taken as certain, and a probability as per the rest's operation.
        Percentile intervals are too narrow for a small panel.

    Source:
        See docs/methods.md, "From judgements to rates", for each choice's.

    Example:
        >>> import numpy as np
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> codes = np.array([[2], [6]], dtype=np.uint8)  # Low and High
        >>> panel = Panel(("leak",), ("A", "B"), codes, np.array([3.0, 1.0]), SEVEN_POINT)
        >>> Settings(equal_weights=True).weigh(panel).scores.tolist()
        [1.0, 1.0]
    """

    method: Method = DEFAULT_METHOD
    equal_weights: bool = False
    resamples: int | None = None
    seed: int = 0
    exposure: Exposure | None = None
    measured: Mapping[str, Measurement] = field(default_factory=dict)
    targets: Mapping[str, int] = field(default_factory=dict)
    intervals: str = JACKKNIFE.name
    quantities: Mapping[str, str] = field(default_factory=dict)
    unit: str = ""
    relative: bool = False
    weighting: Weighting = field(default_factory=Weighting)
    performance_weights: bool = False
    observed: Mapping[str, Sequence[Count]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        INTERVAL_KINDS.check(self.intervals)
        for quantity in self.quantities.values():
            QUANTITIES.check(quantity)

    @property
    def caveat(self) -> str:
        return INTERVAL_KINDS[self.intervals].caveat

    def quantity(self, code: str) -> str:
        return self.quantities.get(code, PROBABILITY)

    def conversion(self, code: str) -> Conversion:
        if self.relative and self.quantity(code) != PROBABILITY:
            return OF_PRIORITIES
        return conversion_to(self.quantity(code), self.unit, self.exposure)

    def factor(self, code: str) -> float | None:
        """What turns the experts' rate into the question's quantity, if that is known."""
        return self.conversion(code).factor

    def for_panel(self, panel: BasePanel) -> "Settings":
        """With the quantities of its questions. Without a questionnaire, measured data set them."""
        stated = {prompt.code: prompt.quantity for prompt in panel.prompts}
        if panel.labels_only or not panel.prompts:
            names = Ids(panel.events)
            stated |= {names.find(e) or e: given.quantity for e, given in self.measured.items()}
        quantities = {code: name for code, name in stated.items() if name != PROBABILITY}
        return replace(self, quantities=quantities | dict(self.quantities))

    def weigh(self, panel: AnyPanel) -> AnyPanel:
        return replace(panel, scores=np.ones(len(panel.experts))) if self.equal_weights else panel

    def without_intervals(self) -> "Settings":
        return replace(self, resamples=None)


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
    """Put measured values in, convert rates, and add annual probabilities, all in place.

    Example:
        >>> from elicitation.methods.review import Measurement, Settings
        >>> settings = Settings(measured={"leak": Measurement(0.002, "Port log")})
        >>> [leak] = complete_records([{"event": "leak", "rate": 0.005}], settings)
        >>> leak["rate"], leak["elicited_rate"], leak["flags"]
        (0.002, 0.005, 'measured')
    """
    names = Ids(record["event"] for record in records)
    measured = {}
    for event, measurement in settings.measured.items():
        if (known := names.find(event)) is None:
            raise InputError(f"The measured event {quote(event)} is no question. Correct its code.")
        measurement.check(known, settings.quantity(known))
        measured[known] = measurement
    columns = [VALUE_COLUMNS[q] for q in VALUE_COLUMNS if q in settings.quantities.values()]
    for record in records:
        if measured:
            record["elicited_rate"] = record["rate"]
            record["source"] = ""
        if columns:
            record["quantity"] = settings.quantity(record["event"])
            for column in columns:
                record[column] = None
            _convert(record, settings)
        if record["event"] in measured:
            _put_in(record, measured[record["event"]])
        if settings.exposure:
            record["annual"] = _annual(record, settings.exposure, settings)
    return records


def _convert(record: RateRecord, settings: Settings) -> None:
    record["factor"], record["conversion"] = None, ""
    quantity, rate = quantity_of(record), record["rate"]
    if quantity == PROBABILITY or rate is None:
        return
    conversion = settings.conversion(record["event"])
    record["factor"], record["conversion"] = conversion.factor, conversion.describe(rate)
    if conversion.factor is not None:
        record[VALUE_COLUMNS[quantity]] = rate * conversion.factor


def _annual(record: RateRecord, exposure: Exposure, settings: Settings) -> float | None:
    value = value_of(record)
    if value is not None and quantity_of(record) == FREQUENCY:
        return -math.expm1(-value)
    if record["rate"] is not None:
        return exposure.annual(record["rate"])
    factor = settings.factor(record["event"])
    if value is None or factor is None:
        return None
    return exposure.annual(value / factor)


def _put_in(record: RateRecord, measurement: Measurement) -> None:
    if measurement.quantity != PROBABILITY:
        record["rate"], record["factor"], record["conversion"] = None, None, ""
    record[VALUE_COLUMNS[measurement.quantity]] = measurement.rate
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

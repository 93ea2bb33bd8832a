"""The settings behind a rate set, as the database and datasets keep them."""

import datetime
from typing import NotRequired, TypedDict

from elicitation.methods.counts import Count
from elicitation.methods.intervals import PERCENTILE
from elicitation.methods.rates import Method
from elicitation.methods.review import Measurement, Settings
from elicitation.methods.units import Exposure
from elicitation.methods.weighting import Weighting
from likelypath.schemas import Json, Schema
from surveys.methods.quantities import PROBABILITY


class StoredMethod(TypedDict):
    name: str
    beta: float
    criterion: float


class StoredExposure(TypedDict):
    hours_per_operation: float
    hours_per_year: float


class StoredMeasurement(TypedDict):
    rate: float
    source: str
    quantity: NotRequired[str]


class StoredWeighting(TypedDict):
    weights: str
    cut_off: float | None


class StoredCount(TypedDict):
    count: int
    exposure: float
    source: str
    date: str | None


class StoredSettings(TypedDict):
    """The optional keys are written only where they matter, so that a dataset keeps its bytes."""

    method: StoredMethod
    equal_weights: bool
    resamples: int | None
    seed: int
    exposure: StoredExposure | None
    measured: dict[str, StoredMeasurement]
    targets: dict[str, int]
    intervals: str
    quantities: NotRequired[dict[str, str]]
    unit: NotRequired[str]
    relative: NotRequired[bool]
    weighting: NotRequired[StoredWeighting]
    performance_weights: NotRequired[bool]
    observed: NotRequired[dict[str, list[StoredCount]]]


def name_the_intervals(old: Json) -> Json:
    """Before they were named, they were percentiles."""
    return {"intervals": PERCENTILE.name} | old


SETTINGS = Schema[StoredSettings]("rate set", [name_the_intervals])


def _dump_measurement(measurement: Measurement) -> StoredMeasurement:
    stored = StoredMeasurement(rate=measurement.rate, source=measurement.source)
    if measurement.quantity != PROBABILITY:
        stored["quantity"] = measurement.quantity
    return stored


def _load_measurement(stored: StoredMeasurement) -> Measurement:
    return Measurement(stored["rate"], stored["source"], stored.get("quantity", PROBABILITY))


def _dump_count(count: Count) -> StoredCount:
    date = count.date.isoformat() if count.date else None
    return StoredCount(count=count.count, exposure=count.exposure, source=count.source, date=date)


def _load_count(stored: StoredCount) -> Count:
    date = datetime.date.fromisoformat(stored["date"]) if stored["date"] else None
    return Count(stored["count"], stored["exposure"], stored["source"], date)


def dump_settings(settings: Settings) -> Json:
    method, exposure = settings.method, None
    if settings.exposure:
        exposure = StoredExposure(
            hours_per_operation=settings.exposure.hours_per_operation,
            hours_per_year=settings.exposure.hours_per_year,
        )
    stored = StoredSettings(
        method=StoredMethod(name=method.name, beta=method.beta, criterion=method.criterion),
        equal_weights=settings.equal_weights,
        resamples=settings.resamples,
        seed=settings.seed,
        exposure=exposure,
        measured={event: _dump_measurement(given) for event, given in settings.measured.items()},
        targets=dict(settings.targets),
        intervals=settings.intervals,
    )
    if (weighting := settings.weighting) != Weighting():
        stored["weighting"] = StoredWeighting(weights=weighting.weights, cut_off=weighting.cut_off)
    if settings.performance_weights:
        stored["performance_weights"] = True
    if settings.observed:
        stored["observed"] = {
            event: [_dump_count(count) for count in counts]
            for event, counts in settings.observed.items()
        }
    if settings.quantities:
        stored["quantities"] = dict(settings.quantities)
        stored["unit"] = settings.unit
        stored["relative"] = settings.relative
    return SETTINGS.write(stored)


def load_settings(content: Json) -> Settings:
    stored = SETTINGS.read(content)
    method, exposure = stored["method"], None
    if hours := stored["exposure"]:
        exposure = Exposure(hours["hours_per_operation"], hours["hours_per_year"])
    weighting = Weighting()
    if chosen := stored.get("weighting"):
        weighting = Weighting(chosen["weights"], chosen["cut_off"])
    return Settings(
        method=Method(method["name"], method["beta"], method["criterion"]),
        equal_weights=stored["equal_weights"],
        resamples=stored["resamples"],
        seed=stored["seed"],
        exposure=exposure,
        measured={event: _load_measurement(given) for event, given in stored["measured"].items()},
        targets=stored["targets"],
        intervals=stored["intervals"],
        quantities=stored.get("quantities", {}),
        unit=stored.get("unit", ""),
        relative=stored.get("relative", False),
        weighting=weighting,
        performance_weights=stored.get("performance_weights", False),
        observed={
            event: [_load_count(count) for count in counts]
            for event, counts in stored.get("observed", {}).items()
        },
    )

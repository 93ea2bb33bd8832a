"""The settings behind a rate set, as the database and datasets keep them."""

from typing import TypedDict

from elicitation.methods.intervals import PERCENTILE
from elicitation.methods.rates import Method
from elicitation.methods.review import Measurement, Settings
from elicitation.methods.units import Exposure
from likelypath.schemas import Json, Schema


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


class StoredSettings(TypedDict):
    method: StoredMethod
    equal_weights: bool
    resamples: int | None
    seed: int
    exposure: StoredExposure | None
    measured: dict[str, StoredMeasurement]
    targets: dict[str, int]
    intervals: str


def name_the_intervals(old: Json) -> Json:
    """Before they were named, they were percentiles."""
    return {"intervals": PERCENTILE.name} | old


SETTINGS = Schema[StoredSettings]("rate set", [name_the_intervals])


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
        measured={
            event: StoredMeasurement(rate=measured.rate, source=measured.source)
            for event, measured in settings.measured.items()
        },
        targets=dict(settings.targets),
        intervals=settings.intervals,
    )
    return SETTINGS.write(stored)


def load_settings(content: Json) -> Settings:
    stored = SETTINGS.read(content)
    method, exposure = stored["method"], None
    if hours := stored["exposure"]:
        exposure = Exposure(hours["hours_per_operation"], hours["hours_per_year"])
    return Settings(
        method=Method(method["name"], method["beta"], method["criterion"]),
        equal_weights=stored["equal_weights"],
        resamples=stored["resamples"],
        seed=stored["seed"],
        exposure=exposure,
        measured={
            event: Measurement(measured["rate"], measured["source"])
            for event, measured in stored["measured"].items()
        },
        targets=stored["targets"],
        intervals=stored["intervals"],
    )

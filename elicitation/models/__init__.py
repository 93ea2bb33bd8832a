"""The tables of rate sets, their settings, and published datasets.

A rate set or a dataset's version never changes. A newer one takes its place.
"""

from elicitation.models.datasets import Dataset, DatasetFile, DatasetVersion
from elicitation.models.observations import Observation
from elicitation.models.rate_sets import MeasuredRate, RateSet, RateSettings

__all__ = [
    "Dataset",
    "DatasetFile",
    "DatasetVersion",
    "MeasuredRate",
    "Observation",
    "RateSet",
    "RateSettings",
]

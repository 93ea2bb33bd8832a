from elicitation.models.datasets import Dataset, DatasetFile, DatasetVersion
from elicitation.models.rate_sets import MeasuredRate, RateSet, RateSettings

__all__ = ["Dataset", "DatasetFile", "DatasetVersion", "MeasuredRate", "RateSet", "RateSettings"]

"""This stage's part of a study's archive."""

from elicitation.files.snapshots import thaw
from elicitation.models import (
    Dataset,
    DatasetFile,
    DatasetVersion,
    MeasuredRate,
    RateSet,
    RateSettings,
)
from likelypath.services.archives import NewIds, Part, Row, check_unpacked_size


def _check_rate_set(rate_set: RateSet) -> object:
    check_unpacked_size(rate_set.inputs)
    return thaw(rate_set.inputs), rate_set.description, rate_set.by_event()


def _adapt_version(row: Row, new_ids: NewIds) -> None:
    """It is cited at the site that published it. An import makes nothing public here."""
    row["elsewhere"] = True


PARTS = [
    Part(RateSettings, "study"),
    Part(MeasuredRate, "question__questionnaire__study"),
    Part(RateSet, "study", check=_check_rate_set),
    Part(Dataset, "study"),
    Part(DatasetVersion, "dataset__study", adapt=_adapt_version, check=lambda v: v.metadata),
    Part(DatasetFile, "version__dataset__study"),
]

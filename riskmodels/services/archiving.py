"""This stage's part of a study's archive."""

from likelypath.services.archives import Part, check_unpacked_size
from riskmodels.files.advice import request_from
from riskmodels.files.storage import load_draft
from riskmodels.models import AdviceSettings, Analysis, ModelVersion, Scenario


def _check_version(version: ModelVersion) -> object:
    check_unpacked_size(version.content)
    return load_draft(version.content)


PARTS = [
    Part(ModelVersion, "study", check=_check_version),
    Part(Scenario, "study"),
    Part(AdviceSettings, "study", check=lambda row: request_from(vars(row)), optional=True),
    Part(Analysis, "study", check=lambda analysis: analysis.get_absolute_url()),
]

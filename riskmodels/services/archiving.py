"""This stage's part of a study's archive."""

from likelypath.services.archives import Part, check_unpacked_size
from riskmodels.files.advice import request_from
from riskmodels.files.storage import load_draft
from riskmodels.models import AdviceSettings, Analysis, ModelVersion, Scenario


def _check_version(version: ModelVersion) -> object:
    check_unpacked_size(version.content)
    return load_draft(version.content)


PARTS = [
    Part(
        ModelVersion,
        "study",
        "study_id number kind origin content summary slots user_id created_at",
        upgraders={2: lambda row: row | {"slots": {}}},
        check=_check_version,
    ),
    Part(Scenario, "study", "study_id name changes"),
    Part(
        AdviceSettings,
        "study",
        "study_id budget measures cost_labels tolerability",
        check=lambda row: request_from(vars(row)),
        optional=True,
    ),
    Part(
        Analysis,
        "study",
        "study_id number kind version_id rate_set_id revision settings unit headline result "
        "software created_at",
        upgraders={2: lambda row: row | {"unit": ""}},
        check=lambda analysis: analysis.get_absolute_url(),
    ),
]

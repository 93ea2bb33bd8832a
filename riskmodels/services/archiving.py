"""This stage's part of a study's archive."""

from likelypath.schemas import renaming
from likelypath.services.archives import Part, check_unpacked_size
from riskmodels.files.storage import load_draft
from riskmodels.models import AdviceSettings, Analysis, ModelVersion, Scenario
from riskmodels.services import advice_settings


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
    Part(
        Scenario,
        "study",
        "study_id name stored_changes",
        upgraders={3: renaming(changes="stored_changes")},
        check=lambda scenario: scenario.changes,
    ),
    Part(
        AdviceSettings,
        "study",
        "study_id budget measures cost_labels stored_tolerability",
        upgraders={3: renaming(tolerability="stored_tolerability")},
        check=lambda row: advice_settings.check(advice_settings.settings_in(row)),
        optional=True,
    ),
    Part(
        Analysis,
        "study",
        "study_id number kind version_id rate_set_id panel_serial stored_settings unit headline "
        "stored_result software created_at",
        upgraders={
            2: lambda row: row | {"unit": ""},
            3: renaming(
                revision="panel_serial", settings="stored_settings", result="stored_result"
            ),
        },
        check=lambda analysis: (analysis.settings, analysis.result),
    ),
]

"""This stage's part of a study's archive."""

from elicitation.files.snapshots import thaw
from elicitation.models import (
    Dataset,
    DatasetFile,
    DatasetVersion,
    MeasuredRate,
    Observation,
    RateSet,
    RateSettings,
)
from likelypath.schemas import renaming
from likelypath.services.archives import NewIds, Part, Row, check_unpacked_size
from surveys.services.archiving import kind_in_format_2


def _check_rate_set(rate_set: RateSet) -> object:
    check_unpacked_size(rate_set.inputs)
    check_unpacked_size(rate_set.estimate_inputs)
    is_whole = rate_set.estimates is not None and rate_set.scoring is not None
    if "estimates" in rate_set.facts and not is_whole:
        raise ValueError("Its estimates are missing.")
    return (
        thaw(rate_set.inputs),
        rate_set.description,
        rate_set.by_event(),
        rate_set.origins(),
    )


def _rate_set_to_3(row: Row) -> Row:
    rename = renaming(
        revision="panel_serial",
        records="stored_records",
        subgroups="stored_subgroups",
        facts="stored_facts",
    )
    return rename(row) | {"question_kind": kind_in_format_2(row)}


def _settings_to_5(row: Row) -> Row:
    return row | {"estimate_weights": "", "cut_off": 0, "performance_weights": False}


def _adapt_version(row: Row, new_ids: NewIds) -> None:
    """It is cited at the site that published it. An import makes nothing public here."""
    row["elsewhere"] = True


PARTS = [
    Part(
        RateSettings,
        "study",
        "study_id method beta criterion equal_weights resamples seed hours_per_operation "
        "hours_per_year anchor_event anchor_rate estimate_weights cut_off performance_weights",
        upgraders={5: _settings_to_5},
    ),
    Part(MeasuredRate, "question__questionnaire__study", "question_id rate source"),
    Part(Observation, "question__questionnaire__study", "question_id count exposure source date"),
    Part(
        RateSet,
        "study",
        "study_id number round_number panel_serial variant question_kind stored_settings "
        "inputs stored_records stored_subgroups stored_facts experts simulated warnings "
        "software created_at estimate_inputs stored_scoring",
        upgraders={
            3: _rate_set_to_3,
            5: lambda row: row | {"estimate_inputs": "", "stored_scoring": {}},
        },
        check=_check_rate_set,
    ),
    Part(Dataset, "study", "study_id"),
    Part(
        DatasetVersion,
        "dataset__study",
        "dataset_id number stored_metadata stored_preview search_text elsewhere withdrawal",
        upgraders={3: renaming(preview="stored_preview")},
        adapt=_adapt_version,
        check=lambda version: version.metadata,
    ),
    Part(DatasetFile, "version__dataset__study", "version_id name content"),
]

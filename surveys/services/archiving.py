"""This stage's part of a study's archive."""

from likelypath.models import Study
from likelypath.schemas import renaming
from likelypath.services import audit
from likelypath.services.archives import NewIds, Part, Row
from surveys.kinds import COMPARISON, RATING
from surveys.methods.estimates import LOG
from surveys.methods.quantities import PROBABILITY
from surveys.models import (
    Change,
    Expert,
    Invitation,
    Pair,
    Question,
    Questionnaire,
    Response,
    Round,
    Section,
)
from surveys.services import damage
from surveys.services.changes import note_panel_change
from surveys.services.invitations import new_token
from surveys.services.recognition import RESTORED, forget_identities, restore_dropped_answers


def _new_key(key: str, new_ids: NewIds) -> str:
    """Keys such as ``q12`` and ``s3`` hold a row's id, and so does a comment's ``c3``."""
    model = {"q": Question, "s": Section, "c": Section}.get(key[0])
    return f"{key[0]}{new_ids[model][int(key[1:])]}" if model else key


def kind_in_format_2(row: Row) -> str:
    return COMPARISON.name if row["pairwise"] else RATING.name


def _questionnaire_to_3(row: Row) -> Row:
    rename = renaming(meaning="scale_serial", revision="panel_serial", design_key="cache_key")
    return rename(row) | {"kind": kind_in_format_2(row)}


def _questionnaire_to_5(row: Row) -> Row:
    """One that experts may have seen keeps its rules."""
    is_draft = row["state"] == Questionnaire.State.DRAFT
    rules = {"allows_unsure": is_draft, "asks_reasons": is_draft, "shows_numbers": False}
    return row | rules | {"stored_levels": [], "shown_criterion": None}


def _question_to_5(row: Row) -> Row:
    texts = dict.fromkeys(("help", "help_zh", "kind", "unit", "unit_zh"), "")
    return row | texts | {"scale": LOG.name, "is_rate": True, "known": None}


def _adapt_questionnaire(row: Row, new_ids: NewIds) -> None:
    row["cache_key"] = new_token()
    if (
        row.get("open_token")
        and Questionnaire.objects.filter(open_token=row["open_token"]).exists()
    ):
        row["open_token"] = new_token()


def _adapt_expert(row: Row, new_ids: NewIds) -> None:
    row["first_id"] = row["first_id"] or row["id"]


def _adapt_invitation(row: Row, new_ids: NewIds) -> None:
    """A link keeps working, unless the study it came from has it on this same site."""
    if row.get("token") and Invitation.objects.filter(token=row["token"]).exists():
        row["token"], row["mailed_round"] = new_token(), 0


def _adapt_pair(row: Row, new_ids: NewIds) -> None:
    row |= {name: _new_key(row[name], new_ids) for name in ("control", "first", "second")}


def _adapt_response(row: Row, new_ids: NewIds) -> None:
    row["comments"] = {_new_key(key, new_ids): text for key, text in row["comments"].items()}
    row["stamps"], row["writers"] = {}, []


def upgrade_partial_rounds(study: Study) -> None:
    questionnaire = study.questionnaire
    imported = questionnaire.responses.exclude(fingerprints="").order_by("round_number")
    if mended := restore_dropped_answers(imported):
        Response.objects.bulk_update(mended, ["answers", "fingerprints"], batch_size=500)
        audit.record(study, RESTORED)
        note_panel_change(questionnaire)


def settle_import_key(study: Study) -> None:
    """Without its key, which only an archive with identities holds, no keyed mark can match."""
    if not study.questionnaire.import_key:
        forget_identities(study.questionnaire)
        study.questionnaire.save(update_fields=["import_key"])


_OWN = "questionnaire__study"

PARTS = [
    Part(
        Questionnaire,
        "study",
        "study_id kind state closes_at open_token title_zh introduction introduction_zh "
        "consent consent_zh unit unit_zh stored_scale stored_criteria population margin confidence "
        "proportion round_number version scale_serial panel_serial cache_key import_key "
        "slots_used pseudonyms_used stored_levels allows_unsure asks_reasons shows_numbers "
        "shown_criterion",
        upgraders={
            2: lambda row: row | {"import_key": ""},
            3: _questionnaire_to_3,
            5: _questionnaire_to_5,
        },
        identities={"open_token": None, "import_key": ""},
        adapt=_adapt_questionnaire,
        check=damage.check_questionnaire,
    ),
    Part(
        Section,
        _OWN,
        "questionnaire_id position title title_zh required target shuffled",
        upgraders={5: lambda row: row | {"shuffled": False}},
    ),
    Part(
        Question,
        _OWN,
        "questionnaire_id section_id position slot code label label_zh quantity help help_zh kind "
        "unit unit_zh scale is_rate known",
        upgraders={4: lambda row: row | {"quantity": PROBABILITY}, 5: _question_to_5},
        check=damage.check_question,
    ),
    Part(Question.influences.through, f"question__{_OWN}", "question_id section_id"),
    Part(Pair, _OWN, "questionnaire_id slot control first second", adapt=_adapt_pair),
    Part(Change, _OWN, "questionnaire_id version description user_id made_at"),
    Part(
        Round,
        _OWN,
        "questionnaire_id number feedback ranges slots started_at",
        upgraders={5: lambda row: row | {"ranges": {}}},
        check=damage.check_round,
    ),
    Part(
        Expert,
        _OWN,
        "questionnaire_id number simulated withdrawn imported_id first_id",
        upgraders={5: lambda row: row | {"first_id": None}},
        identities={"imported_id": ""},
        adapt=_adapt_expert,
    ),
    Part(
        Invitation,
        f"expert__{_OWN}",
        "expert_id name email language token by_open_link mailed_round mail_state "
        "mail_is_reminder mail_error mail_job_id",
        identities={"name": "", "email": "", "token": None, "mail_error": ""},
        adapt=_adapt_invitation,
    ),
    Part(
        Response,
        _OWN,
        "questionnaire_id expert_id round_number version answers background comments weight score "
        "fingerprints edits stamps writers consented_at submitted_at exclusion estimates reasons "
        "shared_reasons",
        upgraders={5: lambda row: row | {"estimates": {}, "reasons": {}, "shared_reasons": []}},
        adapt=_adapt_response,
        check=damage.check_response,
    ),
]

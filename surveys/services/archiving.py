"""This stage's part of a study's archive."""

from likelypath.models import Study
from likelypath.services import audit
from likelypath.services.archives import NewIds, Part, Row
from surveys.methods.packing import unpack
from surveys.methods.pairwise import SAATY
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
from surveys.services.changes import note_panel_change
from surveys.services.invitations import new_token
from surveys.services.recognition import RESTORED, forget_identities, restore_dropped_answers


def _new_key(key: str, new_ids: NewIds) -> str:
    """Keys such as ``q12`` and ``s3`` hold a row's id, and so does a comment's ``c3``."""
    model = {"q": Question, "s": Section, "c": Section}.get(key[0])
    return f"{key[0]}{new_ids[model][int(key[1:])]}" if model else key


def _adapt_questionnaire(row: Row, new_ids: NewIds) -> None:
    row["design_key"] = new_token()
    if (
        row.get("open_token")
        and Questionnaire.objects.filter(open_token=row["open_token"]).exists()
    ):
        row["open_token"] = new_token()


def _adapt_invitation(row: Row, new_ids: NewIds) -> None:
    """A link keeps working, unless the study it came from has it on this same site."""
    if row.get("token") and Invitation.objects.filter(token=row["token"]).exists():
        row["token"], row["mailed_round"] = new_token(), 0


def _adapt_pair(row: Row, new_ids: NewIds) -> None:
    row |= {name: _new_key(row[name], new_ids) for name in ("control", "first", "second")}


def _adapt_response(row: Row, new_ids: NewIds) -> None:
    row["comments"] = {_new_key(key, new_ids): text for key, text in row["comments"].items()}
    row["stamps"], row["writers"] = {}, []


def _check_response(response: Response) -> None:
    if unpack([response.answers], range(len(response.answers))).max(initial=0) > len(SAATY.terms):
        raise ValueError("An answer is no code.")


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
        {"open_token": None, "import_key": ""},
        _adapt_questionnaire,
        lambda q: (q.scale, q.criteria),
    ),
    Part(Section, _OWN),
    Part(Question, _OWN),
    Part(Question.influences.through, f"question__{_OWN}"),
    Part(Pair, _OWN, adapt=_adapt_pair),
    Part(Change, _OWN),
    Part(Round, _OWN),
    Part(Expert, _OWN, {"imported_id": ""}),
    Part(
        Invitation,
        f"expert__{_OWN}",
        {"name": "", "email": "", "token": None, "mail_error": ""},
        _adapt_invitation,
    ),
    Part(Response, _OWN, adapt=_adapt_response, check=_check_response),
]

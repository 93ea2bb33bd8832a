"""Personal links and the open link."""

import secrets
from collections.abc import Sequence

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.crypto import salted_hmac

from likelypath import limits
from likelypath.errors import InputError
from likelypath.services import audit
from likelypath.services.jobs import JobKind
from likelypath.services.throttles import Throttle
from likelypath.text import counted, fold, listing
from surveys.files.invitees import Invitee
from surveys.models import Expert, Invitation, Questionnaire
from surveys.services.changes import lock

IMPORT_INVITEES = JobKind("surveys.import_invitees", "Import invitees")
# Room for a lecture hall of experts behind one address, each starting twice.
JOINING = Throttle("open-link", most=500, minutes=60)


def new_token() -> str:
    """160 random bits, in characters that no messaging app takes for formatting."""
    return secrets.token_hex(20)


def list_invitations(questionnaire: Questionnaire) -> QuerySet[Invitation]:
    """With ``started`` and ``submitted``, for the current round."""
    responses = questionnaire.responses.filter(
        expert=OuterRef("expert"), round_number=questionnaire.round_number
    )
    invitations = Invitation.objects.filter(expert__questionnaire=questionnaire).order_by("pk")
    return invitations.annotate(
        started=Exists(responses), submitted=Exists(responses.exclude(submitted_at=None))
    )


@transaction.atomic
def invite(questionnaire: Questionnaire, invitees: Sequence[Invitee], language: str = "") -> str:
    """Someone already on the list, by address or else by name, is not added again."""
    lock(questionnaire)
    listed = Invitation.objects.filter(expert__questionnaire=questionnaire)
    known = {fold(email or name) for name, email in listed.values_list("name", "email")}
    new, repeated = [], []
    for invitee in invitees:
        if (key := fold(invitee.email or invitee.name)) not in known:
            known.add(key)
            new.append(invitee)
        else:
            repeated.append(invitee.email or invitee.name)
    limits.EXPERTS.check(questionnaire.experts.count() + len(new))
    experts = Expert.objects.bulk_create(Expert(questionnaire=questionnaire) for _ in new)
    Invitation.objects.bulk_create(
        Invitation(
            expert=expert,
            name=invitee.name,
            email=invitee.email,
            language=invitee.language or language,
            token=new_token(),
        )
        for expert, invitee in zip(experts, new, strict=True)
    )
    audit.record(questionnaire.study, f"Added {counted(len(new), 'invitee')}.")
    skipped = f" Already on the list: {listing(repeated)}." if repeated else ""
    return f"Added {counted(len(new), 'invitee')}.{skipped}"


def _record(invitation: Invitation, action: str) -> None:
    audit.record(invitation.expert.questionnaire.study, f"{action} invitation {invitation.pk}.")


def _as_it_is_now(invitation: Invitation) -> Invitation:
    """A withdrawal or an erasure takes the same lock, so none can come after this unseen."""
    lock(invitation.expert.questionnaire)
    return Invitation.objects.select_related("expert").get(pk=invitation.pk)


@transaction.atomic
def correct_invitee(invitation: Invitation, name: str, email: str, language: str) -> None:
    invitation = _as_it_is_now(invitation)
    if invitation.expert.withdrawn:
        raise InputError("This expert has withdrawn.")
    if not (invitation.name or invitation.email or invitation.token):
        raise InputError(
            "This invitee's identity and link are gone, so there is nothing to correct."
        )
    if not name and not email:
        raise InputError("Give a name or an email address.")
    fields = ["name", "email", "language"]
    if email != invitation.email:
        fields += ["mailed_round", "mail_state", "mail_error"]
        invitation.mailed_round, invitation.mail_state, invitation.mail_error = 0, "", ""
    invitation.name, invitation.email, invitation.language = name, email, language
    invitation.save(update_fields=fields)
    _record(invitation, "Corrected")


@transaction.atomic
def revoke(invitation: Invitation) -> None:
    """The link stops working. Its answers stay."""
    _record(invitation, "Revoked the link of")
    Invitation.objects.filter(pk=invitation.pk).update(token=None, mail_state="", mail_error="")


@transaction.atomic
def reissue(invitation: Invitation) -> None:
    """A new link to the same answers. The old one stops working."""
    if _as_it_is_now(invitation).expert.withdrawn:
        raise InputError("This expert has withdrawn. Invite them afresh if they ask to return.")
    _record(invitation, "Reissued the link of")
    Invitation.objects.filter(pk=invitation.pk).update(
        token=new_token(), mailed_round=0, mail_state="", mail_error=""
    )


@transaction.atomic
def set_open_link(questionnaire: Questionnaire, enabled: bool) -> None:
    """Enabling it again replaces it. People who came through it keep their own links."""
    questionnaire.open_token = new_token() if enabled else None
    questionnaire.save(update_fields=["open_token"])
    audit.record(questionnaire.study, f"{'Issued' if enabled else 'Revoked'} the open link.")


@transaction.atomic
def join_by_open_link(questionnaire: Questionnaire, nonce: str) -> Invitation:
    """A personal link for a newcomer. The same ``nonce``, as in a double tap, gives the same.

    Only the link's start follows from the nonce, so one that was revoked is never made again.
    """
    lock(questionnaire)
    seed = f"{questionnaire.open_token}:{nonce}"
    start = salted_hmac("open-link-start", seed, algorithm="sha256").hexdigest()[:16]
    joined = Invitation.objects.filter(expert__questionnaire=questionnaire, by_open_link=True)
    if invitation := joined.filter(token__startswith=start).first():
        return invitation
    limits.EXPERTS.check(questionnaire.experts.count() + 1)
    expert = Expert.objects.create(questionnaire=questionnaire)
    token = start + new_token()[len(start) :]
    return Invitation.objects.create(expert=expert, token=token, by_open_link=True)

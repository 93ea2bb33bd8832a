"""Withdrawing an expert, and erasing identities, wherever they may have been quoted."""

import json
import re
import zlib
from collections.abc import Iterator
from typing import Any

from django.contrib.auth.models import User
from django.db import connection, transaction
from django.db.models import QuerySet

from likelypath.limits import MEGABYTE
from likelypath.models import Job, Study
from likelypath.services import audit, jobs
from surveys.models import Change, Expert, Invitation, Questionnaire, ResponseImport
from surveys.services.changes import editing, lock, note_panel_change
from surveys.services.feedback import ranges_of
from surveys.services.invitations import IMPORT_INVITEES
from surveys.services.panels import counted_responses
from surveys.services.recognition import forget_identities

ERASED = "[erased]"


@transaction.atomic
def withdraw(expert: Expert) -> None:
    """Delete the expert's answers in every round, and their name, address and link."""
    questionnaire, study = expert.questionnaire, expert.questionnaire.study
    lock(questionnaire)
    counted_before = expert.responses.exclude(submitted_at=None).exists()
    had_estimates = expert.responses.exclude(estimates={}).exists()
    expert.responses.all().delete()
    if had_estimates:
        _redraw_ranges(questionnaire)
    Expert.objects.filter(pk=expert.pk).update(withdrawn=True)
    invitations = Invitation.objects.filter(expert=expert)
    for name, email in invitations.values_list("name", "email"):
        _erase_mentions(questionnaire, _telling(name, email))
    # These may quote an address that was misspelt, cut short or corrected since.
    _erase_messages(IMPORT_INVITEES.jobs(study), "The message was erased when an expert withdrew.")
    _forget(invitations)
    audit.record(study, "An expert withdrew, and their answers were deleted.")
    if counted_before:
        note_panel_change(questionnaire)


def _redraw_ranges(questionnaire: Questionnaire) -> None:
    """A round shows medians, and a median can be the withdrawn expert's own number."""
    for later in questionnaire.rounds.exclude(ranges={}):
        later.ranges = ranges_of(questionnaire, counted_responses(questionnaire, later.number - 1))
        later.save(update_fields=["ranges"])


def erase_identities(questionnaire: Questionnaire, user: User | None) -> None:
    with editing(questionnaire, user) as edit:
        # No join: an update with one can take PostgreSQL very long just after a list is added.
        invitations = Invitation.objects.filter(expert__in=questionnaire.experts.all())
        ResponseImport.objects.filter(questionnaire=questionnaire).only("pk").delete()
        uploading = questionnaire.study.jobs.filter(task__startswith="surveys.")
        jobs.end(uploading, Job.State.CANCELLED)
        _erase_messages(uploading, "The message was erased with the identities.")
        people = invitations.values_list("name", "email")
        marks = {mark for person in people for mark in _telling(*person)}
        _forget(invitations)
        _erase_mentions(questionnaire, marks)
        forget_identities(questionnaire)
        edit.record("Erased all identities.")


def _forget(invitations: QuerySet[Invitation]) -> None:
    # The link goes too: whoever finds it in a mailbox could tie the person to the answers.
    invitations.update(name="", email="", token=None, mail_state="", mail_error="")
    transaction.on_commit(_flush_erased_pages, robust=True)


def _flush_erased_pages() -> None:
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def _erase_messages(ended: QuerySet[Job], reason: str) -> None:
    ended.exclude(error="").update(error=reason)
    ended.update(result={})


def _telling(name: str, email: str) -> set[str]:
    """What tells who someone is. One short word, such as "Li" or "Low", could mean anything."""
    is_full_name = " " in name or (len(name) > 1 and not name.isascii())
    return {mark.lower() for mark in (email, name if is_full_name else "") if mark}


def _erase_mentions(questionnaire: Questionnaire, marks: set[str]) -> None:
    """In whatever quotes a file, a mail server or an admin's own words."""
    if not marks:
        return
    study = questionnaire.study
    texts: list[tuple[QuerySet[Any], list[str]]] = [
        (study.jobs.all(), ["error", "result"]),
        (study.audit_entries.all(), ["action"]),
        (Change.objects.filter(questionnaire=questionnaire), ["description"]),
        (questionnaire.responses.exclude(exclusion=""), ["exclusion"]),
        (
            Invitation.objects.filter(expert__questionnaire=questionnaire).exclude(mail_error=""),
            ["mail_error"],
        ),
    ]
    for rows, columns in texts:
        for stored in list(rows.values("pk", *columns)):
            changed = {c: new for c in columns if (new := _without(stored[c], marks)) != stored[c]}
            if changed:
                rows.filter(pk=stored["pk"]).update(**changed)
    _discard_import_with(study, marks)


def _without(value: Any, marks: set[str]) -> Any:
    if isinstance(value, dict):
        return {key: _without(item, marks) for key, item in value.items()}
    if isinstance(value, list):
        return [_without(item, marks) for item in value]
    if not isinstance(value, str):
        return value
    lowered = value.lower()
    for mark in sorted((mark for mark in marks if mark in lowered), key=len, reverse=True):
        value = re.sub(_whole(mark), ERASED, value, flags=re.IGNORECASE)
    return value


def _whole(mark: str) -> str:
    """A pattern for it, but not as the end of a longer name or address."""
    return rf"(?<![a-z0-9]){re.escape(mark)}(?![a-z0-9])"


def _discard_import_with(study: Study, marks: set[str]) -> None:
    """A file that awaits review may have the address in a column that nobody knew for one."""
    waiting = ResponseImport.objects.filter(questionnaire__study=study)
    for table in waiting.values_list("table", flat=True):
        addresses = [_whole(json.dumps(mark)[1:-1]).encode() for mark in marks if "@" in mark]
        if any(re.search(address, piece) for piece in _pieces(table) for address in addresses):
            waiting.only("pk").delete()
            audit.record(study, "Discarded the file that awaited review: it named that expert.")


def _pieces(packed: bytes | memoryview) -> Iterator[bytes]:
    """Unpacked bit by bit and in lower case. Each overlaps the last by more than an address."""
    unpacker, rest, piece = zlib.decompressobj(), bytes(packed), b""
    while rest:
        piece = piece[-2_000:] + unpacker.decompress(rest, 5 * MEGABYTE).lower()
        rest = unpacker.unconsumed_tail
        yield piece

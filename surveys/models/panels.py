from typing import NotRequired, TypedDict

from django.conf import settings
from django.db import models
from django.urls import reverse

from likelypath.models import Job
from surveys.files.staging import MAPPING, PREVIEW, Preview, StoredMapping
from surveys.methods.packing import BLANK, UNSURE, unsure_slots
from surveys.models.questionnaires import Questionnaire


class Expert(models.Model):
    """``number`` is given at the first submission, so the invitation list does not reveal it."""

    questionnaire = models.ForeignKey(Questionnaire, models.CASCADE, related_name="experts")
    number = models.PositiveIntegerField(null=True)
    simulated = models.BooleanField(default=False)
    withdrawn = models.BooleanField(default=False)
    imported_id = models.CharField(max_length=32, blank=True, help_text="A keyed hash.")
    first_id = models.PositiveBigIntegerField(
        null=True, help_text="Its id before an archive moved it. That decides a shuffled order."
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["questionnaire", "number"], name="one_expert_a_number")
        ]

    def __str__(self) -> str:
        return f"E{self.number}"


class Invitation(models.Model):
    """An expert's link, and the only place that holds a name or an email address."""

    class Mail(models.TextChoices):
        WAITING = "waiting"
        SENDING = "sending"
        SENT = "sent"
        FAILED = "failed"

    expert = models.OneToOneField(Expert, models.CASCADE, related_name="invitation")
    name = models.CharField(max_length=200, blank=True)
    email = models.EmailField(blank=True)
    language = models.CharField(max_length=10, blank=True, choices=settings.LANGUAGES)
    token = models.CharField(
        max_length=64, null=True, blank=True, unique=True, help_text="Null if revoked."
    )
    by_open_link = models.BooleanField(default=False)

    mailed_round = models.PositiveIntegerField(default=0, help_text="When this link was last sent.")
    mail_state = models.CharField(max_length=10, blank=True, choices=Mail)
    mail_is_reminder = models.BooleanField(default=False)
    mail_error = models.TextField(blank=True)
    mail_job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")

    def __str__(self) -> str:
        return self.name or self.email or "Unnamed"

    @property
    def path(self) -> str:
        return reverse("expert", args=[self.token])


class GivenEstimate(TypedDict):
    """Lowest level first. It has ``values`` only if what was ``typed`` is whole and in order."""

    typed: list[str]
    values: NotRequired[list[float]]


class Response(models.Model):
    """An expert's answers in one round. ``surveys.methods.packing`` describes ``answers``.

    ``estimates`` holds a ``GivenEstimate`` for each slot, and ``reasons`` a text.
    ``edits``, ``stamps`` and ``writers`` order the saves of a draft; see ``services.answering``.
    """

    questionnaire = models.ForeignKey(Questionnaire, models.CASCADE, related_name="responses")
    expert = models.ForeignKey(Expert, models.CASCADE, related_name="responses")
    round_number = models.PositiveIntegerField()
    version = models.PositiveIntegerField()
    answers = models.TextField(blank=True)
    estimates = models.JSONField(default=dict)
    reasons = models.JSONField(default=dict)
    shared_reasons = models.JSONField(default=list, help_text="Slots; later rounds show those.")
    background = models.JSONField(default=dict)
    comments = models.JSONField(default=dict)
    weight = models.FloatField(null=True, help_text="Imported; relative to other given weights.")
    score = models.FloatField(null=True, help_text="Imported; a total on the criteria's scale.")
    fingerprints = models.CharField(max_length=120, blank=True, help_text="Of an imported row.")

    edits = models.PositiveIntegerField(default=0)
    stamps = models.JSONField(default=dict)
    writers = models.JSONField(default=list)

    consented_at = models.DateTimeField(null=True)
    submitted_at = models.DateTimeField(null=True)
    exclusion = models.TextField(blank=True, help_text="Why it does not count, if it does not.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["expert", "round_number"], name="one_response_a_round")
        ]

    def __str__(self) -> str:
        return f"{self.expert}, round {self.round_number}"

    @property
    def answered(self) -> int:
        """With "I can't judge this", but without unfinished estimates."""
        estimated = sum(self.estimate_at(int(slot)) is not None for slot in self.estimates)
        return len(self.answers) - self.answers.count(BLANK) + estimated

    @property
    def unsure(self) -> int:
        """How many of its answers are "I can't judge this"."""
        return len(unsure_slots(self.answers))

    def is_unsure(self, slot: int) -> bool:
        return self.answers[slot : slot + 1] == UNSURE

    def estimate_at(self, slot: int) -> list[float] | None:
        """The quantiles, lowest first, if they count."""
        given: GivenEstimate | None = self.estimates.get(str(slot))
        return None if given is None or self.is_unsure(slot) else given.get("values")

    def has_answer(self, slot: int) -> bool:
        has_character = self.answers[slot : slot + 1] not in ("", BLANK)
        return has_character or self.estimate_at(slot) is not None


class ResponseImport(models.Model):
    """A responses table awaiting the admin's approval, without its personal columns."""

    questionnaire = models.OneToOneField(Questionnaire, models.CASCADE, related_name="+")
    name = models.CharField(max_length=255)
    digest = models.CharField(max_length=64)
    table = models.BinaryField()
    stored_mapping = models.JSONField()
    stored_preview = models.JSONField(default=dict)
    simulated = models.BooleanField(default=False)
    scale_serial = models.PositiveIntegerField()

    def __str__(self) -> str:
        return self.name

    @property
    def mapping(self) -> StoredMapping:
        return MAPPING.read(self.stored_mapping)

    @property
    def preview(self) -> Preview:
        return PREVIEW.read(self.stored_preview)

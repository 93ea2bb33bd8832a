from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from likelypath.models.studies import Study


class Job(models.Model):
    """A piece of background work. Whoever set ``claim`` runs it, until ``lease_until``."""

    class State(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    ACTIVE = (State.QUEUED, State.RUNNING)

    study = models.ForeignKey(Study, models.CASCADE, null=True, related_name="jobs")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    task = models.CharField(max_length=100)
    queue = models.CharField(max_length=20)
    title = models.CharField(max_length=100)
    parameters = models.JSONField(default=dict)
    origin = models.CharField(max_length=200, blank=True, help_text="The page to try again from.")

    state = models.CharField(max_length=10, choices=State, default=State.QUEUED, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    claim = models.UUIDField(null=True)
    lease_until = models.DateTimeField(null=True)
    progress = models.FloatField(default=0)
    step = models.TextField(blank=True)
    error = models.TextField(blank=True)
    result = models.JSONField(default=dict)

    created_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(default=timezone.now, help_text="No worker takes it before.")
    started_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["study", "task", "-id"])]

    def __str__(self) -> str:
        return f"{self.title} ({self.state})"

    def get_absolute_url(self) -> str:
        return self._url("job")

    def _url(self, name: str) -> str:
        """A job that is to make a study has none yet, and is its user's alone."""
        if self.study_id is None:
            return reverse(f"own-{name}", args=[self.pk])
        return reverse(name, args=[self.study_id, self.pk])

    @property
    def progress_url(self) -> str:
        return self._url("job-progress")

    @property
    def cancel_url(self) -> str:
        return self._url("cancel-job")

    @property
    def is_active(self) -> bool:
        return self.state in self.ACTIVE

    @property
    def is_put_off(self) -> bool:
        """Whether it waits for a later time, beyond the moment that lets a burst share one job."""
        return (
            self.state == self.State.QUEUED and (self.due_at - timezone.now()).total_seconds() > 5
        )

    @property
    def percent(self) -> int:
        return round(100 * self.progress)


class Upload(models.Model):
    """A piece of a file for a job. It may hold personal data, so it goes when the job ends."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="uploads")
    key = models.CharField(max_length=20)
    name = models.CharField(max_length=255)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name

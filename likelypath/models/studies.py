from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone


class Role(models.IntegerChoices):
    """Each role may do all that the ones below it may."""

    VIEWER = 1, "Viewer"
    EDITOR = 2, "Editor"
    OWNER = 3, "Owner"


class Study(models.Model):
    title = models.CharField(max_length=200)
    description = models.TextField(blank=True)
    example = models.SlugField(blank=True, help_text="Set on the studies that the demo loads.")
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return self.url("study")

    def url(self, name: str, *arguments: object) -> str:
        return reverse(name, args=[self.pk, *arguments])


class Membership(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="memberships")
    role = models.PositiveSmallIntegerField(choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "user"], name="one_role_each")]

    def __str__(self) -> str:
        return f"{self.user}: {self.get_role_display()}"

    @property
    def can_edit(self) -> bool:
        return self.role >= Role.EDITOR

    @property
    def is_owner(self) -> bool:
        return self.role == Role.OWNER


class AuditEntry(models.Model):
    """Who did what. It names no expert, and stays when its study or its account goes."""

    study = models.ForeignKey(Study, models.SET_NULL, null=True, related_name="audit_entries")
    username = models.CharField(max_length=150, blank=True)
    action = models.TextField()
    made_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.action

from django.conf import settings
from django.db import models
from django.utils import timezone


class ApiToken(models.Model):
    """Only a hash is kept, so the database cannot give the token away."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name


class Attempt(models.Model):
    """One try at something that is rate-limited. ``key`` is a keyed hash, not an address."""

    key = models.CharField(max_length=32, db_index=True)
    expires_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.key


class Usage(models.Model):
    """Some of a daily allowance, used. It outlasts what it was used for."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="usages")
    name = models.CharField(max_length=20)
    amount = models.PositiveIntegerField()
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.amount} {self.name}"


class Sponsorship(models.Model):
    """``user`` draws on the daily allowances of ``sponsor``, while neither is trusted."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    sponsor = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="sponsored")

    def __str__(self) -> str:
        return f"{self.user}, sponsored by {self.sponsor}"

from typing import Any

from django.db import models
from django.urls import reverse

from likelypath.models import Study


class RateSetManager(models.Manager["RateSet"]):
    def get_queryset(self) -> models.QuerySet["RateSet"]:
        return super().get_queryset().defer("inputs")


class RateSet(models.Model):
    """Rates as they were computed once. It never changes; a newer one takes its place.

    ``records`` has one entry per event, as ``likelypath rates`` gives them, with its wording.
    ``inputs`` holds the panel that they came from.
    """

    study = models.ForeignKey(Study, models.CASCADE, related_name="rate_sets")
    number = models.PositiveIntegerField()
    round_number = models.PositiveIntegerField()
    revision = models.PositiveIntegerField(help_text="The questionnaire's, when it was read.")
    settings = models.JSONField()
    inputs = models.BinaryField()
    records = models.JSONField()
    experts = models.PositiveIntegerField()
    simulated = models.PositiveIntegerField(help_text="How many of the experts are simulated.")
    warnings = models.JSONField(default=list)
    software = models.CharField(max_length=40)
    created_at = models.DateTimeField(auto_now_add=True)

    objects = RateSetManager()

    class Meta:
        base_manager_name = "objects"
        constraints = [
            models.UniqueConstraint(fields=["study", "number"], name="one_rate_set_a_number")
        ]

    def __str__(self) -> str:
        return f"Rate set {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("rate-set", args=[self.study_id, self.number])

    @property
    def rated(self) -> list[dict[str, Any]]:
        """The records that have a rate, highest first."""
        rated = (record for record in self.records if record["rate"] is not None)
        return sorted(rated, key=lambda record: -record["rate"])

    def by_event(self) -> dict[str, float]:
        return {record["event"]: record["rate"] for record in self.rated}

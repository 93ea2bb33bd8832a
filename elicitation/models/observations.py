from django.db import models

from elicitation.methods.counts import Count
from surveys.models import Question


class Observation(models.Model):
    """A count from the plant. ``Count`` says what the exposure is in."""

    question = models.ForeignKey(Question, models.CASCADE, related_name="observations")
    count = models.PositiveBigIntegerField()
    exposure = models.FloatField()
    source = models.TextField(blank=True)
    date = models.DateField(null=True, help_text="When the exposure ended.")

    def __str__(self) -> str:
        return f"{self.count:,} in {self.exposure:,g}"

    @property
    def as_count(self) -> Count:
        return Count(self.count, self.exposure, self.source, self.date)

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from elicitation.models import RateSet
from likelypath.models import Study

FIRST_RELEASE = "0.1.0"


class ModelVersionManager(models.Manager["ModelVersion"]):
    def get_queryset(self) -> models.QuerySet["ModelVersion"]:
        return super().get_queryset().defer("content", "slots")


class ModelVersion(models.Model):
    """A study's model as it once was. The highest ``number`` is the model as it is."""

    class Kind(models.TextChoices):
        TREE = "tree", "Fault tree"
        BOW_TIE = "bow-tie", "Bow-tie"
        NETWORK = "network", "Network"

    study = models.ForeignKey(Study, models.CASCADE, related_name="model_versions")
    number = models.PositiveIntegerField()
    kind = models.CharField(max_length=10, choices=Kind)
    origin = models.CharField(max_length=255, help_text="The file or edit that it came from.")
    content = models.BinaryField(help_text="See riskmodels.files.storage.")
    summary = models.CharField(max_length=200)
    slots = models.JSONField(default=dict, help_text="Of the questions that its links then named.")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    objects = ModelVersionManager()

    class Meta:
        base_manager_name = "objects"
        constraints = [
            models.UniqueConstraint(fields=["study", "number"], name="one_model_a_number")
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, version {self.number}"


class Scenario(models.Model):
    """``changes`` are those of ``riskmodels.methods.scenarios``."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="scenarios")
    name = models.CharField(max_length=100)
    changes = models.JSONField()

    def __str__(self) -> str:
        return self.name


class AdviceSettings(models.Model):
    """A study's costs and criteria, which outlast its models and analyses. See ``files.advice``."""

    study = models.OneToOneField(Study, models.CASCADE, related_name="+")
    budget = models.FloatField(null=True)
    measures = models.JSONField(default=dict, help_text="Each event's cost and reduction.")
    cost_labels = models.JSONField(default=dict, help_text="Of those events, when last confirmed.")
    tolerability = models.JSONField(null=True)

    def __str__(self) -> str:
        return f"Advice settings of study {self.study_id}"


class Analysis(models.Model):
    """A result with all that it came from. It never changes."""

    class Kind(models.TextChoices):
        RISK = "risk", "Exact risk"
        PATHS = "paths", "Accident paths"
        ADVICE = "advice", "Advice"
        SCENARIOS = "scenarios", "Scenarios"

    study = models.ForeignKey(Study, models.CASCADE, related_name="analyses")
    number = models.PositiveIntegerField()
    kind = models.CharField(max_length=10, choices=Kind)
    version = models.ForeignKey(ModelVersion, models.RESTRICT, related_name="analyses")
    rate_set = models.ForeignKey(RateSet, models.RESTRICT, null=True, related_name="+")
    revision = models.PositiveIntegerField(
        null=True, help_text="Of its rates; null if it asked for none."
    )
    settings = models.JSONField()
    unit = models.CharField(max_length=200, blank=True, help_text="What probabilities were per.")
    headline = models.TextField()
    result = models.JSONField()
    software = models.CharField(max_length=40)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["study", "number"], name="one_analysis_a_number")
        ]

    def __str__(self) -> str:
        return f"Analysis {self.number}"

    def get_absolute_url(self) -> str:
        return reverse(f"{self.kind}-result", args=[self.study_id, self.number])

    @property
    def is_from_first_release(self) -> bool:
        """Then its events took rates by id too, and it has no origins and no unit."""
        return self.software == FIRST_RELEASE

    @property
    def described_settings(self) -> list[str]:
        plain = (
            (name, value)
            for name, value in sorted(self.settings.items())
            if value and name not in ("scenarios", "budget") and not isinstance(value, dict)
        )
        return [
            f"{name.replace('_', ' ')} {', '.join(value) if isinstance(value, list) else value}"
            for name, value in plain
        ]

    @property
    def simulated(self) -> bool:
        return bool(self.rate_set and self.rate_set.simulated)

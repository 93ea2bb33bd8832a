from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils import timezone

from elicitation.files.rate_sets import DIVISION, FACTS, RECORD, SCORING, Division, Facts
from elicitation.files.settings import load_settings
from elicitation.files.snapshots import thaw_estimates
from elicitation.methods.classical import Assessment
from elicitation.methods.distributions import Distribution
from elicitation.methods.intervals import JACKKNIFE
from elicitation.methods.judged import distributions_of, updated_ratings
from elicitation.methods.origins import ELICITED, PRIORITY, Origin, rate_origins
from elicitation.methods.rates import DEFAULT_METHOD
from elicitation.methods.records import RateRecord, highest_first, value_of
from elicitation.methods.review import Settings
from elicitation.methods.weighting import WEIGHTS
from likelypath.models import Study
from likelypath.text import counted
from surveys.kinds import QUESTION_KINDS
from surveys.kinds.kind import QuestionKind
from surveys.methods.estimates import Estimates
from surveys.models import Question


class RateSettings(models.Model):
    """How a study's rates are computed. The anchor applies to priorities."""

    study = models.OneToOneField(Study, models.CASCADE, related_name="rate_settings")
    method = models.CharField(max_length=40, default=DEFAULT_METHOD.name)
    beta = models.FloatField(default=DEFAULT_METHOD.beta)
    criterion = models.FloatField(default=DEFAULT_METHOD.criterion)
    equal_weights = models.BooleanField(default=False)
    resamples = models.PositiveIntegerField(default=1_000)
    seed = models.PositiveIntegerField(default=0)
    hours_per_operation = models.FloatField(null=True)
    hours_per_year = models.FloatField(null=True)
    anchor_event = models.CharField(max_length=64, blank=True)
    anchor_rate = models.FloatField(null=True)
    estimate_weights = models.CharField(max_length=10, blank=True, help_text="See Weighting.")
    cut_off = models.FloatField(null=True, default=0, help_text="Null finds the best.")
    performance_weights = models.BooleanField(default=False, help_text="For the ratings too.")

    def __str__(self) -> str:
        return self.method


class MeasuredRate(models.Model):
    """``rate`` is in the question's quantity, which cannot change while this exists."""

    question = models.OneToOneField(Question, models.CASCADE, related_name="measured_rate")
    rate = models.FloatField()
    source = models.TextField()

    def __str__(self) -> str:
        return f"{self.question}: {self.rate}"


_LARGE = ("inputs", "stored_subgroups", "estimate_inputs", "stored_scoring")


class RateSetManager(models.Manager["RateSet"]):
    def get_queryset(self) -> models.QuerySet["RateSet"]:
        return super().get_queryset().defer(*_LARGE)


class RateSet(models.Model):
    """Rates as they were computed once. It never changes; a newer one takes its place.

    ``records`` has one entry per event, as ``likelypath rates`` gives them, with its wording.
    ``inputs`` holds the panel that they came from.
    """

    study = models.ForeignKey(Study, models.CASCADE, related_name="rate_sets")
    number = models.PositiveIntegerField()
    round_number = models.PositiveIntegerField()
    panel_serial = models.PositiveIntegerField(help_text="The questionnaire's, when it was read.")
    variant = models.BooleanField(
        default=False, help_text="Made to compare with; no model uses it."
    )
    question_kind = models.CharField(max_length=40, default="rating")
    stored_settings = models.JSONField()
    inputs = models.BinaryField()
    estimate_inputs = models.BinaryField(default=b"", help_text="With the seeds' true values.")
    stored_scoring = models.JSONField(default=dict)
    stored_records = models.JSONField()
    stored_subgroups = models.JSONField(default=list)
    stored_facts = models.JSONField()
    experts = models.PositiveIntegerField()
    simulated = models.PositiveIntegerField(help_text="How many of the experts are simulated.")
    warnings = models.JSONField(default=list)
    software = models.CharField(max_length=40)
    created_at = models.DateTimeField(default=timezone.now)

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
    def settings(self) -> Settings:
        return load_settings(self.stored_settings)

    @cached_property
    def records(self) -> list[RateRecord]:
        return RECORD.read_each(self.stored_records)

    @cached_property
    def subgroups(self) -> list[Division]:
        return DIVISION.read_each(self.stored_subgroups)

    @property
    def facts(self) -> Facts:
        return FACTS.read(self.stored_facts)

    @cached_property
    def estimates(self) -> Estimates | None:
        """With the seeds' true values, which only editors may see."""
        return thaw_estimates(self.estimate_inputs) if self.estimate_inputs else None

    @cached_property
    def scoring(self) -> Assessment | None:
        return SCORING.read(self.stored_scoring) if self.stored_scoring else None

    @property
    def has_ratings(self) -> bool:
        return self.kind.uses_scale and not self.facts.get("no_ratings")

    @property
    def kind(self) -> QuestionKind:
        return QUESTION_KINDS[self.question_kind]

    @property
    def relative(self) -> bool:
        """Whether it holds priorities that no known rate scales, and so no rates."""
        return self.kind.gives_priorities and not self.facts.get("anchor")

    @property
    def quantity(self) -> str:
        return "priority" if self.relative else "rate"

    @property
    def intervals(self) -> str | None:
        return self.settings.intervals if self.kind.uses_scale else None

    @property
    def has_old_intervals(self) -> bool:
        return self.intervals not in (None, JACKKNIFE.name)

    @property
    def description(self) -> str:
        settings = self.settings
        method = settings.method
        parts = [f"round {self.round_number}", counted(self.experts, "expert")]
        if self.has_ratings:
            parts += [method.pooling.caption(method.beta), self._weights_of_ratings]
        elif not self.kind.uses_scale:
            parts += [self.kind.caption, self._weights_of_ratings]
        if method.criterion != DEFAULT_METHOD.criterion and not self.facts.get("no_ratings"):
            parts.append(f"criterion {method.criterion:g}")
        if weighed := self.facts.get("estimates"):
            parts.append(f"estimates with {WEIGHTS[weighed['weights']]}")
            if weighed["cut_off"]:
                parts.append(f"cut-off {weighed['cut_off']:.3g}")
                parts.append(f"which leaves {counted(weighed['weighted_experts'], 'expert')}")
        if settings.observed:
            parts.append("observed counts")
        return ", ".join(parts)

    @property
    def _weights_of_ratings(self) -> str:
        if self.settings.equal_weights or self.facts.get("unscored"):
            return "equal weights"
        return "performance weights" if self.settings.performance_weights else "scored weights"

    @property
    def rated(self) -> list[RateRecord]:
        """The records that have a rate, highest first."""
        return highest_first(self.records)

    @property
    def measured_without_rate(self) -> list[str]:
        """The events with a measured frequency or failure rate, which ``rated`` leaves out."""
        return [r["event"] for r in self.records if r.get("source") and r["rate"] is None]

    @property
    def estimated_without_rate(self) -> dict[str, float]:
        """The estimated frequencies and failure rates, which have none in the study's unit."""
        own = (r for r in self.records if r["rate"] is None and not r.get("source"))
        return {r["event"]: value for r in own if (value := value_of(r)) is not None}

    def by_event(self) -> dict[str, float]:
        """In the study's unit, whatever a question's quantity. A model needs ``origins``."""
        return {record["event"]: record["rate"] or 0.0 for record in self.rated}

    def distributions(self) -> dict[str, Distribution]:
        """By question, in its own quantity: each estimate's, and each updated rate's."""
        settings = self.settings
        updated = updated_ratings(self.records, settings)
        return updated | distributions_of(None, self.estimates, settings)

    def origins(self) -> dict[str, Origin]:
        return rate_origins(self.records, PRIORITY if self.relative else ELICITED)

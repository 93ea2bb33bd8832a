from django.conf import settings
from django.db import models
from django.utils import timezone

from likelypath.models import Study
from surveys.files.question_designs import EstimateDesign, QuestionDesign
from surveys.files.storage import load_criteria, load_scale
from surveys.methods.criteria import Criterion
from surveys.methods.estimates import ESTIMATE_SCALES, LOG, USUAL_LEVELS, EstimateQuestion
from surveys.methods.panel import Prompt
from surveys.methods.quantities import PROBABILITY, QUANTITIES
from surveys.methods.sample_size import sample_size
from surveys.methods.scales import Scale
from surveys.methods.typed_estimates import is_percent

# The name of the one kind of question that can stand beside its questionnaire's own.
ESTIMATE_KIND = "estimate"


class Questionnaire(models.Model):
    """A study's questions and the rules for answering them. ``_zh`` fields are translations."""

    class State(models.TextChoices):
        DRAFT = "draft"
        OPEN = "open"
        CLOSED = "closed"

    study = models.OneToOneField(Study, models.CASCADE, related_name="questionnaire")
    kind = models.CharField(max_length=40, default="rating", help_text="See surveys.kinds.")
    state = models.CharField(max_length=10, choices=State, default=State.DRAFT)
    closes_at = models.DateTimeField(null=True)
    open_token = models.CharField(max_length=64, null=True, blank=True, unique=True)

    title_zh = models.CharField(max_length=200, blank=True)
    introduction = models.TextField(blank=True)
    introduction_zh = models.TextField(blank=True)
    consent = models.TextField(blank=True)
    consent_zh = models.TextField(blank=True)
    unit = models.CharField(max_length=200, blank=True)
    unit_zh = models.CharField(max_length=200, blank=True)
    stored_scale = models.JSONField()
    stored_criteria = models.JSONField()
    stored_levels = models.JSONField(default=list, help_text="Of estimates, if not the usual.")

    allows_unsure = models.BooleanField(default=True, help_text="Offers “I can't judge this”.")
    asks_reasons = models.BooleanField(default=True)
    shows_numbers = models.BooleanField(default=False, help_text="Gives each term's rate.")
    shown_criterion = models.FloatField(
        null=True, help_text="The safety criterion behind the numbers that experts are shown."
    )

    population = models.PositiveIntegerField(null=True)
    margin = models.FloatField(default=0.05)
    confidence = models.FloatField(default=0.9)
    proportion = models.FloatField(default=0.5)

    round_number = models.PositiveIntegerField(default=1)
    version = models.PositiveIntegerField(default=1, help_text="Rises with each recorded change.")
    scale_serial = models.PositiveIntegerField(
        default=1, help_text="Rises with a new scale, unit or kind of question."
    )
    panel_serial = models.PositiveIntegerField(
        default=0, help_text="Rises when rates would change."
    )
    cache_key = models.CharField(max_length=40, blank=True, help_text="New with each edit.")
    import_key = models.CharField(max_length=64, blank=True, help_text="See services.recognition.")
    slots_used = models.PositiveIntegerField(default=0)
    pseudonyms_used = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return str(self.study)

    @property
    def scale(self) -> Scale:
        return load_scale(self.stored_scale)

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        return load_criteria(self.stored_criteria)

    @property
    def levels(self) -> tuple[float, ...]:
        """The probability below each quantile of an estimate."""
        return tuple(self.stored_levels) or USUAL_LEVELS

    @property
    def status(self) -> str:
        """The state, allowing for the closing time."""
        overdue = self.closes_at is not None and self.closes_at <= timezone.now()
        return self.State.CLOSED if self.state == self.State.OPEN and overdue else self.state

    @property
    def is_open(self) -> bool:
        return self.status == self.State.OPEN

    @property
    def target(self) -> int | None:
        if not self.population:
            return None
        return sample_size(self.population, self.margin, self.confidence, self.proportion)

    @property
    def round_and_scale(self) -> str:
        """An expert's page carries this. Answers from a page that has another are refused."""
        return f"{self.round_number}.{self.scale_serial}"

    def ordered_questions(self) -> "models.QuerySet[Question]":
        return self.questions.select_related("section").order_by("section__position", "position")

    def rated_questions(self) -> "models.QuerySet[Question]":
        """In order, all but the estimates."""
        return self.ordered_questions().exclude(kind=ESTIMATE_KIND)


class Section(models.Model):
    questionnaire = models.ForeignKey(Questionnaire, models.CASCADE, related_name="sections")
    position = models.PositiveIntegerField()
    title = models.CharField(max_length=200)
    title_zh = models.CharField(max_length=200, blank=True)
    required = models.BooleanField(default=True)
    target = models.PositiveIntegerField(null=True, help_text="Replaces the questionnaire's.")
    shuffled = models.BooleanField(default=False, help_text="Each expert gets their own order.")

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return self.title


class Question(models.Model):
    """``slot`` is the question's place in packed answers. It never changes and is never reused."""

    questionnaire = models.ForeignKey(Questionnaire, models.CASCADE, related_name="questions")
    section = models.ForeignKey(Section, models.CASCADE, related_name="questions")
    position = models.PositiveIntegerField()
    slot = models.PositiveIntegerField()
    code = models.CharField(max_length=64)
    label = models.TextField()
    label_zh = models.TextField(blank=True)
    quantity = models.CharField(
        max_length=40, default=PROBABILITY, help_text="See surveys.methods.quantities."
    )
    help = models.TextField(blank=True)
    help_zh = models.TextField(blank=True)

    kind = models.CharField(max_length=40, blank=True, help_text="If not the questionnaire's.")
    # These describe an estimate. ``surveys.methods.estimates.EstimateQuestion`` explains them.
    unit = models.CharField(max_length=200, blank=True)
    unit_zh = models.CharField(max_length=200, blank=True)
    scale = models.CharField(max_length=20, default=LOG.name)
    is_rate = models.BooleanField(default=True)
    known = models.FloatField(null=True, help_text="Only the study's editors may see it.")

    influences = models.ManyToManyField(
        Section, related_name="+", help_text="Compared with respect to it."
    )

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(fields=["questionnaire", "code"], name="one_question_a_code"),
            models.UniqueConstraint(fields=["questionnaire", "slot"], name="one_question_a_slot"),
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def prompt(self) -> Prompt:
        section = self.section
        return Prompt(
            code=self.code,
            label=self.label,
            section=section.title,
            required=section.required,
            label_zh=self.label_zh,
            section_zh=section.title_zh,
            quantity=self.quantity,
        )

    @property
    def design(self) -> QuestionDesign:
        estimate = None
        if self.is_estimate:
            scale = ESTIMATE_SCALES[self.scale]
            estimate = EstimateDesign(scale, self.unit, self.unit_zh, self.is_rate, self.known)
        return QuestionDesign(self.prompt, self.help, self.help_zh, estimate)

    @property
    def is_estimate(self) -> bool:
        return self.kind == ESTIMATE_KIND

    @property
    def gives_rate(self) -> bool:
        """A seed, or an estimate of some other quantity, has no place in a rate set or a model."""
        return not self.is_estimate or (self.is_rate and self.known is None)

    @property
    def as_estimate(self) -> EstimateQuestion:
        """It has only one unit, which must say percent if the translation does."""
        unit = self.unit
        if is_percent(self.unit_zh) and not is_percent(unit):
            unit = f"{unit} (%)" if unit else "%"
        return EstimateQuestion(
            self.code,
            label=self.label,
            unit=unit,
            scale=ESTIMATE_SCALES[self.scale],
            known=self.known,
            quantity=self.quantity,
            is_rate=self.is_rate,
            section=self.section.title,
        )

    @property
    def quantity_tag(self) -> str:
        """Blank for a probability, which goes without saying."""
        if self.is_estimate and not self.is_rate:
            return "other quantity"
        return "" if self.quantity == PROBABILITY else QUANTITIES[self.quantity].title


class Pair(models.Model):
    """A comparison that a pairwise questionnaire asks for. See ``surveys.kinds.pairs``.

    The three are each ``q<question id>`` or ``s<section id>``; the control may also be ``goal``.
    """

    questionnaire = models.ForeignKey(Questionnaire, models.CASCADE, related_name="pairs")
    slot = models.PositiveIntegerField()
    control = models.CharField(max_length=24)
    first = models.CharField(max_length=24)
    second = models.CharField(max_length=24)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["questionnaire", "slot"], name="one_pair_a_slot")
        ]

    def __str__(self) -> str:
        return f"{self.control} {self.first} {self.second}"


class Change(models.Model):
    """An edit made after the first answer. It begins ``version``."""

    questionnaire = models.ForeignKey(Questionnaire, models.CASCADE, related_name="changes")
    version = models.PositiveIntegerField()
    description = models.TextField()
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    made_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.description


class Round(models.Model):
    """A Delphi round. ``feedback`` holds, by slot, how many chose each term before it began."""

    questionnaire = models.ForeignKey(Questionnaire, models.CASCADE, related_name="rounds")
    number = models.PositiveIntegerField()
    feedback = models.JSONField(default=dict)
    ranges = models.JSONField(default=dict, help_text="By slot, the panel's estimates before it.")
    slots = models.JSONField(default=list, help_text="What is asked again, if not everything.")
    started_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["questionnaire", "number"], name="one_round_a_number")
        ]

    def __str__(self) -> str:
        return f"Round {self.number}"

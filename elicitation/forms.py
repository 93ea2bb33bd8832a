from typing import Any

from django import forms
from django.utils.html import format_html

from elicitation.methods.pooling import POOLING_METHODS
from elicitation.methods.records import VALUE_COLUMNS
from elicitation.methods.review import Measurement
from elicitation.methods.weighting import EQUAL, GLOBAL, ITEM
from elicitation.services.rate_sets import Variant
from elicitation.services.settings import SettingsChanges
from likelypath.forms import (
    LineField,
    NumberField,
    ProbabilityField,
)
from surveys.kinds import kind_of
from surveys.methods.quantities import PROBABILITY, QUANTITIES
from surveys.models import Questionnaire
from surveys.models.questionnaires import ESTIMATE_KIND


class CutOffField(NumberField):
    """A number, or the word "best", which is None."""

    BEST = "best"

    def prepare_value(self, value: Any) -> Any:
        return self.BEST if value is None else super().prepare_value(value)

    def clean(self, value: Any) -> float | None:
        if str(value).strip().casefold() == self.BEST:
            return None
        return super().clean(value or "0")


class VariantForm(forms.Form):
    """The settings that change the rates themselves."""

    method = forms.ChoiceField(
        widget=forms.RadioSelect,
        choices=lambda: [(m.name, f"{m.label}: {m.summary}") for m in POOLING_METHODS],
    )
    beta = NumberField(
        min_value=0,
        max_value=1,
        label="β",
        help_text="For similarity aggregation: 1 counts only the weights, and 0 only agreement.",
    )
    criterion = NumberField(
        label="Safety criterion",
        help_text="The rate at a possibility of 0.5. The papers use 0.005.",
    )
    equal_weights = forms.BooleanField(required=False, label="Weigh all experts equally")
    performance_weights = forms.BooleanField(
        required=False,
        label="Weigh the ratings by performance on the seeds",
        help_text="In the place of the weights by background. The cut-off applies to them too.",
    )
    estimate_weights = forms.ChoiceField(
        required=False,
        widget=forms.RadioSelect,
        label="Weights for estimates",
        choices=[
            ("", "The usual: global once seeds are answered, and equal until then"),
            (EQUAL, "Equal"),
            (GLOBAL, "Global: each expert's calibration times their information on the seeds"),
            (ITEM, "Item: their calibration times their information on the question itself"),
        ],
    )
    cut_off = CutOffField(
        label="Cut-off",
        help_text="Experts whose calibration is below it get no weight. Give 0 to 1, or “best”. "
        "The best fits these seeds, and often leaves one expert.",
    )

    def __init__(
        self, questionnaire: Questionnaire, choose_round: bool = False, **options: Any
    ) -> None:
        super().__init__(**options)
        questions = questionnaire.questions
        estimated = questions.filter(kind=ESTIMATE_KIND)
        only_estimates = estimated.exists() and not questions.exclude(kind=ESTIMATE_KIND).exists()
        if only_estimates or not kind_of(questionnaire).uses_scale:
            del self.fields["method"], self.fields["beta"], self.fields["criterion"]
        if only_estimates:
            del self.fields["equal_weights"]
        elif estimated.exists():
            self.fields["equal_weights"].label = "Weigh all experts' ratings equally"
        has_seeds = estimated.exclude(known=None).exists()
        if only_estimates or not (has_seeds or self.initial.get("performance_weights")):
            del self.fields["performance_weights"]
        if not estimated.exists():
            del self.fields["estimate_weights"], self.fields["cut_off"]
        if choose_round and (last := questionnaire.round_number) > 1:
            rounds = [(number, f"Round {number}") for number in range(last, 0, -1)]
            self.fields["round_number"] = forms.TypedChoiceField(
                choices=rounds, coerce=int, label="Round"
            )

    def changes(self) -> SettingsChanges:
        given, changes = self.cleaned_data, SettingsChanges()
        if "method" in given:
            changes["method"] = given["method"]
            changes["beta"] = given["beta"]
            changes["criterion"] = given["criterion"]
        if "equal_weights" in given:
            changes["equal_weights"] = given["equal_weights"]
        if "performance_weights" in given:
            changes["performance_weights"] = given["performance_weights"]
        if "cut_off" in given:
            changes["estimate_weights"] = given["estimate_weights"]
            changes["cut_off"] = given["cut_off"]
        return changes

    def variant(self) -> Variant:
        variant: Variant = {**self.changes()}
        if "round_number" in self.cleaned_data:
            variant["round_number"] = self.cleaned_data["round_number"]
        return variant


class MethodForm(VariantForm):
    hours_per_operation = NumberField(required=False)
    hours_per_year = NumberField(
        required=False,
        label="Operating hours a year",
        help_text="With both numbers of hours, each rate also gets an annual probability.",
    )

    def __init__(self, questionnaire: Questionnaire, **options: Any) -> None:
        super().__init__(questionnaire, **options)
        if unit := questionnaire.unit:
            self.fields["hours_per_operation"].help_text = format_html("Rates are {}.", unit)
        if questionnaire.questions.exclude(quantity=PROBABILITY).exists():
            self.fields["hours_per_year"].help_text = (
                "Both numbers of hours turn rates into frequencies and failure rates, and give "
                "annual probabilities."
            )
        if kind_of(questionnaire).gives_priorities:
            events = [(q.code, f"{q.code}: {q.label}") for q in questionnaire.ordered_questions()]
            self.fields["anchor_event"] = forms.ChoiceField(
                required=False,
                label="Event of known rate",
                choices=[("", "None: give relative priorities only"), *events],
            )
            self.fields["anchor_rate"] = ProbabilityField(required=False, label="Its rate")

    def changes(self) -> SettingsChanges:
        given, changes = self.cleaned_data, super().changes()
        changes["hours_per_operation"] = given["hours_per_operation"]
        changes["hours_per_year"] = given["hours_per_year"]
        if "anchor_event" in given:
            changes["anchor_event"] = given["anchor_event"]
            changes["anchor_rate"] = given["anchor_rate"]
        return changes


class MeasurementForm(forms.Form):
    rate = ProbabilityField(
        label="Measured rate",
        help_text="In the same unit as the other rates.",
    )
    source = LineField(
        max_length=500, help_text="A database, report or record that a reviewer could look up."
    )

    def __init__(self, quantity: str, measured: Measurement | None, **options: Any) -> None:
        """Each quantity has its own field, so a page left open cannot send one as another."""
        self._quantity, column = quantity, VALUE_COLUMNS[quantity]
        initial = {column: measured.rate, "source": measured.source} if measured else {}
        super().__init__(initial=initial, **options)
        if quantity != PROBABILITY:
            asked = QUANTITIES[quantity]
            del self.fields["rate"]
            self.fields[column] = NumberField(
                min_value=0,
                label=f"Measured {asked.title}",
                help_text="A model takes it as it is, with no need for hours.",
                error_messages={"min_value": f"A {asked.label} cannot be negative."},
            )
            self.order_fields([column])

    def measurement(self) -> Measurement:
        given = self.cleaned_data
        return Measurement(given[VALUE_COLUMNS[self._quantity]], given["source"], self._quantity)

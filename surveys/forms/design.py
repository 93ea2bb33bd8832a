"""Forms for a questionnaire's settings."""

from typing import Any

from django import forms
from django.utils import timezone
from django.utils.datastructures import MultiValueDict

from likelypath.forms import (
    LineField,
    PercentField,
    WholeNumberField,
    text_area,
)
from surveys.kinds import COMPARISON, QUESTION_KINDS, RATING, kind_of
from surveys.models import Questionnaire
from surveys.services.changes import has_answers
from surveys.services.questionnaires import LONGEST_UNIT, Texts


def chinese(label: str, **options: Any) -> LineField:
    return LineField(label=f"{label} in Chinese", required=False, **options)


def unit_field(required: bool = True) -> LineField:
    return LineField(
        required=required,
        max_length=LONGEST_UNIT,
        label="What the probabilities are per",
        help_text="Such as “per bunkering operation” or “per year”. It completes “How likely is "
        "each event …?”, and cannot be changed once there are answers.",
        error_messages={
            "required": "Say what a probability is per. Without that it means nothing."
        },
    )


class DesignForm(forms.Form):
    kind = forms.ChoiceField(
        label="What experts do",
        widget=forms.RadioSelect,
        choices=lambda: [(kind.name, kind.label) for kind in QUESTION_KINDS],
    )

    def __init__(self, questionnaire: Questionnaire, **options: Any) -> None:
        super().__init__(initial={"kind": questionnaire.kind}, **options)
        if "pairwise" in self.data:  # As release 0.1.0's form sent it.
            data = MultiValueDict(self.data)
            data["kind"] = COMPARISON.name if self.data["pairwise"] == "True" else RATING.name
            self.data = data
        if not kind_of(questionnaire).has_influences:
            return
        sections = [(section.pk, section.title) for section in questionnaire.sections.all()]
        for question in questionnaire.ordered_questions().prefetch_related("influences"):
            self.fields[str(question.pk)] = forms.TypedMultipleChoiceField(
                label=f"Feedback: compare by influence on {question.code}, {question.label}",
                choices=sections,
                coerce=int,
                required=False,
                widget=forms.CheckboxSelectMultiple,
                initial=[section.pk for section in question.influences.all()],
            )

    def influences(self) -> dict[int, list[int]]:
        return {int(pk): ids for pk, ids in self.cleaned_data.items() if pk.isdecimal()}


class TextsForm(forms.Form):
    unit = unit_field(required=False)
    introduction = forms.CharField(required=False, widget=text_area(4))
    consent = forms.CharField(
        required=False,
        widget=text_area(4),
        label="Consent text",
        help_text="If this is blank, experts agree to a standard text on pseudonymous use.",
    )
    title_zh = chinese("Study title", max_length=200)
    unit_zh = chinese("Unit", max_length=200)
    introduction_zh = forms.CharField(
        required=False, widget=text_area(4), label="Introduction in Chinese"
    )
    consent_zh = forms.CharField(
        required=False, widget=text_area(4), label="Consent text in Chinese"
    )

    def __init__(self, questionnaire: Questionnaire, **options: Any) -> None:
        super().__init__(initial=vars(questionnaire), **options)
        self.fields["unit"].required = questionnaire.is_open and bool(questionnaire.unit)

    def texts(self) -> Texts:
        given = {name: text.replace("\r\n", "\n") for name, text in self.cleaned_data.items()}
        return Texts(
            unit=given["unit"],
            introduction=given["introduction"],
            consent=given["consent"],
            title_zh=given["title_zh"],
            unit_zh=given["unit_zh"],
            introduction_zh=given["introduction_zh"],
            consent_zh=given["consent_zh"],
        )


class OptionsForm(forms.Form):
    allows_unsure = forms.BooleanField(
        required=False,
        label="Offer “I can't judge this”",
        help_text="It is an answer, even in a required section, and is counted apart from a skip.",
    )
    asks_reasons = forms.BooleanField(
        required=False,
        label="Let experts give a reason for each answer",
        help_text="You choose which reasons a Delphi round shows. None reaches a dataset.",
    )
    shows_numbers = forms.BooleanField(
        required=False, label="Show what each term means in numbers, as “Medium: about 1 in 200”"
    )

    def __init__(self, questionnaire: Questionnaire, **options: Any) -> None:
        super().__init__(initial=vars(questionnaire), **options)
        numbers, shown = self.fields["shows_numbers"], questionnaire.shown_criterion
        if not kind_of(questionnaire).uses_scale:
            numbers.widget, numbers.disabled = forms.HiddenInput(), True
        elif has_answers(questionnaire):
            # A page that was opened before the first answer must be refused, not ignored.
            numbers.disabled = "shows_numbers" not in self.data
            numbers.help_text = "Experts have answered, so this stays as it is."
        else:
            numbers.help_text = (
                "The numbers follow from the study's safety criterion, as it is when you save "
                "this. Once there are answers, neither they nor this choice can change."
            )
        if questionnaire.shows_numbers and shown:
            numbers.help_text += f" Those shown now follow from a criterion of {shown:g}."


class TargetForm(forms.Form):
    population = WholeNumberField(
        required=False,
        min_value=1,
        max_value=1_000_000_000,
        label="Qualified experts in all",
        help_text="Your estimate of the whole population. Leave it blank for no target.",
    )
    margin = PercentField(min_value=0.1, max_value=50, label="Margin of error, %")
    confidence = PercentField(min_value=50, max_value=99.99, label="Confidence level, %")
    proportion = PercentField(
        min_value=1,
        max_value=99,
        label="Expected proportion, %",
        help_text="The share you expect to agree. 50 asks for the most experts.",
    )


class StateForm(forms.Form):
    state = forms.ChoiceField(
        widget=forms.RadioSelect,
        choices=[
            (Questionnaire.State.DRAFT, "Draft: experts cannot start"),
            (Questionnaire.State.OPEN, "Open: experts can answer"),
            (Questionnaire.State.CLOSED, "Closed: saved answers are kept, and no more are taken"),
        ],
    )
    closes_at = forms.DateTimeField(
        required=False,
        label="Closing time",
        widget=forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M"),
    )

    def __init__(self, questionnaire: Questionnaire, **options: Any) -> None:
        initial = {"state": questionnaire.status, "closes_at": questionnaire.closes_at}
        super().__init__(initial=initial, **options)
        zone = timezone.get_current_timezone_name()
        self.fields["closes_at"].help_text = f"Optional. In the {zone} time zone."
        if not questionnaire.unit:
            self.fields["unit"] = unit_field(self.data.get("state") == Questionnaire.State.OPEN)


class RoundForm(forms.Form):
    def __init__(self, questionnaire: Questionnaire, **options: Any) -> None:
        super().__init__(**options)
        if not questionnaire.unit:
            self.fields["unit"] = unit_field(required=not questionnaire.is_open)

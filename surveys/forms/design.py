"""Forms for a questionnaire's questions and settings."""

import re
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.datastructures import MultiValueDict

from likelypath.forms import (
    LineField,
    PercentField,
    TableForm,
    UploadField,
    WholeNumberField,
    text_area,
)
from likelypath.tables.reading import clean
from surveys.files.questionnaires import DEFAULT_SECTION, LONGEST_CODE, LONGEST_TITLE
from surveys.kinds import COMPARISON, QUESTION_KINDS, RATING, kind_of
from surveys.methods.panel import Prompt
from surveys.methods.quantities import PROBABILITY, QUANTITIES
from surveys.models import Question, Questionnaire
from surveys.services.questionnaires import LONGEST_UNIT, Texts

_CODED_LINE = re.compile(r"([A-Za-z]+[-_]?\d[\w.-]*?)[.:,)] (.+)")
_BULLET = re.compile(r"^(\d{1,4}[.)、]|[-*•]) ")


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


class PasteQuestionsForm(forms.Form):
    section = LineField(
        max_length=LONGEST_TITLE,
        initial=DEFAULT_SECTION,
        widget=forms.TextInput({"list": "section-titles"}),
        help_text="An existing section's title, or a new one.",
    )
    optional = forms.BooleanField(required=False, label="Experts may skip this section, if new")
    questions = forms.CharField(
        widget=text_area(5, placeholder="X1: Valve failure\nX2: Gasket failure\nSmoking on deck"),
        help_text="One event a line. Put a code before a colon or a tab, or we number them.",
    )

    def prompts(self) -> list[Prompt]:
        prompts = []
        section, required = self.cleaned_data["section"], not self.cleaned_data["optional"]
        for line in filter(clean, self.cleaned_data["questions"].splitlines()):
            code, _, label = line.strip().partition("\t")
            if not label:
                match = _CODED_LINE.fullmatch(clean(line))
                code, label = match.groups() if match else ("", _BULLET.sub("", clean(line)))
            prompts.append(Prompt(clean(code).strip("•"), clean(label), section, required))
        return prompts


class QuestionFileForm(TableForm):
    file = UploadField(
        label="Questionnaire table",
        help_text="CSV, TSV or XLSX with the columns code, section, label and required.",
    )


class QuestionForm(forms.Form):
    options = ("quantity",)
    options_title = "Frequency or failure rate"

    code = LineField(max_length=LONGEST_CODE)
    label = LineField(label="Wording", widget=forms.TextInput({"autofocus": True}))
    label_zh = chinese("Wording")
    quantity = forms.ChoiceField(
        required=False,
        choices=[(quantity.name, quantity.title.capitalize()) for quantity in QUANTITIES],
        help_text="What a model takes from this question. Experts still rate how likely the event "
        "is in the study's unit, and the study's hours convert that.",
    )

    def __init__(self, question: Question, **options: Any) -> None:
        super().__init__(initial=vars(question) | {"section": question.section_id}, **options)
        sections = question.questionnaire.sections.all()
        self.fields["section"] = forms.ModelChoiceField(sections, empty_label=None)

    @property
    def has_options(self) -> bool:
        return self["quantity"].value() not in (None, PROBABILITY) or bool(self.errors)


class SectionForm(forms.Form):
    title = LineField(max_length=LONGEST_TITLE, widget=forms.TextInput({"autofocus": True}))
    title_zh = chinese("Title", max_length=LONGEST_TITLE)
    required = forms.BooleanField(required=False, label="Experts must answer this section")
    target = WholeNumberField(
        required=False,
        min_value=1,
        max_value=1_000_000,
        label="Target number of experts",
        help_text="Leave it blank to use the questionnaire's target.",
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

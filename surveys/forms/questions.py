"""Forms that add and edit questions and sections."""

import re
from typing import Any

from django import forms

from likelypath.errors import InputError
from likelypath.forms import LineField, TableForm, UploadField, WholeNumberField, text_area
from likelypath.tables.reading import clean
from surveys.files.estimate_columns import ESTIMATE, RATING
from surveys.files.question_designs import (
    LONGEST_HELP,
    NO_TRUE_VALUE,
    EstimateDesign,
    QuestionDesign,
    read_true_value,
    usual_scale,
    write_true_value,
)
from surveys.files.questionnaires import DEFAULT_SECTION, LONGEST_CODE, LONGEST_TITLE
from surveys.forms.asking import OF_ESTIMATES, AskingForm
from surveys.forms.design import chinese
from surveys.methods.panel import Prompt
from surveys.models import Question, Questionnaire

_CODED_LINE = re.compile(r"([A-Za-z]+[-_]?\d[\w.-]*?)[.:,)] (.+)")
_BULLET = re.compile(r"^(\d{1,4}[.)、]|[-*•]) ")


class PasteQuestionsForm(AskingForm):
    options = ("kind", "quantity", "unit", "unit_zh", "scale")
    options_title = "Estimates, or another quantity"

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

    def __init__(self, questionnaire: Questionnaire, **options: Any) -> None:
        super().__init__(**options)
        self.fields["kind"].help_text = "To make an estimate a seed, add it and then edit it."
        self._offer_only_what_fits(questionnaire)

    def designs(self) -> list[QuestionDesign]:
        designs = []
        section, required = self.cleaned_data["section"], not self.cleaned_data["optional"]
        for line in filter(clean, self.cleaned_data["questions"].splitlines()):
            code, _, label = line.strip().partition("\t")
            if not label:
                match = _CODED_LINE.fullmatch(clean(line))
                code, label = match.groups() if match else ("", _BULLET.sub("", clean(line)))
            code, quantity = clean(code).strip("•"), self.stored_quantity
            prompt = Prompt(code, clean(label), section, required, quantity=quantity)
            designs.append(QuestionDesign(prompt, estimate=self.estimate()))
        return designs


class QuestionFileForm(TableForm):
    file = UploadField(
        label="Questionnaire table",
        help_text="CSV, TSV or XLSX with the columns code, section, label and required.",
    )


class QuestionForm(AskingForm):
    of_estimates = (*AskingForm.of_estimates, "is_seed", "known")
    options = ("kind", "quantity", *of_estimates, "help", "help_zh")
    options_title = "Help text, estimate, frequency or failure rate"

    code = LineField(max_length=LONGEST_CODE)
    label = LineField(label="Wording", widget=forms.TextInput({"autofocus": True}))
    label_zh = chinese("Wording")
    is_seed = forms.BooleanField(
        required=False,
        widget=forms.CheckboxInput(OF_ESTIMATES),
        label="It is a seed: I know the true value, and it scores the experts",
    )
    known = LineField(
        required=False,
        widget=forms.TextInput({"autocomplete": "off", **OF_ESTIMATES}),
        label="True value of the seed",
        help_text="In the question's unit, such as 0.002, 2e-3 or 1 in 500. Only the study's "
        "editors see it, and it can be corrected at any time. A seed gives no rate to a model.",
    )
    help = forms.CharField(
        required=False,
        max_length=LONGEST_HELP,
        widget=text_area(2),
        label="Help text",
        help_text="Experts see it under the question. Say what counts as the event.",
    )
    help_zh = forms.CharField(
        required=False, max_length=LONGEST_HELP, widget=text_area(2), label="Help text in Chinese"
    )

    def __init__(self, question: Question, **options: Any) -> None:
        asks_for, estimate = question.design.asks_for, question.design.estimate
        is_usual = not question.is_estimate or question.scale == usual_scale(asks_for).name
        initial = vars(question) | {
            "section": question.section_id,
            "kind": ESTIMATE if question.is_estimate else RATING,
            "quantity": asks_for,
            "scale": "" if is_usual else question.scale,
            "is_seed": question.known is not None,
            "known": write_true_value(question.quantity, estimate) if estimate else "",
        }
        super().__init__(initial=initial, **options)
        self._question = question
        sections = question.questionnaire.sections.all()
        self.fields["section"] = forms.ModelChoiceField(sections, empty_label=None)
        self._offer_only_what_fits(question.questionnaire)

    def clean(self) -> None:
        super().clean()
        if not self.errors and (estimate := self.estimate()):
            try:
                self.cleaned_data["true_value"] = self._true_value(estimate)
            except InputError as error:
                self.add_error("known", str(error))

    def _true_value(self, estimate: EstimateDesign) -> float | None:
        if "known" not in self.data:
            return self._question.known
        text, is_seed = self.cleaned_data["known"], self.cleaned_data["is_seed"]
        if is_seed and not text:
            raise InputError(NO_TRUE_VALUE)
        is_unchanged = text == self["known"].initial
        if is_unchanged and not is_seed:
            return None
        if is_unchanged and not {"unit", "unit_zh", "scale", "quantity"} & set(self.changed_data):
            return self._question.known  # With all its digits.
        if not text:
            return None
        if not is_seed:
            raise InputError("Only a seed has a true value. Tick “It is a seed”, or clear this.")
        return read_true_value(text, self.stored_quantity, estimate)

    def design(self) -> QuestionDesign:
        given = self.cleaned_data
        prompt = Prompt(
            given["code"], given["label"], label_zh=given["label_zh"], quantity=self.stored_quantity
        )
        help, help_zh = (self._given(name).replace("\r\n", "\n") for name in ("help", "help_zh"))
        return QuestionDesign(prompt, help, help_zh, self.estimate())


class SectionForm(forms.Form):
    title = LineField(max_length=LONGEST_TITLE, widget=forms.TextInput({"autofocus": True}))
    title_zh = chinese("Title", max_length=LONGEST_TITLE)
    required = forms.BooleanField(required=False, label="Experts must answer this section")
    shuffled = forms.BooleanField(
        required=False,
        label="Shuffle its questions",
        help_text="Each expert gets an order of their own, which stays the same when they return.",
    )
    target = WholeNumberField(
        required=False,
        min_value=1,
        max_value=1_000_000,
        label="Target number of experts",
        help_text="Leave it blank to use the questionnaire's target.",
    )

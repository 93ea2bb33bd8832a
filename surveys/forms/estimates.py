"""Uploading a file of estimates, and deciding what its review leaves open."""

from typing import Any, NamedTuple

from django import forms

from likelypath.forms import TableForm, UploadField
from likelypath.text import counted
from surveys.files.question_designs import OTHER
from surveys.files.staged_estimates import Preview, QuestionLine
from surveys.methods.quantities import QUANTITIES
from surveys.services.estimate_uploads import Decisions, Upload

_TITLES = {quantity.name: quantity.title.capitalize() for quantity in QUANTITIES}
_TITLES[OTHER] = "Other, for no model"


class EstimatesFileForm(TableForm):
    file = UploadField(
        label="Estimates",
        help_text="A table with the columns expert, question, and 5, 50 and 95 or low, best and "
        "high. Or Excalibur's .dtt file.",
    )
    questions = UploadField(
        required=False,
        label="Questions and true values, if you have them",
        help_text="A table with the column question, and any of label, unit, scale and known. Or "
        "Excalibur's .rls file.",
    )
    simulated = forms.BooleanField(required=False, label="These estimates are simulated")

    def upload(self) -> Upload:
        given = self.cleaned_data
        return Upload(
            given["file"], given["questions"], given["simulated"], given["sheet"], given["encoding"]
        )


class QuestionRow(NamedTuple):
    """It has a ``field`` if there is a choice of what it asks for."""

    line: QuestionLine
    asks_for: str
    field: forms.BoundField | None


class ReviewForm(forms.Form):
    def __init__(self, preview: Preview, **options: Any) -> None:
        super().__init__(**options)
        self.rows = []
        for position, line in enumerate(preview["questions"]):
            name, field = f"quantity{position}", None
            if len(line["possible"]) > 1:
                attributes = {
                    "class": "form-select form-select-sm",
                    "aria-label": f"What {line['code']} asks for",
                }
                self.fields[name] = forms.ChoiceField(
                    required=False,
                    initial=line["asks_for"],
                    choices=[(asks_for, _TITLES[asks_for]) for asks_for in line["possible"]],
                    widget=forms.Select(attributes),
                )
                field = self[name]
            self.rows.append(QuestionRow(line, _TITLES[line["asks_for"]], field))
        if preview["differing"]:
            self.fields["replace"] = forms.BooleanField(
                label=f"The file corrects them: replace {counted(preview['differing'], 'answer')}",
                error_messages={
                    "required": "Tick this, or discard the file. If it is a further round, start "
                    "that first. If these are other experts, give them other ids."
                },
            )

    def decisions(self) -> Decisions:
        given = self.cleaned_data
        chosen = {row.line["code"]: given[row.field.name] for row in self.rows if row.field}
        quantities = {code: asks_for for code, asks_for in chosen.items() if asks_for}
        return Decisions(quantities=quantities, replace=given.get("replace", False))

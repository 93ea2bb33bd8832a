"""Logging a count, and uploading a table of them."""

from typing import Any

from django import forms
from django.utils import timezone
from django.utils.datastructures import MultiValueDict
from django.utils.html import escape

from elicitation.exposures import ExposureUnit
from elicitation.methods.counts import Count
from elicitation.services.counting import LONGEST_SOURCE
from likelypath.forms import LineField, NumberField, TableForm, UploadField, WholeNumberField
from likelypath.tables.numbers import interpret
from likelypath.text import quote


class _ExposureField(NumberField):
    def clean(self, value: Any) -> float:
        exposure: float = super().clean(value)
        reading = interpret(str(value))
        if exposure <= 0 or (reading and reading.is_percentage):
            raise forms.ValidationError("Give a number above 0, such as 285.")
        return exposure


class CountForm(forms.Form):
    """``shown_noun`` is the unit that the page asked for, which may since have changed."""

    count = WholeNumberField(
        label="Times it happened",
        min_value=0,
        help_text="0 is evidence too.",
        error_messages={"min_value": "A count cannot be negative. Give 0 or more."},
    )
    exposure = _ExposureField()
    date = forms.DateField(
        label="Counted up to",
        initial=timezone.localdate,
        input_formats=["%Y-%m-%d"],
        widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"),
        error_messages={"invalid": "Write the year first, as in 2024-03-31."},
    )
    source = LineField(
        label="Where it is recorded",
        max_length=LONGEST_SOURCE,
        help_text="The source: a log or report that a reviewer could look up.",
    )
    counted_in = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, unit: ExposureUnit, wrong_noun: str = "", **options: Any) -> None:
        """``wrong_noun`` is a unit that the question could be taken to ask for."""
        super().__init__(auto_id="count_%s", initial={"counted_in": unit.noun}, **options)
        self.fields["exposure"].label = f"In how many {unit.noun}"
        self.fields["exposure"].help_text = escape(
            f"{f'Not in {wrong_noun}: the' if wrong_noun else 'The'} experts judged it "
            f"{quote(unit.unit)}."
        )
        self.shown_noun = self.data.get("counted_in") or "an unknown unit"
        self.unit_changed = self.shown_noun != unit.noun
        if self.is_bound:  # If the form comes back, it asks in the present unit.
            self.data = MultiValueDict(self.data)
            self.data["counted_in"] = unit.noun

    def observed(self) -> Count:
        given = self.cleaned_data
        return Count(given["count"], given["exposure"], given["source"], given["date"])


class CountsFileForm(TableForm):
    file = UploadField(label="A table with the columns event, count and exposure")

    field_order = ("file",)

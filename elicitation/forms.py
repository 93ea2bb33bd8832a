from typing import Any

from django import forms
from django.utils.html import format_html

from elicitation.files.datasets.creators import parse_creator
from elicitation.files.datasets.metadata import LICENCES, Metadata, parse_doi
from elicitation.methods.pooling import POOLING_METHODS
from elicitation.methods.records import VALUE_COLUMNS
from elicitation.methods.review import Measurement
from elicitation.services.rate_sets import Variant
from elicitation.services.settings import SettingsChanges
from likelypath.forms import (
    LineField,
    NumberField,
    ProbabilityField,
    UploadField,
    text_area,
)
from likelypath.tables.reading import clean
from surveys.kinds import kind_of
from surveys.methods.quantities import PROBABILITY, QUANTITIES
from surveys.models import Questionnaire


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

    def __init__(
        self, questionnaire: Questionnaire, choose_round: bool = False, **options: Any
    ) -> None:
        super().__init__(**options)
        if not kind_of(questionnaire).uses_scale:
            del self.fields["method"], self.fields["beta"], self.fields["criterion"]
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
        changes["equal_weights"] = given["equal_weights"]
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


class PublishForm(forms.Form):
    title = LineField(max_length=200)
    creators = forms.CharField(
        widget=text_area(3, placeholder="Family name, Given name; affiliation; ORCID"),
        help_text="One a line. The affiliation and the ORCID are optional. After a company or "
        "other body, write “; organisation”.",
    )
    description = forms.CharField(widget=text_area(4))
    keywords = LineField(required=False, help_text="Separated by commas.")
    licence = forms.ChoiceField(choices=[(name, name) for name in LICENCES])
    doi = LineField(
        required=False, label="DOI", help_text="Optional: one that you reserved, as at Zenodo."
    )
    totals_only = forms.BooleanField(
        required=False, label="Publish total scores only, without the experts' backgrounds"
    )

    def metadata(self) -> Metadata:
        given = self.cleaned_data
        return Metadata(
            title=given["title"],
            creators=tuple(map(parse_creator, filter(clean, given["creators"].splitlines()))),
            description=given["description"].replace("\r\n", "\n"),
            keywords=tuple(given["keywords"].replace("，", ",").split(",")),
            licence=given["licence"],
            doi=parse_doi(given["doi"]),
        )


def form_values(metadata: Metadata) -> dict[str, str]:
    """An earlier version's description, to start the next from. A DOI belongs to one version."""
    return {
        "title": metadata.title,
        "creators": "\n".join(creator.line for creator in metadata.creators),
        "description": metadata.description,
        "keywords": ", ".join(metadata.keywords),
        "licence": metadata.licence,
    }


class WithdrawalForm(forms.Form):
    reason = LineField(max_length=500, help_text="It is shown on the version's public page.")


class DatasetFileForm(forms.Form):
    file = UploadField(label="The dataset's zip file")

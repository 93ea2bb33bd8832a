"""Forms for advice and scenarios."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.utils.html import format_html

from likelypath.forms import (
    LineField,
    NumberField,
    PercentField,
    ProbabilityField,
    WholeNumberField,
)
from likelypath.tables.numbers import interpret, parse_number
from riskmodels.files.advice import FIX, label_of
from riskmodels.forms.analyses import RouteForm, own_probabilities_field
from riskmodels.methods.accidents import Model
from riskmodels.methods.advice import RESAMPLES
from riskmodels.methods.scenarios import FACTOR, OUT_OF_SERVICE, VALUE, categories
from riskmodels.methods.tolerability import IMO_LIMITS, NEGLIGIBLE, fatal_outcomes
from riskmodels.methods.trees import BASIC, GATES, Tree
from surveys.forms.design import unit_field
from surveys.forms.scales import GridForm

MOST_ROWS = 1_000
_SPARE_CHANGES = 3


class AdviceForm(RouteForm):
    fix = WholeNumberField(min_value=1, max_value=100, initial=FIX, label="Events to fix together")
    resamples = WholeNumberField(min_value=100, initial=RESAMPLES, label="Draws of the panel")
    seed = WholeNumberField(
        min_value=0,
        max_value=2**31 - 1,
        initial=0,
        help_text="The same seed gives the same result.",
    )
    own_probabilities = own_probabilities_field()

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.fields["target"].help_text = "Blank is the top event; in a network, the likeliest end."


class CostsForm(GridForm):
    budget = NumberField(
        required=False,
        min_value=0,
        help_text="In any unit, the same as the costs. Blank removes the plan.",
    )

    def __init__(
        self, events: Mapping[str, str], measures: Mapping[str, Sequence[float]], **options: Any
    ) -> None:
        super().__init__(**options)
        self.rows = []
        absent = {name: "Not in the model now" for name in measures if name not in events}
        for name, label in [*list(events.items())[:MOST_ROWS], *absent.items()]:
            cost, reduction = measures.get(name, (None, 1.0))
            cells = [
                self.add_cell(f"cost-{name}", f"{label}, cost", cost, number=True),
                self.add_field(
                    f"reduction-{name}",
                    f"{label}, reduction in %",
                    float(reduction),
                    PercentField(required=False),
                ),
            ]
            self.rows.append({"id": name, "label": label, "cells": cells})

    def clean(self) -> dict[str, Any]:
        measures = {}
        for row in self.rows:
            cost, reduction = (self.cleaned_data.get(cell.name) for cell in row["cells"])
            if cost is None:
                continue
            if cost < 0 or reduction is None or not 0 <= reduction <= 1:
                self.add_error(
                    None,
                    f"{row['label']} needs a cost of 0 or more, and a reduction from 0 to 100.",
                )
            else:
                measures[row["id"]] = [cost, reduction]
        budget = self.cleaned_data.get("budget")
        if budget is not None and not measures and not self.errors:
            self.add_error(None, "Give a cost for at least one event.")
        return {"budget": budget, "measures": measures}


class TolerabilityForm(forms.Form):
    hours_per_operation = NumberField()
    hours_per_year = NumberField(label="Operating hours a year")
    criteria = forms.ChoiceField(
        widget=forms.RadioSelect,
        choices=[
            ("crew", "IMO, crew: at most 10⁻³ a year; negligible below 10⁻⁶"),
            (
                "public",
                "IMO, passengers and the public ashore: at most 10⁻⁴; negligible below 10⁻⁶",
            ),
            ("own", "My own, below"),
        ],
    )
    limit = NumberField(required=False, label="My tolerable limit, a year")
    negligible = NumberField(required=False, label="My negligible risk, a year")

    def __init__(self, tree: Tree, stored: Mapping[str, Any], unit: str, **options: Any) -> None:
        initial = {"criteria": "crew", **stored}
        if initial["criteria"] in IMO_LIMITS:
            initial |= {"limit": None, "negligible": None}
        super().__init__(initial=initial, **options)
        if unit:
            self.fields["hours_per_operation"].help_text = format_html(
                "The probabilities are <strong>{}</strong>. Give the hours that this covers.", unit
            )
        else:
            self.fields["unit"] = unit_field()
        self.fields["seldom"] = forms.BooleanField(
            required=False,
            label="Yes, there is less than one operation a year",
            widget=forms.CheckboxInput
            if self._is_seldom(self.data or stored)
            else forms.HiddenInput,
            initial=self._is_seldom(stored),
        )
        self.order_fields(["unit", "hours_per_operation", "hours_per_year", "seldom"])
        self._outcomes = fatal_outcomes(tree)[:MOST_ROWS]
        for outcome in self._outcomes:
            self.fields[f"fatality-{outcome.id}"] = ProbabilityField(
                label=f"Fatality probability in: {outcome.name}",
                initial=stored.get("fatalities", {}).get(outcome.id),
            )

    @staticmethod
    def _is_seldom(values: Mapping[str, Any]) -> bool:
        each = parse_number(str(values.get("hours_per_operation")))
        in_a_year = parse_number(str(values.get("hours_per_year")))
        return bool(each and in_a_year and each > in_a_year)

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if not given.pop("seldom") and self._is_seldom(given):
            self.add_error("seldom", "One operation outlasts a year's hours. Are the two swapped?")
        if given.get("criteria") in IMO_LIMITS:
            typed = (given.get("limit"), given.get("negligible"))
            if any(value is not None for value in typed):
                self.add_error("criteria", "Choose “My own” to use yours, or clear them.")
                return given
            given |= {"limit": IMO_LIMITS[given["criteria"]], "negligible": NEGLIGIBLE}
        elif None in (given.get("limit"), given.get("negligible")):
            self.add_error(None, "Give both of your own criteria, or choose the IMO's.")
        fatalities = {o.id: given.pop(f"fatality-{o.id}", None) for o in self._outcomes}
        unit = given.pop("unit", "")
        labels = {outcome.id: outcome.name for outcome in self._outcomes}
        return {"tolerability": given | {"fatalities": fatalities, "labels": labels}, "unit": unit}


class ScenarioForm(GridForm):
    name = LineField(max_length=100)

    def __init__(self, model: Model, changes: Sequence[Mapping[str, Any]], **options: Any) -> None:
        super().__init__(**options)
        if isinstance(model, Tree):
            events, barriers = (
                [e.id for e in model.of_kind(BASIC, *GATES) if e.id != model.top],
                model.barriers,
            )
        else:
            events, barriers = (
                [name for name in model.ids[:MOST_ROWS] if name not in model.sources],
                [],
            )
        groups = {
            "Multiply a category by the value": [
                (f"{FACTOR}:{name}", name) for name in list(categories(model))[:MOST_ROWS]
            ],
            "Take a barrier out of service": [
                (f"{OUT_OF_SERVICE}:{n}", f"{label_of(model, n)}: out of service") for n in barriers
            ],
            "Set an event to the value": [
                (f"{VALUE}:{n}", f"{label_of(model, n)} ({n})") for n in events[:MOST_ROWS]
            ],
        }
        choices = [
            ("", "No change"),
            *((title, options) for title, options in groups.items() if options),
        ]
        self.rows = []
        for number, change in enumerate([*changes, *[{}] * _SPARE_CHANGES], start=1):
            self.fields[f"change{number}"] = forms.ChoiceField(
                choices=choices,
                required=False,
                label=f"Change {number}",
                initial=f"{change['kind']}:{change['subject']}" if change else "",
                widget=forms.Select(
                    {"class": "form-select form-select-sm", "aria-label": f"Change {number}"}
                ),
            )
            value = None if change.get("kind") == OUT_OF_SERVICE else change.get("value")
            self.rows.append(
                [
                    self[f"change{number}"],
                    self.add_cell(f"value{number}", f"Value {number}", value, True),
                ]
            )

    def clean(self) -> dict[str, Any]:
        changes = []
        for number, cells in enumerate(self.rows, start=1):
            chosen, value = (self.cleaned_data.get(cell.name) for cell in cells)
            kind, _, subject = (chosen or "").partition(":")
            if kind == OUT_OF_SERVICE:
                value = 1
            typed = interpret(str(cells[1].data or ""))
            if kind == FACTOR and typed and typed.is_percentage:
                self.add_error(
                    None, f"Change {number} takes a factor: 1.5 for 50% more, and 0.5 for half."
                )
            elif kind and (value is None or value < 0 or (kind == VALUE and value > 1)):
                self.add_error(
                    None,
                    f"Change {number} needs a factor of 0 or more, or a probability from 0 to 1.",
                )
            elif kind:
                changes.append({"kind": kind, "subject": subject, "value": value})
        if not changes and not self.errors:
            self.add_error(None, "Choose at least one change.")
        return {"name": self.cleaned_data.get("name"), "changes": changes}

"""Forms for advice."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.html import format_html

from likelypath import limits
from likelypath.forms import (
    NumberField,
    PercentField,
    ProbabilityField,
    WholeNumberField,
)
from likelypath.tables.numbers import parse_number
from riskmodels.analyses.advice_settings import FIX, Costs, Criteria, FullAdviceSettings
from riskmodels.forms.analyses import RouteForm, own_probabilities_field
from riskmodels.methods.advice import RESAMPLES
from riskmodels.methods.advice.tolerability import IMO_LIMITS, NEGLIGIBLE, fatal_outcomes
from riskmodels.methods.trees import Tree
from surveys.forms.design import unit_field
from surveys.forms.scales import GridForm

MOST_ROWS = 1_000


class AdviceForm(RouteForm):
    fix = WholeNumberField(min_value=1, max_value=100, initial=FIX, label="Events to fix together")
    resamples = WholeNumberField(
        min_value=100, initial=RESAMPLES, label="Draws of the panel and the data"
    )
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

    def settings(self) -> FullAdviceSettings:
        given = self.cleaned_data
        limits.RESAMPLES.check(given["resamples"])
        return {
            **self.route(),
            "fix": given["fix"],
            "resamples": given["resamples"],
            "seed": given["seed"],
        }


@dataclass(frozen=True)
class CostRow:
    id: str
    label: str
    cells: list[forms.BoundField]


class CostsForm(GridForm):
    budget = NumberField(
        required=False,
        min_value=0,
        help_text="In any unit, the same as the costs. Blank removes the plan.",
    )

    def __init__(self, events: Mapping[str, str], measures: Costs, **options: Any) -> None:
        super().__init__(**options)
        self.rows = []
        self.costs: Costs = {}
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
            self.rows.append(CostRow(name, label, cells))

    def clean(self) -> None:
        for row in self.rows:
            cost, reduction = (self.cleaned_data.get(cell.name) for cell in row.cells)
            if cost is None:
                continue
            if cost < 0 or reduction is None or not 0 <= reduction <= 1:
                self.add_error(
                    None,
                    f"{row.label} needs a cost of 0 or more, and a reduction from 0 to 100.",
                )
            else:
                self.costs[row.id] = (cost, reduction)
        budget = self.cleaned_data.get("budget")
        if budget is not None and not self.costs and not self.errors:
            self.add_error(None, "Give a cost for at least one event.")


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
        self._outcomes = fatal_outcomes(tree)[:MOST_ROWS]
        for outcome in self._outcomes:
            self.fields[f"fatality-{outcome.id}"] = ProbabilityField(
                label=f"Fatality probability in: {outcome.name}",
                initial=stored.get("fatalities", {}).get(outcome.id),
            )
        if set(tree.initiators).isdisjoint(tree.below(tree.tops)):
            self._add_hours(stored, unit)
        else:
            del self.fields["hours_per_operation"], self.fields["hours_per_year"]

    def _add_hours(self, stored: Mapping[str, Any], unit: str) -> None:
        """A model with frequencies needs none."""
        if unit:
            self.fields["hours_per_operation"].help_text = format_html(
                "The probabilities are <strong>{}</strong>. Give the hours that this covers.", unit
            )
        else:
            self.fields["unit"] = unit_field()
        asks = self._is_seldom(self.data or stored)
        self.fields["seldom"] = forms.BooleanField(
            required=False,
            label="Yes, there is less than one operation a year",
            widget=forms.CheckboxInput if asks else forms.HiddenInput,
            initial=self._is_seldom(stored),
        )
        self.order_fields(["unit", "hours_per_operation", "hours_per_year", "seldom"])

    @staticmethod
    def _is_seldom(values: Mapping[str, object]) -> bool:
        each = parse_number(str(values.get("hours_per_operation")))
        in_a_year = parse_number(str(values.get("hours_per_year")))
        return bool(each and in_a_year and each > in_a_year)

    def clean(self) -> None:
        given = self.cleaned_data
        if not given.get("seldom") and self._is_seldom(given):
            self.add_error("seldom", "One operation outlasts a year's hours. Are the two swapped?")
        typed = (given.get("limit"), given.get("negligible"))
        if given.get("criteria") in IMO_LIMITS:
            if typed != (None, None):
                self.add_error("criteria", "Choose “My own” to use yours, or clear them.")
        elif None in typed:
            self.add_error(None, "Give both of your own criteria, or choose the IMO's.")

    def chosen(self) -> Criteria:
        given = self.cleaned_data
        limit, negligible = given["limit"], given["negligible"]
        if given["criteria"] in IMO_LIMITS:
            limit, negligible = IMO_LIMITS[given["criteria"]], NEGLIGIBLE
        return Criteria(
            hours_per_operation=given.get("hours_per_operation"),
            hours_per_year=given.get("hours_per_year"),
            criteria=given["criteria"],
            limit=limit,
            negligible=negligible,
            fatalities={outcome.id: given[f"fatality-{outcome.id}"] for outcome in self._outcomes},
            labels={outcome.id: outcome.name for outcome in self._outcomes},
        )

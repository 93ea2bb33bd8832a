"""The fields that say what a question asks for."""

from typing import Any

from django import forms

from likelypath.forms import LineField
from surveys.files.estimate_columns import ESTIMATE, RATING
from surveys.files.question_designs import (
    LONGEST_UNIT,
    OTHER,
    EstimateDesign,
    usual_scale,
)
from surveys.forms.design import chinese
from surveys.kinds import kind_of
from surveys.methods.estimates import ESTIMATE_SCALES, LINEAR, LOG, LOG_ODDS
from surveys.methods.quantities import PROBABILITY, QUANTITIES
from surveys.models import Questionnaire

# site.js hides a field with this mark while its form's question is a rating.
OF_ESTIMATES = {"data-of-estimates": ""}

ASKS_FOR = [(quantity.name, quantity.title.capitalize()) for quantity in QUANTITIES]
ASKS_FOR.append((OTHER, "Some other quantity, which no model takes"))


class AskingForm(forms.Form):
    """What is asked for. Its fields are folded away, so that a rating needs none of them."""

    options: tuple[str, ...]
    of_estimates: tuple[str, ...] = ("unit", "unit_zh", "scale")

    kind = forms.ChoiceField(
        required=False,
        label="What experts give",
        initial=RATING,
        choices=[
            (RATING, "A rating: one of the scale's terms"),
            (ESTIMATE, "An estimate: a low, a high and a best value"),
        ],
    )
    quantity = forms.ChoiceField(
        required=False,
        initial=PROBABILITY,
        choices=ASKS_FOR,
        help_text="What a model takes from this question. An estimate is given directly in it. A "
        "rating says how likely the event is in the study's unit, and the study's hours convert "
        "that.",
    )
    unit = LineField(
        required=False,
        max_length=LONGEST_UNIT,
        widget=forms.TextInput(OF_ESTIMATES),
        label="Unit of the estimate",
        help_text="Such as “per demand” or “minutes”. Without one, a probability is asked in the "
        "study's unit, a frequency per year, and a failure rate per hour.",
    )
    unit_zh = chinese("Unit", max_length=LONGEST_UNIT, widget=forms.TextInput(OF_ESTIMATES))
    scale = forms.ChoiceField(
        required=False,
        widget=forms.Select(OF_ESTIMATES),
        label="Scale of the estimate",
        choices=[
            ("", "As suits the quantity"),
            (LOG_ODDS.name, "Probability: between 0 and 1"),
            (LOG.name, "Logarithmic: above 0, and uncertain by a factor"),
            (LINEAR.name, "Linear: may be 0 or negative"),
        ],
        help_text="A probability gets the probability scale, and anything else the logarithmic.",
    )

    def _offer_only_what_fits(self, questionnaire: Questionnaire) -> None:
        if not kind_of(questionnaire).uses_scale:
            for name in ("kind", *self.of_estimates):
                self.fields[name].widget = forms.HiddenInput()
            quantity = self.fields["quantity"]
            assert isinstance(quantity, forms.ChoiceField)
            quantity.choices = [choice for choice in ASKS_FOR if choice[0] != OTHER]

    def _given(self, name: str) -> Any:
        """What a post leaves out stays as it is."""
        return self.cleaned_data.get(name) if name in self.data else self[name].initial

    @property
    def asks_for(self) -> str:
        return self._given("quantity") or self["quantity"].initial

    @property
    def stored_quantity(self) -> str:
        return PROBABILITY if self.asks_for == OTHER else self.asks_for

    @property
    def has_options(self) -> bool:
        usual = (None, "", False, RATING, PROBABILITY)
        return bool(self.errors) or any(self[name].value() not in usual for name in self.options)

    def _asks_for_an_estimate(self) -> bool:
        return (self._given("kind") or self["kind"].initial) == ESTIMATE

    def clean(self) -> None:
        if self._asks_for_an_estimate():
            is_new = "quantity" in self.changed_data or "kind" in self.changed_data
            if self.asks_for == OTHER and is_new and not self._given("unit"):
                self.add_error("unit", "Give the unit that experts answer in, such as “minutes”.")
            return
        typed = [name for name in self.of_estimates if name in self.changed_data]
        if self.asks_for == OTHER:
            self.add_error("quantity", "Only an estimate can ask for that. Choose “An estimate”.")
        elif self["kind"].initial != ESTIMATE and any(map(self.cleaned_data.get, typed)):
            self.add_error(
                "kind",
                "A unit, a scale and a true value are for estimates. Choose “An estimate”, or "
                "clear them.",
            )

    def estimate(self) -> EstimateDesign | None:
        if not self._asks_for_an_estimate():
            return None
        name = self._given("scale")
        return EstimateDesign(
            scale=ESTIMATE_SCALES[name] if name else usual_scale(self.asks_for),
            unit=self._given("unit") or "",
            unit_zh=self._given("unit_zh") or "",
            is_rate=self.asks_for != OTHER,
            known=self.cleaned_data.get("true_value"),
        )

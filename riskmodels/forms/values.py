"""The fields of a basic event's number. All but the probability are shown only when asked for."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from django import forms

from likelypath.errors import InputError
from likelypath.forms import LineField, NumberField, ProbabilityField
from likelypath.text import fold, quote
from riskmodels.methods.editing.links import check_link
from riskmodels.methods.trees import CommonCause, Event
from riskmodels.methods.trees.checks import check_kind
from riskmodels.methods.trees.events import BETA_FACTOR
from surveys.methods.quantities import FAILURE_RATE, FREQUENCY, PROBABILITY, QUANTITIES

# The field that holds a number of each quantity.
VALUE_FIELDS = {quantity.name: quantity.column for quantity in QUANTITIES}


def probability_field() -> ProbabilityField:
    field = ProbabilityField(required=False)
    field.error_messages["max_value"] += " For so many times a year, give a frequency below."
    return field


def value_fields(event: Event) -> dict[str, forms.Field]:
    cause = event.common_cause
    beta = None
    if cause and cause.model == BETA_FACTOR and isinstance(cause.factors[0], float):
        beta = cause.factors[0]

    def amount(label: str, initial: float | None, help_text: str, least: int = 0) -> NumberField:
        return NumberField(
            required=False, min_value=least, label=label, initial=initial, help_text=help_text
        )

    return {
        "frequency_per_year": amount(
            "Frequency, a year",
            event.rate if event.quantity == FREQUENCY else None,
            "For a threat, in place of a probability: 2 is twice a year, 0.1 once in ten years.",
        ),
        "failures_per_hour": amount(
            "Failures an hour",
            event.rate if event.quantity == FAILURE_RATE else None,
            "For equipment, in place of a probability, such as 2e-6.",
        ),
        "test_interval_hours": amount(
            "Test interval, in hours",
            event.test_interval,
            "For failures that stay hidden until a test. A year is 8760 hours.",
        ),
        "repair_hours": amount(
            "Repair time, in hours", event.repair_time, "For failures that are seen at once."
        ),
        "quantity": forms.ChoiceField(
            required=False,
            label="With no number yet, it is to have a",
            choices=[(quantity.name, quantity.label) for quantity in QUANTITIES],
            initial=event.quantity,
            help_text="A question that is made from it will ask for that.",
        ),
        "error_factor": amount(
            "Error factor",
            event.error_factor,
            "Makes its number the mean of a lognormal: 3 if it could be three times too high or "
            "low.",
            least=1,
        ),
        "reference": LineField(required=False, help_text="Where the number comes from."),
        "ccf_group": LineField(
            required=False,
            max_length=100,
            label="Common-cause group",
            initial=cause.group if cause else "",
            widget=forms.TextInput({"list": "groups"}),
            help_text="The same name for like components that can fail together.",
        ),
        "ccf_beta": ProbabilityField(
            required=False,
            label="Beta factor",
            initial=beta,
            help_text="The share of their failures that are common, such as 0.1. It is the "
            "group's.",
        ),
    }


def with_value(
    event: Event, given: Mapping[str, Any], others: Iterable[Event], questions: Mapping[str, str]
) -> Event:
    """``event`` with what the fields hold. ``questions`` gives each code's quantity."""
    typed = [quantity for quantity, field in VALUE_FIELDS.items() if given.get(field) is not None]
    if len(typed) > 1:
        first, second = (QUANTITIES[quantity].label for quantity in typed[:2])
        raise InputError(f"It has both a {first} and a {second}. Clear one of them.")
    interval, repair = given.get("test_interval_hours"), given.get("repair_hours")
    question = given.get("question", "")
    quantity = questions.get(question) or given.get("quantity") or event.quantity
    if typed:
        quantity = typed[0]
    elif interval is not None or repair is not None:
        quantity = FAILURE_RATE
    changed = replace(
        event,
        probability=given.get("probability"),
        question=question,
        quantity=quantity,
        rate=None if quantity == PROBABILITY else given.get(VALUE_FIELDS[quantity]),
        test_interval=interval,
        repair_time=repair,
        error_factor=given.get("error_factor"),
        reference=given.get("reference", ""),
        common_cause=_common_cause(given, others),
    )
    if quantity != PROBABILITY or changed.probability is None or not changed.formula:
        changed = replace(changed, expression=None)
    if question in questions:
        check_link(changed, question, questions[question])
    check_kind(replace(changed, id=changed.name, place=""))
    return changed


def _common_cause(given: Mapping[str, Any], events: Iterable[Event]) -> CommonCause | None:
    """A group that exists keeps its spelling, and its factors unless a beta factor is given."""
    group, beta = given.get("ccf_group", ""), given.get("ccf_beta")
    causes = (event.common_cause for event in events if event.common_cause)
    known = next((cause for cause in causes if fold(cause.group) == fold(group)), None)
    if not group and beta is not None:
        raise InputError("A beta factor is a group's. Name its common-cause group, or clear it.")
    if group and beta is None and known is None:
        raise InputError(f"The group {quote(group)} is new. Give its beta factor, such as 0.1.")
    if beta is None:
        return known
    return CommonCause(known.group if known else group, (beta,))

"""The form that names a scenario and lists its changes."""

from collections.abc import Sequence
from typing import Any

from django import forms

from likelypath.forms import LineField
from likelypath.tables.numbers import interpret
from riskmodels.forms.advice import MOST_ROWS
from riskmodels.methods.accidents import Model
from riskmodels.methods.expansion.initiators import Initiators
from riskmodels.methods.expansion.logic import Expansion
from riskmodels.methods.scenarios import (
    BETA,
    FACTOR,
    HOURLY,
    INTERVAL,
    OUT_OF_SERVICE,
    RANGES,
    VALUE,
    YEARLY,
    Change,
    categories,
    subject_in_words,
)
from riskmodels.methods.trees import BASIC, GATES, Event, Tree
from riskmodels.methods.trees.events import BETA_FACTOR
from surveys.forms.scales import GridForm
from surveys.methods.quantities import FAILURE_RATE

_SPARE_CHANGES = 3
# For each kind of change: its heading in the list, and the wording of an entry.
_WORDING = {
    OUT_OF_SERVICE: ("Take a barrier out of service", "{label}: out of service"),
    INTERVAL: ("Test a component every so many hours", "{label} ({id}): test interval, hours"),
    YEARLY: ("Set a frequency to so many times a year", "{label} ({id}): times a year"),
    HOURLY: ("Set a failure rate", "{label} ({id}): failures an hour"),
    BETA: ("Set a common-cause group's beta factor", "{id}: beta factor"),
    VALUE: ("Set an event's probability to the value", "{label} ({id})"),
}
_NEEDS = {
    BETA: "a beta factor from 0 to 1",
    INTERVAL: "a test interval above 0 hours",
    YEARLY: "a frequency of 0 or more",
    HOURLY: "a failure rate of 0 or more",
}


def _subjects(model: Model) -> dict[str, list[str]]:
    """What each kind of change can be made to. A common-cause group stands for all its members."""
    if not isinstance(model, Tree):
        return {VALUE: [name for name in model.ids[:MOST_ROWS] if name not in model.sources]}
    has_frequency = Initiators(Expansion(model)).has_frequency
    tops = set(model.tops) - set(model.initiators)
    events = [e.id for e in model.of_kind(BASIC, *GATES) if e.id not in tops | model.remainders]
    yearly = {name for name in events if has_frequency(name)}
    wholes = {e.id: e for e in model.of_kind(BASIC) if not e.common_cause}
    wholes |= {name: members[0] for name, members in model.groups.items()}
    equipment = {name: e for name, e in wholes.items() if e.quantity == FAILURE_RATE}
    barriers = dict.fromkeys([*model.preventive_barriers, *model.barriers])
    return {
        OUT_OF_SERVICE: [n for n in barriers if n not in yearly and n not in model.fork_of],
        INTERVAL: [name for name, event in equipment.items() if not event.repair_time],
        YEARLY: [name for name in events if name in yearly],
        HOURLY: list(equipment),
        BETA: [name for name in model.groups if _has_beta(wholes[name])],
        VALUE: [*(name for name in events if name not in yearly), *model.groups],
    }


def _has_beta(member: Event) -> bool:
    return member.common_cause is not None and member.common_cause.model == BETA_FACTOR


class ScenarioForm(GridForm):
    name = LineField(max_length=100)

    def __init__(self, model: Model, changes: Sequence[Change], **options: Any) -> None:
        super().__init__(**options)
        groups = {
            "Multiply a category by the value": [
                (f"{FACTOR}:{name}", name) for name in list(categories(model))[:MOST_ROWS]
            ]
        }
        for kind, names in _subjects(model).items():
            title, wording = _WORDING[kind]
            groups[title] = [
                (f"{kind}:{name}", wording.format(label=subject_in_words(model, name), id=name))
                for name in names[:MOST_ROWS]
            ]
        choices = [
            ("", "No change"),
            *((title, options) for title, options in groups.items() if options),
        ]
        self.rows = []
        self.changes: list[Change] = []
        blank: list[Change | None] = [None] * _SPARE_CHANGES
        for number, change in enumerate([*changes, *blank], start=1):
            self.fields[f"change{number}"] = forms.ChoiceField(
                choices=choices,
                required=False,
                label=f"Change {number}",
                initial=f"{change.kind}:{change.subject}" if change else "",
                widget=forms.Select(
                    {"class": "form-select form-select-sm", "aria-label": f"Change {number}"}
                ),
            )
            value = change.value if change and change.kind != OUT_OF_SERVICE else None
            self.rows.append(
                [
                    self[f"change{number}"],
                    self.add_cell(f"value{number}", f"Value {number}", value, True),
                ]
            )

    def clean(self) -> None:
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
            elif kind and (value is None or not RANGES[kind][0] <= value <= RANGES[kind][1]):
                needs = _NEEDS.get(kind, "a factor of 0 or more, or a probability from 0 to 1")
                self.add_error(None, f"Change {number} needs {needs}.")
            elif kind and value is not None:
                self.changes.append(Change(kind, subject, value))
        if not self.changes and not self.errors:
            self.add_error(None, "Choose at least one change.")

"""The form that names a scenario and lists its changes."""

from collections.abc import Sequence
from typing import Any

from django import forms

from likelypath.forms import LineField
from likelypath.tables.numbers import interpret
from riskmodels.forms.advice import MOST_ROWS
from riskmodels.methods.accidents import Model, label_of
from riskmodels.methods.scenarios import FACTOR, OUT_OF_SERVICE, VALUE, Change, categories
from riskmodels.methods.trees import BASIC, GATES, Tree
from surveys.forms.scales import GridForm

_SPARE_CHANGES = 3


class ScenarioForm(GridForm):
    name = LineField(max_length=100)

    def __init__(self, model: Model, changes: Sequence[Change], **options: Any) -> None:
        super().__init__(**options)
        barriers = []
        if isinstance(model, Tree):
            events = [event.id for event in model.of_kind(BASIC, *GATES) if event.id != model.top]
            barriers = model.barriers
        else:
            events = [name for name in model.ids[:MOST_ROWS] if name not in model.sources]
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
            elif kind and (value is None or value < 0 or (kind == VALUE and value > 1)):
                self.add_error(
                    None,
                    f"Change {number} needs a factor of 0 or more, or a probability from 0 to 1.",
                )
            elif kind and value is not None:
                self.changes.append(Change(kind, subject, value))
        if not self.changes and not self.errors:
            self.add_error(None, "Choose at least one change.")

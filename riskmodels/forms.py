from typing import Any

from django import forms

from likelypath import limits
from likelypath.forms import LineField, SourceField
from riskmodels.methods.accidents import DEFAULT_QUERY


class ModelFileForm(forms.Form):
    file = SourceField(
        label="Model",
        help_text="A tree or bow-tie table (id, label, kind, inputs, probability, question), or an "
        "edges table (source, target, probability).",
    )
    nodes = SourceField(
        required=False,
        label="Nodes table",
        help_text="Optional, with an edges table: id, label, role and question.",
    )


class NodeField(LineField):
    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, widget=forms.TextInput({"list": "nodes"}), **options)


class NodesField(NodeField):
    """Ids separated by commas."""

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        return [name.strip() for name in super().clean(value).split(",") if name.strip()]


class PathsForm(forms.Form):
    source = NodeField(label="From", help_text="A node's id. Blank lets all sources compete.")
    target = NodeField(label="To", help_text="Blank searches each top event and consequence.")
    top = forms.IntegerField(min_value=1, initial=DEFAULT_QUERY.top, label="Paths to each target")
    via = NodesField(
        label="Through", help_text="Ids of nodes that paths must pass, with commas between."
    )
    avoid = NodesField(label="Around", help_text="Ids of nodes that they must not pass.")
    gate_rule = forms.ChoiceField(
        required=False,
        choices=[
            ("conditional", "Conditional: P(gate | input)"),
            ("complement", "Complement: 1 − P(gate) into an OR gate, as Sun et al."),
        ],
    )
    solver = forms.ChoiceField(
        required=False,
        choices=[
            ("dijkstra", "Exact search"),
            ("aco", "Ant colony"),
            ("iaco", "Improved ant colony"),
        ],
    )
    seed = forms.IntegerField(required=False, min_value=0, initial=0, help_text="For the colonies.")
    own_probabilities = forms.BooleanField(
        required=False, label="Use only the model's own probabilities, not the rates"
    )

    def __init__(self, has_gates: bool, **options: Any) -> None:
        super().__init__(**options)
        if not has_gates:
            del self.fields["gate_rule"]

    def clean_top(self) -> int:
        if self.cleaned_data["top"] > limits.PATHS.value:
            raise forms.ValidationError(str(limits.PATHS.exceeded()))
        return self.cleaned_data["top"]

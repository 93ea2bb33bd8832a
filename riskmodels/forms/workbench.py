"""Forms that import and edit a model."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from django import forms
from django.utils.html import format_html

from elicitation.methods.origins import TYPED, Origin
from likelypath.forms import LineField, ProbabilityField, TableForm, UploadField, WholeNumberField
from likelypath.text import Names, scientific
from riskmodels.files.trees import id_problem
from riskmodels.methods.editing.drafts import Draft, free_id, prefix_for
from riskmodels.methods.networks import ROLES, Network, Node
from riskmodels.methods.trees import BASIC, CONSEQUENCE, GATES, HOUSE, SOURCE, Event
from surveys.models import Questionnaire

# The levels of the Human Factors Analysis and Classification System (Shappell and Wiegmann).
HFACS = (
    "Unsafe acts",
    "Preconditions for unsafe acts",
    "Unsafe supervision",
    "Organisational influences",
)

# With more events than this, they are typed by id and not chosen from a list.
_MOST_CHOICES = 200
_TOP_STATES = [("occurs", "Occurs"), ("holds", "Does not occur")]
_BARRIER_STATES = [("occurs", "Fails"), ("holds", "Holds"), ("", "Plays no part")]
_GATE_KINDS = [
    ("or", "OR: any input"),
    ("and", "AND: every input"),
    ("atleast", "At least K inputs"),
    ("not", "NOT: its one input does not occur"),
    ("xor", "XOR: an odd number of inputs"),
]


class ModelFileForm(TableForm):
    file = UploadField(
        label="Model",
        help_text="A tree or bow-tie table (id, label, kind, inputs, probability, question), an "
        "edges table (source, target, probability), or Open-PSA XML.",
    )
    nodes = UploadField(
        required=False,
        label="Nodes table",
        help_text="Optional, with an edges table: id, label, role and question.",
    )
    top = LineField(
        required=False, label="Top event", help_text="Only for a file with several fault trees."
    )


def _question_field(questionnaire: Questionnaire, current: str) -> forms.ChoiceField:
    choices = {"": "None"} | {
        q.code: f"{q.code}: {q.label[:80]}" for q in questionnaire.ordered_questions()
    }
    choices.setdefault(current, f"{current} (not in the questionnaire)")
    return forms.ChoiceField(
        choices=list(choices.items()),
        required=False,
        help_text="Its rate takes the place of any typed probability.",
    )


def _choice_field(names: dict[str, str], **options: Any) -> forms.Field:
    if len(names) > _MOST_CHOICES:
        return LineField(
            label=options["label"], required=options.get("required", True), help_text="An id."
        )
    choices = [
        (name, f"{label} ({name})" if label != name else name) for name, label in names.items()
    ]
    return forms.ChoiceField(
        choices=[("", "None" if options.get("required") is False else "Choose…"), *choices],
        **options,
    )


class NamedForm(forms.Form):
    label = LineField(label="Name", widget=forms.TextInput({"autofocus": True}))
    id = LineField(required=False, max_length=100, help_text="Leave it blank to have one made.")
    category = LineField(
        required=False,
        max_length=200,
        widget=forms.TextInput({"list": "categories"}),
        help_text="Optional, such as an HFACS level. Scenarios can scale a whole category.",
    )


class EventForm(NamedForm):
    """Its fields depend on what ``event`` is: a basic event, a gate, a source or a consequence."""

    def __init__(
        self,
        draft: Draft,
        event: Event,
        questionnaire: Questionnaire,
        feeds: str = "",
        origin: Origin | None = None,
        **options: Any,
    ) -> None:
        super().__init__(
            initial=vars(event) | {"feeds": feeds, "at_least": event.at_least or None}, **options
        )
        self._draft, self._event = draft, event
        self.fields["label"].required = not event.id
        others = [other for other in draft.events.values() if other.id != event.id]
        if event.kind in (BASIC, HOUSE):
            self.fields["probability"] = ProbabilityField(required=False)
        if origin and origin.kind != TYPED and origin.value is not None:
            self.fields["probability"].help_text = format_html(
                "<strong>Not in use.</strong> The model uses {}. {}. To use a typed value, choose "
                "None as the question.",
                scientific(origin.value),
                replace(origin, replaced=()).describe(),
            )
        if event.kind == BASIC:
            self.fields["question"] = _question_field(questionnaire, event.question)
        if event.kind in GATES:
            self.fields["kind"] = forms.ChoiceField(choices=_GATE_KINDS, label="Gate")
            self.fields["at_least"] = WholeNumberField(
                required=False, min_value=1, label="K", help_text="For an at-least gate."
            )
        if event.kind in (SOURCE, *GATES):
            kinds = (BASIC,) if event.kind == SOURCE else (BASIC, HOUSE, *GATES)
            self._add_inputs({other.id: other.name for other in others if other.kind in kinds})
        gates = {other.id: other.name for other in others if other.kind in GATES}
        if event.kind in (BASIC, *GATES) and not event.id and gates:
            self.fields["feeds"] = _choice_field(
                gates, required=False, label="Feeds the gate", help_text="None for a barrier."
            )
        self._stages: list[str] = []
        if event.kind == CONSEQUENCE:
            self._add_stages()
        self.order_fields([name for name in self.fields if name not in ("id", "category")])

    def _add_stages(self) -> None:
        """The top event comes first, and cannot be left out of a sequence."""
        event = self._event
        self._stages = list(dict.fromkeys([*event.inputs, *self._draft.stages()]))
        for position, name in enumerate(self._stages[:_MOST_CHOICES]):
            is_top, state = position == 0, ""
            if name in event.holding:
                state = "holds"
            elif name in event.inputs or is_top:
                state = "occurs"
            self.fields[f"stage-{name}"] = forms.ChoiceField(
                label=self._draft.events[name].name,
                widget=forms.RadioSelect,
                required=is_top,
                choices=_TOP_STATES if is_top else _BARRIER_STATES,
                initial=state,
            )

    def _add_inputs(self, names: dict[str, str]) -> None:
        if len(names) > _MOST_CHOICES:
            self.fields["inputs"] = LineField(required=False, help_text="Ids, separated by spaces.")
            self.initial["inputs"] = " ".join(self._event.inputs)
        elif names:
            self.fields["inputs"] = forms.MultipleChoiceField(
                required=False,
                choices=[(name, f"{label} ({name})") for name, label in names.items()],
                widget=forms.CheckboxSelectMultiple,
            )

    def clean_id(self) -> str:
        if problem := id_problem(self.cleaned_data["id"]):
            raise forms.ValidationError(problem)
        return self.cleaned_data["id"]

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("kind") == "atleast" and not given.get("at_least"):
            self.add_error("at_least", "Say how many inputs must occur.")
        if given.get("feeds") and given["feeds"] not in self._draft.events:
            self.add_error("feeds", "There is no such gate.")

    def event(self, draft: Draft, taken: Collection[str]) -> Event:
        given, old = self.cleaned_data, self._event
        inputs = given.get("inputs", [])
        if isinstance(inputs, str):
            names = Names(draft.events)
            inputs = [names.find(name) or name for name in inputs.split()]
        states = {name: state for name in self._stages if (state := given.get(f"stage-{name}"))}
        kind = given.get("kind", old.kind)
        return Event(
            id=given["id"] or old.id or free_id(prefix_for(kind), taken),
            kind=kind,
            inputs=tuple(states or inputs),
            label=given["label"],
            probability=given.get("probability"),
            question=given.get("question", ""),
            at_least=given["at_least"] if kind == "atleast" else 0,
            holding=frozenset(name for name, state in states.items() if state == "holds"),
            notes=old.notes,
            category=given["category"],
        )


class NodeForm(NamedForm):
    def __init__(self, name: str, node: Node, questionnaire: Questionnaire, **options: Any) -> None:
        super().__init__(initial=vars(node) | {"id": name}, **options)
        self.fields["label"].required = not name
        roles = zip(
            ROLES, ("Source: paths start here", "Event", "Top event", "Consequence"), strict=True
        )
        self.fields["role"] = forms.ChoiceField(choices=list(roles))
        self.fields["question"] = _question_field(questionnaire, node.question)
        self.order_fields(["label", "role", "question"])
        self._notes = node.notes

    def node(self) -> Node:
        given = self.cleaned_data
        return Node(
            label=given["label"],
            role=given["role"],
            question=given["question"],
            notes=self._notes,
            category=given["category"],
        )


class EdgeForm(forms.Form):
    def __init__(self, network: Network, **options: Any) -> None:
        super().__init__(**options)
        names = {name: network.label(name) for name in network.ids[: _MOST_CHOICES + 1]}
        self.fields["tail"] = _choice_field(names, label="From")
        self.fields["head"] = _choice_field(names, label="To")
        self.fields["probability"] = ProbabilityField(
            required=False,
            help_text="If the node that it leads to has a question, that rate is used instead.",
        )

"""Writing gates and basic events in the plainest form: no nesting, and xor of two inputs only.

Barriers, noisy ORs and forks are spelled out with helpers, which are marked as such. An event with
a frequency that feeds a gate becomes a house event, which its event tree sets.
"""

from collections.abc import Collection, Mapping, Sequence
from xml.etree.ElementTree import Element, SubElement

from likelypath.text import quote
from riskmodels.files.open_psa.document import (
    FreeNames,
    Parameters,
    add_constant,
    definition,
)
from riskmodels.files.open_psa.marks import OURS, as_attributes, description_of, number_text
from riskmodels.files.open_psa.values import expression_of, number, shared, value_marks
from riskmodels.files.trees import kind_text
from riskmodels.methods.trees import BASIC, FORK, GATES, HOUSE, NOISY_OR, Event, Tree
from riskmodels.methods.values.expressions import Expression
from surveys.methods.quantities import FREQUENCY

HELPER = {OURS + "helper": "true"}

_TINY = 1e-300


class EventWriter:
    """``tree`` has valid names as its ids, and ``ids`` gives back those that were changed.

    ``elements`` holds each event's definition and its helpers'. ``as_numbers`` are the events whose
    values an event tree collects, and ``as_houses`` the frequencies that logic refers to.
    """

    def __init__(
        self,
        tree: Tree,
        ids: Mapping[str, str],
        as_numbers: Collection[str],
        as_houses: Collection[str],
    ) -> None:
        self.tree, self._ids, self._as_numbers = tree, ids, as_numbers
        self.free = FreeNames(tree.events)
        self.parameters = Parameters()
        self.elements: dict[str, list[Element]] = {name: [] for name in tree.events}
        self._tags = {e.id: f"{e.kind}-event" for e in tree.of_kind(BASIC, HOUSE)}
        for branch in tree.fork_of:
            del self._tags[branch]
        # Helpers must get the same names however the events are ordered, to be checked on reading.
        events = sorted(tree.events.values(), key=lambda event: event.id)
        self.houses = {name: self.free.like(f"{name}-occurs") for name in sorted(as_houses)}
        self._tags |= dict.fromkeys(self.houses.values(), "house-event")
        self.guards = {e.id: self.free.like(f"{e.id}-passes") for e in events if e.prevented_by}
        for event in events:
            self._owner = event.id
            self._write(event)

    def passing(self, name: str) -> str:
        """What stands for an event wherever it is an input."""
        return self.guards.get(name) or self.houses.get(name, name)

    def add_reference(self, parent: Element, name: str) -> None:
        SubElement(parent, self._tags.get(name, "gate"), name=name)

    def attributes(self, event: Event, marks: Mapping[str, str] | None = None) -> dict[str, str]:
        ours = {"id": self._ids.get(event.id, ""), "prevented-by": " ".join(event.prevented_by)}
        if event.kind == BASIC:
            ours |= value_marks(event)
        return description_of(event) | as_attributes({**ours, **(marks or {})})

    def value(self, event: Event) -> Expression | None:
        expression = expression_of(event)
        if expression and (event.id in self._as_numbers or event.id in self.tree.fork_of):
            return shared(expression, f"value-{event.id}")
        return expression

    def _write(self, event: Event) -> None:
        if event.kind in GATES:
            self._write_gate(event)
        elif event.kind == FORK:
            self._write_fork(event)
        elif event.kind == HOUSE:
            add_constant(self._define("house-event", event), bool(event.probability))
        elif event.id in self.houses:
            add_constant(self._helper("house-event", self.houses[event.id], event.name), False)
        elif event.id in self._tags and event.quantity != FREQUENCY and not event.common_cause:
            self.parameters.add(self._define("basic-event", event), self.value(event))
        if event.prevented_by:
            guard = self._helper("gate", self.guards[event.id], f"{event.name} is not prevented")
            barriers = map(self.passing, event.prevented_by)
            self._add_formula(guard, "and", [self.houses.get(event.id, event.id), *barriers])

    def _define(self, tag: str, event: Event, marks: Mapping[str, str] | None = None) -> Element:
        element = definition(tag, event.id, event.label, self.attributes(event, marks))
        self.elements[self._owner].append(element)
        return element

    def _helper(self, tag: str, name: str, label: str = "") -> Element:
        element = definition(tag, name, label, HELPER)
        self.elements[self._owner].append(element)
        return element

    def _helper_gate(self, name: str, kind: str, inputs: Sequence[str]) -> str:
        name = self.free.like(name)
        self._add_formula(self._helper("gate", name), kind, inputs)
        return name

    def _helper_event(self, name: str, label: str, value: Expression | None) -> str:
        name = self.free.like(name)
        self._tags[name] = "basic-event"
        self.parameters.add(self._helper("basic-event", name, label), value)
        return name

    def _add_formula(self, gate: Element, kind: str, inputs: Sequence[str], least: int = 0) -> None:
        inputs = list(dict.fromkeys(inputs))
        formula = gate if len(inputs) == 1 and kind != "not" else SubElement(gate, kind)
        if kind == "atleast":
            formula.set("min", str(least))
        for name in inputs:
            self.add_reference(formula, name)

    def _write_gate(self, gate: Event) -> None:
        kind, inputs = gate.kind, [self.passing(name) for name in dict.fromkeys(gate.inputs)]
        if kind == NOISY_OR:
            kind, inputs = "or", self._linked(gate, inputs)
        elif len(inputs) == 1 and kind != "not":
            kind = "or"
        elif kind == "atleast" and gate.at_least in (1, len(inputs)):
            kind = "or" if gate.at_least == 1 else "and"
        while kind == "xor" and len(inputs) > 2:
            inputs[-2:] = [self._helper_gate(gate.id, "xor", inputs[-2:])]
        marks = {}
        if kind != gate.kind or tuple(inputs) != gate.inputs:
            marks = {
                "logic": kind_text(gate),
                "inputs": " ".join(gate.inputs),
                "links": " ".join(map(number_text, gate.links)),
                "leak": number_text(gate.probability),
            }
        self._add_formula(self._define("gate", gate, marks), kind, inputs, gate.at_least)

    def _linked(self, gate: Event, inputs: Sequence[str]) -> list[str]:
        causes = []
        if gate.probability:
            label = f"{gate.name} occurs by itself"
            causes.append(self._helper_event(f"{gate.id}-leak", label, number(gate.probability)))
        for position, name in enumerate(inputs):
            label = f"{self.tree.label(gate.inputs[position])} causes {gate.name}"
            value = number(gate.links[position])
            link = self._helper_event(f"{gate.id}-link-{position + 1}", label, value)
            causes.append(self._helper_gate(f"{gate.id}-cause-{position + 1}", "and", [name, link]))
        return causes

    def _write_fork(self, fork: Event) -> None:
        """Each branch is an independent choice, which is made if no earlier one was."""
        branches = [self.tree.events[name] for name in fork.inputs]
        _check_branches(fork, branches, self.tree)
        rest = [branch for branch in branches if branch.id in self.tree.remainders]
        if len(rest) > 1 or len(branches) == 1:
            rest = []
        earlier: list[Expression | None] = []
        none_yet: list[str] = []
        for branch in branches:
            if branch in rest:
                continue
            value = self.value(branch)
            label = f"{branch.name}, if no earlier branch occurs"
            choice = self._helper_event(f"{branch.id}-choice", label, _given_none(value, earlier))
            marks = {"branch": self.parameters.name_of(value) if value else "none"}
            self._add_formula(self._define("gate", branch, marks), "and", [choice, *none_yet])
            earlier.append(value)
            if rest or branch is not branches[-1]:
                none_yet.append(self._helper_gate(f"{branch.id}-passed-over", "not", [choice]))
        for branch in rest:
            self._add_formula(self._define("gate", branch, {"branch": "none"}), "and", none_yet)


def _given_none(value: Expression | None, earlier: list[Expression | None]) -> Expression | None:
    known = [other for other in earlier if other is not None]
    if value is None or len(known) < len(earlier):
        return None
    if not known:
        return value
    left = Expression("max", (Expression("sub", (number(1), *known)), number(_TINY)))
    return Expression("min", (Expression("div", (value, left)), number(1)))


def _check_branches(fork: Event, branches: Sequence[Event], tree: Tree) -> None:
    for branch in branches:
        is_elsewhere = tree.fork_of[branch.id] != fork.id
        if branch.common_cause or branch.quantity == FREQUENCY or is_elsewhere:
            raise branch.error(
                f"The branch {quote(branch.name)} has a frequency, a common cause or a second "
                "fork, which Open-PSA cannot hold. Give it a probability, in one fork."
            )
    values = (expression_of(branch) for branch in branches)
    if sum(value.at() for value in values if value) > 1 + 1e-9:
        raise fork.error(f"The branches of {quote(fork.name)} add up to over 1. Lower them.")

"""Writing consequences as event trees. Routes share a path for as long as they agree."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from riskmodels.files.open_psa.document import FreeNames, add_constant, definition
from riskmodels.files.open_psa.event_writing import HELPER, EventWriter
from riskmodels.files.open_psa.marks import routes_text
from riskmodels.files.open_psa.route_plans import Plan, Way
from riskmodels.files.open_psa.values import expression_of, number, shared
from riskmodels.methods.trees import BASIC, CONSEQUENCE, HOUSE, INITIATOR, Literal, Step
from riskmodels.methods.values.expressions import Expression
from surveys.methods.quantities import FREQUENCY

# Beyond it each route gets a path of its own, since XML is written and read by recursion.
_DEEPEST_FORK = 100


class _Fork(NamedTuple):
    element: Element
    subject: str
    before: "_Fork | None"
    depth: int


def write_event_trees(writer: EventWriter, plans: Sequence[Plan]) -> list[Element]:
    """The initiating events, and then their trees. The first tree defines every sequence."""
    tree = writer.tree
    sequences = {}
    for event in tree.of_kind(CONSEQUENCE):
        marks = {"routes": routes_text(event.ways), "summed": "true" if event.summed else ""}
        attributes = writer.attributes(event, marks)
        sequences[event.id] = definition("sequence", event.id, event.label, attributes)
    for end in sorted({way.end for plan in plans for way in plan.ways}.difference(sequences)):
        name = writer.free.like(f"{end}-occurs")
        sequences[end] = definition("sequence", name, tree.label(end), HELPER)
    names = {end: element.attrib["name"] for end, element in sequences.items()}
    initiators, trees = [], list[Element]()
    for plan in plans:
        initiators.append(initiator := _initiator(writer, plan))
        if plan.ways:
            name = writer.free.like(f"after-{plan.start}")
            initiator.set("event-tree", name)
            own = [] if trees else list(sequences.values())
            trees.append(_EventTree(writer, plan, names).element(name, own))
    return initiators + trees


def _initiator(writer: EventWriter, plan: Plan) -> Element:
    event = writer.tree.events[plan.start]
    if event.kind == INITIATOR or event.quantity == FREQUENCY:
        marks = {"kind": event.kind}
        if event.kind == BASIC and (frequency := expression_of(event)):
            # SCRAM refuses a file in which an initiating event holds the parameter itself.
            parameter = shared(frequency, f"frequency-{event.id}")
            marks["frequency"] = writer.parameters.name_of(parameter, "years-1")
        return definition(
            "initiating-event", event.id, event.label, writer.attributes(event, marks)
        )
    is_named_like_it = plan.in_numbers or all(w.steps[0] == Step(event.id) for w in plan.ways)
    if is_named_like_it and event.kind != HOUSE:
        return definition("initiating-event", event.id, event.label, {})
    return definition("initiating-event", writer.free.like(f"{event.id}-starts"), "", HELPER)


class _EventTree:
    def __init__(self, writer: EventWriter, plan: Plan, sequences: dict[str, str]) -> None:
        self._writer, self._plan, self._sequences = writer, plan, sequences
        self._forks: list[_Fork] = []

    def element(self, name: str, sequences: list[Element]) -> Element:
        state = Element("initial-state")
        if house := self._writer.houses.get(self._plan.start):
            add_constant(SubElement(state, "set-house-event", name=house), True)
        self._go_on(state, self._plan.ways, 0, (), None)
        element = Element("define-event-tree", name=name)
        element.extend([*self._functional_events(), *sequences, state])
        return element

    def _go_on(
        self,
        parent: Element,
        ways: list[Way],
        position: int,
        houses: tuple[Literal, ...],
        before: _Fork | None,
    ) -> None:
        """``ways`` agree before ``position``."""
        groups = _by_next_step(ways, position)
        while len(groups) == 1 and position < len(ways[0].steps):
            houses = self._collect(parent, ways[0].steps[position], houses)
            position += 1
            groups = _by_next_step(ways, position)
        if len(groups) == 1:
            self._end(parent, ways[0])
            return
        depth = before.depth + 1 if before else 1
        if depth > _DEEPEST_FORK:
            groups = [[way] for way in ways]
        subject, states = self._choice([group[0].steps[position:][:1] for group in groups])
        fork = _Fork(SubElement(parent, "fork"), subject or f"route-{depth}", before, depth)
        self._forks.append(fork)
        for state, group in zip(states, groups, strict=True):
            self._go_on(
                SubElement(fork.element, "path", state=state), group, position, houses, fork
            )

    def _choice(self, heads: list[tuple[Step, ...]]) -> tuple[str, list[str]]:
        """The event that a fork is about, if it is about one, and the state of each path."""
        steps = [head[0] for head in heads if head]
        events = [step.event for step in steps]
        forks = {self._writer.tree.fork_of.get(name, "") for name in events}
        if len({step[:2] for step in steps}) == len(heads):
            if len(set(events)) == 1:
                return events[0], ["failure" if step.occurs else "success" for step in steps]
            if len(forks) == 1 and all(step.occurs for step in steps):
                return forks.pop(), events
        return "", [f"path-{position}" for position in range(1, len(heads) + 1)]

    def _collect(
        self, parent: Element, step: Step, houses: tuple[Literal, ...]
    ) -> tuple[Literal, ...]:
        if self._plan.in_numbers:
            self._collect_number(parent, self._probability(step))
            return houses
        writer = self._writer
        wanted = {name: bool(writer.tree.events[name].probability) for name, _ in houses}
        for name, state in (wanted | dict(step.houses)).items():
            if (name, state) not in houses:
                add_constant(SubElement(parent, "set-house-event", name=name), state)
        formula = SubElement(parent, "collect-formula")
        if not step.occurs:
            formula = SubElement(formula, "not")
        writer.add_reference(formula, writer.passing(step.event))
        return step.houses

    def _probability(self, step: Step) -> Expression:
        tree = self._writer.tree
        names, occurs = [step.event], step.occurs
        if step.event in tree.remainders:
            branches = tree.events[tree.fork_of[step.event]].inputs
            names, occurs = [name for name in branches if name != step.event], not occurs
        values = [self._writer.value(tree.events[name]) or number(0) for name in names]
        if not occurs:
            return Expression("sub", (number(1), *(values or [number(0)])))
        return values[0] if len(values) == 1 else Expression("add", (number(0), *values))

    def _collect_number(self, parent: Element, expression: Expression) -> None:
        self._writer.parameters.add(SubElement(parent, "collect-expression"), expression)

    def _end(self, parent: Element, way: Way) -> None:
        """SCRAM leaves out a path that collects nothing, if another leads to the same sequence."""
        plan = self._plan
        if way.factor != 1 or way.end in plan.summed or (plan.in_numbers and not way.steps):
            self._collect_number(parent, number(way.factor))
        elif not way.steps:
            add_constant(SubElement(parent, "collect-formula"), True)
        SubElement(parent, "sequence", name=self._sequences[way.end])

    def _functional_events(self) -> list[Element]:
        """Forks must come in their order. If no one order fits, each depth gets its own."""
        order = TopologicalSorter[str]()
        for fork in self._forks:
            order.add(fork.subject)
            if fork.before:
                order.add(fork.subject, fork.before.subject)
        try:
            ranks = {subject: rank for rank, subject in enumerate(order.static_order())}
        except CycleError:
            ranks = {}
        keys = [(ranks.get(fork.subject, fork.depth), fork.subject) for fork in self._forks]
        free = FreeNames()
        names = {key: free.like(key[1]) for key in sorted(set(keys))}
        for fork, key in zip(self._forks, keys, strict=True):
            fork.element.set("functional-event", names[key])
        events = self._writer.tree.events
        return [
            definition("functional-event", name, events[key].label if key in events else "", {})
            for (_, key), name in names.items()
        ]


def _by_next_step(ways: list[Way], position: int) -> list[list[Way]]:
    """Each way that has no further step stands alone."""
    groups: dict[Step | int, list[Way]] = {}
    for index, way in enumerate(ways):
        key = way.steps[position] if position < len(way.steps) else index
        groups.setdefault(key, []).append(way)
    return list(groups.values())

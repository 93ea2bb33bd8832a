"""The events of a model as any tool would read them, before our marks fold any together."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from likelypath.errors import located
from likelypath.tables.source import Source
from likelypath.text import listing, quote
from riskmodels.files.open_psa.definitions import Definitions, EventTree
from riskmodels.files.open_psa.elements import parse
from riskmodels.files.open_psa.formulas import REFERENCES, Formulas
from riskmodels.files.open_psa.groups import group_ids, read_group
from riskmodels.files.open_psa.initiators import Frequencies
from riskmodels.files.open_psa.links import Links
from riskmodels.files.open_psa.marks import OURS, Marks, described, marks_in, unpacked
from riskmodels.files.open_psa.names import Definition
from riskmodels.files.open_psa.routes import Routes
from riskmodels.files.open_psa.terms import Terms
from riskmodels.files.open_psa.values import with_term
from riskmodels.methods.trees import BASIC, CONSEQUENCE, HOUSE, INITIATOR, Event
from surveys.methods.quantities import FREQUENCY


class PlainModel:
    """``events`` and their ``marks`` are by the ids that follow from the names in the files."""

    def __init__(self, sources: Sequence[Source]) -> None:
        definitions = self.definitions = Definitions(parse(sources))
        self.terms = Terms(definitions)
        self.events: dict[str, Event] = {}
        self.marks: dict[str, Marks] = {}
        # The events that were made for what the event trees collect.
        self.collected: set[str] = set()
        # The initiators without an event tree, which play no part.
        self.idle: list[Event] = []
        self._formulas = Formulas(definitions)
        if not definitions.events.all and not definitions.trees:
            raise located(sources[0].name, "The file defines no gate or event. Add a fault tree.")
        members = self._members()
        for definition in definitions.events.all:
            if definition in members:
                self._add(members[definition])
            else:
                self._read_event(definition)
        self._read_event_trees()
        for doubt in (*definitions.events.doubts(), *definitions.parameters.doubts()):
            definitions.note(doubt)

    @property
    def marked_ids(self) -> dict[str, str]:
        """An id that is no valid name in the format was written under another."""
        return {name: marks["id"] for name, marks in self.marks.items() if marks.get("id")}

    def _add(self, *events: Event) -> None:
        for event in events:
            self.events[event.id] = event

    def _described(self, event: Event, attributes: Mapping[str, str]) -> Event:
        if attributes:
            self.marks[event.id] = marks_in(attributes)
        return described(event, attributes)

    def _blank(self, definition: Definition, kind: str) -> Event:
        element = definition.element
        event = Event(definition.id, kind, (), _label(definition), place=element.place)
        return self._described(event, element.notes)

    def _read_event(self, definition: Definition) -> None:
        element, scope = definition.element, definition.scope
        if element.tag == "define-gate":
            gate, *nested = self._formulas.gates(definition.id, _label(definition), element, scope)
            self._add(self._described(gate, element.notes), *nested)
            return
        content = element.content
        if element.tag == "define-house-event":
            truth = content is not None and content.truth()
            self._add(replace(self._blank(definition, HOUSE), probability=float(truth)))
            return
        event = self._blank(definition, BASIC)
        term = None if content is None else self.terms.plain_number(content, scope)
        self._add(with_term(event, term, self.marks.get(event.id, {})))

    def _members(self) -> dict[Definition, Event]:
        events: dict[Definition, Event] = {}
        ids = group_ids(self.definitions.groups.all)
        for group, members in self.definitions.members.items():
            cause, term = read_group(group, ids[group], len(members), self.terms)
            records = unpacked("member", group.element.notes)
            by_name = {record.get(OURS + "name"): record for record in records}
            for member in members:
                if member in events:
                    raise group.element.error(
                        f"{quote(member.name)} is listed twice as a member of a common-cause "
                        "group. List it once, in one group."
                    )
                event = self._described(self._blank(member, BASIC), by_name.get(member.name, {}))
                own = member.element.content
                value = term
                if own is not None:
                    own_term = self.terms.plain_number(own, member.scope)
                    value = term or own_term
                    if own_term.expression != value.expression:
                        self.definitions.note(
                            f"{event.place}: {quote(member.name)} takes the distribution of its "
                            f"group {quote(group.name)}, in place of its own value."
                        )
                event = with_term(event, value, self.marks.get(event.id, {}))
                events[member] = replace(event, common_cause=cause)
        return events

    def _read_event_trees(self) -> None:
        definitions = self.definitions
        links = Links(definitions)
        routes = Routes(definitions, self.terms, links)
        starts = self._starts(links)
        for name, start, tree in starts:
            routes.walk(name, start, tree)
        made = routes.events()
        self._add(*made)
        self.collected = {event.id for event in made}
        unreached = []
        for sequence in definitions.sequences.all:
            if ways := routes.to(sequence):
                event = replace(
                    self._blank(sequence, CONSEQUENCE), summed=routes.is_summed(sequence)
                )
                self._add(event.with_routes(ways))
                if routes.adds_a_certain_route(sequence):
                    definitions.note(
                        f"A path to {quote(sequence.name)} collects nothing, so it adds 1 to the "
                        "numbers of the others. Give it a number, unless that is meant."
                    )
            elif sequence.name not in routes.passed_through:
                unreached.append(quote(sequence.name))
        if unreached:
            definitions.note(
                f"No path reaches these sequences, so they are left out: {listing(unreached)}."
            )
        events = [self.events[start] for start in dict.fromkeys(start for _, start, _ in starts)]
        for event in events:
            if len(events) > 1 and event.kind != INITIATOR and event.quantity != FREQUENCY:
                self._add(replace(event, starts=True))

    def _starts(self, links: Links) -> list[tuple[str, str, EventTree]]:
        """Each initiator's name, the id of its event, and its tree."""
        definitions = self.definitions
        frequencies = Frequencies(definitions, self.terms)
        starts = []
        for initiator in definitions.initiators.all:
            element = initiator.element
            event = self._event_of(initiator, frequencies)
            if element.get("event-tree"):
                self._add(event)
                starts.append((initiator.name, event.id, links.tree(element, "event-tree")))
                continue
            if event.id not in self.events:
                self.idle.append(event)
            if "kind" not in self.marks.get(event.id, {}):
                definitions.note(
                    f"{element.place}: The initiating event {quote(initiator.name)} names no event "
                    "tree, so it starts no sequence."
                )
        used = links.linked.union(tree for _, _, tree in starts)
        for definition, tree in definitions.trees.items():
            if tree not in used:
                name, element = definitions.ids.like(definition.name), definition.element
                self._add(Event(name, INITIATOR, (), element.label, place=element.place))
                starts.append((definition.name, name, tree))
                definitions.note(
                    f"No initiating event leads to the event tree {quote(definition.name)}, so it "
                    "gets one of its own name, without a frequency."
                )
        return starts

    def _event_of(self, initiator: Definition, frequencies: Frequencies) -> Event:
        element = initiator.element
        if element.content is not None and element.content.tag in REFERENCES:
            return self.events[self._formulas.referred(element.content).id]
        if namesake := self.definitions.namesake(initiator):
            event = self.events[namesake.id]
            return replace(event, label=event.label or element.label)
        if element.content is not None and self.definitions.events.find(initiator.name):
            self.definitions.note(
                f"{element.place}: The initiating event {quote(initiator.name)} has a frequency, "
                "so the event of the same name plays no part in it."
            )
        elif element.content is None and self.definitions.events.is_ambiguous(initiator.name):
            self.definitions.note(
                f"{element.place}: The initiating event {quote(initiator.name)} is named like "
                "private events in several containers, and is joined to none. To make a bow-tie, "
                "make one of them public."
            )
        return frequencies.given_to(self._blank(initiator, INITIATOR), element)


def _label(definition: Definition) -> str:
    """A name that could not be the id is kept here."""
    label = definition.element.label
    if label or definition.id == definition.name or definition.id == definition.path:
        return label
    return " ".join(definition.name.split())

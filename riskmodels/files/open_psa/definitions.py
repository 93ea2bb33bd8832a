"""All that the files of one model define, by name."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from likelypath.text import quote
from riskmodels.files.open_psa.elements import LONGEST_NAME, Element
from riskmodels.files.open_psa.marks import OURS
from riskmodels.files.open_psa.names import Definition, FreeIds, Namespace, Scope

_ROOTS = ("opsa-mef", "open-psa")
_EVENTS = ("define-gate", "define-basic-event", "define-house-event")
_DEEPEST_COMPONENT = 50


@dataclass(eq=False)
class EventTree:
    definition: Definition
    initial_state: Element
    branches: Namespace
    sequences: Namespace
    labels: dict[str, str] = field(default_factory=dict)


class Definitions:
    """``notes`` gathers what the reader should tell the user, each thing once."""

    def __init__(self, roots: Sequence[Element]) -> None:
        self.roots = roots
        self.notes: dict[str, None] = {}
        self.ids = FreeIds()
        self.containers: list[Element] = []
        paths = self._paths = set[str]()
        self.events = Namespace("event", paths)
        self.parameters = Namespace("parameter", paths)
        self.groups = Namespace("common-cause group")
        self.initiators = Namespace("initiating event")
        self.rules = Namespace("rule")
        self.tree_names = Namespace("event tree")
        self.trees: dict[Definition, EventTree] = {}
        # The first of each name. Event trees that end in the same name end in one consequence.
        self.sequences = Namespace("sequence")
        self.members: dict[Definition, list[Definition]] = {}
        for root in roots:
            if root.tag not in _ROOTS:
                raise root.error(f"<{root.tag[:80]}> is not Open-PSA's <opsa-mef>.")
            self._gather(root, (), is_private=False)
        for group in self.groups.all:
            self.members[group] = self._members_of(group)
        self.ids.give(self._wishes(), verbatim=self._is_plain)
        FreeIds().give((parameter, _full_name(parameter)) for parameter in self.parameters.all)

    @property
    def _is_plain(self) -> bool:
        """Plain fault trees have always had their names as ids, and rates are matched by them."""
        has_components = any(found.tag == "define-component" for found in self.containers)
        return not (self.events.has_namesakes or self.trees or has_components)

    def note(self, text: str) -> None:
        self.notes[text] = None

    def namesake(self, initiator: Definition) -> Definition | None:
        """The gate or basic event that an initiator without a frequency is named like."""
        if initiator.element.contents or OURS + "value" in initiator.element.notes:
            return None
        event = self.events.find(initiator.name) or self.events.only(initiator.name)
        return event if event and event.element.tag != "define-house-event" else None

    def _gather(self, container: Element, scope: Scope, is_private: bool) -> None:
        namespaces = dict.fromkeys(_EVENTS, self.events)
        namespaces |= {"define-parameter": self.parameters, "define-CCF-group": self.groups}
        is_root = container.tag in _ROOTS
        for element in container.contents:
            tag = element.tag
            if tag in namespaces:
                namespaces[tag].add(element, scope, self._is_private(element, is_private))
            elif tag == "define-component" or (tag == "define-fault-tree" and is_root):
                self._enter(element, scope, self._is_private(element, is_private))
            elif tag == "model-data" and (is_root or container.tag == "define-fault-tree"):
                self.containers.append(element)
                self._gather(element, scope, is_private)
            elif tag == "define-initiating-event":
                self.initiators.add(element)
            elif tag == "define-rule":
                self.rules.add(element)
            elif tag == "define-event-tree":
                self._add_tree(element)
            else:
                raise element.unsupported()

    def _is_private(self, element: Element, inherited: bool) -> bool:
        role = element.get("role")
        if role.lower() in ("private", "public"):
            return role.lower() == "private"
        if role:
            self.note(
                f"{element.file}: The role {quote(role)} is unknown, and is ignored. Use private "
                "or public."
            )
        return inherited

    def _enter(self, container: Element, scope: Scope, is_private: bool) -> None:
        name = container.get("name")
        scope = (*scope, name or "unnamed")
        path = ".".join(scope)
        if len(scope) > _DEEPEST_COMPONENT or len(path) > LONGEST_NAME:
            raise container.error(
                f"Containers nest at most {_DEEPEST_COMPONENT} deep, and their names together have "
                f"at most {LONGEST_NAME:,} characters. Flatten or shorten them."
            )
        self._paths.add(path)
        self.containers.append(container)
        self._gather(container, scope, is_private)

    def _add_tree(self, element: Element) -> None:
        definition = self.tree_names.add(element)
        states = element.all("initial-state")
        if len(states) != 1:
            raise element.error(
                f"The event tree {quote(definition.name)} needs one <initial-state>, and has "
                f"{len(states)}. Correct that."
            )
        branches, sequences = Namespace("branch"), Namespace("sequence")
        tree = self.trees[definition] = EventTree(definition, states[0], branches, sequences)
        for part in element.contents:
            if part.tag == "define-functional-event":
                tree.labels[part.name] = part.label
            elif part.tag == "define-branch":
                branches.add(part)
            elif part.tag == "define-sequence":
                sequences.add(part)
                if self.sequences.find(part.name) is None:
                    self.sequences.add(part)
                else:
                    self.note(
                        f"Several event trees define the sequence {quote(part.name)}. It is taken "
                        "as one consequence."
                    )
            elif part.tag != "initial-state":
                raise part.unsupported()

    def _members_of(self, group: Definition) -> list[Definition]:
        """A group defines its members. Some tools define them as basic events too."""
        members = []
        for holder in group.element.all("members"):
            for element in holder.contents:
                if element.tag not in ("basic-event", "event"):
                    raise element.unsupported("List the members as <basic-event>.")
                found = self.events.find(element.name, group.scope)
                if found is None or (group.is_private and found.scope != group.scope):
                    found = self.events.add(element, group.scope, group.is_private)
                elif found.element.tag in ("define-gate", "define-house-event"):
                    raise element.error(
                        f"The member {quote(found.name)} is no basic event. Remove it from the "
                        "group."
                    )
                members.append(found)
        return members

    def _wishes(self) -> Iterator[tuple[Definition, str]]:
        """Results are keyed by initiators and sequences, so those come first."""
        first = set()
        for initiator in self.initiators.all:
            event = self.namesake(initiator)
            if event is None and initiator.element.get("event-tree"):
                yield initiator, initiator.name
            elif event is not None and event not in first:
                first.add(event)
                yield event, initiator.name
        for sequence in self.sequences.all:
            yield sequence, sequence.name
        stays_bare = self._is_plain
        for event in self.events.all:
            if event not in first:
                yield event, event.name if stays_bare else _full_name(event)
        for initiator in self.initiators.all:
            if not initiator.element.get("event-tree"):
                yield initiator, initiator.name
        for group in self.groups.all:
            yield group, _full_name(group)


def _full_name(definition: Definition) -> str:
    return definition.path if definition.is_private else definition.name

"""Walking an event tree from its initiator, to list the routes to each sequence."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from likelypath.text import quote
from riskmodels.files.open_psa.branches import Branches, Path
from riskmodels.files.open_psa.definitions import Definitions, EventTree
from riskmodels.files.open_psa.elements import Element
from riskmodels.files.open_psa.instructions import Heading, Instructions, Stretch
from riskmodels.files.open_psa.links import Links
from riskmodels.files.open_psa.names import Definition
from riskmodels.files.open_psa.terms import Situation, Terms
from riskmodels.methods.trees import Event, Literal, Route, Step
from riskmodels.methods.values.expressions import Expression

_STATES_IN_A_LABEL = 6
_STEPS_A_VISIT = 10


@dataclass(frozen=True)
class _Walk:
    """All that has been collected on the way to one place."""

    tree: EventTree
    steps: tuple[Step, ...]
    factor: float = 1.0
    houses: tuple[Literal, ...] = ()
    states: Mapping[str, str] = field(default_factory=dict)
    # The last states that were taken, in words.
    passed: tuple[str, ...] = ()
    # The collected numbers that are no exclusive branches.
    loose: tuple[tuple[Element, Expression], ...] = ()
    has_formula: bool = False
    has_number: bool = False
    # Whether it took one of several paths or links that no numbers keep apart.
    may_overlap: bool = False


# A stretch that has been carried out, the element that holds it, and the walk that includes it.
_Visit = tuple[Stretch, Element, _Walk]


class Routes:
    def __init__(self, definitions: Definitions, terms: Terms, links: Links) -> None:
        self._definitions, self._links = definitions, links
        self._instructions = Instructions(definitions, terms, links)
        self._branches = Branches(definitions)
        self._ends: dict[Definition, list[_Walk]] = {}
        # The sequences that only lead on to other event trees.
        self.passed_through: set[str] = set()

    def events(self) -> list[Event]:
        """The gates and the basic events that were made for what is collected."""
        return self._instructions.gates + self._branches.events()

    def to(self, sequence: Definition) -> list[Route]:
        walks = self._ends.get(sequence, [])
        return [Route(tuple(dict.fromkeys(walk.steps)), walk.factor) for walk in walks]

    def is_summed(self, sequence: Definition) -> bool:
        """Whether a union of its routes would fall short of the sum of their numbers."""
        by_start: dict[str, list[_Walk]] = {}
        for walk in self._ends.get(sequence, []):
            by_start.setdefault(walk.steps[0].event, []).append(walk)
        return any(_add_up(walks) for walks in by_start.values() if len(walks) > 1)

    def adds_a_certain_route(self, sequence: Definition) -> bool:
        """Whether one of the routes that add up collects nothing, and so counts as 1."""
        walks = self._ends.get(sequence, [])
        is_bare = any(not walk.has_number and not walk.has_formula for walk in walks)
        return is_bare and self.is_summed(sequence)

    def walk(self, initiator: str, start: str, tree: EventTree) -> None:
        """``initiator`` is its name in the file, and ``start`` the id of its event."""
        self._initiator = initiator
        waiting = [self._enter(tree, _Walk(tree, (Step(start),)))]
        while waiting:
            stretch, holder, walk = waiting.pop()
            size = len(walk.steps) + len(walk.states) + len(walk.loose)
            self._instructions.spend(_STEPS_A_VISIT + size, holder)
            waiting += reversed(self._next(stretch, holder, walk))

    def _next(self, stretch: Stretch, holder: Element, walk: _Walk) -> list[_Visit]:
        end = stretch.end
        if stretch.links:
            if end is not None:
                raise end.error(
                    f"<{end.tag}> follows a link to another event tree. Put the link in the "
                    "definition of a sequence."
                )
            if holder.tag == "define-sequence":
                self.passed_through.add(holder.name)
            if len(stretch.links) > 1:
                walk = replace(walk, may_overlap=True)
            return [self._enter(tree, walk) for tree in stretch.links]
        if holder.tag == "define-sequence":
            self._ends.setdefault(self._definitions.sequences.resolve(holder), []).append(walk)
            return []
        if end is None:
            raise holder.error(f"<{holder.tag}> leads nowhere. End it with a fork or a sequence.")
        if end.tag == "fork":
            return self._fork(end, walk)
        part = self._links.follow(end, walk.tree)
        return [self._visit(part.element, part.name, walk)]

    def _enter(self, tree: EventTree, walk: _Walk) -> _Visit:
        """Functional events belong to their tree, so no state carries over."""
        walk = replace(walk, tree=tree, states={})
        return self._visit(tree.initial_state, tree.definition.name, walk)

    def _visit(self, holder: Element, name: str, walk: _Walk) -> _Visit:
        heading = Heading(f"{name}.collected", f"Collected in {name}")
        situation = Situation(self._initiator, walk.states)
        stretch = self._instructions.carry_out(holder, walk.houses, situation, heading)
        return stretch, holder, self._with_numbers(_after(walk, stretch), stretch, heading)

    def _fork(self, fork: Element, walk: _Walk) -> list[_Visit]:
        name = fork.word("functional-event")
        label = walk.tree.labels.get(name) or name
        if not fork.contents:
            raise fork.error(f"The fork on {quote(name)} has no path. Give it one.")
        taken, paths = [], []
        for element in fork.contents:
            if element.tag != "path":
                raise element.unsupported("A fork holds only paths.")
            self._instructions.spend(len(walk.steps) // 10, element)
            state = element.word("state")
            heading = Heading(f"{name}.{state}", f"{label}: {state}")
            states = {**walk.states, name: state}
            situation = Situation(self._initiator, states)
            stretch = self._instructions.carry_out(element, walk.houses, situation, heading)
            taken.append((element, heading, stretch, states))
            if len(stretch.numbers) == 1:
                paths.append(Path(state, heading, stretch.numbers[0]))
        steps = None
        if len(paths) == len(taken):
            steps = self._branches.exclusive(fork, Heading(name, label), paths, _in_words(walk))
        visits = []
        for position, (element, heading, stretch, states) in enumerate(taken):
            onward = _after(walk, stretch)
            if steps:
                onward = replace(onward, steps=(*onward.steps, steps[position]))
            else:
                onward = self._with_numbers(onward, stretch, heading)
            onward = replace(
                onward,
                states=states,
                passed=(*walk.passed[-_STATES_IN_A_LABEL:], f"{name} {states[name]}"),
                may_overlap=walk.may_overlap or (not steps and len(taken) > 1),
            )
            visits.append((stretch, element, onward))
        return visits

    def _with_numbers(self, walk: _Walk, stretch: Stretch, heading: Heading) -> _Walk:
        for found in stretch.numbers:
            self._instructions.spend(len(walk.loose), found.element)
            use = sum(element is found.element for element, _ in walk.loose)
            step = self._branches.independent(found, use, heading, _in_words(walk))
            walk = replace(walk, loose=(*walk.loose, (found.element, found.term.expression)))
            if step:
                walk = replace(walk, steps=(*walk.steps, step))
            else:
                walk = replace(walk, factor=walk.factor * found.term.value)
        return walk


def _after(walk: _Walk, stretch: Stretch) -> _Walk:
    return replace(
        walk,
        steps=(*walk.steps, *stretch.steps),
        houses=stretch.houses,
        has_formula=walk.has_formula or bool(stretch.steps),
        has_number=walk.has_number or bool(stretch.numbers),
    )


def _in_words(walk: _Walk) -> str:
    if len(walk.passed) > _STATES_IN_A_LABEL:
        return ", ".join(("…", *walk.passed[1:]))
    return ", ".join(walk.passed)


def _add_up(walks: list[_Walk]) -> bool:
    # Numbers that all the routes share multiply the whole, and do not make a union a sum.
    if any(walk.loose != walks[0].loose for walk in walks):
        return True
    if any(walk.has_formula for walk in walks):
        return False
    return any(walk.has_number for walk in walks) and any(walk.may_overlap for walk in walks)

"""Writing what the user wrote as plain gates over independent events.

Each of the user's events keeps its id, and means that the event occurs. Generated ids start with a
character that no file or form lets through, and never leave this package.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from likelypath import limits
from likelypath.text import listing, quote
from riskmodels.methods.expansion.common_causes import Group
from riskmodels.methods.trees import (
    BASIC,
    CONSEQUENCE,
    FORK,
    GATES,
    HOUSE,
    INITIATOR,
    NOISY_OR,
    Event,
    Literal,
    Route,
    Step,
    Tree,
)
from riskmodels.methods.trees.structure import walk

Conjunction = tuple[Literal, ...]
# What a number is worked out from: each conjunction's probability times its factor, added up.
Terms = tuple[tuple[float, Conjunction], ...]

# A variable is a whole event; a noisy OR's link or leak; a cause in a group; or a fork's choice.
WHOLE, LINK, LEAK, CAUSE, CHOICE = "whole", "link", "leak", "cause", "choice"

_NEGATING = ("not", "xor")


class Variable(NamedTuple):
    """A basic event of the plain tree. ``owner`` is the user's event or group that it stands for.

    A link or a leak has a fixed ``probability``. A cause fails ``members``, at a ``level``.
    """

    owner: str
    role: str = WHOLE
    probability: float = 0.0
    level: int = 0
    members: tuple[str, ...] = ()


def terms_of(*literals: Literal) -> Terms:
    """The terms of one conjunction.

    Example:
        >>> terms_of(("leak", True), ("spark", False))
        ((1.0, (('leak', True), ('spark', False))),)
    """
    return ((1.0, literals),)


def with_literals(terms: Terms, literals: Conjunction) -> Terms:
    """The same terms, where ``literals`` hold too.

    Example:
        >>> with_literals(((1.0, (("leak", True),)),), (("spark", False),))
        ((1.0, (('spark', False), ('leak', True))),)
    """
    return tuple((factor, literals + own) for factor, own in terms)


class Expansion:
    """``events`` are the plain ones. Methods that give an id may add gates to them."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.events: dict[str, Event] = {}
        self.variables: dict[str, Variable] = {}
        self.groups = {name: Group(name, members) for name, members in tree.groups.items()}
        self.warnings: list[str] = []
        self._numbers = count()
        self._gates: dict[tuple[str, tuple[str, ...], int], str] = {}
        self._copies: dict[Conjunction, dict[str, str]] = {}
        self._check_forks()
        self._check_preventive_barriers()
        for event in tree.events.values():
            self._add(event)
        for group in self.groups.values():
            self._add_group(group)

    def plain_tree(self) -> Tree:
        own = self.tree.of_kind(BASIC, HOUSE, *GATES)
        if len(own) == len(self.events) and all(self.events[e.id] is e for e in own):
            return self.tree
        top = self._gate("or", self.tree.tops)
        limits.EVENTS.check(len(self.events), "With its barriers and common causes written out")
        return Tree(dict(self.events), top)

    def passing(self, name: str) -> str:
        """The id of an event having occurred, and its preventive barriers all having failed."""
        if not self.tree.events[name].prevented_by:
            return name
        # A barrier may itself be guarded.
        names, seen = [name], {name}
        for guarded in names:
            barriers = [b for b in self.tree.events[guarded].prevented_by if b not in seen]
            names += barriers
            seen.update(barriers)
        return self._gate("and", names)

    def conjunction(self, route: Route) -> Conjunction:
        return tuple((self.step(step), step.occurs) for step in route.steps)

    def step(self, step: Step) -> str:
        name = self.passing(step.event)
        return self._copy(name, step.houses) if step.houses else name

    def union(self, routes: Sequence[Route]) -> Conjunction:
        conjunctions = [self.conjunction(route) for route in routes]
        if len(conjunctions) == 1:
            return conjunctions[0]
        return ((self._gate("or", map(self.all_of, conjunctions)), True),)

    def outcome(self, name: str, start: str = "") -> Terms:
        """Of any event; for a consequence, by all its routes or by those from ``start``."""
        event = self.tree.events[name]
        if event.kind != CONSEQUENCE:
            return terms_of((name, True))
        routes = [route for route in event.ways if start in ("", route.start)]
        if event.summed or any(route.factor != 1 for route in routes):
            return tuple((route.factor, self.conjunction(route)) for route in routes)
        return terms_of(*self.union(routes))

    def is_coherent(self, literals: Conjunction) -> bool:
        below = walk(self.events, (name for name, _ in literals))
        negates = any(self.events[name].kind in _NEGATING for name in below)
        return not negates and all(occurs for _, occurs in literals)

    def at_most_one(self, names: Sequence[str]) -> Conjunction:
        return ((self._gate("atleast", names, 2), False),) if len(names) > 1 else ()

    def _new_id(self) -> str:
        return f"\0{next(self._numbers)}"

    def _gate(self, kind: str, inputs: Iterable[str], at_least: int = 0) -> str:
        key = kind, tuple(inputs), at_least
        if key not in self._gates:
            name = self._gates[key] = self._new_id()
            self.events[name] = Event(name, kind, key[1], at_least=at_least)
        return self._gates[key]

    def all_of(self, literals: Iterable[Literal]) -> str:
        return self._gate(
            "and", (n if occurs else self._gate("not", [n]) for n, occurs in literals)
        )

    def _variable(self, variable: Variable) -> str:
        name = self._new_id()
        self.events[name], self.variables[name] = Event(name, BASIC), variable
        return name

    def _add(self, event: Event) -> None:
        name = event.id
        if event.kind == HOUSE:
            self.events[name] = event
        elif event.kind == FORK:
            self._add_fork(event)
        elif event.kind == NOISY_OR:
            self._add_noisy_or(event)
        elif event.kind in GATES:
            inputs = tuple(map(self.passing, event.inputs))
            self.events[name] = event
            if inputs != event.inputs or event.prevented_by:
                self.events[name] = Event(name, event.kind, inputs, at_least=event.at_least)
        elif event.common_cause or name in self.tree.fork_of:
            return  # Its group or its fork adds it.
        elif event.kind in (BASIC, INITIATOR):
            is_plain = event.kind == BASIC and not event.prevented_by
            self.events[name] = event if is_plain else Event(name, BASIC)
            self.variables[name] = Variable(name)

    def _add_noisy_or(self, gate: Event) -> None:
        inputs = [
            self._gate("and", [self.passing(name), self._variable(Variable(gate.id, LINK, link))])
            for name, link in zip(gate.inputs, gate.links, strict=True)
        ]
        if gate.probability:
            inputs.append(self._variable(Variable(gate.id, LEAK, gate.probability)))
        self.events[gate.id] = Event(gate.id, "or", tuple(inputs))

    def _add_fork(self, fork: Event) -> None:
        """Each branch is chosen, or not, if none before it was. The remainder comes last."""
        passed: list[str] = []
        for name in sorted(fork.inputs, key=lambda name: name in self.tree.remainders):
            if name in self.tree.remainders:
                self.events[name] = Event(name, "and", tuple(passed))
                continue
            choice = self._variable(Variable(name, CHOICE))
            self.events[name] = Event(name, "and", (*passed, choice))
            passed = [self._gate("and", [*passed, self._gate("not", [choice])])]

    def _add_group(self, group: Group) -> None:
        causes: dict[str, list[str]] = {member.id: [] for member in group.members}
        for level, members in group.sets():
            owner = members[0] if level == 1 else group.name
            cause = self._variable(Variable(owner, CAUSE, level=level, members=members))
            for name in members:
                causes[name].append(cause)
        for name, inputs in causes.items():
            self.events[name] = Event(name, "or", tuple(inputs))

    def _copy(self, root: str, houses: Conjunction) -> str:
        """``root`` with these house events set. Only the gates above them are copied."""
        if houses not in self._copies:
            self._copies[houses] = {house: self._new_id() for house, _ in houses}
            for house, state in houses:
                name = self._copies[houses][house]
                self.events[name] = Event(name, HOUSE, probability=float(state))
        copies = self._copies[houses]
        if root not in copies:
            for name in walk(self.events, [root]):
                event = self.events[name]
                inputs = tuple(copies[given] for given in event.inputs)
                if inputs != event.inputs:
                    copies[name] = self._gate(event.kind, inputs, event.at_least)
                copies.setdefault(name, name)
        return copies[root]

    def _check_forks(self) -> None:
        for fork in self.tree.of_kind(FORK):
            if len(fork.inputs) < 2:
                raise fork.error(f"The fork {quote(fork.id)} has one branch. Give it two or more.")
            for branch in (self.tree.events[name] for name in fork.inputs):
                name = quote(branch.id)
                if self.tree.fork_of[branch.id] != fork.id:
                    raise fork.error(f"{name} is a branch of two forks. Give each fork its own.")
                if branch.quantity != "probability" or branch.common_cause or branch.prevented_by:
                    raise branch.error(
                        f"{name} is a branch of the fork {quote(fork.id)}, so it takes a plain "
                        "probability. Clear its rate, its common cause and its barriers."
                    )

    def _check_preventive_barriers(self) -> None:
        tree = self.tree
        guarded = [event for event in tree.events.values() if event.prevented_by]
        if not guarded:
            return
        negations = [event.id for event in tree.in_use.values() if event.kind in _NEGATING]
        negated = set(tree.below(n for gate in negations for n in tree.events[gate].inputs))
        self.warnings += _barriers_among_causes(tree)
        read = {name for event in tree.of_kind(CONSEQUENCE) for name in event.inputs}
        for event in guarded:
            name = quote(event.id)
            if event.id in negated:
                raise event.error(
                    f"{name} lies under a not or xor gate, where a barrier on it could raise the "
                    "risk. Put the barrier on an event above that gate."
                )
            if event.id == tree.top and event.id not in read:
                causes = listing([quote(cause) for cause in event.inputs], 4, "or")
                raise event.error(
                    f"A barrier keeps an event from passing on, and nothing follows the top event "
                    f"{name}. Put the barrier on its causes, such as {causes}."
                )
            if event.id in tree.tops:
                self.warnings.append(
                    f"The barriers on the top event {name} lower its consequences, and not the top "
                    "event itself. To prevent that, put them on its causes."
                )


def _barriers_among_causes(tree: Tree) -> Iterator[str]:
    for gate in tree.of_kind("or", NOISY_OR):
        for threat in (tree.events[name] for name in gate.inputs):
            if both := [quote(name) for name in threat.prevented_by if name in gate.inputs]:
                yield (
                    f"{listing(both)} guards {quote(threat.id)}, but is an input of "
                    f"{quote(gate.id)} too, so its failure alone causes that. If it is only a "
                    "barrier, take it out of the gate's inputs."
                )

"""A fault tree or bow-tie: its events, and how they hang together."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from likelypath import limits
from likelypath.errors import InputError, located
from likelypath.tables.ids import Ids
from likelypath.text import listing, quote
from riskmodels.methods.trees.checks import check_inputs, check_kind
from riskmodels.methods.trees.events import CONSEQUENCE, FORK, GATES, INITIATOR, Event
from surveys.methods.quantities import FREQUENCY


@dataclass(frozen=True)
class Tree:
    """A fault tree; with consequences, a bow-tie. It is checked as it is made.

    Args:
        events: By id. ``Tree.of`` takes them one by one.
        top: The top event's id. By default it is the start of the consequences' sequences, or else
            the one gate that feeds no other. It is "" where sequences start with several events.
        links_only: Whether, as on the site, an event takes no rate but that of its ``question``.
        mission_hours: How long its components run. By default a year, or the longest test interval.
        averaged: Whether results are means over the mission. By default they are if a component is
            tested, and otherwise they are for the mission's end.

    Assumptions:
        Basic events are independent, but for the members of a common-cause group and the branches
        of a fork. The order in which events occur plays no part.

    Source:
        The textbook fault tree and bow-tie. See docs/methods.md, "Fault trees and bow-ties".

    Example:
        >>> from riskmodels.methods.trees import Event
        >>> tree = Tree.of(Event("T", "and", ("A", "B")), Event("A", "basic"), Event("B", "basic"))
        >>> tree.top, tree.is_coherent
        ('T', True)
    """

    events: Mapping[str, Event]
    top: str = ""
    links_only: bool = False
    mission_hours: float | None = None
    averaged: bool | None = None

    @classmethod
    def of(cls, *events: Event, top: str = "") -> "Tree":
        by_id: dict[str, Event] = {}
        for event in events:
            if by_id.setdefault(event.id, event) is not event:
                raise event.error(f"{quote(event.id)} is a duplicate id. Give each event its own.")
        return cls(by_id, top)

    def __post_init__(self) -> None:
        limits.EVENTS.check(len(self.events))
        for event in self.events.values():
            check_kind(event)
        for event in self.events.values():
            check_inputs(event, self.events)
        self.below(event.id for event in self.events.values() if event.needs)
        object.__setattr__(self, "top", self._find_top())

    def of_kind(self, *kinds: str) -> list[Event]:
        return [event for event in self.events.values() if event.kind in kinds]

    @property
    def is_coherent(self) -> bool:
        return not any(self.events[name].kind in ("not", "xor") for name in self.below(self.tops))

    @cached_property
    def tops(self) -> list[str]:
        """The top event; or each event with which a sequence starts."""
        return [self.top] if self.top else self._starts()

    @cached_property
    def barriers(self) -> list[str]:
        """Those after the top event."""
        routes = (route for event in self.of_kind(CONSEQUENCE) for route in event.ways)
        return list(dict.fromkeys(step.event for route in routes for step in route.steps[1:]))

    @cached_property
    def preventive_barriers(self) -> list[str]:
        return list(dict.fromkeys(n for event in self.events.values() for n in event.prevented_by))

    @cached_property
    def initiators(self) -> list[str]:
        """The events that have a frequency, given or not."""
        events = self.events.values()
        return [e.id for e in events if e.quantity == FREQUENCY or e.kind == INITIATOR]

    @cached_property
    def fork_of(self) -> dict[str, str]:
        """For each branch, its fork."""
        return {branch: fork.id for fork in self.of_kind(FORK) for branch in fork.inputs}

    @cached_property
    def remainders(self) -> set[str]:
        """The branches that take what the others leave: in each fork, the one without a number."""
        found = set()
        for fork in self.of_kind(FORK):
            branches = (self.events[name] for name in fork.inputs)
            blank = [event.id for event in branches if event.value is None and not event.question]
            if len(blank) == 1:
                found.update(blank)
        return found

    @cached_property
    def groups(self) -> dict[str, list[Event]]:
        """The members of each common-cause group, by its name; marked where an event has that."""
        members: dict[str, list[Event]] = {}
        for event in self.events.values():
            if event.common_cause:
                name = event.common_cause.group
                while name in self.events:
                    name += "*"
                members.setdefault(name, []).append(event)
        return members

    @cached_property
    def in_use(self) -> dict[str, Event]:
        """The events that bear on a top event or a consequence, with all their forks' branches."""
        names = dict.fromkeys(self.below([*self.tops, *self.barriers]))
        for fork in self.of_kind(FORK):
            if any(branch in names for branch in fork.inputs):
                names |= dict.fromkeys(fork.inputs)
        return {name: self.events[name] for name in names}

    def label(self, name: str) -> str:
        """Of an event, or of a common-cause group."""
        if name in self.events:
            return self.events[name].name
        return f"Common cause of {name.rstrip('*')}"

    def below(self, roots: Iterable[str]) -> list[str]:
        return walk(self.events, roots)

    def _starts(self) -> list[str]:
        routes = (route for event in self.of_kind(CONSEQUENCE) for route in event.ways)
        return list(dict.fromkeys(route.start for route in routes))

    def _find_top(self) -> str:
        if starts := self._starts():
            if len(starts) > 1:
                self._check_several_starts(starts)
            top = starts[0] if len(starts) == 1 else ""
            if self.top and not Ids([top]).find(self.top):
                raise InputError(
                    f"The top event of this bow-tie is {listing([quote(n) for n in starts])}, with "
                    f"which its sequences start. It cannot be {quote(self.top)}."
                )
            return top
        gates = self.of_kind(*GATES)
        if self.top:
            top = Ids(gate.id for gate in gates).find(self.top) or ""
            if top not in self.events:
                raise InputError(f"The top event {quote(self.top)} is unknown. Name a gate.")
            return top
        used = {name for gate in gates for name in gate.inputs}.union(self.preventive_barriers)
        roots = [gate for gate in gates if gate.id not in used]
        if not roots:
            place = next(iter(self.events.values())).place if self.events else ""
            raise located(place, "The tree has no gate. Add the top event as a gate.")
        if len(roots) > 1:
            raise roots[1].error(
                f"The top event is unclear: {listing([quote(root.id) for root in roots])} feed no "
                "gate. Name the top event, join them under one gate, or add consequences."
            )
        return roots[0].id

    def _check_several_starts(self, starts: list[str]) -> None:
        """Each must have a frequency, or be marked as a start. Any other is likely a slip."""
        initiators = set(self.initiators)
        for start in reversed(starts):
            if initiators.isdisjoint(self.below([start])) and not self.events[start].starts:
                other = starts[0] if start != starts[0] else starts[1]
                first, second = (self._first_from(name) for name in (start, other))
                raise first.error(
                    f"The sequence of {quote(first.id)} starts with {quote(start)}, and that of "
                    f"{quote(second.id)} with {quote(other)}. Start every sequence with the top "
                    "event, or each with an event that has a frequency."
                )

    def _first_from(self, start: str) -> Event:
        consequences = self.of_kind(CONSEQUENCE)
        return next(c for c in consequences if any(route.start == start for route in c.ways))


def walk(events: Mapping[str, Event], roots: Iterable[str]) -> list[str]:
    """``roots`` and all that feeds or guards them, each after its needs. A cycle is an error.

    Example:
        >>> from riskmodels.methods.trees import Event
        >>> events = {"T": Event("T", "not", ("a",)), "a": Event("a", "basic")}
        >>> walk(events, ["T"])
        ['a', 'T']
    """
    done: dict[str, None] = {}
    for root in roots:
        trail = {root: iter(events[root].needs)}
        while trail:
            name = next(reversed(trail))
            following = next((n for n in trail[name] if n not in done), None)
            if following is None:
                trail.popitem()
                done[name] = None
            elif following in trail:
                loop = [*list(trail)[list(trail).index(following) :], following]
                shown = loop if len(loop) < 12 else [*loop[:5], "…", *loop[-5:]]
                raise events[name].error(
                    f"The gates form a cycle: {' → '.join(shown)}. Remove one of these inputs."
                )
            else:
                trail[following] = iter(events[following].needs)
    return list(done)

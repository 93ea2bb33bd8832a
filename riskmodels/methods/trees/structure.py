"""The events of a fault tree or bow-tie, and the rules that they must keep."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from likelypath import limits
from likelypath.errors import InputError, located
from likelypath.tables.ids import Ids
from likelypath.text import counted, listing, quote

BASIC = "basic"
HOUSE = "house"
SOURCE = "source"
CONSEQUENCE = "consequence"
GATES = ("or", "and", "atleast", "not", "xor")

# An event's id, and whether it occurs.
Literal = tuple[str, bool]


@dataclass(frozen=True)
class Event:
    """A basic event, gate, source or consequence; or a house event, which is fixed at 0 or 1.

    Args:
        id: Its name within the tree.
        kind: "basic", "house", "source" or "consequence"; or a gate's "or", "and", "atleast", "not"
            or "xor".
        inputs: Ids: a gate's inputs, the basic events that a source leads to, or a consequence's
            sequence, which starts with the top event.
        label: What to show in place of the id.
        probability: A basic event's own, from 0 to 1, which a rate overrides; or a house event's 0
            or 1.
        question: The code of the question whose rate a basic event takes.
        at_least: How many inputs an "atleast" gate needs.
        holding: The inputs of a consequence that do not occur in its sequence.
        notes: Further text about it, by heading.
        place: Where the event was defined, for error messages.
        category: A group of basic events, which a scenario can scale together.

    Assumptions:
        A barrier's event is its failure. An "xor" gate occurs when an odd number of its inputs do.
        Nothing is checked until the event is in a ``Tree``.

    Source:
        The textbook elements of a fault tree. See docs/methods.md, "Fault trees and bow-ties".

    Example:
        >>> spill = Event("spill", "consequence", ("leak", "spark"), holding=frozenset({"spark"}))
        >>> spill.sequence
        (('leak', True), ('spark', False))
    """

    id: str
    kind: str
    inputs: tuple[str, ...] = ()
    label: str = ""
    probability: float | None = None
    question: str = ""
    at_least: int = 0
    holding: frozenset[str] = frozenset()
    notes: Mapping[str, str] = field(default_factory=dict)
    place: str = field(default="", compare=False)
    category: str = ""

    @property
    def name(self) -> str:
        return self.label or self.id

    @property
    def sequence(self) -> tuple[Literal, ...]:
        return tuple((name, name not in self.holding) for name in self.inputs)

    def error(self, message: str) -> InputError:
        return located(self.place, message)


@dataclass(frozen=True)
class Tree:
    """A fault tree; with consequences, a bow-tie. It is checked as it is made.

    Args:
        events: By id. ``Tree.of`` takes them one by one.
        top: The top event's id. By default it is the start of the consequences' sequences, or else
            the one gate that feeds no other.
        links_only: Whether, as on the site, an event takes no rate but that of its ``question``.

    Assumptions:
        Basic events are independent, so a common cause must be an event of its own that feeds
        several gates. The order in which events occur plays no part.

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
        self.below(gate.id for gate in self.of_kind(*GATES))
        object.__setattr__(self, "top", self._find_top())

    def of_kind(self, *kinds: str) -> list[Event]:
        return [event for event in self.events.values() if event.kind in kinds]

    @property
    def is_coherent(self) -> bool:
        return not any(self.events[name].kind in ("not", "xor") for name in self.below([self.top]))

    @cached_property
    def barriers(self) -> list[str]:
        sequences = (consequence.inputs[1:] for consequence in self.of_kind(CONSEQUENCE))
        return list(dict.fromkeys(name for sequence in sequences for name in sequence))

    def below(self, roots: Iterable[str]) -> list[str]:
        return walk(self.events, roots)

    def _find_top(self) -> str:
        if consequences := self.of_kind(CONSEQUENCE):
            top = consequences[0].inputs[0]
            for consequence in consequences:
                if consequence.inputs[0] != top:
                    raise consequence.error(
                        f"The sequence of {quote(consequence.id)} starts with "
                        f"{quote(consequence.inputs[0])}, and that of {quote(consequences[0].id)} "
                        f"with {quote(top)}. Start every sequence with the top event."
                    )
            if self.top and not Ids([top]).find(self.top):
                raise InputError(
                    f"The top event of this bow-tie is {quote(top)}, with which its sequences "
                    f"start. It cannot be {quote(self.top)}."
                )
            return top
        gates = self.of_kind(*GATES)
        if self.top:
            top = Ids(gate.id for gate in gates).find(self.top) or ""
            if top not in self.events:
                raise InputError(f"The top event {quote(self.top)} is unknown. Name a gate.")
            return top
        used = {name for gate in gates for name in gate.inputs}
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


def walk(events: Mapping[str, Event], roots: Iterable[str]) -> list[str]:
    """``roots`` and all that feeds them, each event after its inputs. A cycle is an error.

    Example:
        >>> from riskmodels.methods.trees import Event
        >>> events = {"T": Event("T", "not", ("a",)), "a": Event("a", "basic")}
        >>> walk(events, ["T"])
        ['a', 'T']
    """
    done: dict[str, None] = {}
    for root in roots:
        trail = {root: iter(events[root].inputs)}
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
                trail[following] = iter(events[following].inputs)
    return list(done)


def check_inputs(event: Event, events: Mapping[str, Event]) -> None:
    """Refuse an input that is not among ``events``, or whose kind cannot feed ``event``.

    Example:
        >>> from riskmodels.methods.trees import Event
        >>> check_inputs(Event("T", "or", ("a",)), {})  # doctest: +ELLIPSIS
        Traceback (most recent call last):
        likelypath.errors.InputError: The input “a” of “T” is unknown. ...
    """
    for name in event.inputs:
        if name not in events:
            raise event.error(
                f"The input {quote(name)} of {quote(event.id)} is unknown. "
                "Define it, or correct the id."
            )
        kind = events[name].kind
        if kind != BASIC and (event.kind == SOURCE or kind not in (HOUSE, *GATES)):
            allowed = "basic events" if event.kind == SOURCE else "basic events and gates"
            raise event.error(
                f"{quote(event.id)} lists {quote(name)}, whose kind is {kind}. List only {allowed}."
            )


def check_kind(event: Event) -> None:
    """Refuse an event whose kind is unknown, or whose other fields do not fit its kind.

    Example:
        >>> from riskmodels.methods.trees import Event
        >>> check_kind(Event("G", "not", ("a", "b")))
        Traceback (most recent call last):
        likelypath.errors.InputError: The not gate “G” has 2 inputs. Give it exactly one.
    """
    name, count = quote(event.id), len(event.inputs)
    if event.kind not in (BASIC, HOUSE, SOURCE, CONSEQUENCE, *GATES):
        raise event.error(
            f"The kind {quote(event.kind)} is unknown. "
            "Use basic, or, and, atleast:K, not, xor, source or consequence."
        )
    if event.kind == HOUSE and (event.probability not in (0, 1) or event.question):
        raise event.error(f"The house event {name} is fixed. Give it 0 or 1, and no question.")
    if event.kind in (BASIC, HOUSE):
        if count:
            raise event.error(f"The basic event {name} has inputs. Clear them, or make it a gate.")
        if event.probability is not None and not 0 <= event.probability <= 1:
            raise event.error(f"The probability of {name} is outside 0 to 1. Correct it.")
        return
    if event.probability is not None or event.question:
        raise event.error(
            f"{name} has a probability or a question, but its kind is {event.kind}. "
            "Clear that, or make it a basic event."
        )
    if not count:
        raise event.error(f"{name} has no inputs. List at least one.")
    if event.kind == "not" and count != 1:
        raise event.error(f"The not gate {name} has {count} inputs. Give it exactly one.")
    if event.kind == "atleast" and not 1 <= event.at_least <= count:
        raise event.error(
            f"{name} asks for at least {event.at_least} of {counted(count, 'input')}. "
            f"Write atleast:K with K from 1 to {count}."
        )
    if event.kind in ("atleast", "xor", CONSEQUENCE) and len(set(event.inputs)) < count:
        raise event.error(f"{name} lists an input twice. List each once.")

"""Which initiating events a tree is written with, and the routes that follow each."""

from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from likelypath.text import quote
from riskmodels.files.open_psa.values import expression_of
from riskmodels.methods.trees import BASIC, CONSEQUENCE, GATES, HOUSE, INITIATOR, Route, Step, Tree
from surveys.methods.quantities import FREQUENCY

# Comparing each route with each other is for sequences of a modest size.
_MOST_ROUTES_TO_COMPARE = 1_000


class Way(NamedTuple):
    """What is collected on a route to ``end``, which is a consequence or a top event."""

    end: str
    steps: tuple[Step, ...]
    factor: float = 1.0


@dataclass
class Plan:
    """One event tree. ``summed`` are the ends whose ways overlap, and add up all the same."""

    start: str
    ways: list[Way] = field(default_factory=list)
    summed: set[str] = field(default_factory=set)
    # Whether it collects each step's probability, and not the event itself.
    in_numbers: bool = False

    @property
    def needs_numbers(self) -> bool:
        return bool(self.summed) or any(way.factor != 1 for way in self.ways)


def plan_event_trees(tree: Tree) -> list[Plan]:
    """One for each event with a frequency, and for each other start."""
    frequencies = {event.id for event in tree.events.values() if event.quantity == FREQUENCY}
    causes = {top: sorted(frequencies.intersection(tree.below([top]))) for top in tree.tops}
    plans = {name: Plan(name) for name in sorted(tree.initiators)}
    for top in tree.tops:
        if tree.events[top].kind in GATES and not tree.events[top].prevented_by:
            for name in causes[top]:
                plans[name].ways.append(Way(top, (Step(top),)))
    for consequence in tree.of_kind(CONSEQUENCE):
        for route in consequence.ways:
            if frequencies and not causes[route.start]:
                _check_has_no_frequency(tree, consequence.id, route, frequencies)
            for name in causes[route.start] or [route.start]:
                steps = route.steps
                if name in tree.initiators and _is_certain(tree, steps[0], name):
                    steps = steps[1:]
                way = Way(consequence.id, steps, route.factor)
                plans.setdefault(name, Plan(name)).ways.append(way)
    for plan in plans.values():
        _choose_form(tree, plan)
    return list(plans.values())


def _is_certain(tree: Tree, step: Step, initiator: str) -> bool:
    event = tree.events[initiator]
    if event.kind == INITIATOR and not step.occurs:
        raise event.error(
            f"A sequence starts with {quote(event.name)} not occurring, which Open-PSA cannot "
            "hold. Start it with the initiator."
        )
    return step.event == initiator and step.occurs and not event.prevented_by


def _check_has_no_frequency(tree: Tree, end: str, route: Route, frequencies: set[str]) -> None:
    for name in tree.below(step.event for step in route.steps):
        if name in frequencies:
            raise tree.events[name].error(
                f"{quote(tree.label(name))} has a frequency, but is part of a barrier before "
                f"{quote(tree.label(end))}. Give it a probability, or start the sequence with it."
            )


def _choose_form(tree: Tree, plan: Plan) -> None:
    """SCRAM unites formulas and adds numbers up, and takes no tree that has both."""
    by_end: dict[str, list[Way]] = {}
    for way in plan.ways:
        by_end.setdefault(way.end, []).append(way)
    summed = (end for end in by_end if tree.events[end].summed)
    plan.summed = {end for end in summed if not _are_exclusive(tree, by_end[end])}
    if not plan.needs_numbers:
        return
    may_add = all(end in plan.summed or _are_exclusive(tree, by_end[end]) for end in by_end)
    ways = plan.ways if plan.start in tree.initiators else _given_the_start(tree, plan)
    if may_add and ways and all(_is_a_product(tree, way) for way in ways):
        plan.ways, plan.in_numbers = ways, True


def _given_the_start(tree: Tree, plan: Plan) -> list[Way]:
    """The ways without their first step, or none if the later steps depend on it."""
    start = tree.events[plan.start]
    if start.kind == HOUSE or start.prevented_by:
        return []
    causes = {tree.fork_of.get(name, name) for name in tree.below([start.id])}
    for first, *later in (way.steps for way in plan.ways):
        choices = (tree.fork_of.get(step.event, step.event) for step in later)
        if first != Step(start.id) or not causes.isdisjoint(choices):
            return []
    return [way._replace(steps=way.steps[1:]) for way in plan.ways]


def _are_exclusive(tree: Tree, ways: list[Way]) -> bool:
    if len(ways) > _MOST_ROUTES_TO_COMPARE:
        return False
    for first, second in combinations(ways, 2):
        denied = {step._replace(occurs=not step.occurs) for step in first.steps}
        taken = _branches_taken(tree, first)
        is_parted = any(
            taken.get(fork, branch) != branch
            for fork, branch in _branches_taken(tree, second).items()
        )
        if denied.isdisjoint(second.steps) and not is_parted:
            return False
    return True


def _branches_taken(tree: Tree, way: Way) -> dict[str, str]:
    names = (step.event for step in way.steps if step.occurs)
    return {tree.fork_of[name]: name for name in names if name in tree.fork_of}


def _is_a_product(tree: Tree, way: Way) -> bool:
    """Whether its steps are independent basic events, whose values are known."""
    for step in way.steps:
        event = tree.events[step.event]
        if event.kind != BASIC or event.quantity == FREQUENCY:
            return False
        if event.common_cause or event.prevented_by:
            return False
        known = [event]
        if event.id in tree.remainders:
            others = tree.events[tree.fork_of[event.id]].inputs
            known = [tree.events[name] for name in others if name != event.id]
        if any(expression_of(other) is None for other in known):
            return False
    choices = {tree.fork_of.get(step.event, step.event) for step in way.steps}
    return len(choices) == len(way.steps)

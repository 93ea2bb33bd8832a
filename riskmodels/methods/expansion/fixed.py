"""A model as plain events with fixed probabilities, for a format that knows nothing else."""

from dataclasses import replace
from itertools import count

import numpy as np

from likelypath.errors import InputError
from likelypath.text import listing, quote
from riskmodels.methods.expansion.numbers import Variables
from riskmodels.methods.expansion.solving import Prepared
from riskmodels.methods.trees import CONSEQUENCE, Event, Tree
from riskmodels.methods.trees.structure import walk


def as_fixed_events(tree: Tree) -> tuple[list[Event], list[str]]:
    """The expanded events with their consequences, and warnings.

    Args:
        tree: It needs all its numbers.

    Assumptions:
        A failure rate stands at its probability at the mission's end. Frequencies, tested
        components and uncertain data have no such one number, and are refused.

    Source:
        The expansions of docs/methods.md, "Barriers, noisy ORs and common causes".

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> a = Event("a", "basic", probability=0.1, prevented_by=("b",))
        >>> tree = Tree.of(Event("T", "or", ("a",)), a, Event("b", "basic", probability=0.5))
        >>> events, _ = as_fixed_events(tree)
        >>> [(event.id, event.inputs) for event in events if event.inputs]
        [('part1', ('a', 'b')), ('T', ('part1',))]
    """
    model = Prepared(tree)
    expansion, numbers, mission = model.expansion, model.numbers, model.mission
    unfit = {
        "a frequency": tree.initiators,
        "a test interval": [schedule.event.id for schedule in mission.schedules],
        "uncertain data": numbers.uncertain,
    }
    consequences = []
    for event in tree.of_kind(CONSEQUENCE):
        terms = expansion.outcome(event.id)
        if [factor for factor, _ in terms] != [1]:
            unfit.setdefault("numbers that are added up", []).append(event.id)
        literals = terms[0][1]
        if event.routes:
            literals = ((expansion.all_of(literals), True),)
        holding = frozenset(name for name, occurs in literals if not occurs)
        inputs = tuple(name for name, _ in literals)
        consequences.append(Event(event.id, CONSEQUENCE, inputs, event.label, holding=holding))
    for what, names in unfit.items():
        if names:
            raise InputError(
                f"A Bayesian network holds only fixed probabilities, and there is {what} for "
                f"{listing([quote(name) for name in names], 4)}. Use Open-PSA (.xml) or a table."
            )

    order, hours = list(expansion.variables), np.array([mission.hours])
    items = numbers.of_items(numbers.base[:, None], hours)
    found = Variables(expansion, numbers, order).probabilities(items, hours).ravel().tolist()
    probabilities = dict(zip(order, found, strict=True))
    named = [*consequences, *(e for e in expansion.events.values() if e.id in tree.events)]
    used = set(walk(expansion.events, (name for event in named for name in event.inputs)))
    events = [e for e in expansion.events.values() if e.id in used or e.id in tree.events]
    free = (name for number in count(1) if (name := f"part{number}") not in tree.events)
    ids = {event.id: next(free) for event in events if event.id not in tree.events}
    plain = []
    for event in events:
        label = tree.events[event.id].label if event.id in tree.events else ""
        plain.append(
            replace(event, label=label, probability=probabilities.get(event.id, event.probability))
        )
    warnings = []
    if mission.timed:
        timed = listing([event.id for event in mission.timed], 6)
        warnings.append(
            f"These stand at their probabilities after {mission.hours:,g} hours: {timed}."
        )
    return [event.renamed(ids) for event in (*plain, *consequences)], warnings

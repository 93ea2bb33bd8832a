"""The probabilities of the plain tree's variables, from the user's numbers, the time and draws."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from likelypath.text import listing, quote, scientific
from riskmodels.methods.expansion.common_causes import Group
from riskmodels.methods.expansion.initiators import INSTANT
from riskmodels.methods.expansion.logic import CAUSE, CHOICE, LEAK, LINK, WHOLE, Expansion
from riskmodels.methods.expansion.mission import Mission
from riskmodels.methods.trees import BASIC, FORK, INITIATOR, Event, Tree
from riskmodels.methods.trees.rates import Values
from riskmodels.methods.values import laws
from riskmodels.methods.values.draws import Draws
from riskmodels.methods.values.expressions import Evaluation, Expression
from surveys.methods.panel import Floats
from surveys.methods.quantities import FAILURE_RATE

_ROUNDING = 1e-9


class Numbers:
    """``names`` are the user's basic events and groups, and ``base`` has a number for each.

    That is its value in its own quantity; for an event with a formula, a factor of 1. Scaling one
    scales that event alone. A member of a group then keeps its common causes, which the group's own
    number scales. A fork's remainder follows from the other branches.

    The rates of the ``drawn`` questions have distributions, which stand in for any error factor.
    """

    def __init__(self, expansion: Expansion, values: Values, drawn: Collection[str] = ()) -> None:
        self._expansion, tree = expansion, expansion.tree
        self.items = {
            event.id: _numbered(event, values) for event in tree.of_kind(BASIC, INITIATOR)
        }
        self.keys = dict(values.keys)
        self._drawn = {name for name, key in self.keys.items() if key in drawn}
        for name in self._drawn:
            self.items[name] = replace(self.items[name], error_factor=None)
        for name, group in expansion.groups.items():
            self._check_alike(group)
            first = group.members[0].id
            self.items[name] = self.items[first]
            if first in self.keys:
                self.keys[name] = self.keys[first]
        self.names = list(self.items)
        self.rows = {name: row for row, name in enumerate(self.names)}
        self.base = np.array([_base(event) for event in self.items.values()], dtype=float)
        self.is_initiator = np.zeros(len(self.names), dtype=bool)
        self.is_initiator[[self.rows[name] for name in tree.initiators]] = True
        self._formulas = {n: e.expression for n, e in self.items.items() if e.expression}
        self._rates = {n: e for n, e in self.items.items() if e.quantity == FAILURE_RATE}
        self._spreads = {n: e.error_factor for n, e in self.items.items() if e.error_factor}
        self.forks = [
            [self.rows[name] for name in fork.inputs if name not in tree.remainders]
            for fork in tree.of_kind(FORK)
        ]
        used = [event for name, event in self.items.items() if name in tree.in_use]
        self.mission = Mission(tree, used)
        self.uncertain = list(dict.fromkeys(event.id for event in used if is_uncertain(event)))
        self.is_uncertain = bool(self.uncertain)
        self.warnings: list[str] = []
        if values.values:
            self._check_values()

    def constants(self, varying: Collection[str]) -> dict[str, bool]:
        """The variables that are certain or impossible, whatever the time and the draw."""
        found = {}
        for name, variable in self._expansion.variables.items():
            if variable.role == WHOLE and name not in varying and name not in self._drawn:
                event = self.items[name]
                if event.probability in (0, 1) and not (event.expression or event.error_factor):
                    found[name] = bool(event.probability)
        return found

    def of_items(self, numbers: Floats, hours: Floats, draws: Draws | None = None) -> Floats:
        """Item by case by time: the probability that the user's ``numbers`` give each."""
        if draws:
            numbers = numbers.copy()
            for name, error_factor in self._spreads.items():
                numbers[self.rows[name]] *= draws.around_one(self._stream(name), error_factor)
        found = np.repeat(numbers[:, :, None], len(hours), axis=2)
        evaluation = Evaluation(hours, draws)
        for name, formula in self._formulas.items():
            found[self.rows[name]] *= evaluation.of(formula, self._stream(name))
        for name, event in self._rates.items():
            found[self.rows[name]] = _unavailability(event, found[self.rows[name]], hours)
        if self._formulas and np.isnan(found).any():
            event = self.items[self.names[np.isnan(found).any(axis=(1, 2)).argmax()]]
            raise event.error(
                f"The expression of {quote(event.id)} has no value at some time or in some sample. "
                "Check what it divides by, and the ranges of its deviates."
            )
        found[self.is_initiator] *= INSTANT
        np.clip(found, 0, 1, out=found)
        for rows in self.forks:
            found[rows] /= np.maximum(found[rows].sum(axis=0), 1)
        return found

    def shares(self, group: Group, hours: Floats, draws: Draws | None) -> dict[int, laws.Numbers]:
        evaluation = Evaluation(hours, draws)
        factors = [
            np.clip(evaluation.of(f, f"group {group.name} {i}"), 0, 1)
            if isinstance(f, Expression)
            else f
            for i, f in enumerate(group.cause.factors)
        ]
        return {level: group.share(level, factors) for level in group.levels}

    def _stream(self, name: str) -> str:
        """Events that take one rate share their draws, and so do a group's members."""
        event = self.items[name]
        if name in self.keys:
            return f"question {self.keys[name]}"
        if event.common_cause:
            return f"members {event.common_cause.group}"
        return f"question {event.question}" if event.question else f"event {name}"

    def _check_alike(self, group: Group) -> None:
        def facts(member: Event) -> tuple[object, ...]:
            event = self.items[member.id]
            law = event.quantity, event.test_interval, event.repair_time, event.expression
            return *law, event.value, event.error_factor or 1, self.keys.get(event.id)

        first = group.members[0]
        for member in group.members:
            if facts(member) != facts(first):
                raise member.error(
                    f"{quote(member.id)} and {quote(first.id)} are in the common-cause group "
                    f"{quote(group.cause.group)}, but their numbers differ. Give all its members "
                    "the same value, times and error factor, or link them all to one question."
                )

    def _check_values(self) -> None:
        hours = np.array([self.mission.hours])
        evaluation, values = Evaluation(hours), self.base.copy()
        for name, formula in self._formulas.items():
            value = values[self.rows[name]] = evaluation.of(formula).item()
            if name in self._expansion.tree.in_use and not 0 <= value <= 1:
                raise self.items[name].error(
                    f"The expression of {quote(name)} gives {value:g} after {hours[0]:,g} hours, "
                    "which is no probability. Correct it, or shorten the mission."
                )
        for fork, rows in zip(self._expansion.tree.of_kind(FORK), self.forks, strict=True):
            self._check_fork(fork, [self.names[row] for row in rows], float(values[rows].sum()))

    def _check_fork(self, fork: Event, branches: list[str], total: float) -> None:
        adding = f"{listing([quote(name) for name in branches])} add up to {scientific(total, 4)}"
        remedy = "Leave one branch without a number, to take what the others leave."
        if total > 1 + _ROUNDING:
            raise fork.error(f"The branches {adding}, and at most one of them occurs. {remedy}")
        if len(branches) < len(fork.inputs):
            return
        if total < 1 - _ROUNDING:
            self.warnings.append(
                f"The branches {adding}, so the rest of {quote(fork.name)} leads nowhere. {remedy}"
            )
        elif any(is_uncertain(self.items[name]) or name in self._drawn for name in branches):
            raise fork.error(f"The branches {adding}, so none has room to be uncertain. {remedy}")


class Variables:
    """The rows of ``Numbers.of_items`` that the variables take, in a diagram's order."""

    def __init__(self, expansion: Expansion, numbers: Numbers, order: Sequence[str]) -> None:
        self._expansion, self._numbers = expansion, numbers
        self.listed = [expansion.variables[name] for name in order]
        self.owners = np.array([numbers.rows.get(v.owner, 0) for v in self.listed], dtype=np.intp)
        self._fixed = [row for row, v in enumerate(self.listed) if v.role in (LINK, LEAK)]
        self._choices = {v.owner: row for row, v in enumerate(self.listed) if v.role == CHOICE}
        group_of = {m.id: name for name, group in expansion.groups.items() for m in group.members}
        self._causes: dict[str, list[int]] = {name: [] for name in expansion.groups}
        for row, variable in enumerate(self.listed):
            if variable.role == CAUSE:
                self._causes[group_of[variable.members[0]]].append(row)

    def probabilities(self, items: Floats, hours: Floats, draws: Draws | None = None) -> Floats:
        """Variable by case by time."""
        found = self.unconditional(items, hours, draws)
        for rows in self._numbers.forks:
            self.choose(found, rows, items[rows])
        return found

    def unconditional(self, items: Floats, hours: Floats, draws: Draws | None = None) -> Floats:
        """As ``probabilities``, but a fork's choice has its branch's own probability."""
        found = items[self.owners] if len(items) else np.zeros((len(self.owners), *items.shape[1:]))
        for row in self._fixed:
            found[row] = self.listed[row].probability
        for name, rows in self._causes.items():
            shares = self._numbers.shares(self._expansion.groups[name], hours, draws)
            for row in rows:
                found[row] *= shares[self.listed[row].level]
        return found

    def choose(self, found: Floats, branches: Sequence[int], chances: Floats) -> None:
        """Set a fork's choices in ``found``, so that its ``branches`` have these ``chances``."""
        left = np.ones(chances.shape[1:])
        for branch, chance in zip(branches, chances, strict=True):
            takes_the_rest = (chance > 0) & (chance >= left * (1 - 1e-12))
            share = chance / np.where(left > chance, left, 1)
            found[self._choices[self._numbers.names[branch]]] = np.where(takes_the_rest, 1, share)
            left = left - chance


def _numbered(event: Event, values: Values) -> Event:
    """With the rate that it takes, and with an ``expression`` only if that is in use."""
    if event.id in values.keys:
        return event.with_value(values.values[event.id])
    if event.expression and not event.formula:
        return replace(event, expression=None)
    return event


def _base(event: Event) -> float:
    if event.kind == INITIATOR or event.expression:
        return 1.0
    return event.value or 0.0


def is_uncertain(event: Event) -> bool:
    """Whether it has an error factor above 1, or a deviate in a formula.

    Example:
        >>> from riskmodels.methods.trees import Event
        >>> is_uncertain(Event("valve", "basic", probability=0.1, error_factor=3))
        True
    """
    factors = event.common_cause.factors if event.common_cause else ()
    formulas = [f for f in (event.expression, *factors) if isinstance(f, Expression)]
    return (event.error_factor or 1) > 1 or any(formula.is_uncertain for formula in formulas)


def has_uncertain_data(tree: Tree) -> bool:
    """Whether any of its events is uncertain.

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> valve = Event("valve", "basic", probability=0.1, error_factor=3)
        >>> has_uncertain_data(Tree.of(Event("leak", "or", ("valve",)), valve))
        True
    """
    return any(map(is_uncertain, tree.events.values()))


def _unavailability(event: Event, rates: Floats, hours: Floats) -> Floats:
    if event.test_interval:
        return laws.tested(rates, event.test_interval, hours)
    if event.repair_time:
        return laws.repaired(rates, 1 / event.repair_time, hours)
    return laws.unrepaired(rates, hours)

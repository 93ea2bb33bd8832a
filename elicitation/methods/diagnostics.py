"""Signs that a rate should not be taken at face value."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elicitation.methods.jackknife import omissions
from elicitation.methods.rates import (
    Method,
    Rates,
    compute_rates,
    onisawa,
)
from elicitation.methods.trapezoids import centre_of_area, similarities, trapezoids
from surveys.methods.panel import Floats, Panel
from surveys.methods.scales import Scale

# A panel is split when a quarter of it lies this far in possibility from another quarter.
SPLIT_GAP = 0.4
FEWEST_FOR_STRAIGHT_LINING = 3


class Subgroup(NamedTuple):
    experts: int
    rates: Rates


def agreement(counts: Floats, scale: Scale) -> Floats:
    """The mean similarity between two respondents: 1 when all agree, NaN with fewer than two."""
    experts = counts.sum(axis=1)
    alike = ((counts @ similarities(scale)) * counts).sum(axis=1) - experts
    pairs = experts * (experts - 1)
    return np.divide(alike, pairs, out=np.full(len(counts), np.nan), where=pairs > 0)


def is_split(counts: Floats, scale: Scale) -> list[bool]:
    centres = centre_of_area(trapezoids(scale))
    order = np.argsort(centres)
    quarter = counts.sum(axis=1, keepdims=True) / 4

    def quartile(way: NDArray[np.intp]) -> Floats:
        return centres[way][(counts[:, way].cumsum(axis=1) >= quarter).argmax(axis=1)]

    low, high = quartile(order), quartile(order[::-1])
    return ((high - low >= SPLIT_GAP - 1e-9) & (quarter[:, 0] > 0)).tolist()


class WithoutOne(NamedTuple):
    rates: Floats
    experts: list[str | None]


def leave_one_out(panel: Panel, method: Method) -> WithoutOne:
    """Each event's rate without the one expert whose absence moves it most, and that expert."""
    full = compute_rates(panel, method).rates
    without = np.full(len(panel.events), np.nan)
    experts: list[str | None] = [None] * len(panel.events)
    for event, omitted in enumerate(omissions(panel, method, everyone=True)):
        rates = onisawa(omitted.possibilities, method.criterion)
        if not np.isnan(rates).all():
            most = np.nanargmax(np.abs(rates - full[event]))
            without[event] = rates[most]
            experts[event] = panel.experts[omitted.examples[most]]
    return WithoutOne(without, experts)


def straight_liners(panel: Panel) -> list[str]:
    """The experts who gave one answer throughout."""
    given = panel.codes > 0
    highest = panel.codes.max(axis=1, initial=0)
    same = ((panel.codes == highest[:, None]) | ~given).all(axis=1)
    flagged = same & (given.sum(axis=1) >= FEWEST_FOR_STRAIGHT_LINING)
    return [panel.experts[index] for index in np.flatnonzero(flagged).tolist()]


def subgroup_rates(panel: Panel, key: str, method: Method, most: int = 12) -> dict[str, Subgroup]:
    """For each of the commonest answers to a background question: its experts, and their rates."""
    members: dict[str, list[int]] = {}
    for index, answer in enumerate(panel.answers_to(key)):
        if answer:
            members.setdefault(answer, []).append(index)
    groups = {}
    for answer, rows in sorted(members.items(), key=lambda pair: -len(pair[1]))[:most]:
        experts = tuple(panel.experts[row] for row in rows)
        part = replace(panel, experts=experts, codes=panel.codes[rows], scores=panel.scores[rows])
        groups[answer] = Subgroup(len(rows), compute_rates(part, method))
    return groups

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
    """Each event's mean similarity between two respondents.

    Args:
        counts: Event by term: how many experts chose it, as floats.
        scale: The scale of those terms.

    Returns:
        For each event, 1 when all agree, and NaN with fewer than two respondents.

    Assumptions:
        Scores are ignored. Chance agreement is not taken off, so even random answers score well
        above 0.

    Source:
        Likelypath's own. See docs/methods.md, "Checks on a rate".

    Example:
        >>> import numpy as np
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> counts = np.array([[0, 2, 0, 0, 0, 0, 0], [0, 1, 0, 0, 0, 1, 0.0]])
        >>> agreement(counts, SEVEN_POINT).round(3).tolist()  # Low and Low; Low and High
        [1.0, 0.4]
    """
    experts = counts.sum(axis=1)
    alike = ((counts @ similarities(scale)) * counts).sum(axis=1) - experts
    pairs = experts * (experts - 1)
    return np.divide(alike, pairs, out=np.full(len(counts), np.nan), where=pairs > 0)


def is_split(counts: Floats, scale: Scale) -> list[bool]:
    """For each event, whether a quarter of its respondents lie far from another quarter.

    Args:
        counts: Event by term: how many experts chose it, as floats.
        scale: The scale of those terms.

    Assumptions:
        Far is ``SPLIT_GAP`` or more in possibility, and scores are ignored. It is a rule of thumb
        and no test: in a panel of four, two experts are enough.

    Source:
        Likelypath's own. See docs/methods.md, "Checks on a rate".

    Example:
        >>> import numpy as np
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> counts = np.array([[0, 2, 0, 2, 0, 0, 0], [0, 2, 0, 0, 0, 2, 0.0]])
        >>> is_split(counts, SEVEN_POINT)  # Low against Medium; Low against High
        [False, True]
    """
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
    """Each event's rate without the one expert whose absence moves it most, and that expert.

    Args:
        panel: The experts' ratings and scores.
        method: How to pool them, and the safety criterion.

    Returns:
        An entry for each event: NaN and None where no rate is left without its respondent.

    Assumptions:
        A move is a difference of rates, not a ratio, so a rise counts for more than a fall by the
        same factor. Two outliers who agree can hide each other.

    Source:
        Likelypath's own. See docs/methods.md, "Checks on a rate".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.rates import Method
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> codes = np.array([[2], [2], [6]], dtype=np.uint8)  # Low, Low and High
        >>> panel = Panel(("leak",), tuple("ABC"), codes, np.ones(3), SEVEN_POINT)
        >>> rates, experts = leave_one_out(panel, Method())
        >>> rates.round(4).tolist(), experts  # without one Low, the rest pool to Medium
        ([0.005], ['A'])
    """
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
    """The experts who gave one answer throughout, and at least three answers.

    Args:
        panel: The experts' ratings.

    Assumptions:
        It suggests inattention and does not prove it: the events may really be alike.

    Source:
        Likelypath's own. See docs/methods.md, "Checks on a rate".

    Example:
        >>> import numpy as np
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> codes = np.array([[4, 4, 4], [4, 4, 0], [4, 5, 4]], dtype=np.uint8)
        >>> straight_liners(Panel(tuple("xyz"), tuple("ABC"), codes, np.ones(3), SEVEN_POINT))
        ['A']
    """
    given = panel.codes > 0
    highest = panel.codes.max(axis=1, initial=0)
    same = ((panel.codes == highest[:, None]) | ~given).all(axis=1)
    flagged = same & (given.sum(axis=1) >= FEWEST_FOR_STRAIGHT_LINING)
    return [panel.experts[index] for index in np.flatnonzero(flagged).tolist()]


def subgroup_rates(panel: Panel, key: str, method: Method, most: int = 12) -> dict[str, Subgroup]:
    """For each of the commonest answers to a background question: its experts, and their rates.

    Args:
        panel: The experts' ratings, scores and backgrounds.
        key: A criterion's key, or "field". Experts who did not answer it are in no group.
        method: How to pool each group.
        most: How many groups to give, largest first.

    Assumptions:
        Each group is pooled on its own, without measured rates. No test of significance is made,
        and small groups differ by chance.

    Source:
        Likelypath's own. See docs/methods.md, "Checks on a rate".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.rates import Method
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> codes = np.array([[2], [6]], dtype=np.uint8)  # Low and High
        >>> fields = [{"field": "Port"}, {"field": "Ship"}]
        >>> panel = Panel(("x",), ("A", "B"), codes, np.ones(2), SEVEN_POINT, backgrounds=fields)
        >>> ship = subgroup_rates(panel, "field", Method())["Ship"]
        >>> ship.experts, ship.rates.possibilities.round(3).tolist()
        (1, [0.8])
    """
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

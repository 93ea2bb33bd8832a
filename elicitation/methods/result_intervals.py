"""The jackknife's intervals for what is worked out from several rates, such as a top event."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elicitation.methods.jackknife import (
    least_variances,
    possibility_variances,
    scale_ends,
    student,
)
from elicitation.methods.pooling.method import Tallies
from elicitation.methods.rates import (
    Method,
    compute_rates,
    onisawa,
    pooled_possibilities,
)
from surveys.methods.panel import Floats, Panel

# A model is worked out once for each expert left out, so a larger panel is left out in groups.
MOST_GROUPS = 200

# Results closer than this, relatively, differ only by rounding.
_SAME = 1e-12


class Spread(NamedTuple):
    """How far another panel could move a result, or its logarithm."""

    deviation: float
    degrees: float
    bias: float
    on_logarithms: bool

    def widen(self, value: Floats | float, change: Floats | float) -> Floats:
        """``value`` moved by ``change``, and on that side by the correction for bias too."""
        moved = change + np.where(change * self.bias < 0, -self.bias, 0)
        if self.on_logarithms:
            return value * np.exp(np.minimum(moved, 500))
        return np.maximum(value + moved, 0)


class Jackknife:
    """Intervals for anything that is worked out from a panel's rates.

    ``cases`` has a row for each event and a column for each set of rates to work it out from: the
    panel's own; without each expert; with each rate a little lower; and with each a little higher.
    Give ``interval`` the result for every column.

    Args:
        panel: The experts' ratings and scores. Every event must have a rate. Above ``MOST_GROUPS``
            experts, the rows' order sets the groups.
        method: How to pool them, and the safety criterion.

    Assumptions:
        The result is a probability that changes smoothly with the rates, and the experts are an
        independent sample of their kind. A bias that they all share is not covered. Experts would
        differ on an event that only one answered as much as they do on the others.

    Source:
        The jackknife on logarithms, with Student's t and Satterthwaite's degrees of freedom. The
        floor is Likelypath's own. See docs/methods.md, "Intervals".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.rates import Method
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> all_medium = np.full((5, 1), 4, dtype=np.uint8)
        >>> panel = Panel(("valve",), tuple("ABCDE"), all_medium, np.ones(5), SEVEN_POINT)
        >>> jackknife = Jackknife(panel, Method())
        >>> both_fail = jackknife.cases[0] ** 2  # two such valves: 2.5e-05
        >>> [f"{end:.1e}" for end in jackknife.interval(both_fail)]
        ['1.4e-05', '4.3e-05']
    """

    def __init__(self, panel: Panel, method: Method) -> None:
        own = compute_rates(panel, method)
        self._floors = least_variances(panel)
        self._variances, self.respondents = possibility_variances(panel, method)
        # Leaving out an event's only respondent shows nothing. It borrows the others' spread.
        self._is_lone = lone = self.respondents == 1
        lenders = ~lone & (self._floors > 0)
        if lenders.any():
            self._floors[lone] *= np.mean(self._variances[lenders] / self._floors[lenders])
            self._variances[lone] = self._floors[lone]
        without, self._answered = _leave_out_groups(panel, method)
        without = np.where(np.isnan(without), own.possibilities[:, None], without)

        lowest, highest = scale_ends(panel)
        lower = np.maximum(own.possibilities - np.sqrt(self._floors), lowest)
        higher = np.minimum(own.possibilities + np.sqrt(self._floors), highest)
        self._spans = higher - lower
        self.cases = np.hstack(
            [
                own.rates[:, None],
                onisawa(without, method.criterion),
                _each_changed(own.rates, onisawa(lower, method.criterion)),
                _each_changed(own.rates, onisawa(higher, method.criterion)),
            ]
        )

    @property
    def is_shift(self) -> NDArray[np.bool_]:
        """Which of ``cases`` move one rate by its least deviation."""
        return np.arange(self.cases.shape[1]) > self._answered.shape[1]

    def interval(self, results: Floats, ceiling: float = 1) -> tuple[float, float] | None:
        """The 90% interval of a probability, from its value in each of ``cases``.

        It is None where one expert is behind it, and has no width where none is. A frequency has
        no ``ceiling``.
        """
        estimate, spread = float(results[0]), self.spread(results)
        if spread is None:
            return None
        margin = student(spread.degrees) * spread.deviation
        low, high = spread.widen(estimate, -margin), spread.widen(estimate, margin)
        return float(low), max(min(float(high), ceiling), estimate)

    def spread(self, results: Floats) -> Spread | None:
        """None where one expert is behind the results."""
        estimate = float(results[0])
        on_logarithms = bool((results > 0).all())
        changes = np.log(results / estimate) if on_logarithms else results - estimate
        changes[np.abs(results - estimate) <= _SAME * estimate] = 0
        events, groups = self._answered.shape
        without, lower, higher = np.split(changes[1:], [groups, groups + events])
        slopes = np.divide(higher - lower, self._spans, out=np.zeros(events), where=self._spans > 0)

        involved = self._answered[slopes != 0].any(axis=0) | (without != 0)
        n = int(involved.sum())
        if n == 0:
            return Spread(0, 1, 0, on_logarithms)
        if n == 1:
            return None
        without = without[involved]
        lone_bias = (lower + higher)[self._is_lone].sum() / 2
        bias = (n - 1) * without.mean() + lone_bias
        variance = max((n - 1) * without.var(), slopes**2 @ self._floors)
        return Spread(np.sqrt(variance), min(n - 1, self._degrees(slopes)), bias, on_logarithms)

    def _degrees(self, slopes: Floats) -> float:
        """Satterthwaite's, which are few where a result turns on a question that few answered."""
        parts = slopes**2 * self._variances
        if not parts.any():
            return np.inf
        shares = parts / parts.sum()
        degrees = self.respondents - 1
        degrees[self._is_lone] = max(degrees.sum(), 1)  # Those of the spread that it borrows.
        return float(1 / (shares**2 / degrees).sum())


def _each_changed(rates: Floats, changed: Floats) -> Floats:
    cases = np.repeat(rates[:, None], len(rates), axis=1)
    np.fill_diagonal(cases, changed)
    return cases


def _leave_out_groups(panel: Panel, method: Method) -> tuple[Floats, NDArray[np.bool_]]:
    """Event by group: the possibility without the group, and whether it has a say in the event."""
    experts, size = len(panel.experts), len(panel.scale.terms) + 1
    count = min(experts, MOST_GROUPS)
    # Shuffled, because groups that were dealt from sorted rows would be too much alike.
    groups = np.random.default_rng(0).permutation(experts) % count
    has_say = method.has_say(panel.scores)
    possibilities = np.zeros((len(panel.events), count))
    answered = np.zeros(possibilities.shape, dtype=bool)
    others = 1 - np.eye(count)
    for event, codes in enumerate(np.ascontiguousarray(panel.codes.T)):
        cells = groups * size + codes
        counts = np.bincount(cells, minlength=count * size).reshape(count, size)[:, 1:]
        scores = np.bincount(cells, panel.scores, count * size).reshape(count, size)[:, 1:]
        possibilities[event] = pooled_possibilities(
            Tallies(others @ counts, others @ scores), panel.scale, method
        )
        answered[event, groups[has_say & (codes > 0)]] = True
    return possibilities, answered

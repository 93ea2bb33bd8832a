"""Carrying resampled panels through the rates, the tree and the network."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from elicitation.methods.resampling import LEVEL, distinct_draws
from elicitation.methods.review import Settings
from likelypath.text import Names
from riskmodels.methods.graphs import TIE, Route
from riskmodels.methods.networks import Network
from riskmodels.methods.outcomes import BestPaths, NetworkCases, TreeCases
from surveys.methods.panel import Floats, Panel

# A path is a clear winner when it is the most probable in at least this share of the draws.
CLEAR = 0.8
MOST_PATHS = 10

_CELLS = 2_000_000
_DRAWS_FOR_QUESTIONS = 500


@dataclass(frozen=True)
class Spread:
    """A result in every distinct draw, and how often each was drawn."""

    values: Floats
    weights: np.ndarray

    @property
    def interval(self) -> tuple[float, float]:
        tail = (1 - LEVEL) / 2
        low, high = np.quantile(np.repeat(self.values, self.weights), [tail, 1 - tail])
        return float(low), float(high)

    def share_above(self, value: float) -> float:
        return float(np.average(self.values > value * (1 + TIE), weights=self.weights))


@dataclass(frozen=True)
class Contender:
    nodes: tuple[str, ...]
    share: float
    probability: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Uncertainty:
    """``questions`` gives each question's share of the variance of the target's probability."""

    target: Spread
    outcomes: dict[str, Spread]
    contenders: list[Contender]
    questions: dict[str, float]


def _draws(
    panel: Panel, settings: Settings, resamples: int, size: int
) -> Iterator[tuple[Floats, np.ndarray]]:
    """Question by draw, in chunks for a model of ``size`` edges. Measured rates do not vary."""
    names = Names(panel.events)
    step = max(1, _CELLS // size)
    for rates, weights in distinct_draws(
        settings.weigh(panel), settings.method, resamples, settings.seed
    ):
        for event, measurement in settings.measured.items():
            rates[:, panel.events.index(names.find(event) or event)] = measurement.rate
        for start in range(0, len(rates), step):
            yield rates[start : start + step].T, weights[start : start + step]


def propagate(
    cases: TreeCases | NetworkCases,
    network: Network,
    sources: Sequence[str],
    targets: Sequence[str],
    panel: Panel,
    settings: Settings,
    leading: Sequence[tuple[str, ...]],
    report: Callable[[float, str], None],
) -> Uncertainty:
    """``leading`` are the best paths at the panel's own rates, listed even if they never win."""
    resamples, size = settings.resamples or 1, len(network.tails) + len(network.ids)
    search = BestPaths(network, sources, targets)
    exact = isinstance(cases, TreeCases)
    ends = (
        {}
        if exact
        else {name: BestPaths(network, sources, [name]) for name in network.targets[:MOST_PATHS]}
    )
    wins: Counter[Route] = Counter()
    series: dict[str | None, list[Floats]] = {}
    counts: list[np.ndarray] = []
    for rates, weights in _draws(panel, settings, resamples, size):
        report(0.2 + 0.4 * sum(map(np.sum, counts)) / resamples, "Resampling the panel")
        outcomes, edges = cases.evaluate(rates)
        outcomes |= {name: paths.probabilities(edges) for name, paths in ends.items()}
        own = outcomes[targets[0]] if exact else search.probabilities(edges)
        for name, values in [(None, own), *outcomes.items()]:
            series.setdefault(name, []).append(values)
        wins.update(search.shares(edges, weights))
        counts.append(weights)
    drawn = np.concatenate(counts)
    spreads = {name: Spread(np.concatenate(parts), drawn) for name, parts in series.items()}

    for nodes in leading:
        wins.setdefault(tuple(network.index[name] for name in nodes), 0)
    steps = {route: search.edges_of(route) for route in wins}
    contenders = {
        route: Contender(
            tuple(network.ids[n] for n in route),
            share / resamples,
            float(network.probabilities[steps[route]].prod()),
        )
        for route, share in wins.items()
    }
    order = sorted(
        wins,
        key=lambda r: (
            -round(contenders[r].share, 12),
            -contenders[r].probability,
            contenders[r].nodes,
        ),
    )
    shown = [
        r for place, r in enumerate(order) if place < MOST_PATHS or contenders[r].nodes in leading
    ]
    # The paths are known only now, so the same draws are made again for their intervals.
    report(0.6, "Working out each path's interval")
    products = [
        [edges[steps[route]].prod(axis=0) for route in shown]
        for edges in (
            cases.evaluate(rates)[1] for rates, _ in _draws(panel, settings, resamples, size)
        )
    ]
    for route, parts in zip(shown, zip(*products, strict=True), strict=True):
        low, high = Spread(np.concatenate(parts), drawn).interval
        contenders[route] = replace(contenders[route], low=low, high=high)

    target = spreads.pop(None)
    return Uncertainty(
        target,
        {name: spread for name, spread in spreads.items() if name is not None},
        [contenders[route] for route in order],
        _question_shares(cases, search, targets[0], panel, settings, size),
    )


def _question_shares(
    cases: TreeCases | NetworkCases,
    search: BestPaths,
    target: str,
    panel: Panel,
    settings: Settings,
    size: int,
) -> dict[str, float]:
    """The variance that each question causes while the others keep their rates, as shares."""
    used = np.unique(cases.rows[cases.rows >= 0]).tolist()
    if isinstance(cases, TreeCases):
        # The target is linear in each event's probability, with Birnbaum's measure as the slope.
        slopes = cases.diagram.conditionals(cases.roots[target], cases.base).difference
        slope = np.bincount(cases.rows + 1, slopes, len(panel.events) + 1)[1:]
        resamples = settings.resamples or 1
    else:
        resamples = min(settings.resamples or 1, _DRAWS_FOR_QUESTIONS)
        centre = search.probabilities(cases.base[:, None])[0]
    point = {row: cases.base[cases.rows == row][0] for row in used}
    sums, squares = np.zeros((2, len(panel.events)))
    for rates, weights in _draws(panel, settings, resamples, size):
        for row in used:
            if isinstance(cases, TreeCases):
                change = slope[row] * (rates[row] - point[row])
            else:
                edges = np.where((cases.rows == row)[:, None], rates[row], cases.base[:, None])
                change = search.probabilities(edges) - centre
            sums[row] += weights @ change
            squares[row] += weights @ change**2
    variances = np.maximum(squares / resamples - (sums / resamples) ** 2, 0)
    ranked = sorted(
        (row for row in used if variances[row] > 1e-12 * variances.max()),
        key=lambda row: -variances[row],
    )
    return {panel.events[row]: float(variances[row] / variances.sum()) for row in ranked}

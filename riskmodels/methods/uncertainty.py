"""Carrying a panel's uncertainty through the rates, the tree and the network.

Intervals come from the jackknife. Draws of the panel tell how often each path wins, and which
questions matter.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from elicitation.methods.jackknife import Jackknife
from elicitation.methods.resampling import distinct_draws, in_standard_order
from elicitation.methods.review import Settings
from likelypath.text import Names
from riskmodels.methods.causes import Nodes, needs_in_network, needs_in_tree
from riskmodels.methods.graphs import TIE, Route
from riskmodels.methods.networks import Network
from riskmodels.methods.outcomes import BestPaths, NetworkCases, TreeCases
from surveys.methods.panel import Floats, Panel

# A cause is a clear winner when it is the most probable in at least this share of the draws.
CLEAR = 0.8
MOST_PATHS = 10

_CELLS = 2_000_000
# Where the target is not linear in a rate, it is worked out at this many values of that rate.
_CURVE_POINTS = 49

Interval = tuple[float, float] | None


@dataclass(frozen=True)
class Contender:
    """``cause`` names the basic events that the path needs."""

    nodes: Nodes
    share: float
    probability: float
    cause: Nodes
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Cause:
    """The paths that need the same basic ``events``, with their summed ``share`` of the draws."""

    events: Nodes
    share: float
    paths: int


@dataclass
class Series:
    """The target's probability and each outcome's, in each of many sets of rates."""

    target: Floats = field(default_factory=lambda: np.zeros(0))
    outcomes: dict[str, Floats] = field(default_factory=dict)

    def extend(self, more: "Series") -> None:
        self.target = np.append(self.target, more.target)
        for name, values in more.outcomes.items():
            self.outcomes[name] = np.append(self.outcomes.get(name, []), values)


@dataclass(frozen=True)
class Uncertainty:
    """``cases`` holds the results for the jackknife, and ``draws`` those of each distinct draw.

    ``questions`` gives each question's share of the variance of the target's probability.
    """

    jackknife: Jackknife
    cases: Series
    draws: Series
    times_drawn: np.ndarray
    contenders: list[Contender]
    causes: list[Cause]
    questions: dict[str, float]

    def share_above(self, drawn: Floats, value: float) -> float:
        return float(np.average(drawn > value * (1 + TIE), weights=self.times_drawn))


class Evaluator:
    """A model's results for sets of rates, which have a row for each question and are columns.

    ``ends`` are the outcomes of a plain network, each of which needs a search of its own.
    """

    def __init__(
        self,
        model: TreeCases | NetworkCases,
        network: Network,
        sources: Sequence[str],
        targets: Sequence[str],
        ends: Sequence[str] = (),
    ) -> None:
        self.model, self.network = model, network
        self._sources, self._targets = sources, targets
        self._ends = {name: BestPaths(network, sources, [name]) for name in ends}
        self.step = max(1, _CELLS // (len(network.tails) + len(network.ids)))

    @cached_property
    def search(self) -> BestPaths:
        return BestPaths(self.network, self._sources, self._targets)

    def chunks(self, rates: Floats) -> Iterator[Floats]:
        for start in range(0, rates.shape[1], self.step):
            yield rates[:, start : start + self.step]

    def evaluate(self, rates: Floats) -> tuple[Series, Floats]:
        """The outcomes, and each edge's probability."""
        outcomes, edges = self.model.evaluate(rates)
        outcomes |= {name: paths.probabilities(edges) for name, paths in self._ends.items()}
        return Series(self._target(outcomes, edges), outcomes), edges

    def target(self, rates: Floats) -> Floats:
        parts = [self._target(*self.model.evaluate(part)) for part in self.chunks(rates)]
        return np.concatenate(parts)

    def _target(self, outcomes: Mapping[str, Floats], edges: Floats) -> Floats:
        if isinstance(self.model, TreeCases):
            return outcomes[self._targets[0]]
        return self.search.probabilities(edges)

    def needs(self, paths: Sequence[Nodes]) -> dict[Nodes, Nodes]:
        if isinstance(self.model, TreeCases):
            return needs_in_tree(self.model.tree, self.model.events, paths)
        return needs_in_network(self.network, paths)


def panel_behind(panel: Panel, settings: Settings, used: Collection[str]) -> Panel:
    """The ``used`` questions that are not measured, and the experts who have a say in them."""
    panel = settings.weigh(panel)
    names = Names(panel.events)
    measured = {names.find(event) for event in settings.measured}
    rated = panel.codes[panel.scores > 0].max(axis=0, initial=0)
    columns = [
        column
        for column, event in enumerate(panel.events)
        if rated[column] and event in used and event not in measured
    ]
    codes = panel.codes[:, columns]
    rows = np.flatnonzero(codes.any(axis=1) & settings.method.has_say(panel.scores))
    prompts = panel.questions
    part = Panel(
        events=tuple(panel.events[column] for column in columns),
        experts=tuple(panel.experts[row] for row in rows),
        codes=codes[rows],
        scores=panel.scores[rows],
        scale=panel.scale,
        prompts=[prompts[column] for column in columns],
    )
    return in_standard_order(part) if columns else part


def propagate(
    evaluator: Evaluator,
    panel: Panel,
    settings: Settings,
    leading: Sequence[Nodes],
    report: Callable[[float, str], None],
) -> Uncertainty:
    """``leading`` are the best paths at the panel's own rates, listed even if they never win."""
    resamples, network = settings.resamples or 1, evaluator.network
    wins: Counter[Route] = Counter()
    draws, times_drawn = Series(), np.zeros(0, dtype=np.intp)
    least, most = np.ones(len(panel.events)), np.zeros(len(panel.events))
    for rates, times in _draws(panel, settings, evaluator.step):
        report(0.2 + 0.4 * times_drawn.sum() / resamples, "Resampling the panel")
        series, edges = evaluator.evaluate(rates)
        draws.extend(series)
        times_drawn = np.append(times_drawn, times)
        wins.update(evaluator.search.shares(edges, times))
        least, most = np.minimum(least, rates.min(axis=1)), np.maximum(most, rates.max(axis=1))
    for nodes in leading:
        wins.setdefault(tuple(network.index[name] for name in nodes), 0)
    contenders, steps = _contenders(evaluator, wins, resamples)

    report(0.6, "Working out the intervals")
    jackknife = Jackknife(panel, settings.method)
    shown = [
        place
        for place, contender in enumerate(contenders)
        if place < MOST_PATHS or contender.nodes in leading
    ]
    cases = Series()
    products: dict[int, list[Floats]] = {place: [] for place in shown}
    for rates in evaluator.chunks(jackknife.cases):
        series, edges = evaluator.evaluate(rates)
        cases.extend(series)
        for place in shown:
            products[place].append(edges[steps[contenders[place].nodes]].prod(axis=0))
    for place in shown:
        if interval := jackknife.interval(np.concatenate(products[place])):
            contenders[place] = replace(contenders[place], low=interval[0], high=interval[1])

    curves = _curves(evaluator, jackknife.cases[:, 0], least, most)
    return Uncertainty(
        jackknife,
        cases,
        draws,
        times_drawn,
        contenders,
        _causes(contenders),
        _question_shares(curves, panel, settings),
    )


def _draws(panel: Panel, settings: Settings, step: int) -> Iterator[tuple[Floats, np.ndarray]]:
    """Question by draw, and how often each draw was made, at most ``step`` draws at a time."""
    resamples = settings.resamples or 1
    for rates, times in distinct_draws(panel, settings.method, resamples, settings.seed):
        for start in range(0, len(rates), step):
            yield rates[start : start + step].T, times[start : start + step]


def _contenders(
    evaluator: Evaluator, wins: Mapping[Route, float], resamples: int
) -> tuple[list[Contender], dict[Nodes, list[int]]]:
    """The paths, most often winning first, and the edges of each."""
    network = evaluator.network
    routes = {tuple(network.ids[node] for node in route): route for route in wins}
    steps = {nodes: evaluator.search.edges_of(route) for nodes, route in routes.items()}
    needs = evaluator.needs(list(routes))
    contenders = [
        Contender(
            nodes,
            share=wins[route] / resamples,
            probability=float(network.probabilities[steps[nodes]].prod()),
            cause=needs[nodes],
        )
        for nodes, route in routes.items()
    ]
    contenders.sort(key=lambda path: (-round(path.share, 12), -path.probability, path.nodes))
    return contenders, steps


def _causes(contenders: Sequence[Contender]) -> list[Cause]:
    by_cause: dict[Nodes, list[Contender]] = {}
    for contender in contenders:
        by_cause.setdefault(contender.cause, []).append(contender)
    causes = [
        Cause(
            events,
            share=min(sum(path.share for path in paths), 1),
            paths=sum(path.share > 0 for path in paths),
        )
        for events, paths in by_cause.items()
    ]
    return sorted(causes, key=lambda cause: -round(cause.share, 12))


def _curves(
    evaluator: Evaluator, own: Floats, least: Floats, most: Floats
) -> dict[int, tuple[Floats, Floats]]:
    """For each question that varies: values of its rate alone, and the change in the target."""
    model = evaluator.model
    slopes = model.slopes(len(own)) if isinstance(model, TreeCases) else {}
    centre = evaluator.target(own[:, None])[0]
    curves = {}
    for row in np.flatnonzero(most - least > TIE * most).tolist():
        if row in slopes:
            values = np.array([least[row], most[row]])
            curves[row] = values, slopes[row] * (values - own[row])
            continue
        # Closer together at the low end, where most draws of a rate lie.
        values = least[row] + (most[row] - least[row]) * np.linspace(0, 1, _CURVE_POINTS) ** 2
        rates = np.repeat(own[:, None], len(values), axis=1)
        rates[row] = values
        changes = evaluator.target(rates) - centre
        curves[row] = values, np.where(np.abs(changes) > 1e-13 * centre, changes, 0)
    return curves


def _question_shares(
    curves: Mapping[int, tuple[Floats, Floats]], panel: Panel, settings: Settings
) -> dict[str, float]:
    """The variance that each question causes while the others keep their rates, as shares."""
    resamples = settings.resamples or 1
    sums, squares = np.zeros((2, len(panel.events)))
    for rates, times in _draws(panel, settings, resamples):
        for row, (values, changes) in curves.items():
            change = np.interp(rates[row], values, changes)
            sums[row] += times @ change
            squares[row] += times @ change**2
    variances = np.maximum(squares / resamples - (sums / resamples) ** 2, 0)
    shares = {
        panel.events[row]: float(variances[row] / variances.sum())
        for row in curves
        if variances[row] > 1e-12 * variances.max()
    }
    return dict(sorted(shares.items(), key=lambda pair: (-round(pair[1], 12), pair[0])))

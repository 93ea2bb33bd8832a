"""Carrying the uncertainty of a panel and of data through the rates, the tree and the network.

Intervals come from the jackknife, and from samples of the distributions and the data. Draws of them
all tell how often each path wins.
"""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from elicitation.methods.resampling import in_standard_order
from elicitation.methods.result_intervals import Jackknife
from elicitation.methods.review import Settings
from likelypath.tables.ids import Ids
from riskmodels.methods.advice.contenders import Cause, Contender, Standings
from riskmodels.methods.advice.evaluating import Evaluator, Series, all_draws
from riskmodels.methods.advice.intervals import Interval, Intervals
from riskmodels.methods.advice.sensitivity import question_shares, shares_with_distributions
from riskmodels.methods.causes import Nodes
from riskmodels.methods.networks.graphs import TIE, Route
from surveys.methods.panel import Floats, Panel

# A cause is a clear winner when it is the most probable in at least this share of the draws.
CLEAR = 0.8
MOST_PATHS = 10


@dataclass(frozen=True)
class Uncertainty:
    """``cases`` holds the results for the jackknife, and ``draws`` those of each distinct draw.

    ``samples`` holds those at the pooled ratings as the distributions and the data vary. Where
    they do, ``cases`` has each of the jackknife's at a few samples in turn.
    ``ceilings`` are each outcome's, and ``questions`` their shares of the target's uncertainty.
    ``within_reach`` are the causes that come first when one rate moves by its least deviation.
    """

    intervals: Intervals
    cases: Series
    samples: Series
    ceilings: Mapping[str, float]
    target_ceiling: float
    draws: Series
    times_drawn: np.ndarray
    contenders: list[Contender]
    causes: list[Cause]
    questions: dict[str, float]
    answered_once: list[str]
    within_reach: set[Nodes]

    def of_target(self) -> Interval:
        return self.intervals.of(self.cases.target, self.samples.target, self.target_ceiling)

    def of_outcome(self, name: str) -> Interval:
        cases, samples = self.cases.outcomes.get(name), self.samples.outcomes.get(name)
        return self.intervals.of(cases, samples, self.ceilings[name])

    def of_all(self, combine: Callable[[Mapping[str, Floats]], Floats]) -> Interval:
        """Of a probability that ``combine`` works out from the outcomes."""
        cases, samples = (
            combine(s.outcomes) if s.outcomes else None for s in (self.cases, self.samples)
        )
        return self.intervals.of(cases, samples, 1)

    def share_above(self, drawn: Floats, value: float) -> float:
        return float(np.average(drawn > value * (1 + TIE), weights=self.times_drawn))


def panel_behind(panel: Panel, settings: Settings, used: Collection[str]) -> Panel:
    """The ``used`` questions that are not measured, and the experts who have a say in them.

    Args:
        panel: The whole panel.
        settings: Its weighting, its method and the measured rates.
        used: The codes of the questions that the model takes rates from, spelt as the panel does.

    Returns:
        A weighed panel in standard order, in which every question has a rate.

    Assumptions:
        What is left out counts as certain from here on, as a measured rate does.

    Source:
        Likelypath's own. See docs/methods.md, "Intervals".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.review import Settings
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> codes = np.array([[4, 2], [5, 0]], dtype=np.uint8)  # B skips the hose
        >>> panel = Panel(("valve", "hose"), ("A", "B"), codes, np.ones(2), SEVEN_POINT)
        >>> part = panel_behind(panel, Settings(), used={"hose"})
        >>> part.events, part.experts
        (('hose',), ('A',))
    """
    panel = settings.weigh(panel)
    names = Ids(panel.events)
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
    panel: Panel | None,
    settings: Settings,
    leading: Sequence[Nodes],
    report: Callable[[float, str], None],
) -> Uncertainty:
    """Carry a panel's uncertainty through a model: intervals, winning paths and questions' shares.

    Args:
        evaluator: The model, with a row of rates for each of the panel's events.
        panel: From ``panel_behind``; or None, where no rating is drawn again.
        settings: The method, the number of resamples and the seed.
        leading: The best paths at the panel's own rates, listed even if they never win.
        report: Called with the share of the work done and the name of the step.

    Assumptions:
        The experts are an independent sample of their kind, and other numbers are certain unless
        they have a distribution, an error factor or a deviate. Draws of a small panel vary too
        little, so a path's share overstates how firm it is.

    Source:
        The jackknife and the bootstrap, as docs/methods.md, "Intervals" and "Uncertainty", applies
        them.

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.review import Settings
        >>> from riskmodels.methods.advice.cases import NetworkCases
        >>> from riskmodels.methods.advice.evaluating import Evaluator
        >>> from riskmodels.methods.networks import Network, Node
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> edges = [("wear", "leak", 0.001), ("wear", "crack", 0.005), ("crack", "leak", 1)]
        >>> network = Network.of(edges, {"crack": Node(question="X1")})
        >>> all_medium = np.full((5, 1), 4, dtype=np.uint8)
        >>> panel = Panel(("X1",), tuple("ABCDE"), all_medium, np.ones(5), SEVEN_POINT)
        >>> cases = NetworkCases(network, {"X1": 0.005}, panel.events)
        >>> evaluator = Evaluator(cases, network, ["wear"], ["leak"])
        >>> paths, settings = [("wear", "crack", "leak")], Settings(resamples=20)
        >>> uncertainty = propagate(evaluator, panel, settings, paths, lambda share, step: None)
        >>> [(path.nodes, path.share) for path in uncertainty.contenders]
        [(('wear', 'crack', 'leak'), 1.0)]
    """
    resamples, network = settings.resamples or 1, evaluator.network
    wins: Counter[Route] = Counter()
    draws, times_drawn = Series(), np.zeros(0, dtype=np.intp)
    asked = len(panel.events) if panel else 0
    least, most = np.ones(asked), np.zeros(asked)
    for rates, times, data in all_draws(evaluator, panel, settings):
        report(0.2 + 0.4 * times_drawn.sum() / resamples, "Drawing the numbers again")
        series, edges = evaluator.evaluate(rates, data)
        draws.extend(series)
        times_drawn = np.append(times_drawn, times)
        wins.update(evaluator.search.shares(edges, times))
        least = np.minimum(least, rates[:asked].min(axis=1))
        most = np.maximum(most, rates[:asked].max(axis=1))
    for nodes in leading:
        wins.setdefault(tuple(network.index[name] for name in nodes), 0)
    standings = Standings(evaluator, wins, resamples)
    contenders, steps, drawn = standings.contenders, standings.steps, evaluator.drawn

    report(0.6, "Working out the intervals")
    jackknife = Jackknife(panel, settings.method) if panel else None
    shown = [c.nodes for i, c in enumerate(contenders) if i < MOST_PATHS or c.nodes in leading]
    cases, samples = (_Results({nodes: steps[nodes] for nodes in shown}) for _ in range(2))
    shifted_wins: Counter[Route] = Counter()
    own = jackknife.cases[:, :1] if jackknife else np.zeros((0, 1))
    if jackknife:
        for rates in evaluator.chunks(jackknife.cases):
            is_shift = jackknife.is_shift[len(cases.series.target) :][: rates.shape[1]]
            means = np.repeat(drawn.means[:, None], rates.shape[1], axis=1)
            series, edges = evaluator.evaluate(np.vstack([rates, means]))
            cases.add(series, edges)
            shifted_wins.update(evaluator.search.shares(edges, is_shift.astype(float)))
    if jackknife and evaluator.has_samples:
        cases = _Results({nodes: steps[nodes] for nodes in shown})
        for series, edges in evaluator.at_samples(jackknife.cases, settings.seed):
            cases.add(series, edges)
    if evaluator.has_samples:
        for rates, times, data in all_draws(evaluator, None, settings):
            pooled = np.repeat(own, len(times), axis=1)
            samples.add(*evaluator.evaluate(np.vstack([pooled, rates]), data))
    intervals = Intervals(jackknife, evaluator.has_samples, settings.seed, bool(drawn.questions))
    for place, contender in enumerate(contenders):
        nodes, ceiling = contender.nodes, evaluator.path_ceiling
        if nodes in shown and (ends := intervals.of(cases.of(nodes), samples.of(nodes), ceiling)):
            contenders[place] = replace(contender, low=ends[0], high=ends[1])

    questions, answered_once = {}, []
    if drawn.questions:
        questions = shares_with_distributions(evaluator, panel, settings)
    elif panel:
        questions = question_shares(evaluator, panel, settings, own[:, 0], least, most)
    if panel and jackknife:
        answered_once = [
            q for q, n in zip(panel.events, jackknife.respondents, strict=True) if n == 1
        ]
    near = [tuple(network.ids[n] for n in route) for route, won in shifted_wins.items() if won]
    return Uncertainty(
        intervals=intervals,
        cases=cases.series,
        samples=samples.series,
        ceilings={name: evaluator.model.ceiling(name) for name in draws.outcomes},
        target_ceiling=evaluator.ceiling,
        draws=draws,
        times_drawn=times_drawn,
        contenders=contenders,
        causes=standings.causes,
        questions=questions,
        answered_once=sorted(answered_once),
        within_reach=set(evaluator.needs(near).values()),
    )


class _Results:
    """The outcomes and some paths, in many cases. ``steps`` are those paths' edges."""

    def __init__(self, steps: Mapping[Nodes, list[int]]) -> None:
        self.series, self._steps = Series(), steps
        self._products: dict[Nodes, list[Floats]] = {nodes: [] for nodes in steps}

    def add(self, series: Series, edges: Floats) -> None:
        self.series.extend(series)
        for nodes, steps in self._steps.items():
            self._products[nodes].append(edges[steps].prod(axis=0))

    def of(self, nodes: Nodes) -> Floats | None:
        return np.concatenate(self._products[nodes]) if self._products[nodes] else None

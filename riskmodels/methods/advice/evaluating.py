"""A model's target and outcomes for many sets of a panel's rates."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

import numpy as np

from elicitation.methods.resampling import distinct_draws
from elicitation.methods.review import Settings
from riskmodels.methods.advice.cases import BestPaths, NetworkCases, TreeCases
from riskmodels.methods.causes import Nodes, needs_in_network, needs_in_tree
from riskmodels.methods.drawn import DrawnRates
from riskmodels.methods.networks import Network
from riskmodels.methods.values.draws import Draws, RepeatedDraws
from surveys.methods.panel import Floats, Panel
from surveys.methods.quantities import FREQUENCY

_CELLS = 2_000_000
# The jackknife is redone at some samples: as many as take about this many columns, within bounds.
_JACKKNIFE_COLUMNS, _FEWEST_JACKKNIVES, _MOST_JACKKNIVES = 20_000, 16, 128


@dataclass
class Series:
    """The target's probability and each outcome's, in each of many sets of rates."""

    target: Floats = field(default_factory=lambda: np.zeros(0))
    outcomes: dict[str, Floats] = field(default_factory=dict)

    def extend(self, more: "Series") -> None:
        self.target = np.append(self.target, more.target)
        for name, values in more.outcomes.items():
            self.outcomes[name] = np.append(self.outcomes.get(name, []), values)


class Evaluator:
    """A model's results for sets of rates, which have a row for each question and are columns.

    ``ends`` are the outcomes of a plain network, each of which needs a search of its own. The rows
    of the ``drawn`` questions come after the panel's.
    """

    def __init__(
        self,
        model: TreeCases | NetworkCases,
        network: Network,
        sources: Sequence[str],
        targets: Sequence[str],
        ends: Sequence[str] = (),
        drawn: DrawnRates | None = None,
    ) -> None:
        self.model, self.network = model, network
        self.drawn = drawn or DrawnRates(network)
        self.has_samples = model.is_uncertain or bool(self.drawn.questions)
        self._sources, self._targets = sources, targets
        self._ends = {name: BestPaths(network, sources, [name]) for name in ends}
        self.step = max(1, _CELLS // (len(network.tails) + len(network.ids) + len(model.base)))

    @property
    def ceiling(self) -> float:
        return self.model.ceiling(self._targets[0])

    @property
    def path_ceiling(self) -> float:
        from_sources = set(self._sources) <= set(self.network.sources)
        return math.inf if from_sources and self.network.quantity == FREQUENCY else 1

    @cached_property
    def search(self) -> BestPaths:
        return BestPaths(self.network, self._sources, self._targets)

    def chunks(self, rates: Floats) -> Iterator[Floats]:
        for start in range(0, rates.shape[1], self.step):
            yield rates[:, start : start + self.step]

    def evaluate(self, rates: Floats, draws: Draws | None = None) -> tuple[Series, Floats]:
        """The outcomes, and each edge's probability."""
        outcomes, edges = self.model.evaluate(rates, draws)
        outcomes |= {name: paths.probabilities(edges) for name, paths in self._ends.items()}
        return Series(self._target(outcomes, edges), outcomes), edges

    def at_samples(self, cases: Floats, seed: int) -> Iterator[tuple[Series, Floats]]:
        """As ``evaluate``, for each of a panel's ``cases`` in turn at the same few samples."""
        affordable = _JACKKNIFE_COLUMNS // cases.shape[1]
        once = Draws(min(max(affordable, _FEWEST_JACKKNIVES), _MOST_JACKKNIVES), seed)
        sample, step = self.drawn.sample(once), max(self.step // once.count, 1)
        for start in range(0, cases.shape[1], step):
            part = cases[:, start : start + step]
            times = part.shape[1]
            rates = np.vstack([np.repeat(part, once.count, axis=1), np.tile(sample, times)])
            yield self.evaluate(rates, RepeatedDraws(once, times))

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


def all_draws(
    evaluator: Evaluator, panel: Panel | None, settings: Settings
) -> Iterator[tuple[Floats, np.ndarray, Draws | None]]:
    """As ``draws_of``. Each draw has a sample of any distributions and uncertain data too.

    Args:
        evaluator: The model.
        panel: The weighed panel behind its rates, or None.
        settings: The method, the number of draws and the seed.

    Assumptions:
        The distributions and the data are independent of each other, and of the panel.

    Source:
        The bootstrap, joined to plain Monte Carlo. See docs/methods.md, "Uncertain data".

    Example:
        >>> from elicitation.methods.review import Settings
        >>> from riskmodels.methods.advice.cases import TreeCases
        >>> from riskmodels.methods.advice.evaluating import Evaluator
        >>> from riskmodels.methods.networks.mapping import map_tree
        >>> from riskmodels.methods.trees import Event, Tree
        >>> a = Event("a", "basic", probability=0.1, error_factor=2)
        >>> tree = Tree.of(Event("T", "or", ("a",)), a)
        >>> cases = TreeCases(tree, None, (), "T", "conditional")
        >>> evaluator = Evaluator(cases, map_tree(tree).network, ["source"], ["T"])
        >>> [draws.count for _, _, draws in all_draws(evaluator, None, Settings(resamples=50))]
        [50]
    """
    no_rates = [(np.zeros((0, 1)), np.array([settings.resamples or 1]))]
    batches = count()
    for rates, times in draws_of(panel, settings, evaluator.step) if panel else no_rates:
        if not evaluator.has_samples:
            yield rates, times, None
            continue
        for part in evaluator.chunks(np.repeat(rates, times, axis=1)):
            draws = Draws(part.shape[1], settings.seed, next(batches))
            sample = np.vstack([part, evaluator.drawn.sample(draws)])
            yield sample, np.ones(draws.count, dtype=np.intp), draws


def draws_of(panel: Panel, settings: Settings, step: int) -> Iterator[tuple[Floats, np.ndarray]]:
    """Question by draw, and how often each draw was made, at most ``step`` draws at a time.

    Args:
        panel: The experts' ratings and scores.
        settings: The method, the number of resamples and the seed. The panel must be weighed
            already.
        step: The most columns in a chunk.

    Assumptions:
        Those of ``distinct_draws``, whose draws these are. The same arguments give the same draws
        again.

    Source:
        The bootstrap of Efron (1979), "Bootstrap methods: another look at the jackknife".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.review import Settings
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> codes = np.array([[2], [6]], dtype=np.uint8)  # Low and High
        >>> panel = Panel(("leak",), ("A", "B"), codes, np.ones(2), SEVEN_POINT)
        >>> [rates.shape for rates, times in draws_of(panel, Settings(resamples=100), step=2)]
        [(1, 2), (1, 1)]
    """
    resamples = settings.resamples or 1
    for rates, times in distinct_draws(panel, settings.method, resamples, settings.seed):
        for start in range(0, len(rates), step):
            yield rates[start : start + step].T, times[start : start + step]

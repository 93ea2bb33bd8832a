"""Which questions cause the uncertainty of a model's target."""

from collections.abc import Sequence

import numpy as np

from elicitation.methods.jackknife import rate_intervals
from elicitation.methods.rates import compute_rates
from elicitation.methods.review import Settings
from riskmodels.methods.advice.cases import TreeCases
from riskmodels.methods.advice.evaluating import Evaluator, draws_of
from riskmodels.methods.networks.graphs import TIE
from riskmodels.methods.values.draws import NORMAL_95
from surveys.methods.panel import Floats, Panel

# Where the target is not linear in a rate, it is worked out at this many values of that rate.
_CURVE_POINTS = 49
_CURVES_AT_ONCE = 32


def _one_at_a_time(evaluator: Evaluator, own: Floats, rows: Sequence[int], grids: Floats) -> Floats:
    """The target as each of ``rows`` takes the values of its grid, and the rest keep their own."""
    rates = np.repeat(own[:, None], grids.size, axis=1)
    rates[np.repeat(rows, grids.shape[1]), np.arange(grids.size)] = grids.ravel()
    return evaluator.target(rates).reshape(grids.shape)


def _curves(
    evaluator: Evaluator, own: Floats, least: Floats, most: Floats
) -> dict[int, tuple[Floats, Floats]]:
    """For each question that varies: values of its rate alone, and the change in the target."""
    model = evaluator.model
    slopes = model.slopes(len(own)) if isinstance(model, TreeCases) else {}
    curves, bent = {}, []
    for row in np.flatnonzero(most - least > TIE * most).tolist():
        if row in slopes:
            values = np.array([least[row], most[row]])
            curves[row] = values, slopes[row] * (values - own[row])
        else:
            bent.append(row)

    centre = evaluator.target(own[:, None])[0]
    # Closer together at the low end, where most draws of a rate lie.
    spacing = np.linspace(0, 1, _CURVE_POINTS) ** 2
    for start in range(0, len(bent), _CURVES_AT_ONCE):
        rows = bent[start : start + _CURVES_AT_ONCE]
        grids = least[rows, None] + (most - least)[rows, None] * spacing
        changes = _one_at_a_time(evaluator, own, rows, grids) - centre
        changes[np.abs(changes) <= 1e-13 * centre] = 0
        for row, values, change in zip(rows, grids, changes, strict=True):
            curves[row] = values, change
    return curves


def question_shares(
    evaluator: Evaluator, panel: Panel, settings: Settings, own: Floats, least: Floats, most: Floats
) -> dict[str, float]:
    """The variance that each question causes while the others keep their ``own`` rates, as shares.

    Args:
        evaluator: The model, with a row of rates for each of the panel's events.
        panel: From ``panel_behind``.
        settings: The method, the number of resamples and the seed.
        own: Each question's rate from the whole panel.
        least: Each question's lowest rate in the draws of the panel.
        most: Each question's highest rate in those draws.

    Returns:
        Shares that sum to 1, largest first. A question that causes no variance is left out.

    Assumptions:
        One rate varies at a time, which leaves out the correlation between questions and their
        interactions. It leaves out the floor too, so a unanimous question has no share.

    Source:
        Likelypath's own. See docs/methods.md, "Uncertainty".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.review import Settings
        >>> from riskmodels.methods.advice.cases import NetworkCases
        >>> from riskmodels.methods.advice.evaluating import Evaluator
        >>> from riskmodels.methods.networks import Network, Node
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> nodes = {"crack": Node(question="X1"), "leak": Node(question="X2")}
        >>> network = Network.of([("wear", "crack", 0.005), ("crack", "leak", 0.005)], nodes)
        >>> codes = np.array([[2, 4], [6, 4]], dtype=np.uint8)  # they differ on X1 alone
        >>> panel = Panel(("X1", "X2"), ("A", "B"), codes, np.ones(2), SEVEN_POINT)
        >>> cases = NetworkCases(network, {"X1": 0.005, "X2": 0.005}, panel.events)
        >>> evaluator = Evaluator(cases, network, ["wear"], ["leak"])
        >>> own, least, most = np.array([[0.005, 0.005], [0.0002, 0.005], [0.036, 0.005]])
        >>> question_shares(evaluator, panel, Settings(resamples=20), own, least, most)
        {'X1': 1.0}
    """
    curves = _curves(evaluator, own, least, most)
    resamples = settings.resamples or 1
    sums, squares = np.zeros((2, len(panel.events)))
    for rates, times in draws_of(panel, settings, resamples):
        for row, (values, changes) in curves.items():
            change = np.interp(rates[row], values, changes)
            sums[row] += times @ change
            squares[row] += times @ change**2
    variances = np.maximum(squares / resamples - (sums / resamples) ** 2, 0)
    return _as_shares(panel.events, variances)


def _as_shares(questions: Sequence[str], variances: Floats) -> dict[str, float]:
    shares = {
        question: float(variance / variances.sum())
        for question, variance in zip(questions, variances, strict=True)
        if variance > 1e-12 * variances.max()
    }
    return dict(sorted(shares.items(), key=lambda pair: (-round(pair[1], 12), pair[0])))


def shares_with_distributions(
    evaluator: Evaluator, panel: Panel | None, settings: Settings
) -> dict[str, float]:
    """Each question's share of the variance of the target's logarithm, rated or estimated.

    Each rate in turn takes equally likely values, while the others keep their medians. So a far
    tail, which can hold most of a mean and nearly all of a plain variance, decides nothing.

    Args:
        evaluator: The model, with a row for each of the panel's events and each distribution.
        panel: From ``panel_behind``, or None.
        settings: How the panel is pooled.

    Returns:
        Shares that sum to 1, largest first. A question that causes no variance is left out.

    Assumptions:
        A rating is lognormal on each side of its rate, through the ends of its 90% interval. So it
        counts as much as an estimate of the same width, and one without an interval has no share.
        Interactions between questions are left out.

    Source:
        Likelypath's own. See docs/methods.md, "Uncertainty".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.review import Settings
        >>> from riskmodels.methods.advice.cases import NetworkCases
        >>> from riskmodels.methods.advice.evaluating import Evaluator
        >>> from riskmodels.methods.drawn import DrawnRates
        >>> from riskmodels.methods.networks import Network, Node
        >>> from riskmodels.methods.values.tabulated import Tabulated
        >>> nodes = {"crack": Node(question="X1"), "leak": Node(question="X2")}
        >>> network = Network.of([("wear", "crack", 0.2), ("crack", "leak", 0.2)], nodes)
        >>> wide = Tabulated(0.2, np.array([0, 1]), np.array([0.1, 0.3]))
        >>> narrow = Tabulated(0.2, np.array([0, 1]), np.array([0.15, 0.25]))
        >>> drawn = DrawnRates(network, None, {"X1": narrow, "X2": wide})
        >>> cases = NetworkCases(network, drawn.rates, drawn.questions)
        >>> evaluator = Evaluator(cases, network, ["wear"], ["leak"], drawn=drawn)
        >>> shares = shares_with_distributions(evaluator, None, Settings())
        >>> {question: round(share, 1) for question, share in shares.items()}
        {'X2': 0.8, 'X1': 0.2}
    """
    levels = (np.arange(_CURVE_POINTS) + 0.5) / _CURVE_POINTS
    questions, grids = evaluator.drawn.questions, evaluator.drawn.at(levels)
    if panel:
        questions = [*panel.events, *questions]
        grids = np.vstack([_ratings_at(panel, settings, levels), grids])
    medians, variances = grids[:, _CURVE_POINTS // 2], np.zeros(len(questions))
    for start in range(0, len(questions), _CURVES_AT_ONCE):
        rows = range(len(questions))[start : start + _CURVES_AT_ONCE]
        curves = _one_at_a_time(evaluator, medians, rows, grids[rows])
        variances[rows] = [_variance_of_logarithms(curve) for curve in curves]
    return _as_shares(questions, variances)


def _ratings_at(panel: Panel, settings: Settings, levels: Floats) -> Floats:
    """Event by level."""
    from scipy.special import ndtri  # Slow to import, and a point value never needs it.

    rates = compute_rates(panel, settings.method).rates[:, None]
    lows, highs = rate_intervals(panel, settings.method)
    steps = ndtri(levels) / NORMAL_95
    ends = np.where(steps < 0, lows[:, None], highs[:, None])
    has_ratio = ~np.isnan(ends) & (rates > 0)
    ratios = np.divide(ends, rates, out=np.ones(ends.shape), where=has_ratio)
    return np.minimum(rates * ratios ** np.abs(steps), 1)


def _variance_of_logarithms(values: Floats) -> float:
    """A value of 0 counts as the least of the others."""
    if values.max() - values.min() <= TIE * values.max():
        return 0.0
    return float(np.log(np.maximum(values, values[values > 0].min())).var())

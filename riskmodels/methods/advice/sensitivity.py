"""Which questions cause the uncertainty of a model's target."""

import numpy as np

from elicitation.methods.review import Settings
from riskmodels.methods.advice.cases import TreeCases
from riskmodels.methods.advice.evaluating import Evaluator, draws_of
from riskmodels.methods.networks.graphs import TIE
from surveys.methods.panel import Floats, Panel

# Where the target is not linear in a rate, it is worked out at this many values of that rate.
_CURVE_POINTS = 49
_CURVES_AT_ONCE = 32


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
        rates = np.repeat(own[:, None], grids.size, axis=1)
        rates[np.repeat(rows, _CURVE_POINTS), np.arange(grids.size)] = grids.ravel()
        changes = evaluator.target(rates).reshape(grids.shape) - centre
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
    shares = {
        panel.events[row]: float(variances[row] / variances.sum())
        for row in curves
        if variances[row] > 1e-12 * variances.max()
    }
    return dict(sorted(shares.items(), key=lambda pair: (-round(pair[1], 12), pair[0])))

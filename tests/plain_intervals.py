"""The intervals of docs/methods.md, expert by expert, to check the product's against."""

import math
from dataclasses import replace
from statistics import fmean

from scipy.stats import t

from elicitation.methods.rates import compute_rates

# The centres of area of Very low and Very high, on the seven-point and five-point scales.
LOWEST, HIGHEST = 7 / 90, 83 / 90


def rate(possibility):
    return 0.005 ** (((1 - possibility) / possibility) ** (1 / 3))


def without(panel, row):
    rows = [other for other in range(len(panel.experts)) if other != row]
    experts = tuple(panel.experts[other] for other in rows)
    return replace(panel, experts=experts, codes=panel.codes[rows], scores=panel.scores[rows])


def variance(values):
    return (len(values) - 1) / len(values) * sum((v - fmean(values)) ** 2 for v in values)


def floor(panel, column):
    scores = [s for s, code in zip(panel.scores, panel.codes[:, column], strict=True) if code]
    step = (HIGHEST - LOWEST) / (len(panel.scale.terms) - 1)
    return step**2 / 12 * sum((score / sum(scores)) ** 2 for score in scores)


def rate_interval(panel, method, column):
    rows = [row for row, code in enumerate(panel.codes[:, column]) if code]
    if len(rows) < 2:
        return None, None
    own = compute_rates(panel, method).possibilities[column]
    others = [compute_rates(without(panel, row), method).possibilities[column] for row in rows]
    margin = t.ppf(0.95, len(rows) - 1) * math.sqrt(max(variance(others), floor(panel, column)))
    return rate(max(own - margin, LOWEST)), rate(min(own + margin, HIGHEST))


def result_interval(panel, method, probability):
    """``probability`` is a function of the rates. Every expert must answer every question."""
    own, n = compute_rates(panel, method), len(panel.experts)

    def theta(rates):
        return math.log(probability(rates))

    estimate, least = theta(own.by_event()), 0
    for column, event in enumerate(panel.events):
        deviation, possibility = math.sqrt(floor(panel, column)), own.possibilities[column]
        ends = max(possibility - deviation, LOWEST), min(possibility + deviation, HIGHEST)
        low, high = (theta(own.by_event() | {event: rate(end)}) for end in ends)
        least += ((high - low) / (ends[1] - ends[0]) * deviation) ** 2
    others = [theta(compute_rates(without(panel, row), method).by_event()) for row in range(n)]
    corrected = estimate - (n - 1) * (fmean(others) - estimate)
    margin = t.ppf(0.95, n - 1) * math.sqrt(max(variance(others), least))
    high = min(math.exp(max(estimate, corrected) + margin), 1)
    return math.exp(min(estimate, corrected) - margin), high

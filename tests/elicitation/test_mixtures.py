"""The distribution that a model takes from estimates, against one worked out expert by expert."""

import numpy as np
import pytest
from scipy import integrate, stats

from elicitation.methods.mixtures import Mixture
from surveys.methods.estimates import ESTIMATE_SCALES, LINEAR, LOG, LOG_ODDS

THREE, FIVE = (0.05, 0.5, 0.95), (0.05, 0.25, 0.5, 0.75, 0.95)


def line_through(xs, ys, x):
    piece = min(max(sum(x > known for known in xs) - 1, 0), len(xs) - 2)
    return ys[piece] + (x - xs[piece]) * (ys[piece + 1] - ys[piece]) / (xs[piece + 1] - xs[piece])


def random_panel(seed, scale, levels):
    generator = np.random.default_rng(seed)
    steps = generator.uniform(0.05, 2.5, (4, len(levels)))
    knots = generator.uniform(-14, -6, (4, 1)) + steps.cumsum(axis=1)
    weights = generator.dirichlet(np.ones(4))
    return Mixture(scale, levels, scale.back(knots), weights), knots, weights


@pytest.mark.parametrize("scale", list(ESTIMATE_SCALES), ids=lambda scale: scale.name)
@pytest.mark.parametrize(("seed", "levels"), [(0, THREE), (1, FIVE), (2, (0.1, 0.9))])
def test_the_mean_and_the_quantiles_are_those_of_the_definition(scale, seed, levels):
    mixture, knots, weights = random_panel(seed, scale, levels)
    scores = stats.norm.ppf(levels)

    def mean_of(own):
        def part(u):
            return scale.back(line_through(scores, own, u)) * np.exp(-u * u / 2)

        area, _ = integrate.quad(part, -12, 20, points=scores, epsabs=0, limit=200)
        return area / np.sqrt(2 * np.pi)

    assert mixture.mean == pytest.approx(weights @ [mean_of(own) for own in knots], rel=1e-7)
    wanted = np.array([0.001, 0.05, 0.5, 0.95, 0.999])
    for level, z in zip(wanted, scale.forward(mixture.quantile(wanted)), strict=True):
        shares = [stats.norm.cdf(line_through(own, scores, z)) for own in knots]
        assert weights @ shares == pytest.approx(level, rel=1e-9)


def test_many_levels_at_once_agree_with_a_few():
    mixture, _, _ = random_panel(3, LOG, THREE)
    levels = np.linspace(0.001, 0.999, 999)
    assert mixture.cdf_at(np.log(mixture.quantile(levels))) == pytest.approx(levels, abs=2e-5)


@pytest.mark.parametrize("scale", list(ESTIMATE_SCALES), ids=lambda scale: scale.name)
def test_one_expert_keeps_their_numbers(scale):
    given = np.array([[0.001, 0.02, 0.03], [np.nan] * 3])
    mixture = Mixture(scale, THREE, given, np.array([0.2, 0]))
    assert mixture.quantile(np.array(THREE)) == pytest.approx(given[0], rel=1e-12)


def test_the_median_between_two_camps_does_not_turn_on_their_order():
    camps = np.array([[0, 1, 2], [20, 21, 22.0]])
    for quantiles in (camps, camps[::-1], np.repeat(camps, 5, axis=0)):
        mixture = Mixture(LINEAR, THREE, quantiles, np.ones(len(quantiles)))
        assert mixture.quantile(np.array([0.5])) == pytest.approx([11])


def test_a_very_wide_probability_keeps_a_mean_below_one():
    mixture = Mixture(LOG_ODDS, THREE, np.array([[1e-30, 1e-15, 0.5]]), np.ones(1))
    drawn = mixture.quantile((np.arange(400_000) + 0.5) / 400_000)
    assert mixture.mean == pytest.approx(drawn.mean(), rel=1e-4)

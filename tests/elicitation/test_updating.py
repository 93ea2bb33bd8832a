import math

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from elicitation.methods.counts import Count
from elicitation.methods.mixtures import Mixture
from elicitation.methods.updating import update_estimate, update_rating
from likelypath.errors import InputError
from surveys.methods.estimates import LINEAR, LOG, LOG_ODDS, USUAL_LEVELS

ENDS = np.array([0.05, 0.95])
Z95 = stats.norm.ppf(0.95)


def mixture(scale, *experts, weights=None, levels=USUAL_LEVELS):
    weights = np.ones(len(experts)) if weights is None else weights
    return Mixture(scale, levels, np.array(experts, dtype=float), weights)


def lognormal(median, error_factor, scale=LOG):
    return mixture(scale, [median / error_factor, median, median * error_factor])


def summary(updated):
    return [updated.posterior.mean, *updated.posterior.quantile(ENDS)]


@pytest.mark.parametrize("scale", [LOG, LOG_ODDS])
def test_kelly_and_smiths_breaker_conflicts_with_its_prior(scale):
    median = 1e-6 * math.exp(-((math.log(10) / Z95) ** 2) / 2)
    updated = update_estimate(lognormal(median, 10, scale), [Count(2, 285)])
    assert summary(updated) == pytest.approx([4.7e-5, 1.9e-6, 1.8e-4], rel=0.03)
    assert updated.conflict
    assert updated.too_many


def test_kelly_and_smiths_pump_with_no_failures():
    updated = update_estimate(lognormal(5e-7, 14), [Count(0, 4800)])
    assert summary(updated) == pytest.approx([1.6e-6, 3.5e-8, 6.5e-6], rel=0.05)
    assert not updated.conflict


def test_two_experts_and_counts_that_add_up():
    prior = mixture(LOG, [1e-4, 1e-3, 1e-2], [1e-5, 1e-4, 3e-3])
    mean, low, high = summary(update_estimate(prior, [Count(1, 150), Count(2, 50)]))
    assert (f"{mean:.3e}", f"{low:.2e}", f"{high:.2e}") == ("9.757e-03", "2.33e-03", "2.20e-02")


class Quadrature:
    """Integrates over each expert's normal score, with SciPy's adaptive rule and its own laws."""

    def __init__(self, scale, levels, quantiles, weights, count, exposure):
        self.scale, self.count, self.exposure = scale, count, exposure
        self.scores, self.knots = special.ndtri(levels), scale.forward(quantiles)
        self.weights = weights / weights.sum()

    def average(self, function, below=math.inf):
        total = 0
        for knots, weight in zip(self.knots, self.weights, strict=True):
            slopes = np.diff(knots) / np.diff(self.scores)
            scores = np.array([self.scores[0] - 30, *self.scores, self.scores[-1] + 30])
            z = np.array([knots[0] - 30 * slopes[0], *knots, knots[-1] + 30 * slopes[-1]])

            def integrand(score, scores=scores, z=z):
                rate = float(self.scale.back(np.interp(score, scores, z)))
                return math.exp(-score * score / 2) * function(rate)

            end = np.interp(below, z, scores)
            points = [p for p in (*self.scores, *range(-12, 13, 2)) if p < end]
            area, _ = integrate.quad(integrand, -30, end, points=points, epsabs=0, epsrel=1e-7)
            total += weight * area / math.sqrt(2 * math.pi)
        return total

    def likelihood(self, rate):
        if self.scale is LOG:
            return math.exp(special.xlogy(self.count, rate) - rate * self.exposure)
        return rate**self.count * (1 - rate) ** (self.exposure - self.count)

    def chance(self):
        x, n = self.count, self.exposure
        if self.scale is LOG:
            tails = lambda r: special.pdtr(x, r * n), lambda r: special.pdtrc(x - 1, r * n)
        else:
            tails = lambda r: special.bdtr(x, n, r), lambda r: special.bdtrc(x - 1, n, r)
        return min(self.average(tails[0]), self.average(tails[1]) if x else 1)


@pytest.mark.parametrize("seed", range(12))
def test_random_panels_agree_with_quadrature(seed):
    random = np.random.default_rng(seed)
    scale = (LOG, LOG_ODDS)[seed % 2]
    levels = (USUAL_LEVELS, (0.05, 0.25, 0.5, 0.75, 0.95), (0.1, 0.9))[seed % 3]
    steps = random.uniform(0.1, 2, (3, len(levels)))
    quantiles = scale.back(random.uniform(-12, -5, (3, 1)) + steps.cumsum(axis=1))
    weights = random.uniform(0.1, 1, 3)
    count, exposure = int(random.choice([0, 1, 3, 9])), int(10 ** random.uniform(1.5, 4))
    updated = update_estimate(Mixture(scale, levels, quantiles, weights), [Count(count, exposure)])

    plain = Quadrature(scale, levels, quantiles, weights, count, exposure)
    evidence = plain.average(plain.likelihood)
    mean = plain.average(lambda rate: rate * plain.likelihood(rate)) / evidence
    assert updated.posterior.mean == pytest.approx(mean, rel=1e-6, abs=0)
    assert updated.chance == pytest.approx(plain.chance(), rel=1e-5, abs=0)
    for level, z in zip(ENDS, scale.forward(updated.posterior.quantile(ENDS)), strict=True):
        assert plain.average(plain.likelihood, z) / evidence == pytest.approx(level, abs=1e-5)


@pytest.mark.parametrize("scale", [LOG, LOG_ODDS])
def test_a_million_counts_leave_only_the_data(scale):
    updated = update_estimate(lognormal(1e-6, 10, scale), [Count(10**6, 10**9)])
    data = stats.gamma(10**6, scale=1e-9)
    assert summary(updated) == pytest.approx([data.mean(), *data.ppf(ENDS)], rel=1e-5)
    assert updated.chance == pytest.approx(stats.norm.sf(3 * Z95), rel=0.01)


def test_data_hundreds_of_spreads_outside_a_narrow_prior_meet_it_at_laplaces_point():
    spread = math.log(1.01) / Z95
    updated = update_estimate(lognormal(1e-6, 1.01), [Count(100_000, 1e6)])

    def slope(z):
        return (math.log(1e-6) - z) / spread**2 + 100_000 - 1e6 * math.exp(z)

    peak = optimize.brentq(slope, -20, 0)
    assert (peak - math.log(1e-6)) / spread > 500
    width = (1 / spread**2 + 1e6 * math.exp(peak)) ** -0.5
    expected = np.exp([peak, peak - Z95 * width, peak + Z95 * width])
    assert summary(updated) == pytest.approx(expected, rel=1e-4)
    assert updated.conflict


def test_narrow_experts_far_apart_are_reweighted_like_points():
    rates = np.array([1e-9, 1e-3, 4e-3])
    prior = mixture(LOG, *(rate * np.array([1 - 1e-7, 1, 1 + 1e-7]) for rate in rates))
    updated = update_estimate(prior, [Count(0, 500)])
    shares = stats.poisson.pmf(0, rates * 500)
    assert updated.chance == pytest.approx(shares.mean(), rel=1e-5)
    shares /= shares.sum()
    assert updated.posterior.mean == pytest.approx(shares @ rates, rel=1e-6)
    levels = np.array([0.01, shares[0] - 1e-4, shares[0] + 1e-4, 0.99])
    assert updated.posterior.quantile(levels) == pytest.approx(rates[[0, 0, 1, 2]], 1e-6, 0)


def test_next_to_no_exposure_leaves_a_wide_prior_and_its_distant_mean():
    prior = lognormal(1e-90, 1e7)
    mean = 1e-90 * math.exp((math.log(1e7) / Z95) ** 2 / 2)
    updated = update_estimate(prior, [Count(0, 1)])
    assert summary(updated) == pytest.approx([mean, 1e-97, 1e-83], rel=1e-3, abs=0)


def test_a_large_panel_of_copies_gives_what_two_experts_do():
    experts = [[1e-4, 1e-3, 1e-2], [1e-5, 1e-4, 3e-3]]
    copies = [np.array(expert) * (1 + 1e-9 * index) for index in range(100) for expert in experts]
    few, many = (update_estimate(mixture(LOG, *e), [Count(3, 200)]) for e in (experts, copies))
    assert summary(many) == pytest.approx(summary(few), rel=3e-3)


@pytest.mark.parametrize(
    ("rate", "count", "exposure", "conflict"),
    [
        (0.005, 2, 285, False),
        (1e-6, 2, 285, True),
        (1e-9, 40, 50, True),
        (0.005, 0, 100, False),
        (0.05, 0, 10**6, True),
        (0.9, 7, 7, False),
        (0.999, 0, 7, True),
        (0.001, 30_000, 10**6, True),
    ],
)
def test_a_rating_follows_the_beta_binomial(rate, count, exposure, conflict):
    updated = update_rating(rate, [Count(count, exposure)])
    b = 0.5 * (1 - rate) / rate
    assert updated.posterior.mean == pytest.approx((0.5 + count) / (0.5 / rate + exposure))
    exact = stats.beta(0.5 + count, b + exposure - count)
    for levels in (ENDS, np.linspace(0.001, 0.999, 200)):
        assert updated.posterior.quantile(levels) == pytest.approx(exact.ppf(levels), 1e-3, 0)
    masses = stats.betabinom.pmf(np.arange(exposure + 1), exposure, 0.5, b)
    so_few, so_many = masses[: count + 1].sum(), masses[count:].sum()
    assert updated.chance == pytest.approx(min(so_few, so_many), rel=1e-4, abs=0)
    assert (updated.conflict, updated.too_many) == (conflict, so_many < so_few)


def test_a_chance_too_small_for_a_float_is_still_a_conflict():
    updated = update_rating(1e-9, [Count(10**6, 10**6)])
    assert updated.chance < 1e-100
    assert updated.too_many


@pytest.mark.parametrize("rate", [0, 1])
def test_a_certain_rating_cannot_be_updated(rate):
    with pytest.raises(InputError, match=r"row 2: .*“X1”.*no count can move.*measured rate"):
        update_rating(rate, [Count(1, 10, place="row 2")], "X1")


def test_only_a_probability_is_refused_more_failures_than_demands():
    counts = [Count(0, 100), Count(5, 3, place="row 3")]
    refusal = r"row 3: “X1” has 5 in 3, which is more failures than demands\. Correct"
    with pytest.raises(InputError, match=refusal):
        update_rating(0.01, counts, "X1")
    for scale, quantity in [(LOG_ODDS, ""), (LOG, "probability")]:
        with pytest.raises(InputError, match=refusal):
            update_estimate(lognormal(0.01, 3, scale), counts, "X1", quantity)
    assert update_estimate(lognormal(1, 3), counts[1:], "X1", "frequency").posterior.mean > 1


@pytest.mark.parametrize(
    ("scale", "message"), [(LINEAR, "on the linear scale"), (LOG_ODDS, "on the probability scale")]
)
def test_a_scale_that_counts_cannot_update_is_refused_by_name(scale, message):
    with pytest.raises(InputError, match=f"“X1” is .*{message}.*(Give it|Ask it on) the log"):
        update_estimate(lognormal(0.01, 3, scale), [Count(1, 10)], "X1", "frequency")


@pytest.mark.parametrize(
    ("count", "exposure"), [(-1, 5), (1.5, 5), (math.nan, 5), (1, 0), (1, -2), (1, math.inf)]
)
def test_an_impossible_count_is_refused(count, exposure):
    with pytest.raises(InputError, match=r"row 2: The (count|exposure) is .*\. Give"):
        Count(count, exposure, place="row 2")

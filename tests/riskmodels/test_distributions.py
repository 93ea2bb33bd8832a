"""Whole distributions in a model, against closed forms and plain Monte Carlo."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats

from elicitation.methods.jackknife import rate_intervals
from elicitation.methods.origins import Origin
from elicitation.methods.rates import Method, compute_rates
from elicitation.methods.review import Settings
from elicitation.methods.units import Exposure
from likelypath.errors import InputError
from riskmodels.analyses import ADVICE, RISK
from riskmodels.analyses.basis import Basis
from riskmodels.analyses.kind import Inputs
from riskmodels.analyses.stories import advice_headline, caveat_on
from riskmodels.files.reading import read_model
from riskmodels.methods.advice import Request, advise
from riskmodels.methods.advice.tolerability import Tolerability
from riskmodels.methods.inference import analyse_tree
from riskmodels.methods.networks import Network, Node
from riskmodels.methods.trees import Event, Tree
from tests.riskmodels.test_uncertainty import EITHER, HEADER, ends, panel_of
from tests.support import source

ALONE = "T,or,a,,\na,basic,,,\n"
BOTH = EITHER.replace("T,or", "T,and")
Z = stats.norm.ppf(0.95)


@dataclass
class Known:
    law: object

    @property
    def mean(self):
        return self.law.mean()

    def quantile(self, levels):
        return self.law.ppf(levels)


def lognormal(median, sigma):
    return Known(stats.lognorm(sigma, scale=median))


def interval(median, sigma):
    return median * math.exp(-Z * sigma), median * math.exp(Z * sigma)


def tree(rows, header=HEADER):
    return read_model(source(header + rows))[0]


def advice_on(model, panel=None, request=None, seed=0, **distributions):
    model = tree(model) if isinstance(model, str) else model
    rates = compute_rates(panel, Method()).by_event() if panel else {}
    rates |= {question: own.mean for question, own in distributions.items()}
    settings = Settings(seed=seed)
    return advise(model, rates, request or Request(), panel, settings, distributions=distributions)[
        0
    ]


def analysed(kind, rows, **distributions):
    origins = {q: Origin("elicited", own.mean, q) for q, own in distributions.items()}
    return kind.run(Inputs(tree(rows), origins, distributions=distributions), {}, lambda *_: None)


def shares(found):
    return {asked["question"]: asked["share"] for asked in found["questions"]}


def test_one_event_passes_on_its_own_mean_and_percentiles():
    a = lognormal(1e-3, 1.4)
    found = advice_on(ALONE, a=a)
    assert found["probability"] == pytest.approx(1e-3 * math.exp(1.4**2 / 2))
    assert ends(found) == pytest.approx(interval(1e-3, 1.4), rel=0.005)
    assert ends(found["stability"][0]) == pytest.approx(interval(1e-3, 1.4), rel=0.005)
    assert found["drawn"] == {"estimates": ["a"], "updated": [], "panel": 0, "data": False}
    spread = analyse_tree(tree(ALONE), samples=10_000, distributions={"A": a}).uncertainties["T"]
    assert ends(spread) == pytest.approx(interval(1e-3, 1.4), rel=0.01)


def test_events_on_one_question_share_a_draw_and_other_questions_are_independent():
    q = lognormal(1e-3, 1)
    shared = advice_on("T,and,a b,,\na,basic,,,q\nb,basic,,,q\n", q=q)
    assert ends(shared) == pytest.approx(interval(1e-6, 2), rel=0.01)
    assert ends(advice_on(BOTH, a=q, b=q)) == pytest.approx(interval(1e-6, 2**0.5), rel=0.08)


def test_the_seed_fixes_the_draws_whatever_the_order():
    a, b = lognormal(1e-3, 1), lognormal(2e-3, 0.5)
    found = advice_on(EITHER, a=a, b=b)
    turned = advice_on("T,or,b a,,\nb,basic,,,\na,basic,,,\n", b=b, a=a)
    assert ends(turned) == pytest.approx(ends(found), rel=1e-12)
    assert turned["causes"] == found["causes"]
    assert ends(advice_on(EITHER, seed=1, a=a, b=b)) != ends(found)


@pytest.mark.parametrize("is_network", [False, True])
def test_rivals_win_as_often_as_the_ratio_of_two_lognormals_says(is_network):
    edges = [("s", "a", None), ("s", "b", None), ("a", "T", 1), ("b", "T", 1)]
    network = Network.of(edges, {name: Node(question=name) for name in "ab"})
    found = advice_on(
        network if is_network else EITHER, a=lognormal(3e-3, 1), b=lognormal(1e-3, 0.5)
    )
    wins = stats.norm.cdf(math.log(3) / math.hypot(1, 0.5))
    assert found["causes"][0]["events"] == ("a",)
    assert found["causes"][0]["share"] == pytest.approx(wins, abs=0.01)
    assert found["clear_winner"]


def test_a_cause_that_wins_the_draws_is_not_clear_while_another_has_the_higher_mean():
    _, result = analysed(ADVICE, EITHER, a=lognormal(1e-3, 0.1), b=lognormal(3e-5, 3))
    assert result["causes"][0]["share"] > 0.8
    assert (result["clear_winner"], result["doubt"]) == (False, "higher mean")
    assert "draws of the estimates. But another" in result["story"]


def test_a_mean_beyond_the_interval_is_explained_and_sets_the_verdict():
    a = lognormal(1e-9, 4)
    for kind in (ADVICE, RISK):
        assert "It lies above that interval" in analysed(kind, ALONE, a=a).headline
        assert "It lies" not in analysed(kind, ALONE, a=lognormal(1e-3, 1)).headline
    request = Request(tolerability=Tolerability(Exposure(1, 1000), {"T": 1}))
    annual = advice_on(ALONE, request=request, a=a)["tolerability"]
    assert annual["high"] == pytest.approx(-math.expm1(-1000 * interval(1e-9, 4)[1]), rel=0.02)
    assert annual["high"] < annual["limit"] < annual["risk"]
    assert annual["worst_region"] == "intolerable"
    above = stats.norm.sf(math.log(1e-6 / 1e-9) / 4)
    assert annual["share_intolerable"] == pytest.approx(above, abs=0.001)


def test_shares_split_the_variance_of_a_product_s_logarithm():
    found = advice_on(BOTH, a=lognormal(1e-2, 0.5), b=lognormal(1e-5, 1.5))
    assert shares(found) == pytest.approx({"b": 0.9, "a": 0.1}, abs=0.001)


def test_a_far_tail_does_not_hide_the_question_that_nearly_always_decides():
    tail, usual = lognormal(1e-14, 7), lognormal(1e-4, 1)
    assert tail.mean > usual.mean
    assert shares(advice_on(EITHER, a=tail, b=usual))["b"] > 0.99


def test_a_rating_has_the_share_of_an_estimate_that_is_as_wide():
    panel = panel_of(a=[3, 4, 4, 5])
    [low], [high] = rate_intervals(panel, Method())
    sigma = math.log(high / low) / (2 * Z)
    for factor, share in ((1, 0.5), (2, 0.8), (0.5, 0.2)):
        found = advice_on(BOTH, panel, b=lognormal(1e-4, factor * sigma))
        assert shares(found)["b"] == pytest.approx(share, abs=0.02)


def test_ratings_estimates_and_error_factors_join_in_one_interval():
    panel = panel_of(a=[3, 4, 4, 5, 4])
    rate = compute_rates(panel, Method()).rates[0]
    left_out = [panel_of(a=np.delete(panel.codes[:, 0], row)) for row in range(5)]
    changes = np.log([compute_rates(rest, Method()).rates[0] / rate for rest in left_out])
    bias, generator = 4 * changes.mean(), np.random.default_rng(1)
    moves = 2 * changes.std() * generator.standard_t(4, 200_000)
    moves -= bias * (moves * bias < 0)
    sigma = math.log(3) / Z
    product = rate * np.exp(moves) * generator.lognormal(math.log(1e-2), 0.6, len(moves))
    product *= generator.lognormal(math.log(0.01) - sigma**2 / 2, sigma, len(moves))
    rows = "T,and,a b c,,\na,basic,,,\nb,basic,,,\nc,basic,,0.01,3\n"
    model = tree(rows, "id,kind,inputs,probability,error_factor\n")
    found = advice_on(model, panel, b=lognormal(1e-2, 0.6))
    assert ends(found) == pytest.approx(np.percentile(product, [5, 95]), rel=0.06)
    assert found["intervals"] == "jackknife and samples"
    caveat = caveat_on(found["intervals"], found["drawn"])
    assert "the estimates and the uncertain data, joined to how far another such panel" in caveat


def test_an_updated_rating_is_drawn_from_its_posterior_and_leaves_the_panel():
    posterior = Known(stats.beta(2.5, 380))
    found = advice_on(ALONE, panel_of(a=[1, 4, 7]), a=posterior)
    assert ends(found) == pytest.approx(posterior.law.ppf([0.05, 0.95]), rel=0.005)
    assert found["drawn"] == {"estimates": [], "updated": ["a"], "panel": 0, "data": False}
    assert found["experts"] == 3


def test_one_expert_s_rating_takes_no_interval_from_the_estimate_beside_it_and_gives_none():
    panel = panel_of(a=[4])
    found = advice_on(BOTH, panel, b=lognormal(1e-3, 1))
    assert ends(found) == pytest.approx(interval(0.005 * 1e-3, 1), rel=0.01)
    assert (found["intervals"], found["answered_once"]) == ("samples", ["a"])
    assert "another such panel" not in caveat_on(found["intervals"], found["drawn"])
    assert "too narrow" in found["warnings"][-1]
    found = advice_on(EITHER, panel, b=lognormal(1e-5, 1))
    assert ends(found["stability"][0]) == (None, None)
    headline = advice_headline(found, {"T": "T"}, True, Basis(), "")
    assert "takes one expert's ratings as certain" in headline
    assert (found["clear_winner"], found["doubt"]) == (False, "one answer")


def test_a_distribution_stands_in_for_an_error_factor_and_says_so():
    model = tree("T,or,a,,\na,basic,,0.1,10\n", "id,kind,inputs,probability,error_factor\n")
    found = advice_on(model, a=lognormal(1e-3, 0.5))
    assert ends(found) == pytest.approx(interval(1e-3, 0.5), rel=0.005)
    assert any("error factor of “a” is not used" in warning for warning in found["warnings"])


def test_draws_beyond_0_and_1_are_clipped_with_a_warning_unless_they_are_few():
    found = advice_on(ALONE, a=Known(stats.norm(0.5, 0.4)))
    assert ends(found) == (0, 1)
    assert [warning[:32] for warning in found["warnings"]] == [
        "Draws of a (11%) lie above 1, an",
        "Draws of a (11%) lie below 0, an",
    ]
    assert shares(found) == {"a": 1}
    assert advice_on(ALONE, a=lognormal(0.01, 1.4))["warnings"] == []


def test_an_estimated_frequency_may_pass_1_and_a_failure_rate_feeds_its_time_law():
    threat = Event("f", "basic", quantity="frequency")
    valve = Event("v", "basic", quantity="failure-rate", test_interval=8760)
    found = advice_on(Tree.of(Event("T", "or", ("f",)), threat), f=lognormal(3, 1))
    assert ends(found) == pytest.approx(interval(3, 1), rel=0.005)
    assert found["warnings"] == []
    found = advice_on(Tree.of(Event("T", "or", ("v",)), valve), v=lognormal(1e-4, 1))
    exposures = 8760 * np.array(interval(1e-4, 1))
    assert ends(found) == pytest.approx(1 + np.expm1(-exposures) / exposures, rel=0.005)


def test_a_common_cause_group_takes_its_members_draw():
    rows = "T,and,a b,,,\na,basic,,q,G,0.1\nb,basic,,q,G,0.1\n"
    model = tree(rows, "id,kind,inputs,question,ccf_group,ccf_beta\n")
    q, totals = lognormal(1e-2, 1), np.array(interval(1e-2, 1))
    expected = 0.1 * totals + (1 - 0.1 * totals) * (0.9 * totals) ** 2
    assert ends(advice_on(model, q=q)) == pytest.approx(expected, rel=0.005)
    spread = analyse_tree(model, samples=10_000, distributions={"q": q}).uncertainties["T"]
    assert ends(spread) == pytest.approx(expected, rel=0.01)


def test_branches_that_have_no_room_are_refused_and_crowded_ones_warned_of():
    def forked(other):
        return Tree.of(
            Event("T", "basic", probability=0.1),
            Event("F", "fork", ("a", "b")),
            Event("a", "basic", question="a"),
            Event("b", "basic", probability=other),
            Event("A", "consequence", ("T", "a")),
            Event("B", "consequence", ("T", "b")),
            top="T",
        )

    a, request = Known(stats.uniform(0, 0.5)), Request(target="A")
    with pytest.raises(InputError, match=r"“a” and “b” add up to 1.*none has room"):
        advice_on(forked(0.75), request=request, a=a)
    warnings = advice_on(forked(0.6), request=request, a=a)["warnings"]
    assert any("more than 1 in about 20% of the draws" in warning for warning in warnings)


def test_the_risk_analysis_samples_distributions_unasked_and_names_them():
    headline, result = analysed(RISK, ALONE, a=lognormal(1e-3, 1))
    assert headline.endswith("interval of 1.9×10⁻⁴ to 5.2×10⁻³ from the estimates.")
    assert result["warnings"] == []


@pytest.mark.parametrize("by_error_factor", [False, True])
def test_a_far_tail_s_mean_does_not_hide_the_panel_s_share_of_the_interval(by_error_factor):
    panel, sigma = panel_of(a=[1, 2, 3, 2]), 4.5
    rare = lognormal(1e-7, sigma)  # Its mean is ten times the rating, but few draws reach that.
    if by_error_factor:
        rows = f"T,or,a b,,\na,basic,,,\nb,basic,,{rare.mean},{math.exp(Z * sigma)}\n"
        found = advice_on(tree(rows, "id,kind,inputs,probability,error_factor\n"), panel)
    else:
        found = advice_on(EITHER, panel, b=rare)
    assert ends(found) == pytest.approx(ends(advice_on(ALONE, panel)), rel=0.3)


def test_a_network_s_best_path_reaches_as_high_as_a_rated_rival_of_an_estimate():
    edges = [("s", "a", None), ("s", "b", None), ("a", "T", 1), ("b", "T", 1)]
    network = Network.of(edges, {name: Node(question=name) for name in "ab"})
    found = advice_on(network, panel_of(a=[3, 4, 5]), b=lognormal(0.012, 0.05))
    [rival] = [path for path in found["stability"] if "a" in path["nodes"]]
    assert found["high"] >= rival["high"] > 0.02

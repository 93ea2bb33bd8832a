import json
import math
from dataclasses import replace
from statistics import fmean

import numpy as np
import pytest
from scipy.stats import chi2, norm

from elicitation.methods.classical import (
    assess,
    leave_out,
    robustness,
    score,
    trials,
    validate,
    validation,
)
from elicitation.methods.weighting import Weighting
from likelypath.errors import InputError
from surveys.methods.estimates import LINEAR, LOG, LOG_ODDS, EstimateQuestion, Estimates
from tests.elicitation import plain_classical as plain

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

NONE = [math.nan] * 3
WEIGHTINGS = [
    ("equal", 0),
    ("global", 0),
    ("global", 0.2),
    ("global", None),
    ("item", 0),
    ("item", None),
]
LEVELS = [(0.05, 0.5, 0.95), (0.1, 0.9), (0.05, 0.25, 0.5, 0.75, 0.95), (0.02, 0.3, 0.5, 0.9)]


def panel_of(truths, **experts):
    """Linear questions q0, q1, …, of which those with a truth are seeds."""
    questions = tuple(
        EstimateQuestion(f"q{number}", scale=LINEAR, known=truth)
        for number, truth in enumerate(truths)
    )
    values = np.array(list(experts.values()), dtype=float).reshape(len(experts), len(truths), 3)
    return Estimates(questions, tuple(experts), values)


def worked_example():
    given = panel_of(
        [2, 18, None],
        A=[[1, 2, 4], [10, 20, 40], [1e-4, 1e-3, 1e-2]],
        B=[[2, 5, 6], [5, 8, 15], [1e-5, 1e-4, 1e-3]],
    )
    return replace(given, questions=(*given.questions[:2], EstimateQuestion("t")))


def random_panel(seed, experts=5, seeds=6):
    """With gaps. Every other one is in whole numbers, so that quantiles and truths coincide."""
    generator = np.random.default_rng(seed)
    levels = LEVELS[seed // 2 % len(LEVELS)]
    shape = (experts, seeds + 2, len(levels))
    z = generator.normal(size=(*shape[:2], 1)) * generator.uniform(0.2, 2, (experts, 1, 1))
    z = z + norm.ppf(levels) * generator.uniform(0.5, 2, (*shape[:2], 1))
    truths = generator.normal(size=shape[1]) / 2
    if seed % 2:
        z, truths = np.round(z) + np.arange(len(levels)) - 1, np.round(truths)
    z[generator.random(shape[:2]) < 0.2] = np.nan
    if seed % 3 == 0:
        z[-1, :seeds] = np.nan
    questions = []
    with np.errstate(invalid="ignore"):
        for column, truth in enumerate(truths):
            scale = (LOG, LINEAR, LOG_ODDS)[column % 3]
            z[:, column] = scale.back(z[:, column])
            known = float(scale.back(truth)) if column < seeds else None
            questions.append(EstimateQuestion(f"q{column}", scale=scale, known=known))
    return Estimates(tuple(questions), tuple(f"E{n}" for n in range(experts)), z, levels)


def said(warnings, *words):
    return any(all(word in warning for word in words) for warning in warnings)


def test_the_worked_example():
    found = score(worked_example())
    assert found.calibration == pytest.approx([0.362666, 0.026621], abs=1e-6)
    assert found.information == pytest.approx([0.308006, 0.706404], abs=1e-6)
    assert (found.chosen, found.cut_off) == ("global", 0)
    assert found.panel_calibration == pytest.approx(0.362666, abs=1e-6)
    assert found.panel_information == pytest.approx(0.115285, abs=1e-6)
    assert found.quantiles[2] == pytest.approx([2.17137e-5, 7.17641e-4, 9.67866e-3], rel=1e-5)


def assert_scored_as_defined(given, kind, cut_off):
    model = plain.Model(*plain.study_of(given))
    expected = model.result(kind, cut_off)
    found = score(given, Weighting(kind, cut_off))
    assert (found.panel_calibration, found.panel_information, found.cut_off) == pytest.approx(
        expected, rel=1e-8
    )
    calibration, information = np.array(list(model.scores.values()), dtype=float).T
    assert found.calibration == pytest.approx(calibration, rel=1e-9, abs=0)
    assert found.information == pytest.approx(information, rel=1e-9, nan_ok=True)
    for column, question in enumerate(given.questions):
        weights = model.weights(question.code, kind, expected[2])
        assert found.weights[:, column] == pytest.approx([weights.get(e, 0) for e in given.experts])
        if weights:
            pooled = np.array(model.pool(question.code, weights))
            assert found.quantiles[column] == pytest.approx(question.scale.back(pooled), rel=1e-8)
        else:
            assert np.isnan(found.quantiles[column]).all()


@pytest.mark.parametrize(("kind", "cut_off"), WEIGHTINGS)
def test_scores_weights_and_quantiles_are_those_of_the_definition(kind, cut_off):
    for seed in range(8):
        assert_scored_as_defined(random_panel(seed), kind, cut_off)


@pytest.mark.parametrize("kind", ["equal", "item"])
def test_a_panel_too_large_for_a_table_of_its_kinks_is_pooled_alike(kind):
    assert_scored_as_defined(random_panel(1, experts=70, seeds=3), kind, 0)


@pytest.mark.parametrize("subject", ["seed", "expert"])
@pytest.mark.parametrize(("kind", "cut_off"), WEIGHTINGS)
def test_robustness_redoes_everything_for_each_set(subject, kind, cut_off, monkeypatch):
    monkeypatch.setattr(trials, "BATCH", 1_000)
    for seed in range(6):
        given = random_panel(seed, experts=4, seeds=5)
        expected = plain.leave_out(plain.study_of(given), subject, 3, kind, cut_off)
        found = leave_out(given, subject, 3, Weighting(kind, cut_off))
        assert [tuple(row["left_out"]) for row in found["rows"]] == list(expected)
        for row, scores in zip(found["rows"], expected.values(), strict=True):
            own = row["calibration"], row["information"], row["cut_off"]
            assert own == pytest.approx(scores), (seed, row["left_out"])
        calibrations = [scores[0] for scores in expected.values() if scores[0] is not None]
        assert found["without_panel"] == len(expected) - len(calibrations)
        lowest = expected[tuple(found["calibration"]["low_without"])][0]
        assert found["calibration"]["low"] == pytest.approx(lowest) == min(calibrations)
        assert found["calibration"]["high"] == pytest.approx(max(calibrations))


@pytest.mark.parametrize(("kind", "cut_off"), [*WEIGHTINGS[1:], ("global", 0.6)])
def test_cross_validation_scores_seeds_that_the_weights_did_not_see(kind, cut_off):
    for seed in (0, 1, 4):
        given = random_panel(seed, experts=4, seeds=8)
        splits = plain.cross_validate(plain.study_of(given), kind, cut_off)
        scored = [split for split in splits if split[0][0] is not None]
        found = validate(given, Weighting(kind, cut_off))
        assert (found["splits"], found["possible_splits"]) == (len(splits), len(splits))
        assert found["without_panel"] == len(splits) - len(scored)
        for side, name in enumerate(["performance", "equal"]):
            expected = {
                "calibration": fmean(split[side][0] for split in scored),
                "information": fmean(split[side][1] for split in scored),
                "combined": fmean(math.prod(split[side]) for split in scored),
            }
            assert found[name] == pytest.approx(expected)
        ratios = [math.prod(ours) / math.prod(theirs) for ours, theirs in scored]
        assert found["won"] == sum(ratio > 1 + 1e-9 for ratio in ratios)
        assert found["lost"] == sum(ratio < 1 - 1e-9 for ratio in ratios)


def test_too_many_splits_are_sampled_alike_each_time(monkeypatch):
    given = random_panel(2, seeds=14)
    whole = validate(given)
    monkeypatch.setattr(validation, "MOST_SPLITS", 200)
    found = assess(given, cross_validate=True)
    sample = found["cross_validation"]
    assert (sample["splits"], sample["possible_splits"]) == (200, math.comb(14, 11))
    assert sample == validate(given)
    assert sample["combined_ratio"] == pytest.approx(whole["combined_ratio"], rel=0.1)
    assert "a sample of 200 splits" in found["verdict"]
    assert said(found["skipped"], "sample of 200")


def test_a_large_panel_says_what_was_sampled_or_left_out(monkeypatch):
    given = random_panel(2, experts=12)
    whole = leave_out(given, "expert", 1)["rows"]
    monkeypatch.setattr(robustness, "QUICK", 40_000)
    monkeypatch.setattr(validation, "QUICK", 1)
    found = assess(given, robustness=1, cross_validate=True)
    sample = found["robustness"]["experts"]
    assert 0 < len(sample["rows"]) < sample["sets"] == 12
    assert {row["left_out"][0] for row in sample["rows"]} < {row["left_out"][0] for row in whole}
    assert "for a sample of" in sample["summary"]
    assert said(found["skipped"], "sample", "12 experts")
    assert said(found["skipped"], "not cross-validated")
    assert found["outcome"] == "untested"


def test_too_many_sets_are_refused_with_the_most_that_fit():
    given = random_panel(2, experts=3, seeds=40)
    assert sum(math.comb(40, size) for size in (1, 2, 3)) < 100_000 < 10_700 + math.comb(40, 4)
    with pytest.raises(
        InputError, match=r"up to 30 of 40 seeds.*largest robustness that fits is 3"
    ):
        assess(given, robustness=30)


def test_weights_survive_calibrations_that_are_too_small_for_a_float():
    """All the truths lie above both experts' quantiles, but for one that lies inside B's."""
    wrong = [[1, 2, 3]] * 260
    given = panel_of([10] * 260, A=wrong, B=[[1, 2, 30], *wrong[1:]])
    found = score(given)
    assert found.calibration.tolist() == [0, 0]
    statistics = np.array([260 * math.log(20), 259 * math.log(259 / 13) - math.log(117)]) * 2
    # With three degrees of freedom, the far tail is twice the density.
    ratio = math.exp(np.diff(chi2.logpdf(statistics, 3))[0])
    ratio *= found.information[1] / found.information[0]
    assert found.expert_weights[1] / found.expert_weights[0] == pytest.approx(ratio, rel=1e-4)
    assert np.isfinite(found.quantiles).all()


def test_one_experts_quantiles_come_back_exactly():
    given = panel_of([0.3, 0.7, None], A=[[0.1, 0.3, 0.9], [0.1, 0.2, 0.7], [-5, 1e-9, 3]])
    found = score(given)
    assert found.quantiles.tolist() == given.values[0].tolist()
    assert found.panel_calibration == pytest.approx(found.calibration[0])
    assert not said(found.warnings, "of the weight")
    assert "With one expert" in assess(given, robustness=2, cross_validate=True)["verdict"]


def test_a_cut_off_within_rounding_of_a_calibration_keeps_that_expert():
    lower = float(score(worked_example()).calibration[1])
    assert score(worked_example(), Weighting("global", lower * (1 + 1e-10))).expert_weights[1] > 0
    assert score(worked_example(), Weighting("global", lower * (1 + 1e-8))).expert_weights[1] == 0


def test_gaps_are_named_and_change_no_other_score():
    given = panel_of(
        [2, 18, 5, None, None],
        A=[[1, 2, 4], [10, 20, 40], NONE, NONE, NONE],
        B=[[2, 5, 6], [5, 8, 15], NONE, NONE, NONE],
        unscored=[NONE, NONE, NONE, [1, 2, 3], NONE],
        silent=[NONE] * 5,
    )
    found = score(given)
    assert found.calibration == pytest.approx([0.362666, 0.026621, 0, 0], abs=1e-6)
    assert found.panel_information == pytest.approx(0.115285, abs=1e-6)
    assert found.seeds_answered.tolist() == [2, 2, 0, 0]
    assert np.isnan(found.quantiles[2:]).all()
    assert said(found.warnings, "Nobody answered 1 seed", "q2")
    assert said(found.warnings, "only 2 seeds")
    assert said(found.warnings, "unscored", "no seed")
    assert said(found.warnings, "No estimate came from “silent”")
    assert said(found.warnings, "q3", "without weight")
    assert said(found.warnings, "q4", "nobody gave one")
    equal = score(given, Weighting("equal"))
    assert equal.expert_weights == pytest.approx([1 / 3, 1 / 3, 1 / 3, 0])
    assert equal.quantiles[3].tolist() == [1, 2, 3]


def test_one_who_lowers_n_and_one_who_has_all_the_weight_are_named():
    truths = [2, 4] * 5
    sound = panel_of(truths, A=[[1, 3, 5]] * 10, B=[[1.5, 3, 6]] * 10)
    assert score(sound).warnings == []
    brief = panel_of(truths, A=[[1, 3, 5]] * 10, B=[[0, 3, 6]] * 3 + [NONE] * 7)
    assert said(score(brief).warnings, "“B” answered only 3 of the 10 seeds")
    wrong = panel_of(truths, A=[[1, 3, 5]] * 10, B=[[7, 8, 9]] * 10)
    assert said(score(wrong).warnings, "“A” has", "of the weight")


@pytest.mark.parametrize("truth", [None, 2])
def test_without_answers_to_seeds_the_weights_are_equal(truth):
    given = panel_of([truth, None], A=[NONE, [1, 2, 3]], B=[NONE, [2, 3, 4]])
    found = score(given, Weighting(cut_off=None))
    assert (found.chosen, found.panel_calibration) == ("equal", None)
    assert np.isnan(found.calibration).all()
    assert found.quantiles[1, 1] == pytest.approx(2.5)
    assert said(found.warnings, "cut-off is not used")
    with pytest.raises(InputError, match=r"Item performance weights need.*se equal weights"):
        score(given, Weighting("item"))


def test_a_panel_of_nobody_is_assessed():
    found = assess(panel_of([1, None]), robustness=1, cross_validate=True)
    assert (found["experts"], found["outcome"]) == ({}, "untested")


def test_a_cut_off_above_every_expert_names_the_highest():
    with pytest.raises(InputError, match=r"The highest is 0.363, for “A”. Give a cut-off below"):
        score(worked_example(), Weighting("global", 0.5))
    with pytest.raises(InputError, match=r"cut-off of 0.363 .* The highest is 0.3627,"):
        score(worked_example(), Weighting("global", 0.363))


@pytest.mark.parametrize(
    ("truth", "values", "message"),
    [
        (2, [1, 3, 3], "Expert “A”, question “q0”: The quantiles 1, 3, 3 do not rise"),
        (2, [1, 3, math.inf], "Expert “A”, question “q0”: inf is outside"),
        (2, [-1e308, 0, 1e308], "too large"),
        (math.nan, [1, 2, 3], "true value of “q0” is outside"),
    ],
)
def test_a_callers_own_arrays_are_checked(truth, values, message):
    with pytest.raises(InputError, match=message):
        score(panel_of([truth], A=[values]))


def test_the_verdict_says_that_weights_helped_where_one_expert_is_far_off():
    given = panel_of([2, 4] * 5, near=[[1, 3, 5]] * 10, far=[[70, 80, 90]] * 10)
    found = assess(given, cross_validate=True)
    assert found["outcome"] == "helped"
    assert found["verdict"].startswith("Weighting by performance helped this panel.")
    assert "45 of 45 splits" in found["verdict"]
    assert assess(given)["outcome"] == "untested"
    assert "is not known" in assess(given)["verdict"]


def test_the_verdict_is_not_swayed_by_scores_on_the_seeds_that_gave_the_weights():
    """Each expert is right on one seed, so the weights from one mislead on the other."""
    given = panel_of([2, 2], A=[[1, 3, 5], [6, 20, 40]], B=[[6, 20, 40], [1, 3, 5]])
    found = assess(given, Weighting("item", None), cross_validate=True)
    own, equal = (
        p["calibration"] * p["information"] for p in (found["panel"], found["weightings"][0])
    )
    assert own > equal
    assert found["outcome"] == "did_not_help"
    assert found["verdict"].startswith("On only 2 seeds, which are too few to be sure")


def test_narrow_ranges_that_miss_every_unseen_seed_are_not_called_a_help():
    given = panel_of([2, 2], A=[[1, 3, 5], [6, 7, 8]], B=[[6, 7, 8], [1, 3, 5]])
    found = assess(given, Weighting("global", None), cross_validate=True)
    assert found["cross_validation"]["won"] == 2
    assert found["outcome"] == "unclear"
    assert "narrower, but much less reliable" in found["verdict"]


def test_weights_that_score_lower_on_all_the_seeds_are_not_called_a_help():
    found = assess(random_panel(1), cross_validate=True)
    own, equal = (
        p["calibration"] * p["information"] for p in (found["panel"], found["weightings"][0])
    )
    assert own < equal
    assert found["cross_validation"]["combined_ratio"] > 1.1
    assert found["outcome"] == "unclear"
    assert "is mixed for this panel" in found["verdict"]
    assert "But on all the seeds together they score" in found["verdict"]


def test_the_verdict_leads_with_a_poor_calibration():
    given = panel_of([20] * 10, A=[[1, 3, 5]] * 10, B=[[1, 3, 5]] * 10)
    found = assess(given, cross_validate=True)
    assert found["outcome"] == "unclear"
    assert found["verdict"].startswith("The panel is poorly calibrated")


def test_an_assessment_compares_the_usual_weights_and_holds_no_true_value():
    given = random_panel(2)
    found = assess(given, Weighting("item", 0.01), robustness=2, cross_validate=True)
    model = plain.Model(*plain.study_of(given))
    assert len(found["weightings"]) == 5
    for row in found["weightings"]:
        expected = model.result(row["weights"], None if row["best_cut_off"] else 0)
        assert (row["calibration"], row["information"], row["cut_off"]) == pytest.approx(expected)
    text = json.dumps(found, allow_nan=False)
    assert not any(f"{q.known:.9f}"[:-1] in text for q in given.questions if q.is_seed)

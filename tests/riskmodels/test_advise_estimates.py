"""Estimates, counts and distributions in ``likelypath advise`` and in the library."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import likelypath
from likelypath.errors import InputError
from tests.riskmodels.test_uncertainty import ends, panel_of

# The two experts of docs/methods.md, "Estimates", and what it says of them.
ESTIMATES = "expert,question,5,50,95\nA,t,1e-4,1e-3,1e-2\nB,t,1e-5,1e-4,3e-3\n"
POOLED, UPDATED = (1.759e-3, 1.64e-5, 7.12e-3), (9.757e-3, 2.33e-3, 2.20e-2)
SEEN = "event,count,exposure\nt,3,200\n"
ALONE = "id,kind,inputs\nT,or,t\nt,basic,\n"
THREAT = "id,kind,inputs,frequency_per_year\nT,or,t,\nt,basic,,1\n"
RATINGS = "expert,t\nA,Medium\nB,Medium\n"


def figures(found):
    return found["probability"], *ends(found)


@pytest.fixture
def advise(cli, file):
    def run(*flags, model=ALONE, **tables):
        for name, text in tables.items():
            flags += (f"--{name}", file(text, f"{name}.csv"))
        return cli("advise", file(model, "model.csv"), "--format", "json", *flags)

    return run


def test_estimates_and_counts_give_the_worked_examples(advise):
    done = advise(responses=ESTIMATES)
    assert figures(done.json) == pytest.approx(POOLED, rel=0.01)
    assert done.json["experts"] == 2
    assert "samples of the estimates" in done.err
    assert "another such panel" not in done.err
    assert figures(advise(responses=ESTIMATES, observed=SEEN).json) == pytest.approx(
        UPDATED, rel=0.01
    )


def test_counts_update_a_rating_and_a_conflict_is_a_warning(advise):
    done = advise(responses=RATINGS, observed="event,count,exposure\nt,30,200\n")
    posterior = stats.beta(30.5, 99.5 + 170)
    expected = posterior.mean(), *posterior.ppf([0.05, 0.95])
    assert figures(done.json) == pytest.approx(expected, rel=0.005)
    assert "Warning: The observed counts conflict with the experts on t" in done.err


def test_the_best_cut_off_can_leave_one_expert_s_own_range(advise, cli, file):
    seeds = "A,s1,1,2,4\nB,s1,2,5,6\nA,s2,10,20,40\nB,s2,5,8,15\n"
    questions = "question,scale,known\ns1,linear,2\ns2,linear,18\nt,log,\n"
    tables = {"responses": ESTIMATES + seeds, "questions": questions}
    found = advise("--cut-off", "best", **tables).json
    assert (found["experts"], ends(found)) == (1, pytest.approx((1e-4, 1e-2), rel=0.01))
    assert figures(advise("--weights", "equal", **tables).json) == pytest.approx(POOLED, rel=0.01)
    assert (
        "from s1, which is a seed" in advise(model=ALONE.replace(",t\nt", ",s1\ns1"), **tables).err
    )


def test_an_excalibur_file_serves_as_the_responses(cli, file):
    line = f"{1:5}{'A':>9}{1:5} {'t':>14} log  1.0E-04  1.0E-03  1.0E-02\n"
    answers = file("* CLASS ASCII OUTPUT FILE. NQ=   3   QU=   5  50  95\n" + line, "study.dtt")
    found = cli("advise", file(ALONE), "--responses", answers, "--format", "json").json
    assert ends(found) == pytest.approx((1e-4, 1e-2), rel=0.01)


def test_a_question_takes_its_event_s_quantity_unless_its_unit_says_otherwise(advise):
    often = "expert,question,5,50,95\nA,t,0.5,2,8\n"
    done = advise(model=THREAT, responses=often, observed="event,count,exposure\nt,0,0.000001\n")
    assert (done.json["quantity"], ends(done.json)) == (
        "frequency",
        pytest.approx((0.5, 8), rel=0.01),
    )
    assert "taken as a frequency" in done.err
    assert "probabilities" not in done.err
    assert "asks for, or holds, no such rate" in advise(responses=often).err
    done = advise(model=THREAT, responses=often, questions="question,quantity\nt,other\n")
    assert "No basic event takes a rate" in done.err
    for model, unit in ((THREAT, "per hour"), (ALONE, "per year")):
        done = advise(model=model, responses=ESTIMATES, questions=f"question,unit\nt,{unit}\n")
        assert (done.status, f"estimated in “{unit}”" in done.err) == (2, True)
    done = advise(model=THREAT, responses=ESTIMATES, questions="question,unit\nt,per month\n")
    assert (done.status, "would not convert “per month”" in done.err) == (2, True)
    done = advise(model=THREAT, responses=ESTIMATES, questions="question,quantity\nt,probability\n")
    assert "has a frequency, but the rate of t is a probability" in done.err


@pytest.mark.parametrize(
    ("flags", "tables", "message"),
    [
        (
            ["--method", "sam"],
            {"responses": ESTIMATES},
            "estimates, so there is no use for --method",
        ),
        (
            ["--weights", "item"],
            {"responses": RATINGS},
            "ratings, so there is no use for --weights",
        ),
        (["--cut-off", "best"], {}, "Without --responses there is no use for --cut-off"),
        ([], {"observed": SEEN}, "Without --responses there is no use for --observed"),
        ([], {"responses": ESTIMATES.replace("1e-2", "900")}, "mean of the estimates of t is"),
        ([], {"distributions": "event,mean,level,value\nt,,0.5,0.1\n"}, "“t” has no mean"),
        ([], {"distributions": "event,mean,level,value\nt,0.1,0.5,0.1\n"}, "too few levels"),
        (
            [],
            {"distributions": "event,mean,level,value\nt,0.1,0.5,0.1\nt,,0.9,0.05\n"},
            "less than that of a lower level",
        ),
    ],
)
def test_what_has_no_meaning_is_refused(advise, flags, tables, message):
    done = advise(*flags, **tables)
    assert (done.status, message in done.err) == (2, True), done.err


def test_a_table_of_distributions_is_drawn_from(advise):
    rows = "".join(f"t,0.1,{level:.2f},{level / 5:.3f}\n" for level in np.linspace(1, 0, 21))
    found = advise(distributions="event,mean,level,value\n" + rows).json
    assert figures(found) == pytest.approx((0.1, 0.01, 0.19), rel=0.005)


def test_the_library_takes_estimates_and_counts_alone_or_beside_a_panel(file):
    estimates = likelypath.read_estimates(file(ESTIMATES, "estimates.csv"))
    seen = pd.DataFrame({"event": ["t"], "count": [3], "exposure": [200]})
    alone = likelypath.read_model(file(ALONE))
    both = likelypath.read_model(file("id,kind,inputs\nT,and,t r\nt,basic,\nr,basic,\n"))
    with warnings.catch_warnings(action="ignore"):
        summary = likelypath.advice(alone, estimates, observed=seen).summary.iloc[0]
        mixed = likelypath.advice(both, panel_of(r=[4, 4, 4]), estimates=estimates)
        risk = likelypath.risk(alone, estimates, weights="equal")
    assert figures(summary) == pytest.approx(UPDATED, rel=0.01)
    assert mixed.summary["probability"][0] == pytest.approx(0.005 * POOLED[0], rel=0.001)
    assert mixed.questions["question"].tolist() == ["t", "r"]
    assert risk.headline.endswith("1.6×10⁻⁵ to 7.1×10⁻³ from the estimates.")
    with pytest.raises(InputError, match="Without estimates there is no use for weights"):
        likelypath.advice(alone, panel_of(t=[4]), weights="item")
    with pytest.raises(InputError, match="no use for method"):
        likelypath.advice(alone, estimates, method="sam")


@pytest.mark.parametrize(("known", "warns"), [(0.5, True), (2, False)])
def test_a_panel_that_missed_its_seeds_is_warned_of(advise, known, warns):
    seeds = "".join(f"{expert},{seed},1,2,4\n" for expert in "AB" for seed in ("s1", "s2"))
    questions = f"question,scale,known\ns1,linear,{known}\ns2,linear,{known}\nt,log,\n"
    done = advise(responses=ESTIMATES + seeds, questions=questions)
    assert ("poorly calibrated" in done.err) == warns


def test_an_estimate_per_many_operations_is_refused(advise):
    done = advise(responses=ESTIMATES, questions="question,unit\nt,per 1000 operations\n")
    assert "would not convert “per 1000 operations”" in done.err


def test_an_updated_rating_needs_more_counts_and_not_another_round(cli, file):
    tables = ["--responses", file(RATINGS, "ratings.csv"), "--observed", file(SEEN, "seen.csv")]
    done = cli("advise", file(ALONE, "model.csv"), *tables)
    assert "Log more counts of t" in done.out
    assert "Ask again" not in done.out


@pytest.mark.filterwarnings("ignore:There is no weight", "ignore:Every answer also fits")
def test_the_library_s_rates_take_counts(file):
    seen = pd.DataFrame({"event": ["T"], "count": [30], "exposure": [200]})
    with pytest.warns(UserWarning, match="conflict with the experts on t"):
        row = likelypath.rates(likelypath.read_panel(file(RATINGS)), observed=seen).loc["t"]
    assert (row["prior_rate"], row["rate"]) == pytest.approx((0.005, 30.5 / 300))

"""Estimates and observed counts, through a study's analyses and its report."""

import base64
import html
import re
import shlex

import numpy as np
import pytest
from scipy import stats

from elicitation.models import Observation
from elicitation.services.settings import change_settings
from likelypath.errors import InputError
from riskmodels.services import links
from surveys.methods.estimates import LINEAR, EstimateQuestion, Estimates
from surveys.models import Question
from surveys.services import panels
from surveys.services.changes import note_panel_change
from surveys.services.estimate_imports import add_estimate_questions, store_estimates
from surveys.signals import question_quantity_changing
from tests.elicitation.test_anp import judgements, pairwise  # noqa: F401
from tests.riskmodels.test_pages import BOW_TIE, analyse
from tests.support import respond
from tests.surveys.test_storing_estimates import submitted

# The first test of docs/methods.md, "Estimates", with true values that a search can find.
QUESTIONS = (
    EstimateQuestion("s1", scale=LINEAR, known=1.987654, is_rate=False),
    EstimateQuestion("s2", scale=LINEAR, known=18.7654, is_rate=False),
    EstimateQuestion("t", label="Hose <i>bursts"),
)
VALUES = [
    [[1, 2, 4], [10, 20, 40], [1e-4, 1e-3, 1e-2]],
    [[2, 5, 6], [5, 8, 15], [1e-5, 1e-4, 1e-3]],
]
ALONE = "id,label,kind,inputs,question\nT,Leak,or,a,\na,Hose,basic,,t\n"


def estimate(study, responses, questions=QUESTIONS, values=VALUES):
    add_estimate_questions(study.questionnaire, None, questions)
    given = Estimates(questions, ("A", "B"), np.array(values, dtype=float))
    store_estimates(study.questionnaire, responses, given)


def observe(study, code, count, exposure):
    question = Question.objects.get(questionnaire__study=study, code=code)
    Observation.objects.create(question=question, count=count, exposure=exposure, source="Log <i>")
    note_panel_change(study.questionnaire)


@pytest.fixture
def estimated(empty_study, upload):
    estimate(empty_study, [submitted(empty_study.questionnaire, number) for number in (1, 2)])
    upload(empty_study.url("import-model"), file=ALONE)
    return empty_study


@pytest.fixture
def mixed(study, upload):
    estimate(study, [respond(study, q0=2, q1=4), respond(study, q0=4, q1=5)])
    observe(study, "X1", 9, 50)
    upload(study.url("import-model"), file=BOW_TIE.replace("basic,,0.1,", "basic,,,t"))
    return study


@pytest.fixture
def repeat(admin, cli, tmp_path, monkeypatch):
    """The report on a study's last advice with its files, once its command gives the same."""

    def run(study):
        analysis = study.analyses.filter(kind="advice").latest("pk")
        report = admin.get(study.url("advice-report", analysis.number)).text
        files = re.findall(r'download="(.*?)" href="data:text/csv;base64,(.*?)"', report)
        for name, content in files:
            (tmp_path / name).write_bytes(base64.b64decode(content))
        monkeypatch.chdir(tmp_path)
        command = html.unescape(re.search("<pre>likelypath (.*)</pre>", report)[1])
        found = cli(*shlex.split(command), "--format", "json").json
        del found["origins"], found["experts"]
        assert found == {key: analysis.result[key] for key in found}
        return report + "".join(path.read_text() for path in tmp_path.glob("*.csv"))

    return run


def test_a_study_of_estimates_alone_has_every_analysis(admin, estimated, repeat):
    assert "Most likely path" in analyse(admin, estimated)
    assert "from the estimates." in analyse(admin, estimated, "launch-risk")
    assert 'name="samples"' in admin.get(estimated.url("new-risk")).text
    page = analyse(admin, estimated, "new-scenarios", name="Worn", change1="value:a", value1=0.5)
    assert "Worn raises Leak most" in page

    page = analyse(admin, estimated, "launch-advice")
    assert "The estimates were drawn 10,000 times" in page
    assert "another such panel" not in page
    analysis = estimated.analyses.latest("pk")
    [record], result = analysis.rate_set.records, analysis.result
    assert (result["probability"], result["experts"]) == (pytest.approx(record["rate"]), 2)
    assert [result["low"], result["high"]] == pytest.approx(
        [record["low"], record["high"]], rel=0.01
    )
    assert "100% of the draws of the estimates" in admin.get("/").text
    assert admin.get(estimated.get_absolute_url()).status_code == 200

    report = repeat(estimated)
    assert "pooled with global performance weights" in report
    assert "0.363" in report
    assert not re.search(r"987654|18\.7654|<i>bursts</|turned into numbers", report)

    assert 'name="question" value="t" checked' in page
    asked = {"question": ["t"], "unit": "per transfer"}
    assert "only about t" in admin.post(estimated.url("ask-again"), asked, follow=True).text


def test_a_mixed_study_draws_each_kind_and_warns_of_a_conflict(admin, mixed, repeat):
    conflict = "The observed counts conflict with the experts on X1"
    assert conflict in analyse(admin, mixed)
    assert "experts&#x27; other rates as certain" in analyse(admin, mixed, "launch-risk")
    page = analyse(admin, mixed, "new-advice", target="fire", fix=1, resamples=2000, seed=3)
    assert conflict in page
    assert "The panel, the estimates and the rates that counts have updated were drawn" in page
    analysis = mixed.analyses.latest("pk")
    result = analysis.result
    assert result["drawn"] == {"estimates": ["t"], "updated": ["X1"], "panel": 2, "data": False}
    assert [asked["question"] for asked in result["questions"]][:1] == ["t"]
    report = repeat(mixed)
    assert "9 in 50 operations (Log &lt;i&gt;)" in report
    assert "(conflict)" in report


def test_an_updated_rating_has_its_beta_s_interval_and_an_unused_conflict_no_warning(
    admin, study, upload, repeat
):
    respond(study, q0=4, q1=4)
    observe(study, "X1", 1, 200)
    observe(study, "X2", 40, 50)
    upload(study.url("import-model"), file=ALONE.replace(",t\n", ",X1\n"))
    assert "conflict" not in analyse(admin, study, "launch-advice")
    result = study.analyses.get().result
    expected = stats.beta(0.5 + 1, 0.5 * 0.995 / 0.005 + 199).ppf([0.05, 0.95])
    assert [result["low"], result["high"]] == pytest.approx(expected, rel=0.01)
    repeat(study)


def test_an_estimated_frequency_starts_an_accident_with_no_conversion(
    admin, empty_study, upload, repeat
):
    questions = (EstimateQuestion("t", quantity="frequency"),)
    responses = [submitted(empty_study.questionnaire, number) for number in (1, 2)]
    estimate(empty_study, responses, questions, [[[0.5, 2, 8]]] * 2)
    model = "id,label,kind,inputs,question,frequency_per_year\nT,Leak,or,a,,\na,Hose,basic,,t,1\n"
    upload(empty_study.url("import-model"), file=model)
    assert "The frequency of Leak" in analyse(admin, empty_study, "launch-advice")
    result = empty_study.analyses.get().result
    assert [result["low"], result["high"]] == pytest.approx([0.5, 8], rel=0.01)
    assert "own probabilities were used" not in repeat(empty_study)


def test_only_a_question_that_gives_a_rate_can_be_linked(admin, estimated, upload):
    form = admin.get(estimated.url("edit-event"), {"id": "a"}).text
    assert ('value="t"' in form, 'value="s1"' in form) == (True, False)
    page = upload(estimated.url("import-model"), file=ALONE.replace(",t\n", ",s1\n")).text
    assert "cannot be linked to the question s1" in page
    change = {"study": estimated, "quantity": "probability", "gives_rate": False}
    question_quantity_changing.send(Question, code="s1", **change)
    with pytest.raises(InputError, match="“Hose” cannot be linked to the question t"):
        question_quantity_changing.send(Question, code="t", **change)


def test_a_new_question_does_not_take_a_seed_s_code(estimated, upload):
    upload(
        estimated.url("import-model"), file="id,kind,inputs,probability\nT,or,s1,\ns1,basic,,0.1\n"
    )
    links.generate_questions(estimated, None, ["s1"])
    codes = [question.code for question in estimated.questionnaire.ordered_questions()]
    assert sorted(codes) == ["Q1", "s1", "s2", "t"]


def test_an_analysis_warns_of_a_panel_that_missed_its_seeds(admin, empty_study, upload):
    responses = [submitted(empty_study.questionnaire, number) for number in (1, 2)]
    estimate(empty_study, responses, values=[[[5, 6, 7], [30, 40, 50], VALUES[0][2]]] * 2)
    upload(empty_study.url("import-model"), file=ALONE)
    # Both true values lie below the 5% quantile: P(χ² with 3 degrees > 4 ln 20) is 0.0074.
    assert "poorly calibrated on its seeds (7.4×10⁻³" in analyse(
        admin, empty_study, "launch-advice"
    )


def test_a_compared_event_that_counts_updated_is_no_estimate(admin, pairwise, upload, repeat):  # noqa: F811
    respond(pairwise, **judgements(pairwise, 3, 3, 1, -3))
    admin.post(pairwise.url("method"), {"anchor_event": "X2", "anchor_rate": "1e-3"})
    observe(pairwise, "X1", 1, 200)
    upload(pairwise.url("import-model"), file=BOW_TIE)
    page = analyse(admin, pairwise, "launch-advice")
    drawn = pairwise.analyses.get().result["drawn"]
    assert (drawn["estimates"], drawn["updated"]) == ([], ["X1"])
    assert "as uncertain as its experts say" not in page
    assert "are taken as certain, so the intervals are too narrow" in page
    assert "takes the rates without counts as certain" in pairwise.analyses.get().headline
    repeat(pairwise)


def test_advice_says_when_an_estimate_is_one_expert_s_alone(admin, estimated):
    assert "Only one expert" not in analyse(admin, estimated, "launch-advice")
    panels.set_exclusion(estimated.questionnaire.responses.last(), None, "Left the plant")
    assert "Only one expert estimated t." in analyse(admin, estimated, "launch-advice")
    assert estimated.analyses.latest("pk").result["doubt"] is None


def test_advice_says_when_the_cut_off_leaves_one_expert(admin, estimated):
    change_settings(estimated, None, cut_off=0.1)
    assert "Only one expert has any weight" in analyse(admin, estimated, "launch-advice")

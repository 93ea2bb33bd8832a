import re

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from likelypath.errors import InputError
from likelypath.models import Job
from likelypath.services import archives
from likelypath.tables.source import Source
from surveys.files.estimate_guesses import guess_quantity
from surveys.files.estimates import read_estimates
from surveys.methods.estimates import LINEAR, LOG, LOG_ODDS, EstimateQuestion
from surveys.models import Questionnaire
from surveys.services import erasing, imports, panels, questions
from surveys.services.estimates import load_estimates
from tests.likelypath.test_api import holder
from tests.support import respond, run_jobs, source
from tests.surveys.estimating import add_estimate, typed

QUESTIONS = "question,unit,scale,known\ns,%,linear,18.25\nt,per year,log,\n"
ANSWERS = """expert,question,5,50,95
Expert One,s,-10,20,40
Expert One,t,1e-4,1e-3,1e-2
2,s,5,8,15
2,t,cannot judge,,
"""
RATINGS = """expert,position,service,education,X1,X2
2.0,Worker,3,Bachelors,Low,Low
EXPERT ONE,Worker,25,PhD,High,Medium
"""


def now(study):
    return Questionnaire.objects.get(study=study)


@pytest.fixture
def send(owner):
    """Imports through the API, and gives the job."""

    def post(study, file=ANSWERS, questions=QUESTIONS, **fields):
        files = {"file": file, "questions": questions}
        fields |= {k: SimpleUploadedFile(f"{k}.csv", v.encode()) for k, v in files.items() if v}
        url = f"/api/v1/studies/{study.pk}/estimates"
        job = Job.objects.get(pk=holder(owner).post(url, fields).json()["id"])
        run_jobs(until=0)
        job.refresh_from_db()
        return job

    return post


def test_nothing_is_stored_before_the_review_whose_guess_can_be_overruled(study, admin, upload):
    url = study.url("import-estimates")
    page = upload(url, {"simulated": "on"}, file=ANSWERS, questions=QUESTIONS)
    assert "The estimates of 2 experts will be imported, for 2 questions with 1 seed" in page.text
    assert [row.line["asks_for"] for row in page.context["form"].rows] == ["other", "frequency"]
    assert (now(study).questions.count(), now(study).experts.count()) == (3, 0)
    assert "expert one" not in str(Job.objects.values()).lower()
    assert page.context["form"].rows[1].line["possible"] == ["probability", "frequency", "other"]
    chosen = {"reading": page.context["reading"], "quantity1": "probability"}
    assert "Added 2 questions" in upload(study.url("review-estimates"), chosen).text
    stored = load_estimates(now(study))
    assert (stored.questions[1].quantity, stored.simulated) == ("probability", [True, True])
    assert (stored.values[0, 0].tolist(), stored.unsure) == ([-10, 20, 40], {("E2", "t")})

    files = (
        admin.get(study.url(n)).content for n in ("export-estimates", "export-estimate-questions")
    )
    read = read_estimates(*(Source("table.csv", content) for content in files), [])
    np.testing.assert_array_equal(read.values, stored.values)
    assert (read.unsure, read.simulated) == (stored.unsure, [True, True])
    assert [(q.known, q.is_rate) for q in read.questions] == [(18.25, False), (None, True)]


def test_a_review_that_the_study_has_overtaken_imports_nothing(study, upload, send):
    page = upload(study.url("import-estimates"), file=ANSWERS, questions=QUESTIONS)
    send(study, "expert,question,5,50,95\n2,t,0.1,0.2,0.3\n")
    page = upload(study.url("review-estimates"), {"reading": page.context["reading"]})
    assert "Upload it again" in page.text
    assert now(study).experts.count() == 1


def test_a_file_adds_nobody_twice_even_where_the_ids_are_lost(study, owner, send):
    assert send(study).result["imported"] == 2
    assert send(study).result["imported"] == 0
    archive = archives.read_archive(Source("study.zip", archives.export_study(study, False)))
    copy = archives.import_study(archive, owner)
    assert send(copy).result["imported"] == 0
    send(copy, "expert,question,5,50,95\n2,u,0.1,0.2,0.3\n", None)
    assert now(copy).experts.count() == 2


@pytest.mark.parametrize("ratings_first", [True, False])
def test_ratings_and_estimates_under_one_id_are_one_experts_in_each_round(
    study, send, ratings_first
):
    def import_both(ratings, answers):
        steps = [
            lambda: imports.import_responses(now(study), source(ratings)),
            lambda: send(study, answers),
        ]
        for step in (steps if ratings_first else steps[::-1]) * 2:
            step()
        panel, estimates = panels.load_panel(now(study)).panel, load_estimates(now(study))
        assert estimates.unsure == {(panel.experts[panel.scores.argmin()], "t")}
        columns = (panel.codes[:, 0].tolist(), estimates.values[:, 0, 1].tolist())
        return sorted(zip(*columns, strict=True))

    assert import_both(RATINGS, ANSWERS) == [(2, 8), (6, 20)]
    panels.start_round(now(study))
    revised = RATINGS.replace("Low,Low", "Medium,Low"), ANSWERS.replace("5,8,15", "5,9,15")
    assert import_both(*revised) == [(4, 9), (6, 20)]
    assert now(study).responses.count() == 3


def test_a_row_that_can_judge_no_rating_is_an_answer_too(study, owner, send):
    def imported(ratings):
        for _ in range(2):
            imports.import_responses(now(study), source(ratings))
        panel = panels.load_panel(now(study)).panel
        return panel.codes[:, 0].tolist(), panel.scores.tolist(), len(panel.unsure)

    send(study)
    first = "expert,weight,X1,X2\nExpert One,1,Low,Low\n2,3,cannot judge,cannot judge\n"
    assert imported(first) == ([2, 0], [1, 3], 2)
    panels.start_round(now(study))
    second = "expert,X1,X2\nExpert One,cannot judge,cannot judge\n2,High,High\n"
    assert imported(second) == ([0, 6], [1, 3], 2)
    erasing.erase_identities(now(study), owner)
    assert imported(second) == ([0, 6], [1, 3], 2)


def test_an_answer_of_this_round_is_replaced_only_when_asked(study, send):
    send(study)
    corrected = "expert,question,5,50,95\n2,S,-5%,9%,15%\n"
    assert "such as that of E2 on s" in send(study, corrected, None).error
    assert "Replaced 1 answer" in send(study, corrected, None, replace=True).result["message"]
    assert load_estimates(now(study)).values[:, 0].tolist() == [[-10, 20, 40], [-5, 9, 15]]


def test_a_percentage_is_read_in_the_unit_that_the_study_gives_it(study, send):
    add_estimate(study, "Share", scale=LINEAR, unit="%", is_rate=False)
    add_estimate(study, "Share", scale=LINEAR, unit="share", unit_zh="百分比", is_rate=False)
    answers = "expert,question,5,50,95\nA,Q4,1%,4%,9%\nA,Q5,1%,4%,9%\n"
    send(study, answers, "question,known\nQ4,5%\nQ5,-2%\n")
    stored = load_estimates(now(study))
    assert [question.known for question in stored.questions] == [5, -2]
    assert stored.values.tolist() == [[[1, 4, 9], [1, 4, 9]]]
    questions.import_questions(now(study), None, source("code,label,kind,known\nQ4,Share,seed,6%"))
    assert load_estimates(now(study)).questions[0].known == 6


def test_a_probability_in_percent_goes_out_with_its_sign_and_comes_back(study, admin, send):
    slot = add_estimate(study, "Share", scale=LOG_ODDS, unit="%", known=1 / 300)
    respond(study, q0=2, q1=2, **typed(slot, "1 in 7000", "1 in 3", "57%"))
    names = ("export-estimates", "export-estimate-questions", "export-questions")
    answers, asked, designs = (admin.get(study.url(name)).text for name in names)
    assert answers.endswith(",57%\n")
    assert send(study, answers, asked).result["imported"] == 0
    assert "Changed" not in questions.import_questions(now(study), None, source(designs))
    with pytest.raises(InputError, match=r"Write 0\.5% or 50%"):
        questions.import_questions(
            now(study), None, source("code,label,kind,known\nQ4,Share,seed,0.5")
        )
    excalibur = f"NQ= 3 QU= 5 50 95\n{1:5} {'A':8}{1:5} {'Q4':14} LOG 0.1 0.2 0.4"
    assert "a probability is asked in percent" in send(study, excalibur, None).error


def test_what_a_job_keeps_names_no_expert(study, send):
    alike = ANSWERS.replace("Expert One,t", "EXPERT ONE,t")
    assert "experts' ids that are spelt alike are one" in str(send(study, alike).result)
    excalibur = f"NQ= 3 QU= 5 50 95\n{1:5} {'Mr One':8}{1:5} {'t':14} LOG 0.3 0.2 0.4"
    assert "line 2 (question “t”)" in send(study, excalibur, None).error
    assert not re.search("(expert|mr) one", str(list(Job.objects.values())).lower())


def test_a_clash_with_the_study_is_refused(study, send):
    send(study)
    more = "expert,question,5,50,95\nExpert Three,t,0.1,0.2,0.3\n"
    clashes = [
        (more.replace(",t,", ",X1,"), None, "X1 is a rating"),
        (more, "question,scale\nt,linear\n", "t is on the linear scale in the file"),
        (more, "question,unit\nt,per hour\n", "Nothing is converted"),
        (more, "question,quantity\nt,probability\n", "in the study it asks for a frequency"),
        (ANSWERS, QUESTIONS.replace("18.25", "19"), "The true value of s differs"),
        (more.replace("5,50,95", "10,50,90"), None, "Import them into a study of their own"),
        (more.replace("0.3", "0.15"), None, "row 2 (question “t”): The quantiles"),
    ]
    for answers, asked, cause in clashes:
        assert cause in send(study, answers, asked).error
    assert now(study).experts.count() == 2


@pytest.mark.parametrize(("limit", "value"), [("EXPERTS", "2"), ("QUESTIONS", "5")])
def test_limits_count_what_the_study_has(study, send, monkeypatch, limit, value):
    send(study, "expert,question,5,50,95\nC,u,0.1,0.2,0.3\n", None)
    monkeypatch.setenv(f"LIKELYPATH_MAX_{limit}", value)
    assert f"LIKELYPATH_MAX_{limit}" in send(study).error
    assert (now(study).experts.count(), now(study).questions.count()) == (1, 4)


def test_excaliburs_items_are_no_rates_unless_said_and_bring_their_levels(empty_study, send):
    lines = [f"{1:5} {'A':8}{n:5} {item:14} LOG 0.1 0.2 0.4" for n, item in enumerate("abc", 1)]
    answers = "\n".join(["* CLASS ASCII OUTPUT FILE. NQ= 3 QU= 10 50 90", *lines])
    job = send(empty_study, answers, f"{1:5} {'a':14} 0.3 LOG\n", quantities=["c=probability"])
    assert "Guessed to ask for some other quantity: b." in job.result["warnings"]
    stored = load_estimates(now(empty_study))
    assert [(q.known, q.is_rate) for q in stored.questions] == [
        (0.3, False),
        (None, False),
        (None, True),
    ]
    assert stored.levels == (0.1, 0.5, 0.9)


@pytest.mark.parametrize(
    ("unit", "scale", "high", "expected"),
    [
        ("", LOG, 0.1, "probability"),
        ("per demand", LOG, 0.1, "probability"),
        ("", LOG_ODDS, 0.1, "probability"),
        ("Leaks per year", LOG, 3, "frequency"),
        ("1/h", LOG, 0.1, "failure-rate"),
        ("", LOG, 3, "other"),
        ("", LINEAR, 0.1, "other"),
        ("%", LOG, 0.1, "other"),
        ("mm per year", LOG, 0.1, "other"),
        ("hours per year", LOG, 0.1, "other"),
        ("per 1000 hours", LOG, 0.1, "other"),
        ("per million operations", LOG, 0.1, "other"),
        ("per month", LOG, 0.1, "other"),
    ],
)
def test_a_doubtful_quantity_is_guessed_to_be_no_rate(unit, scale, high, expected):
    question = EstimateQuestion("a", unit=unit, scale=scale)
    assert guess_quantity(question, np.array([[0.01, 0.02, high]])) == expected


def test_the_study_s_own_downloads_add_nobody(study, admin, send):
    slot = add_estimate(study, "Hose")
    respond(study, q0=2, q1=3, **typed(slot, "0.01", "0.02", "0.03"))
    # The file's E1 becomes the study's E2, so the download's E1 is somebody else.
    send(study, "expert,question,5,50,95\nE1,Q4,0.1,0.2,0.3\nAnn,Q4,0.2,0.3,0.4\n", None)
    imports.import_responses(now(study), source("expert,X1,X2\nE1,Low,Low\nAnn,High,Low\n"))
    before = load_estimates(now(study)).values.tolist()
    estimates, ratings = (
        admin.get(study.url(f"export-{n}")).text for n in ("estimates", "ratings")
    )
    for _ in range(2):
        assert send(study, estimates, None, replace=True).result["imported"] == 0
        imports.import_responses(now(study), source(ratings))
        assert load_estimates(now(study)).values.tolist() == before
        assert panels.load_panel(now(study)).panel.codes[:, 0].tolist() == [2, 2, 6]
        if now(study).round_number == 1:
            panels.start_round(now(study))
    assert "answers of E3, who would" in send(study, estimates.replace("0.4", "0.5"), None).error

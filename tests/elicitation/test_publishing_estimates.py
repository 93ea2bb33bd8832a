"""A study with all that a questionnaire of ratings can hold, published and taken up again."""

import datetime
import json
import shutil
import subprocess

import frictionless
import openpyxl
import pytest

from elicitation.methods.records import value_of
from elicitation.models import Observation
from elicitation.services import datasets, settings
from elicitation.services.observations import observed
from elicitation.services.rate_sets import latest_rate_set
from likelypath.models import Study
from surveys.files.question_designs import EstimateDesign, QuestionDesign
from surveys.methods.estimates import LINEAR, LOG, LOG_ODDS
from surveys.methods.panel import Prompt
from surveys.models import Questionnaire
from surveys.services import questions
from surveys.services.changes import editing
from tests.elicitation.datasets import all_text, download, rates_in
from tests.elicitation.test_publishing import publish
from tests.support import invite, read_csv, read_json, require, respond, run_jobs

TRUTHS = {"S1": 2.03125, "S2": 18.40625}


def estimated(*rows):
    """Values for slots 3 and up."""
    return {
        f"e{slot}-{level}": value
        for slot, row in enumerate(rows, start=3)
        for level, value in enumerate(row)
    }


@pytest.fixture
def mixed(study):
    def asked(code, scale, quantity="probability", section="Numbers", **design):
        prompt = Prompt(code, f"About {code}", section, label_zh="关于", quantity=quantity)
        return QuestionDesign(prompt, f"Help for {code}", estimate=EstimateDesign(scale, **design))

    questionnaire = study.questionnaire
    designs = [
        asked("S1", LINEAR, is_rate=False, known=TRUTHS["S1"]),
        asked("S2", LOG, "frequency", known=TRUTHS["S2"]),
        asked("P", LOG_ODDS, section="Equipment"),
        asked("F", LOG, "frequency"),
        asked("M", LINEAR, is_rate=False, unit="metres"),
    ]
    questions.add_designs(questionnaire, None, designs)
    questionnaire.questions.filter(code="X1").update(help="=Any valve")
    Questionnaire.objects.update(shows_numbers=True, shown_criterion=0.001, unit="per operation")
    first = estimated((1, 2, 4), (10, 20, 40), (1e-4, 1e-3, 1e-2), (0.1, 1, 3), (-1, 2, 9))
    second = estimated((2, 5, 6), (5, 8, 15), (1e-5, 1e-4, 3e-3), (0.5, 2, 4), (3, 4, 5))
    third = estimated((1.5, 3, 9), (9, 19, 30), (1e-3, 2e-3, 5e-3), (1, 2, 3))
    private = invite(study, "Private Name", "private@example.org")
    respond(study, private, q0=2, q1=4, r0="A private reason", r5="Also private", **first)
    respond(study, q0=6, q1="?", q2=1, **second, **{"b-position": "W"})
    respond(study, q0="?", q1="?", q7="?", **third)
    questionnaire.experts.update(imported_id="private-id")
    with editing(questionnaire, None) as edit:
        for code, day in (("X1", datetime.date(2024, 5, 1)), ("P", None), ("F", None)):
            question = questionnaire.questions.get(code=code)
            Observation.objects.create(
                question=question, count=2, exposure=285, source="Log", date=day
            )
        edit.record("Logged counts.", affects_rates=True)
    run_jobs()
    return study


def values(study):
    return {record["event"]: value_of(record) for record in latest_rate_set(study).records}


def design(study):
    return [
        (q.code, q.section.title, q.label_zh, q.help, q.kind, q.scale, q.unit, q.is_rate, q.known)
        for q in study.questionnaire.ordered_questions()
    ]


def by_performance(study):
    settings.change_settings(study, None, performance_weights=True, estimate_weights="item")
    run_jobs()


@pytest.mark.parametrize("performance", [False, True])
def test_with_true_values_it_comes_back_whole(admin, client, mixed, cli, tmp_path, performance):
    if performance:
        by_performance(mixed)
    url = publish(admin, mixed, true_values="on")
    folder = download(client, url, tmp_path)
    assert cli("dataset", "--verify", folder).out.endswith("the answers give every rate.\n")
    assert frictionless.validate(folder / "datapackage.json").flatten(["message"]) == []
    assert "rivate" not in all_text(folder) + client.get(url).text
    admin.post(url + "extend/")
    run_jobs()
    again = Study.objects.latest("pk")
    assert again != mixed
    assert values(again) == pytest.approx(values(mixed), rel=1e-12)
    assert (design(again), observed(again)) == (design(mixed), observed(mixed))
    assert again.questionnaire.shown_criterion == 0.001
    for study in (mixed, again):
        settings.change_settings(study, None, performance_weights=False)
    run_jobs()
    assert values(again) == pytest.approx(values(mixed), rel=1e-12)
    records = latest_rate_set(again).records
    assert {r["event"]: r["cannot_judge"] for r in records if r["cannot_judge"]} == {
        "X1": 1,
        "X2": 2,
    }


def test_true_values_stay_behind_unless_they_are_asked_for(admin, client, mixed, cli, tmp_path):
    by_performance(mixed)
    form = admin.get(mixed.url("publish", latest_rate_set(mixed).number)).context["form"]
    assert not form["true_values"].value()
    page = client.get(url := publish(admin, mixed)).text
    assert "the scoring cannot be checked" in page
    assert all(text in page for text in ("Frequency a year", "About M", "2 in 285"))
    assert "conflict with the experts on F" in page
    folder, version = download(client, url, tmp_path), datasets.versions_of(mixed).get()
    everything = all_text(folder) + page + json.dumps(version.stored_preview) + version.search_text
    assert not any(str(truth) in everything for truth in TRUTHS.values())
    assert cli("dataset", "--verify", folder).status == 0

    job = admin.post(url + "extend/").url
    run_jobs()
    assert "The study has no rates yet" in admin.get(job, follow=True).text
    again = Study.objects.latest("pk")
    assert latest_rate_set(again) is None
    with editing(again.questionnaire, None) as edit:
        for code, truth in TRUTHS.items():
            again.questionnaire.questions.filter(code=code).update(known=truth)
        edit.record("Gave the true values.", affects_rates=True)
    run_jobs()
    assert values(again) == pytest.approx(values(mixed), rel=1e-12)


def test_rates_reads_its_responses_and_counts(admin, client, study, cli, tmp_path):
    respond(study, q0=2, q1="?")
    respond(study, q0="?", q1="?")
    respond(study, q0=5, q1=3, q2=7)
    valve = study.questionnaire.questions.get(code="X1")
    Observation.objects.create(question=valve, count=2, exposure=285)
    run_jobs()
    assert "true_values" not in admin.get(study.url("publish", 1)).text
    folder = download(client, publish(admin, study), tmp_path)
    assert (folder / "responses.csv").read_text().splitlines()[1:] == [
        "E1,2,cannot judge,NR",
        "E2,cannot judge,cannot judge,NR",
        "E3,5,3,7",
    ]
    assert read_json(folder / "datapackage.json")["likelypath"]["format"] == 4
    assert cli("dataset", "--verify", folder).status == 0
    tables = (folder / "responses.csv", "--observed", folder / "observed.csv")
    found = cli("rates", *tables, "--equal-weights", "--format", "json").json["rates"]
    assert {row["event"]: row["rate"] for row in found} == pytest.approx(
        rates_in(folder), rel=1e-12
    )
    [updated, *_] = read_csv(folder / "rates.csv")
    assert float(updated["rate"]) == pytest.approx(2.5 / (0.5 / float(updated["prior_rate"]) + 285))


def test_the_formulas_give_the_experts_own_rates_and_say_so(admin, client, mixed, tmp_path):
    program = require(shutil.which("soffice"), "LibreOffice (soffice) is not on PATH.")
    by_performance(mixed)
    folder = download(client, publish(admin, mixed), tmp_path)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [program, profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path]
    subprocess.run(
        [*command, folder / "dataset.xlsx"], check=True, capture_output=True, timeout=180
    )
    book = openpyxl.load_workbook(tmp_path / "dataset.xlsx", data_only=True)
    rated = read_csv(folder / "rates.csv")[:3]
    assert [cell.value for cell in book["calculation"]["B"][1:]] == pytest.approx(
        [float(row["prior_rate"] or row["rate"]) for row in rated], rel=1e-10
    )
    notes = " ".join(str(cell.value) for cell in book["about"]["B"])
    assert "do not work out the estimates, the performance weights or the updating" in notes

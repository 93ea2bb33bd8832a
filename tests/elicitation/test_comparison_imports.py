"""Importing matrices or a table of comparisons into a pairwise study."""

import itertools

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from likelypath.models import Job
from surveys.kinds import items_of
from surveys.methods.pairwise import RATIOS
from surveys.methods.panel import Prompt
from surveys.models import Expert, Response
from surveys.services import erasing, panels, questionnaires, questions
from tests.elicitation.test_anp import HEADER, judgements, pairwise  # noqa: F401
from tests.elicitation.test_matrices import pair, workbook
from tests.likelypath.test_api import holder
from tests.support import respond, run_jobs

EVENTS = "Equipment,X4,Valve failure,x2\nX4,1,1/3,1\nValve failure,3,1,3\nX2,1,0.33,1\n"
SECTIONS = pair("", 3, "Ignition", "Equipment")
PRIORITIES = {"X1": 0.15, "X2": 0.05, "X4": 0.05, "X3": 0.75}


@pytest.fixture
def paired(pairwise):  # noqa: F811
    return pairwise


@pytest.fixture
def read(paired, upload):
    return lambda content, **fields: upload(paired.url("import-comparisons"), fields, file=content)


@pytest.fixture
def approve(paired, admin):
    def post(page):
        fields = {"reading": page.context["reading"], "commit": ""}
        leads_to = admin.post(paired.url("review-comparisons"), fields).url
        run_jobs()
        paired.questionnaire.refresh_from_db()
        return admin.get(leads_to, follow=True)

    return post


def priorities(study):
    return study.rate_sets.latest("number").by_event()


def test_matrices_are_reviewed_and_then_imported_once(paired, admin, read, approve):
    assert paired.url("import-comparisons") in admin.get(paired.url("responses")).text
    page = read(EVENTS + SECTIONS, simulated="on")
    assert "1 response will be imported, with no ratio rounded" in page.text
    assert "<td>x2</td><td>X2 Gasket failure</td>" in page.text
    assert not Response.objects.exists()
    assert "Imported 1 response." in approve(page).text
    assert priorities(paired) == pytest.approx(PRIORITIES)
    assert Expert.objects.get().simulated
    assert "has since been imported" in approve(page).text
    again = read(SECTIONS + "\n" + EVENTS)
    assert "This file adds nothing" in again.text
    approve(again)
    assert Response.objects.count() == 1


def test_a_sheet_for_each_expert_leaves_no_names(paired, read, approve, tmp_path):
    sheets = {
        "Ann Okafor": EVENTS + SECTIONS,
        "Bo Lindqvist": EVENTS + pair("", 3.2, "Ignition", "Equipment"),
    }
    read(workbook(tmp_path / "panel.xlsx", sheets), sheet="Ann Okafor")
    page = read(tmp_path / "panel.xlsx")
    assert "2 responses will be imported, with 1 ratio rounded" in page.text
    assert "from 3.2 to 3, in panel.xlsx, sheet 2, row 6, column C" in page.text
    stored = [list(model.objects.values()) for model in (Job, Expert, Response)]
    approve(page)
    stored += [list(model.objects.values()) for model in (Job, Expert, Response)]
    assert "okafor" not in str(stored).lower()
    assert priorities(paired) == pytest.approx(PRIORITIES)
    erasing.erase_identities(paired.questionnaire, None)
    approve(read(tmp_path / "panel.xlsx"))
    assert Response.objects.count() == 2


def test_a_large_weighted_panel_with_feedback_agrees_with_the_command(
    paired, admin, read, approve, cli, file
):
    questionnaire = paired.questionnaire
    more = [Prompt(f"Y{n}", f"More {n}", "Equipment") for n in range(6)]
    questions.add_questions(questionnaire, None, more)
    equipment = questionnaire.sections.get(title="Equipment")
    smoking = questionnaire.questions.get(code="X3")
    questionnaires.set_design(questionnaire, None, True, {smoking.pk: [equipment.pk]})
    codes = list(equipment.questions.values_list("code", flat=True))
    pairs = [(c, b, a) for c in ("goal", "X3") for a, b in itertools.combinations(codes, 2)]
    ratios = itertools.cycle(RATIOS)
    table = HEADER + "".join(
        f"{control},{first},{second},{next(ratios)},{expert},{weight}\n"
        for expert, weight in (("Ann", 3), ("Bo", 1))
        for control, first, second in [*pairs, ("goal", "Equipment", "Ignition")]
    )
    page = read(table)
    assert "compares 18 pairs that the questionnaire skips" in page.text
    approve(page)
    events = questionnaire.questions.all()
    clusters = file("id,cluster\n" + "".join(f"{q},{q.section}\n" for q in events), "clusters.csv")
    expected = cli("anp", file(table), "--clusters", clusters, "--format=json").json["rates"]
    assert priorities(paired) == pytest.approx(expected, rel=1e-9)
    shown = {line["code"]: line["stored"] for line in page.context["staged"]["priorities"]}
    assert shown == pytest.approx(expected | {"X3": 0})
    questionnaires.set_texts(questionnaire, None, introduction="The added pairs outlast an edit.")
    assert len(items_of(questionnaire)) == 73
    assert "This file adds nothing" in read(table).text


def test_a_later_round_revises_its_experts(paired, read, approve):
    approve(read("Expert 1\n" + EVENTS + SECTIONS))
    panels.start_round(paired.questionnaire)
    page = read(pair("Expert 1", 1, "Ignition", "Equipment"))
    assert "Revises the answers of E1" in page.text
    approve(page)
    assert Expert.objects.count() == 1
    assert priorities(paired) == pytest.approx({"X1": 0.3, "X2": 0.1, "X4": 0.1, "X3": 0.5})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (pair("", 2, "X1", "Gasket falure"), "Is it “Gasket failure”?"),
        (pair("", 2, "X1", "X3"), "compared only within their section"),
        (pair("X3", 2, "X1", "X2"), "Tick that feedback"),
        (HEADER + "goal,X1,X2,2,,1\ngoal.,X1,X4,2,,1", "“goal.” is neither the goal"),
        (HEADER + "goal,X1,X2,2,,1\ngoal,X1,X4,2,,2", "another weight in row 2"),
        (HEADER + "goal,X1,X2,2,,1\ngoal,X2,Valve failure,2,,1", "duplicate of row 2"),
        (pair("", 2, "X1", "X2"), "never compares X4 Pump trip, the section Equipment"),
        (pair("", 0.05, "X2", "X1"), "from 1/20 to 1/9"),
    ],
)
def test_what_does_not_fit_is_named(read, text, message):
    assert message in read(text).text


def test_only_a_change_that_matters_stops_a_waiting_file(paired, read, approve):
    page = read(EVENTS + SECTIONS)
    respond(paired, **judgements(paired, 3, 3, 1, -3))
    assert "Imported 1 response." in approve(page).text
    page = read(pair("Expert 2", 2, "X1", "X2"))
    questions.add_questions(paired.questionnaire, None, [Prompt("X5", "Hose", "Equipment")])
    assert "changed since the file was read" in approve(page).text


def test_the_api_imports_without_review_and_names_each_rounding(paired, owner):
    def post():
        upload = SimpleUploadedFile("m.csv", (EVENTS + SECTIONS.replace("3", "2.7")).encode())
        reply = holder(owner).post(f"/api/v1/studies/{paired.pk}/comparisons", {"file": upload})
        run_jobs()
        return Job.objects.get(pk=reply.json()["id"]).result

    result = post()
    assert result["imported"] == 1
    assert "m.csv, row 6, column C: 2.7 is stored as 3." in result["warnings"]
    assert priorities(paired) == pytest.approx(PRIORITIES)
    assert post()["imported"] == 0


def test_a_study_of_ratings_refuses_comparisons(study, admin):
    assert study.url("import-comparisons") not in admin.get(study.url("responses")).text
    assert "does not compare" in admin.get(study.url("import-comparisons"), follow=True).text

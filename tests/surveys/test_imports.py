import zlib

import pytest
from django.apps import apps
from django.core.files.base import ContentFile

from likelypath.services.jobs import enqueue
from likelypath.tables.source import Source
from surveys.files.questionnaires import read_questionnaire
from surveys.methods.panel import Prompt
from surveys.models import Questionnaire, Response, ResponseImport
from surveys.services import erasing, imports, panels
from surveys.services.questions import add_questions
from tests.elicitation.test_rates import assert_matches
from tests.support import DATA, read_csv, run_jobs, source
from tests.surveys.test_response_files import EXPORTS, QUESTIONNAIRE


def confirm(admin, study, page, **corrections):
    form = page.context["form"]
    fields = {name: form[name].value() or "" for name in form.fields if name != "include"}
    job_url = admin.post(study.url("review-import"), fields | {"commit": ""} | corrections).url
    run_jobs()
    return admin.get(job_url, follow=True)


def everything_stored():
    rows = (row for model in apps.get_models() for row in model.objects.values_list())
    values = (value for row in rows for value in row if value)
    return " ".join(
        str(zlib.decompress(v) if isinstance(v, bytes | memoryview) else v) for v in values
    )


@pytest.fixture
def lng(empty_study):
    add_questions(empty_study.questionnaire, None, read_questionnaire(Source.open(QUESTIONNAIRE)))
    return empty_study


@pytest.mark.parametrize("export", EXPORTS, ids=lambda path: path.name)
def test_every_layout_imports_once_and_gives_the_expected_rates(admin, lng, upload, export):
    page = upload(lng.url("import-responses"), file=export)
    assert "137 responses will be imported" in page.text
    assert "seven-point scale" in page.text
    assert not Response.objects.exists()
    assert "Imported 137 responses" in confirm(admin, lng, page).text
    assert_matches(lng.rate_sets.get().records, read_csv(DATA / "lng/expected-rates.csv"))

    page = upload(lng.url("import-responses"), file=export)
    assert "adds nothing" in page.text
    confirm(admin, lng, page)
    assert (Response.objects.count(), lng.rate_sets.count()) == (137, 1)


def test_addresses_and_emails_are_never_stored(admin, lng, upload):
    page = upload(lng.url("import-responses"), file=DATA / "exports/qualtrics.csv")
    assert "Row 4: it is marked “Survey Preview”" in page.text
    assert "Row 142: it is unfinished" in page.text
    staged = everything_stored()
    confirm(admin, lng, page)
    for stored in (staged, everything_stored()):
        assert "Failure of mooring lines" in stored
        assert "example.org" not in stored
        assert "192.0.2" not in stored
    assert not ResponseImport.objects.exists()


def test_emails_under_other_titles_are_not_stored_either(study, upload):
    upload(
        study.url("import-responses"),
        file="expert,contact,weight,X1\na@example.org,b@example.org,1,7\n",
    )
    assert ResponseImport.objects.exists()
    assert "example.org" not in everything_stored()


def test_the_admin_corrects_columns_values_and_rows(admin, study, upload):
    text = "expert,weight,Finished,X1,Seal\nA,1,True,often,2\nB,1,False,7,3\nC,1,True,1,1\n"
    page = confirm(admin, study, upload(study.url("import-responses"), file=text))
    assert "row 2, column “X1”: “often” is not a term" in page.text
    assert not Response.objects.exists()
    confirm(admin, study, page, column4="question:X2", value0="6", include=[3], leave_out="4")
    assert panels.load_panel(study.questionnaire)[0].codes.tolist() == [[6, 2, 0], [7, 3, 0]]


def test_a_large_questionnaire_is_mapped_by_typing_codes(admin, study, upload):
    add_questions(study.questionnaire, None, [Prompt("", f"Event {n}", "More") for n in range(200)])
    page = upload(study.url("import-responses"), file="weight,X1,Seal\n1,7,2\n")
    assert "is no question" in admin.post(study.url("review-import"), {"column2": "X99"}).text
    confirm(admin, study, page, column2="x2")
    assert Response.objects.get().answers == "72"


def test_a_later_export_adds_only_its_new_rows(study):
    first = "position,service,education,X1\nSM,30,PhD,7\nSM,30,PhD,7\n"
    assert len(imports.import_responses(study.questionnaire, source(first)).rows) == 2
    later = source((first + "SM,30,PhD,7\nW,2,PhD,1\n").replace(",", ";"), encoding="utf-16")
    assert len(imports.import_responses(study.questionnaire, later).rows) == 2


def test_changed_answers_under_a_known_id_are_warned_of(study):
    imports.import_responses(study.questionnaire, source("expert,weight,X1\nA,1,7\n"))
    plan = imports.import_responses(study.questionnaire, source("expert,weight,X1\nA,1,6\n"))
    assert "count as further experts" in plan.warnings[-1]


def test_a_further_round_replaces_the_same_experts_answers(study):
    imports.import_responses(study.questionnaire, source("expert,weight,X1\nA,1,7\nB,1,1\n"))
    panels.start_round(study.questionnaire)
    imports.import_responses(study.questionnaire, source("expert,weight,X1\nb,1,3\nC,1,6\n"))
    assert panels.load_panel(study.questionnaire)[0].codes[:, 0].tolist() == [7, 3, 6]
    assert panels.load_panel(study.questionnaire, 1)[0].codes[:, 0].tolist() == [7, 1]


def test_a_later_round_may_return_to_an_earlier_answer_and_keeps_the_weight(study):
    for text in ("expert,weight,X1\nA,2,7\n", "expert,X1\nA,1\n", "expert,X1\nA,7\n"):
        imports.import_responses(study.questionnaire, source(text))
        panels.start_round(study.questionnaire)
    panel, _ = panels.load_panel(study.questionnaire)
    assert (panel.codes[:, 0].tolist(), panel.scores.tolist()) == ([7], [2])


def test_a_new_field_column_does_not_make_old_rows_new(study):
    imports.import_responses(study.questionnaire, source("weight,X1\n1,7\n"))
    later = source("field,weight,X1\n,1,7\nz@example.org,1,2\n")
    assert len(imports.import_responses(study.questionnaire, later).rows) == 1
    assert "example.org" not in everything_stored()


@pytest.mark.parametrize(
    ("row", "warning"), [("B,60,7", "same scale"), ("A,0.5,7", "old weights stay")]
)
def test_weights_that_clash_with_an_earlier_file_are_warned_of(study, row, warning):
    imports.import_responses(study.questionnaire, source("expert,weight,X1\nA,0.9,7\n"))
    assert (
        warning
        in imports.import_responses(
            study.questionnaire, source(f"expert,weight,X1\n{row}\n")
        ).warnings[-1]
    )


@pytest.mark.parametrize("overtakings", [1, 2])
def test_an_import_that_another_overtakes_counts_nobody_twice(study, monkeypatch, overtakings):
    table, plan, plans = "expert,X1,X2\nA,1,2\nB,3,4\n", imports.update_preview, []

    def plan_while_others_import(staged):
        plans.append(plan(staged))
        if len(plans) <= overtakings:
            with monkeypatch.context() as patch:
                patch.setattr(imports, "update_preview", plan)
                other = Questionnaire.objects.get()
                imports.import_responses(other, source(f"expert,X1,X2\nA,1,2\nC{len(plans)},5,5\n"))
        return plans[-1]

    monkeypatch.setattr(imports, "update_preview", plan_while_others_import)
    files = {"file": ContentFile(table.encode(), "panel.csv")}
    job = enqueue(imports.IMPORT_AS_PROPOSED, study, None, {"simulated": True}, files)
    run_jobs()
    job.refresh_from_db()
    assert (job.result["imported"], study.questionnaire.responses.count()) == (1, 2 + overtakings)


def while_planning(monkeypatch, action):
    """Do something once, between the making of a job's plan and its lock."""
    plan = imports.update_preview

    def plan_and_act(staged):
        monkeypatch.setattr(imports, "update_preview", plan)
        made = plan(staged)
        action()
        return made

    monkeypatch.setattr(imports, "update_preview", plan_and_act)


def test_ids_that_become_known_while_a_later_round_is_planned_are_used(study, monkeypatch):
    first = source("expert,X1,X2\nA,1,2\nB,3,4\nC,5,6\n")
    imports.import_responses(study.questionnaire, first)
    erasing.erase_identities(study.questionnaire, None)
    panels.start_round(study.questionnaire)
    files = {"file": ContentFile(b"expert,X1,X2\nA,2,2\nB,4,4\nC,6,6\n", "second.csv")}
    enqueue(imports.IMPORT_AS_PROPOSED, study, None, {"simulated": True}, files)
    while_planning(
        monkeypatch, lambda: imports.import_responses(Questionnaire.objects.get(), first)
    )
    run_jobs()
    assert panels.counted_responses(study.questionnaire).count() == 3


def test_a_slow_preview_does_not_undo_a_later_correction(admin, study, upload, monkeypatch):
    page = upload(study.url("import-responses"), file="expert,X1\nA,1\nB,3\nC,5\n")
    form, review = page.context["form"], study.url("review-import")
    fields = {name: form[name].value() or "" for name in form.fields if name != "include"}
    admin.post(review, fields)
    while_planning(
        monkeypatch, lambda: admin.post(review, fields | {"leave_out": "4", "commit": ""})
    )
    run_jobs()
    assert Response.objects.count() == 2

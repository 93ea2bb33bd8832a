import pytest

from likelypath.errors import InputError
from likelypath.models import Study
from surveys.methods.panel import Prompt
from surveys.methods.scales import FIVE_POINT
from surveys.models import Question, Response
from surveys.services import panels, questionnaires, questions
from tests.riskmodels.test_pages import BOW_TIE
from tests.support import draft, invite, respond


def prompts(study):
    return [question.prompt for question in study.questionnaire.ordered_questions()]


def codes(study):
    return [prompt.code for prompt in prompts(study)]


def edit(admin, study, of, **changes):
    question = Question.objects.get(code=of)
    fields = {"code": of, "label": question.label, "section": question.section_id} | changes
    return admin.post(f"{study.url('questionnaire')}?edit=q{question.pk}", fields, follow=True).text


def arrange(admin, study, **button):
    return admin.post(study.url("arrange"), button, follow=True).text


def grid(admin, url, **changes):
    form = admin.get(url).context["form"]
    fields = {
        name: "" if form[name].value() is None else form[name].value() for name in form.fields
    }
    return admin.post(url, fields | changes, follow=True).text


def test_a_pasted_list_keeps_its_codes_and_numbers_the_rest(admin, empty_study):
    text = "X1: Valve failure\n\nB\tPump trip\n3. Smoking\nH2S leak: large"
    admin.post(empty_study.url("questionnaire"), {"section": "Causes", "questions": text})
    assert [(p.code, p.label) for p in prompts(empty_study)] == [
        ("X1", "Valve failure"),
        ("B", "Pump trip"),
        ("Q1", "Smoking"),
        ("Q2", "H2S leak: large"),
    ]


def test_a_refused_list_adds_nothing_and_keeps_what_was_typed(admin, study):
    page = admin.post(
        study.url("questionnaire"), {"section": "New", "questions": "Flood\nx1: Again"}
    ).text
    assert "is a duplicate" in page
    assert "Flood\nx1: Again" in page
    assert (codes(study), study.questionnaire.sections.count()) == (["X1", "X2", "X3"], 2)


def test_an_exported_table_imports_to_the_same_questionnaire(admin, study, upload):
    edit(admin, study, "X2", label="=SUM(A1) failure")
    other = Study.objects.get(pk=admin.post("/studies/new/", {"title": "Other"}).url.split("/")[2])
    exported = admin.get(study.url("export-questions")).content
    assert "Added 3 questions" in upload(other.url("import-questions"), file=exported).text
    assert "Added 0 questions" in upload(other.url("import-questions"), file=exported).text
    assert prompts(other) == prompts(study)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,S,One,yes\nA,S,Two,yes", "row 3, column “code”: “A” is a duplicate"),
        ("A,S,One,yes\nB,S,Two,no", "row 3, column “required”: This differs from row 2"),
        ("A,S,One,maybe", "Write yes or no"),
        ("A,S,One,yes\nweight,S,Two,yes", "names another column"),
        ("A,S,One,yes\nX1,S,Two,yes", "already belongs to “Valve failure”"),
    ],
)
def test_a_bad_table_imports_nothing(study, upload, rows, message):
    assert (
        message
        in upload(study.url("import-questions"), file=f"code,section,label,required\n{rows}\n").text
    )
    assert codes(study) == ["X1", "X2", "X3"]


def test_reordering_and_adding_leave_each_answer_with_its_question(admin, study):
    respond(study, q0=1, q1=2)
    arrange(admin, study, up=f"q{Question.objects.get(code='X2').pk}")
    arrange(admin, study, down=f"s{study.questionnaire.sections.first().pk}")
    arrange(admin, study, delete=f"q{Question.objects.get(code='X3').pk}")
    questions.add_questions(study.questionnaire, None, [Prompt("X4", "Lightning", "Ignition")])
    panel = panels.load_panel(study.questionnaire)[0]
    assert (panel.events, panel.codes.tolist()) == (("X4", "X2", "X1"), [[0, 2, 1]])


def test_a_correction_after_answers_is_recorded(admin, study):
    edit(admin, study, "X1", label="Valve falure")
    assert not study.questionnaire.changes.exists()
    respond(study, q0=1, q1=2)
    edit(admin, study, "X1", label="Valve failure")
    assert "from “Valve falure” to “Valve failure”" in admin.get(study.url("changes")).text
    assert (Response.objects.get().version, respond(study, q0=1, q1=2).version) == (1, 2)


def test_even_a_draft_answer_fixes_its_meaning(admin, study):
    questionnaires.set_texts(study.questionnaire, None, unit="per voyage")
    draft(invite(study), q0=1)
    first, second = study.questionnaire.sections.all()
    assert "must stay as they are" in edit(admin, study, "X1", code="Y1")
    assert "must stay as they are" in edit(admin, study, "X1", section=second.pk)
    assert "cannot be deleted" in arrange(
        admin, study, delete=f"q{Question.objects.get(code='X1').pk}"
    )
    assert "cannot be deleted" in arrange(admin, study, delete=f"s{first.pk}")
    assert "unit cannot change" in admin.post(study.url("texts"), {"unit": "per year"}).text
    assert "cannot be a draft" in admin.post(study.url("state"), {"state": "draft"}).text
    with pytest.raises(InputError, match="scale cannot change"):
        questionnaires.set_scale(study.questionnaire, None, FIVE_POINT)
    assert codes(study) == ["X1", "X2", "X3"]


def test_a_scale_can_be_chosen_or_defined(admin, study):
    admin.post(study.url("scale"), {"built_in": "five-point"})
    assert "Scale: five-point" in grid(admin, study.url("scale"))
    assert "not in order" in grid(admin, study.url("scale"), a0=1, b0=1, c0=1, d0=1)
    assert "must satisfy" in grid(admin, study.url("scale"), a0="0.9")
    page = grid(admin, study.url("scale"), label5="Certain", a5="1", b5="1", c5="1", d5="1,0")
    assert "Scale: custom" in page
    assert page.count("<polygon") == 6


def test_scores_can_change_after_answers_but_chosen_levels_stay(admin, study):
    respond(study, q0=1, q1=2)
    url = study.url("criteria")
    assert "an expert has chosen it" in grid(admin, url, **{"position-JM-label": ""})
    assert "cannot become another level" in grid(
        admin, url, **{"position-JM-label": "Worker", "position-W-label": "Other"}
    )
    assert "cannot be added or removed" in grid(admin, url, **{"position-label": ""})
    grid(admin, url, **{"position-JM-score": "10"})
    study.questionnaire.refresh_from_db()
    assert panels.load_panel(study.questionnaire)[0].scores.tolist() == [16]
    assert study.questionnaire.panel_serial == 2


def test_a_new_criterion_is_asked_and_scored(admin, study):
    cells = {
        "new-label": "Licence",
        "new-1-label": "Yes",
        "new-1-score": 3,
        "new-2-label": "No",
        "new-2-score": 0,
    }
    grid(admin, study.url("criteria"), **cells)
    study.questionnaire.refresh_from_db()
    licence = study.questionnaire.criteria[-1]
    respond(study, q0=1, q1=2, **{f"b-{licence.key}": licence.levels[0].code})
    assert panels.load_panel(study.questionnaire)[0].scores.tolist() == [13]


def test_the_calculator_sets_the_target_that_the_dashboard_tracks(admin, study):
    fields = {"population": 500, "margin": "5", "confidence": "90%", "proportion": "90"}
    assert "Sample size: 82 experts" in admin.post(study.url("target"), fields, follow=True).text
    section = study.questionnaire.sections.last()
    admin.post(
        f"{study.url('questionnaire')}?edit=s{section.pk}", {"title": section.title, "target": 30}
    )
    page = admin.get(study.url("study")).text
    assert "0 of 82" in page
    assert "0 of 30" in page


def test_a_copy_has_every_setting_and_no_answers(admin, study, upload):
    original = study.questionnaire
    questionnaires.set_scale(original, None, FIVE_POINT)
    questionnaires.set_texts(
        original, None, unit="per voyage", consent="Agreed?", consent_zh="同意吗"
    )
    questionnaires.set_target(original, population=50, margin=0.1)
    respond(study, q0=1, q1=2)
    upload(study.url("import-model"), file=BOW_TIE)
    admin.post(study.url("copy-study"), {"title": "Copy"})
    copy = Study.objects.get(title="Copy")
    differing = {
        f.name
        for f in original._meta.fields
        if getattr(original, f.attname) != getattr(copy.questionnaire, f.attname)
    }
    assert differing == {
        "id",
        "study",
        "state",
        "cache_key",
        "import_key",
        "scale_serial",
        "panel_serial",
        "pseudonyms_used",
    }
    assert prompts(copy) == prompts(study)
    assert copy.model_versions.get().content == study.model_versions.get().content
    assert not copy.questionnaire.experts.exists()


def test_the_preview_and_the_blank_form_save_nothing(admin, study):
    assert "Valve failure" in admin.post(study.url("preview", "background"), follow=True).text
    assert "Thank you" in admin.post(study.url("preview", "review"), {"go": "submit"}).text
    assert admin.get(study.url("blank-form")).text.count("☐") == 1 + 15 + 3 * (7 + 1)
    assert not Response.objects.exists()

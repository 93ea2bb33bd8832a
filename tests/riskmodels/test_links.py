"""No number is replaced unasked, and each says where it came from."""

import re
from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from elicitation.methods.review import Measurement
from elicitation.services.settings import set_measurement
from riskmodels.methods.inference import analyse_tree
from riskmodels.methods.trees import Event, Tree
from riskmodels.services.versions import current_draft
from surveys.services import questions
from tests.likelypath.test_api import holder
from tests.riskmodels.test_pages import BOW_TIE, analyse
from tests.support import respond, run_jobs

BY_ID = """id,label,kind,inputs,probability
T,Leak,or,X1 X2 s,
X1,Pump trip,basic,,0.3
X2,Seal leak,basic,,
s,Smoking,basic,,0.01
"""


@pytest.fixture
def rated(study):
    respond(study, q0=1, q1=4, q2=4)
    run_jobs()
    return study


def links(study):
    return {name: e.question for name, e in current_draft(study).events.items() if e.question}


def top(admin, study):
    analyse(admin, study, "launch-risk")
    return study.analyses.latest("pk").result["probability"]


def ticked(page, name):
    return [unescape(v) for v in re.findall(rf'name="{name}" value="([^"]*)" checked', page)]


def test_a_typed_event_does_not_take_the_rate_of_a_question_that_shares_its_id(admin, rated):
    url = rated.url("edit-event")
    admin.post(url + "?add=top", {"label": "Leak", "kind": "or"})
    admin.post(url + "?add=basic", {"label": "Pump trip", "probability": "0.3", "feeds": "G1"})
    assert current_draft(rated).events["X1"].probability == 0.3
    assert top(admin, rated) == 0.3
    for kind in ("paths", "advice"):
        assert "0.3 (about 1 in 3.3)" in analyse(admin, rated, f"launch-{kind}")
    assert "5.66×10⁻⁶" not in admin.get(rated.url("model")).text
    assert '<float value="0.3"' in admin.get(rated.url("download-model", "xml")).text
    assert ticked(admin.get(rated.url("links")).text, "link") == []


def test_an_import_proposes_links_and_makes_only_the_ticked(admin, rated, upload):
    page = upload(rated.url("import-model"), file=BY_ID).text
    assert re.findall(r'name="link" value="(.*?)"', page) == ["X1 X1", "X2 X2", "s X3"]
    assert ticked(page, "link") == ["X2 X2"]
    assert links(rated) == {}
    assert "has no probability, and no question" in analyse(admin, rated, "launch-risk")
    assert "Review the links" in admin.get(rated.url("model")).text

    page = admin.post(rated.url("links"), {"version": 1, "link": "X2 X2"}, follow=True).text
    assert ("Review the links" in page, links(rated)) == (False, {"X2": "X2"})
    assert top(admin, rated) == pytest.approx(1 - 0.7 * 0.995 * 0.99)
    late = admin.post(rated.url("links"), {"version": 1, "link": "X1 X1"}, follow=True)
    assert ("changed meanwhile" in late.text, links(rated)) == (True, {"X2": "X2"})


@pytest.mark.parametrize(
    ("options", "expected"), [({}, {"X2": "X2"}), ({"link_by_id": True}, {"X1": "X1", "X2": "X2"})]
)
def test_a_script_s_blank_events_still_take_the_rates_of_their_ids(owner, rated, options, expected):
    file = SimpleUploadedFile("model.csv", BY_ID.encode())
    holder(owner).post(f"/api/v1/studies/{rated.pk}/model", {"file": file, **options})
    assert "Not linked to the question" in run_jobs().result["warnings"][-1]
    assert links(rated) == expected


def test_questions_are_made_for_the_chosen_events_and_by_default_not_for_typed_ones(
    admin, rated, upload
):
    upload(rated.url("import-model"), file=BY_ID)
    assert ticked(admin.get(rated.url("generate-questions")).text, "event") == ["X2"]
    admin.post(rated.url("generate-questions"))
    assert links(rated) == {"X2": "Q1"}
    assert rated.questionnaire.questions.get(code="Q1").label == "Seal leak"
    admin.post(rated.url("generate-questions"), {"chosen": "", "event": "X1"})
    assert links(rated) == {"X1": "Q2", "X2": "Q1"}

    respond(rated, q0=1, q1=1, q3=4, q4=4)
    run_jobs()
    form = admin.get(rated.url("edit-event"), {"id": "X1"}).text
    assert "Not in use.</strong> The model uses 5.00×10⁻³. Elicited from question Q2" in form
    assert "in place of the typed 0.3" in admin.get(rated.url("model")).text


def test_a_network_s_typed_edges_are_left_out_by_default_too(admin, study, upload):
    upload(study.url("import-model"), file="source,target,probability\ns,a,0.5\na,t,0.5\n")
    assert "No event is chosen" in admin.post(study.url("generate-questions"), follow=True).text
    admin.post(study.url("generate-questions"), {"chosen": "", "event": "a"})
    assert current_draft(study).node("a").question == "a"


def test_a_link_follows_its_question_and_never_passes_to_another(study, upload):
    upload(study.url("import-model"), file=BOW_TIE)
    first, second, _ = study.questionnaire.ordered_questions()
    questions.edit_question(first, None, "V1", first.label, "", first.section)
    questions.edit_question(second, None, "X1", second.label, "", second.section)
    assert links(study) == {"a": "V1", "b": "X1"}
    questions.delete_question(second, None)
    assert links(study) == {"a": "V1"}


def test_a_measured_rate_follows_its_question_before_anyone_has_answered(admin, study, upload):
    upload(study.url("import-model"), file="id,kind,inputs,question\nT,or,a,\na,basic,,X1\n")
    question = study.questionnaire.questions.get(code="X1")
    set_measurement(question, None, Measurement(0.02, "Log book"))
    run_jobs()
    questions.edit_question(question, None, "V1", question.label, "", question.section)
    assert top(admin, study) == 0.02


def test_every_page_table_and_report_gives_each_number_s_origin(admin, rated, upload):
    set_measurement(rated.questionnaire.questions.get(code="X2"), None, Measurement(0.02, "Log"))
    upload(rated.url("import-model"), file=BOW_TIE)
    rated.scenarios.create(
        name="Worse", stored_changes=[{"kind": "out", "subject": "c", "value": 1}]
    )
    origins = (
        "Elicited from question X1, “Valve failure”",
        "Measured, for question X2, “Gasket failure” (Log)",
        "Typed",
    )
    pages = [rated.url("model"), rated.url("risk"), rated.url("advice-report", 3)]
    for number, kind in enumerate(("risk", "paths", "advice", "scenarios"), start=1):
        page = analyse(admin, rated, f"launch-{kind}")
        assert rated.url("origins", number) in page
        table = rated.url(f"{kind}-table", number, "csv") + "?table=origins"
        pages += [rated.url("origins", number), table]
    for url in [*pages, rated.url("paths-table", 2, "csv") + "?table=steps"]:
        text = admin.get(url).text
        assert [origin for origin in origins if origin not in text] == [], url
    stored = rated.analyses.get(number=1).result["origins"]
    assert [stored[name]["kind"] for name in "abc"] == ["elicited", "measured", "typed"]


@pytest.mark.parametrize("command", ["tree", "paths", "advise", "convert"])
def test_a_command_matches_by_id_and_names_what_that_did(cli, file, tmp_path, command):
    unused = [f"Z{n}" for n in range(20)]
    rates = "event,rate\nX1,0.001\nX2,0.002\n" + "".join(f"{name},0.1\n" for name in unused)
    out = [tmp_path / "out.csv"] if command == "convert" else []
    notes = cli(command, file(BY_ID), *out, "--rates", file(rates, "rates.csv")).err
    assert "replaced these typed values: X1 (0.3, now 1.00×10⁻³ from X1)." in notes
    assert f"match nothing in the model: {', '.join(unused[:-1])} and Z19." in notes


def test_a_command_names_the_edges_that_a_rate_replaced(cli, file):
    edges = file("source,target,probability\ns,a,0.5\na,t,0.5\n")
    nodes, rates = file("id,question\ns,\na,Q\nt,\n", "n.csv"), file("event,rate\nQ,0.1\n", "r.csv")
    output = cli("paths", edges, "--nodes", nodes, "--rates", rates, "--format", "json")
    assert "s → a (0.5, now 0.1 from Q)" in output.err
    assert output.json["origins"]["a"]["replaced"] == [0.5]


def test_the_library_matches_by_id_and_names_what_that_did():
    tree = Tree.of(Event("T", "or", ("a",)), Event("a", "basic", probability=0.3, question="Q"))
    risk = analyse_tree(tree, {"a": 0.1, "b": 0.2})
    assert (risk.probability, risk.warnings) == (
        0.1,
        [
            "The rates lack the questions of a, which take those of their ids.",
            "Rates replaced these typed values: a (0.3, now 0.1 from a).",
            "These rates match nothing in the model: b.",
        ],
    )


def test_a_restored_version_s_links_lead_to_the_questions_that_they_meant(admin, study, upload):
    upload(study.url("import-model"), file=BOW_TIE)
    first, second, third = study.questionnaire.ordered_questions()
    questions.edit_question(first, None, "V1", first.label, "", first.section)
    questions.delete_question(second, None)
    questions.edit_question(third, None, "X2", third.label, "", third.section)
    admin.post(study.url("restore-model"), {"number": 1})
    assert links(study) == {"a": "V1"}

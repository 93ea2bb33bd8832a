import json

import pytest

from likelypath.errors import InputError
from likelypath.services import archives
from likelypath.tables.source import Source
from surveys.files.question_designs import EstimateDesign
from surveys.files.responses import read_panel
from surveys.methods.estimates import LOG_ODDS
from surveys.models import Response
from surveys.services import erasing, imports, panels, questions
from surveys.services.feedback import shared_reasons
from tests.support import respond, source


def estimate(best):
    return {"e2-0": best / 10, "e2-1": best, "e2-2": best * 10}


@pytest.fixture
def answered(study):
    """X3 is an estimate. E1 cannot judge X2, E4 cannot judge X3, and E5 skips it."""
    question = study.questionnaire.questions.get(code="X3")
    questions.set_estimate(question, None, EstimateDesign(LOG_ODDS))
    return [
        respond(study, q0=4, q1="?", r0="I saw <i>one</i>", r2="Our log", **estimate(0.001)),
        respond(study, q0=4, q1=5, r0="Old stock", **estimate(0.002)),
        respond(study, q0=3, q1=5, **estimate(0.004)),
        respond(study, q0=3, q1=5, q2="?"),
        respond(study, q0=3, q1=5),
    ]


def test_the_pages_count_cannot_judge_apart_from_a_skip(study, admin, answered):
    page = admin.get(study.url("responses-by-question"))
    assert [tally[1:] for tally in page.context["tallies"]] == [
        (5, 0, 0, 2),
        (4, 1, 0, 0),
        (3, 1, 1, 1),
    ]
    assert admin.get(study.url("responses")).text.count("with 1 “can't judge”") == 2
    text = admin.get(study.url("response", answered[0].pk)).text
    for part in ("I saw &lt;i&gt;one", "I can&#x27;t judge this", "Best 0.001"):
        assert part in text


def test_the_table_of_ratings_reads_back_with_cannot_judge(study, admin, answered):
    content = admin.get(study.url("export-ratings")).content
    panel = read_panel(Source("ratings.csv", content)).panel
    assert panel.codes.tolist() == [[4, 0], [4, 5], [3, 5], [3, 5], [3, 5]]
    assert (panel.unsure, panel.scores.tolist()) == ({("E1", "X2")}, [10] * 5)
    assert b"Old stock" not in content


def test_only_ticked_reasons_reach_later_rounds_and_can_be_taken_back(study, admin, answered):
    url, questionnaire = study.url("reasons"), study.questionnaire
    assert url in admin.get(study.url("next-round")).text
    page = admin.get(url)
    assert "identify its writer" in page.text
    keys = {reason.text: reason.key for reason in page.context["page"]}
    admin.post(url, {"shown": " ".join(keys.values()), "share": [keys["Old stock"]]})
    admin.post(url, {"shown": keys["Our log"], "share": [keys["Our log"]]})
    panels.start_round(questionnaire)
    assert shared_reasons(questionnaire, [0, 2]) == {0: ["Old stock"], 2: ["Our log"]}
    respond(study, answered[1].expert.invitation)
    assert {reason.text: reason.key for reason in admin.get(url).context["page"]} == keys
    admin.post(url, {"shown": keys["Old stock"]})
    assert shared_reasons(questionnaire, [0, 2]) == {2: ["Our log"]}


def test_a_withdrawn_experts_numbers_leave_the_panels_range(study, answered):
    questionnaire = study.questionnaire
    panels.start_round(questionnaire)
    assert questionnaire.rounds.last().ranges["2"]["values"][1] == 0.002
    erasing.withdraw(answered[1].expert)
    assert questionnaire.rounds.last().ranges == {}
    assert "Old stock" not in str(Response.objects.values())


def test_a_file_of_ratings_says_cannot_judge_and_fills_no_estimate(study, answered):
    table = "expert,X1,X2,X3\nA,Medium,I can’t judge this,2\nB,cannot judge,High,3\nC,Low,N/A,1\n"
    plan = imports.import_responses(study.questionnaire, source(table))
    assert any("they ask for estimates: “X3”" in warning for warning in plan.warnings)
    imported = Response.objects.filter(expert__invitation=None).order_by("pk")
    assert [response.answers for response in imported] == ["4?", "?6", "2"]
    longer = table.replace("N/A", "Low") + "D,Low,Low,\n"
    imports.import_responses(study.questionnaire, source(longer))
    assert [response.answers for response in imported.all()] == ["4?", "?6", "22", "22"]


def test_an_archive_keeps_estimates_and_reasons_and_a_damaged_one_is_refused(
    study, owner, answered
):
    panels.start_round(study.questionnaire)
    archive = archives.read_archive(Source("study.zip", archives.export_study(study, False)))
    damages = [
        ("response", 0, {"estimates": {"2": {"typed": [], "values": [0.3, 0.2, 0.1]}}}),
        ("response", 0, {"estimates": {"2": {"typed": [], "values": [0.1, 0.2]}}}),
        ("response", 0, {"estimates": {"0": {"typed": []}}}),
        ("response", 0, {"estimates": []}),
        ("response", 0, {"reasons": {"first": "Why"}}),
        ("response", 0, {"shared_reasons": {"0": 1}}),
        ("question", 2, {"scale": "wide"}),
        ("question", 2, {"known": 7}),
        ("question", 0, {"kind": "essay"}),
        ("questionnaire", 0, {"stored_levels": [0.5, 0.05, 0.95]}),
        ("questionnaire", 0, {"shows_numbers": True}),
        ("round", 1, {"ranges": {"2": {"experts": 3, "values": "wide"}}}),
    ]
    for table, row, damage in damages:
        tables = json.loads(json.dumps(archive.tables))
        tables[f"surveys.{table}"][row] |= damage
        with pytest.raises(InputError, match=f"table surveys.{table} is damaged"):
            archives.import_study(archive._replace(tables=tables), owner)
    first = archives.import_study(archive, owner).questionnaire.responses.order_by("pk").first()
    assert (first.estimates, first.reasons) == (answered[0].estimates, answered[0].reasons)

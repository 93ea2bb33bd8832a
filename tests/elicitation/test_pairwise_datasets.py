import itertools

import frictionless
import pytest

from elicitation.services import datasets, settings
from elicitation.services.rate_sets import latest_rate_set
from likelypath.models import Study
from likelypath.services.studies import create_study
from likelypath.tables.archives import zip_bytes
from surveys.kinds import items_of
from surveys.methods.panel import Prompt
from surveys.services import questionnaires, questions
from tests.elicitation.datasets import download, forge, rates_in, read_folder
from tests.elicitation.test_anp import judgements
from tests.elicitation.test_dataset_files import DESCRIBED, build
from tests.elicitation.test_publishing import DESCRIPTION, publish
from tests.support import DATA, read_csv, read_json, respond, run_jobs

__all__ = ["build"]

TWO_EXPERTS = """expert,weight,with_respect_to,first,second,ratio
Private Name,3,goal,valve,hose,2
Private Name,3,goal,hose,valve,1/2
private@example.org,1,goal,valve,hose,1/8
"""


@pytest.fixture
def compared(study):
    """With feedback, a lone event, and an event and a section that could be taken for others."""
    questionnaire = study.questionnaire
    more = [Prompt("Goal", "Pump trip", "Equipment"), Prompt("X5", "=Static", "X1")]
    questions.add_questions(questionnaire, None, more)
    sections = [section.pk for section in questionnaire.sections.all()]
    feedback = {question.pk: sections for question in questionnaire.questions.all()}
    questionnaires.set_design(questionnaire, None, True, feedback)
    pairs = len(items_of(questionnaire))
    for times, position in (([3, -5, 1, 7, -3], "JM"), ([2, 4, -2], "W")):
        answers = judgements(study, *itertools.islice(itertools.cycle(times), pairs))
        respond(study, **answers, **{"b-position": position})
    respond(study, **dict.fromkeys(answers, 4) | {next(iter(answers)): "?"})
    run_jobs()
    return study


def test_the_site_publishes_what_anp_gives_from_the_files(admin, client, compared, cli, tmp_path):
    page = client.get(url := publish(admin, compared)).text
    assert all(text in page for text in ("Relative priorities", "are not rates", "Above 0.1"))
    folder = download(client, url, tmp_path)
    assert cli("dataset", "--verify", folder).status == 0
    assert frictionless.validate(folder / "datapackage.json").flatten(["message"]) == []
    assert read_json(folder / "datapackage.json")["likelypath"]["format"] == 4
    expected = latest_rate_set(compared)
    assert rates_in(folder) == pytest.approx(expected.by_event(), rel=1e-12)
    assert [
        (int(r["responses"]), int(r["cannot_judge"])) for r in read_csv(folder / "rates.csv")
    ] == [(record["responses"], record["cannot_judge"]) for record in expected.records]
    assert len(read_csv(folder / "unjudged.csv")) == 1
    tables = (folder / "comparisons.csv", "--clusters", folder / "clusters.csv")
    found = cli("anp", *tables, "--format", "json").json["priorities"]
    found["Goal"] = found.pop("Goal (event)")
    assert found == pytest.approx(expected.by_event(), rel=1e-12)
    ratios = [r for r in read_csv(folder / "consistency.csv") if int(r["elements"]) > 2]
    assert sorted(float(row["consistency_ratio"]) for row in ratios) == pytest.approx(
        sorted(matrix["ratio"] for matrix in expected.facts["matrices"])
    )


def test_it_extends_to_a_study_with_the_same_rates_though_events_have_moved(
    admin, client, compared
):
    settings.change_settings(compared, None, anchor_event="X2", anchor_rate=1e-3)
    run_jobs()
    questions.move(compared.questionnaire.questions.get(code="X2"), None, up=True)
    url = publish(admin, compared)
    assert "X2 has its known rate of" in client.get(url).text
    admin.post(url + "extend/")
    run_jobs()
    again, before = latest_rate_set(Study.objects.latest("pk")), latest_rate_set(compared)
    assert again.study != compared
    assert again.by_event() == pytest.approx(before.by_event(), rel=1e-12)
    assert sum(record["cannot_judge"] for record in again.records) == 2


def test_a_rate_set_of_another_design_is_refused_and_one_of_the_same_is_not(admin, compared):
    first = latest_rate_set(compared)
    respond(compared, **{f"q{item.slot}": 12 for item in items_of(compared.questionnaire)})
    run_jobs()
    admin.post(compared.url("publish", first.number), DESCRIPTION)
    run_jobs()
    shown = datasets.versions_of(compared).get().preview["records"]
    assert {record["event"]: record["rate"] for record in shown} == first.by_event()
    questions.add_questions(compared.questionnaire, None, [Prompt("X9", "Flood", "Equipment")])
    page = admin.post(compared.url("publish", first.number), DESCRIPTION, follow=True).text
    assert "see X9. Publish the latest rate set" in page


def test_feedback_that_adds_no_pair_is_noticed_too(admin, study):
    questionnaire = study.questionnaire
    questionnaires.set_design(questionnaire, None, True, {})
    respond(study, **judgements(study, 3, 5))
    run_jobs()
    valve, ignition = questionnaire.questions.get(code="X1"), questionnaire.sections.last()
    questionnaires.set_design(questionnaire, None, True, {valve.pk: [ignition.pk]})
    job = admin.post(study.url("publish", 1), DESCRIPTION).url
    run_jobs()
    assert "give other rates for X1 and X3" in admin.get(job, follow=True).text
    assert not datasets.published().exists()


def test_a_study_from_an_archive_can_be_published(admin, compared, upload):
    upload("/studies/import/", file=admin.post(compared.url("export-archive")).content)
    copy = Study.objects.latest("pk")
    assert copy != compared
    assert "Relative priorities" in admin.get(publish(admin, copy)).text


def test_the_command_weighs_experts_and_hides_their_names(build, file, cli):
    folder = build(file(TWO_EXPERTS), "--anchor", "HOSE=0.002", *DESCRIBED)
    # (2³ × 1/8) to the power of 1/4 is 1.
    assert rates_in(folder) == pytest.approx({"valve": 0.002, "hose": 0.002})
    assert [row["expert"] for row in read_csv(folder / "comparisons.csv")] == ["E1", "E2"]
    assert [row["simulated"] for row in read_csv(folder / "experts.csv")] == ["yes", "yes"]
    assert b"rivate" not in b"".join(read_folder(folder).values())
    assert cli("dataset", "--verify", folder).status == 0
    equal = build(file(TWO_EXPERTS), "--equal-weights", *DESCRIBED)
    assert rates_in(equal) == pytest.approx({"valve": 1 / 3, "hose": 2 / 3})


@pytest.mark.parametrize(
    "arguments",
    [
        (DATA / "anp/drinks.csv",),
        (DATA / "anp/feedback.csv", "--clusters", DATA / "anp/feedback-clusters.csv"),
    ],
)
def test_the_command_gives_what_anp_gives(build, cli, arguments):
    folder = build(*arguments, *DESCRIBED)
    expected = cli("anp", *arguments, "--format", "json").json["rates"]
    assert rates_in(folder) == pytest.approx(expected, rel=1e-12)
    assert cli("dataset", "--verify", folder).status == 0


@pytest.mark.parametrize(
    ("name", "old", "new", "found"),
    [
        ("comparisons.csv", "hose,2", "hose,3", "rates.csv, row 2, column “priority”"),
        ("comparisons.csv", "E1,3,", "E1,4,", "comparisons.csv, row 2, column “weight”"),
        ("comparisons.csv", "E2,", "E3,", "comparisons.csv, row 3, column “expert”"),
        ("comparisons.csv", "hose,2", "pipe,2", "comparisons.csv, row 2, column “second”"),
        ("comparisons.csv", "hose,2", "hose,-2", "comparisons.csv, row 2, column “ratio”"),
        ("clusters.csv", "hose,Questions", "hose,Other", "clusters.csv, row 3"),
        ("consistency.csv", "yes", "no", "consistency.csv, row 2, column “acceptable”"),
        ("priorities.csv", "valve,0.", "valve,1.", "priorities.csv, row 2, column “priority”"),
        ("datapackage.json", '"rate": 0.002', '"rate": 0.003', "rates.csv, row 2, column “rate”"),
    ],
)
def test_verify_finds_a_change(build, file, cli, name, old, new, found):
    folder = build(file(TWO_EXPERTS), "--anchor", "hose=0.002", *DESCRIBED)
    assert found in forge(cli, folder, name, old, new)


@pytest.mark.parametrize(
    ("rows", "why"),
    [
        ("goal,a,b,2.5", "only Saaty's 17 steps"),
        ("goal,a,b,2\ngoal,c,d,2", "cannot reproduce this dataset's rates"),
    ],
)
def test_what_a_study_cannot_hold_is_refused_whole(build, file, owner, upload, rows, why):
    clusters = file("id,cluster\na,A\nb,A\nc,B\nd,B\n", "clusters.csv")
    compared = file(f"with_respect_to,first,second,ratio\n{rows}\n")
    folder = build(compared, "--clusters", clusters, *DESCRIBED)
    study = create_study(owner, "Other")
    page = upload(study.url("import-dataset"), file=zip_bytes(read_folder(folder)))
    assert why in page.text.replace("&#x27;", "'")
    assert not study.questionnaire.questions.exists()


def test_pairs_that_a_questionnaire_would_skip_come_in_too(build, file, owner, upload):
    pairs = zip(itertools.combinations("abcdefghi", 2), itertools.cycle([2, 1 / 3, 5]))
    rows = "".join(f"goal,{second},{first},{ratio}\n" for (first, second), ratio in pairs)
    folder = build(file(f"with_respect_to,first,second,ratio\n{rows}"), *DESCRIBED)
    study = create_study(owner, "Other")
    upload(study.url("import-dataset"), file=zip_bytes(read_folder(folder)))
    assert latest_rate_set(study).by_event() == pytest.approx(rates_in(folder), rel=1e-12)
    assert (study.questionnaire.pairs.count(), latest_rate_set(study).simulated) == (36, 1)

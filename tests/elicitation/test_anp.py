import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from elicitation.methods.anp import Comparison, run_anp
from likelypath.errors import InputError
from likelypath.models import Study
from surveys.kinds import items_of
from surveys.methods.pairwise import EQUAL_CODE
from surveys.methods.panel import Prompt
from surveys.models import Response
from surveys.services import questionnaires, questions
from tests.riskmodels.test_pages import BOW_TIE, analyse
from tests.support import DATA, draft, invite, read_json, respond, run_jobs
from tests.surveys.test_expert_pages import press

ANP = DATA / "anp"
EXPECTED = read_json(ANP / "expected.json")
HEADER = "with_respect_to,first,second,ratio,expert,weight\n"


def test_saatys_drinks(cli):
    found, expected = (
        cli("anp", ANP / "drinks.csv", "--format", "json").json,
        EXPECTED["drinks.csv"],
    )
    assert found["priorities"] == pytest.approx(expected["priorities"], rel=1e-8)
    assert found["priorities"] == pytest.approx(expected["published"], abs=5e-4)
    assert round(found["consistency"][0]["ratio"], 3) == expected["published_consistency_ratio"]


def test_a_network_with_feedback(cli):
    found = cli(
        "anp", ANP / "feedback.csv", "--clusters", ANP / "feedback-clusters.csv", "--format", "json"
    ).json
    assert found["priorities"] == pytest.approx(EXPECTED["feedback.csv"]["priorities"], rel=1e-8)


@given(st.lists(st.floats(0.1, 10), min_size=2, max_size=7), st.data())
def test_consistent_comparisons_give_their_weights_back_even_if_incomplete(weights, data):
    pairs = [
        (a, b)
        for a, b in itertools.combinations(range(len(weights)), 2)
        if b == a + 1 or data.draw(st.booleans())
    ]
    found = run_anp(Comparison("goal", str(a), str(b), weights[a] / weights[b]) for a, b in pairs)
    assert found.priorities == pytest.approx(
        {str(i): w / sum(weights) for i, w in enumerate(weights)}
    )
    assert found.matrices[0].priorities.consistency_ratio == 0


def test_a_hierarchy_and_a_periodic_network():
    levels = [
        Comparison("goal", "c", "d", 3),
        Comparison("c", "x", "y", 4),
        Comparison("d", "x", "y", 1),
    ]
    assert run_anp(levels).priorities == pytest.approx({"c": 0, "d": 0, "x": 0.725, "y": 0.275})
    back = [Comparison(name, "c", "d", 3) for name in "xy"]
    assert run_anp(levels + back).priorities == pytest.approx(
        {"c": 0.375, "d": 0.125, "x": 0.3625, "y": 0.1375}
    )


def test_experts_combine_by_the_weighted_geometric_mean_and_scale_to_a_known_rate(cli, file):
    table = file(HEADER + "goal,a,b,8,E1,2\nGoal,B,A,1,E2,1\ngoal,b,a,1/8,E1,2\n")
    found = cli("anp", table, "--anchor", "b=1e-3", "--format", "json").json
    assert found["rates"] == pytest.approx({"a": 4e-3, "b": 1e-3})


@pytest.mark.parametrize(
    ("rows", "status", "message"),
    [
        ("goal,a,b,5,,1\ngoal,b,c,5,,1\ngoal,c,a,5,,1", 0, "inconsistent"),
        ("goal,a,b,12,,1", 0, "outside Saaty's"),
        ("goal,a,b,2,,1\ngoal,c,d,2,,1", 2, "no comparison connects “c” and “d”"),
        ("goal,a,b,0,,1", 2, "row 2, column “ratio”"),
        ("goal,a,b,2,,1\ngoal,b,a,2,,1", 2, "duplicate of row 2"),
    ],
)
def test_doubtful_comparisons_are_named(cli, file, rows, status, message):
    output = cli("anp", file(HEADER + rows))
    assert output.status == status
    assert message in output.err


@pytest.fixture
def pairwise(study):
    """X1, X2 and X4 in one section, and X3 alone in another."""
    questions.add_questions(study.questionnaire, None, [Prompt("X4", "Pump trip", "Equipment")])
    questionnaires.set_design(study.questionnaire, None, True, {})
    return study


def judgements(study, *times):
    """A positive number favours the first of the pair, and a negative one the second."""
    codes = (EQUAL_CODE - t + (1 if t > 0 else -1) for t in times)
    return {
        f"q{item.slot}": code
        for item, code in zip(items_of(study.questionnaire), codes, strict=False)
    }


def test_a_job_turns_comparisons_into_rates_that_a_model_uses(admin, pairwise, upload):
    respond(pairwise, **judgements(pairwise, 3, 3, 1))
    run_jobs()
    assert "No expert has yet compared section Equipment" in admin.get(pairwise.url("rates")).text
    respond(pairwise, **judgements(pairwise, 3, 3, 1, -3))
    run_jobs()
    assert pairwise.rate_sets.get().by_event() == pytest.approx(
        {"X1": 0.15, "X2": 0.05, "X4": 0.05, "X3": 0.75}
    )
    admin.post(pairwise.url("method"), {"anchor_event": "X2", "anchor_rate": "1e-3"})
    upload(pairwise.url("import-model"), file=BOW_TIE)
    assert "Valve failure → Leak</strong>, 3.0×10⁻³" in analyse(admin, pairwise)
    assert "limit priority in the ANP is 0.1500" in admin.get(pairwise.url("event", 2, 1)).text
    assert (
        "Valve failure, 3×"
        in admin.get(pairwise.url("response", Response.objects.latest("pk").pk)).text
    )


def test_feedback_set_on_the_page_gives_what_the_command_gives(admin, pairwise, cli, file):
    first, second = pairwise.questionnaire.sections.all()
    events = pairwise.questionnaire.questions.all()
    admin.post(
        pairwise.url("kind"),
        {"kind": "comparison"} | {str(q.pk): [first.pk, second.pk] for q in events},
    )
    pairwise.questionnaire.refresh_from_db()
    items = items_of(pairwise.questionnaire)
    times = list(itertools.islice(itertools.cycle([3, -5, 1, 7, -3]), len(items)))
    respond(pairwise, **judgements(pairwise, *times))
    run_jobs()
    rows = [
        f"{i.group.control or 'goal'},{i.first},{i.second},{t if t > 0 else -1 / t},,1"
        for i, t in zip(items, times, strict=True)
    ]
    rows += [f"{q.code},X3,X3,1,,1" for q in events]
    clusters = file(
        "id,cluster\n" + "".join(f"{q.code},{q.section}\n" for q in events), "clusters.csv"
    )
    expected = cli(
        "anp", file(HEADER + "\n".join(rows)), "--clusters", clusters, "--format", "json"
    ).json
    assert pairwise.rate_sets.get().by_event() == pytest.approx(expected["priorities"])
    admin.post(pairwise.url("copy-study"), {"title": "Copy"})
    assert len(items_of(Study.objects.get(title="Copy").questionnaire)) == len(items) == 18


def test_an_expert_is_told_of_a_contradiction_and_may_keep_it(client, pairwise):
    invitation = invite(pairwise)
    draft(invitation)
    page = press(client, client.get(invitation.path + "1/"), **judgements(pairwise, 5, -5, 5))
    assert "contradict each other" in page.text
    assert "Valve failure : Pump trip → Pump trip, 5×" in page.text
    assert "The sections" in press(client, page, go="keep").text
    assert "contradict" not in press(client, page, **judgements(pairwise, 3, 9, 3)).text


def test_answered_comparisons_are_never_orphaned(pairwise):
    draft(invite(pairwise), **judgements(pairwise, 3))
    before = {item.code: item.slot for item in items_of(pairwise.questionnaire)}
    with pytest.raises(InputError, match="drop comparisons"):
        questions.delete_question(pairwise.questionnaire.questions.get(code="X2"), None)
    questions.add_questions(
        pairwise.questionnaire, None, [Prompt("", f"More {n}", "Equipment") for n in range(6)]
    )
    after = {item.code: item.slot for item in items_of(pairwise.questionnaire)}
    assert before.items() <= after.items()
    assert len(after) == 21 + 2 * 3 + 1

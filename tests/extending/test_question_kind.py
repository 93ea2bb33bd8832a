import numpy as np
import pytest

from elicitation.services.pooled import Pooled
from likelypath.models import Study
from likelypath.services import archives
from surveys.kinds import QUESTION_KINDS
from surveys.kinds.kind import QuestionKind
from surveys.services import answering, panels
from tests.elicitation.test_publishing import DESCRIPTION
from tests.likelypath.test_api import holder
from tests.riskmodels.test_pages import BOW_TIE, analyse
from tests.support import draft, invite, respond, run_jobs


class Magnitude(QuestionKind):
    name = "order-of-magnitude"
    label = "Choose a power of ten"
    plural = "magnitudes"
    past_tense = "sized"
    pooler = f"{__name__}.pool_magnitudes"

    def answers(self, questionnaire):
        return ["1 in 10", "1 in 100", "1 in 1,000"]

    def announcement(self, items):
        return f"You will size {items} events."

    def stem(self, group, unit):
        return "Which is nearest?"


def pool_magnitudes(questionnaire, panel, settings, anchor):
    """The weighted geometric mean."""
    records = []
    for event, codes in zip(panel.events, panel.codes.T, strict=True):
        weights = panel.scores * (codes > 0)
        rate = float(10 ** -np.average(codes, weights=weights)) if weights.any() else None
        responses = int(np.count_nonzero(codes))
        records.append({"event": event, "responses": responses, "rate": rate, "flags": ""})
    return Pooled(records, {"unit": questionnaire.unit})


@pytest.fixture
def sized(study, admin):
    QUESTION_KINDS.register(Magnitude())
    assert "Choose a power of ten" in admin.get(study.url("kind")).text
    admin.post(study.url("kind"), {"kind": Magnitude.name})
    study.questionnaire.refresh_from_db()
    yield study
    QUESTION_KINDS.unregister(Magnitude.name)


def test_an_expert_is_asked_in_its_words_and_can_give_only_its_answers(sized, admin, client):
    invitation = invite(sized)
    assert "You will size 3 events." in client.get(invitation.path).text
    draft(invitation, q0=3, q1=1)
    page = client.get(invitation.path + "1/").text
    assert "Which is nearest?" in page
    assert page.count('type="radio"') - page.count('value="?"') == 2 * 3
    assert "<dd>1 in 1,000</dd>" in client.get(invitation.path + "review/").text
    assert "1 in 1,000" in admin.get(sized.url("blank-form")).text
    with pytest.raises(answering.Refused):
        draft(invitation, q0=4)


def test_its_rates_reach_the_pages_the_api_a_model_and_an_archive(sized, admin, owner, upload):
    respond(sized, q0=1, q1=3)
    response = respond(sized, q0=3, q1=3)
    run_jobs()
    assert "1 in 1,000" in admin.get(sized.url("response", response.pk)).text
    page = admin.get(sized.url("rates")).text
    assert "2 experts, magnitudes" in page
    assert not any(words in page for words in ("90% interval", "Priority", "scale no elicited"))
    assert "The rate is <strong>1.00×10⁻²" in admin.get(sized.url("event", 1, 1)).text
    latest = holder(owner).get(f"/api/v1/studies/{sized.pk}/rate-sets/latest").json()
    assert [record["rate"] for record in latest["rates"]] == pytest.approx([0.01, 0.001, None])

    upload(sized.url("import-model"), file=BOW_TIE)
    analyse(admin, sized, "launch-advice")
    assert sized.analyses.get().result["probability"] == pytest.approx(1 - 0.99 * 0.999)
    assert "2 experts sized 3 events" in admin.get(sized.url("advice-report", 1)).text
    panels.start_round(sized.questionnaire)
    upload("/studies/import/", file=archives.export_study(sized, False))
    assert Study.objects.latest("pk").rate_sets.get().by_event() == {"X1": 0.01, "X2": 0.001}


def test_its_codes_are_never_taken_for_terms_of_the_scale(sized, admin, upload):
    respond(sized, q0=1, q1=3)
    run_jobs()
    refusal = upload(sized.url("import-responses"), file="expert,X1,X2\nE1,1,2\n").text
    assert "cannot be imported into a questionnaire of magnitudes" in refusal
    assert (
        "this rate set has none"
        in admin.post(sized.url("publish", 1), DESCRIPTION, follow=True).text
    )


def test_the_first_releases_form_still_chooses_comparisons(study, admin):
    admin.post(study.url("kind"), {"pairwise": "True"})
    study.questionnaire.refresh_from_db()
    assert study.questionnaire.kind == "comparison"


def test_a_kind_on_the_scale_cannot_pool_otherwise_than_its_intervals_do():
    class Highest(Magnitude):
        uses_scale = True

    with pytest.raises(TypeError, match="add a pooling method"):
        Highest()

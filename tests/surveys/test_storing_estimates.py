import numpy as np
import pytest
from django.utils import timezone

from likelypath.errors import InputError
from surveys.methods.estimates import LINEAR, EstimateQuestion, Estimates
from surveys.models import Expert, Response
from surveys.services.estimate_imports import add_estimate_questions, store_estimates
from surveys.services.estimates import load_estimates

QUESTIONS = (EstimateQuestion("s1", scale=LINEAR, known=2, is_rate=False), EstimateQuestion("t"))


def submitted(questionnaire, number):
    expert = Expert.objects.create(questionnaire=questionnaire, number=number)
    return Response.objects.create(
        questionnaire=questionnaire,
        expert=expert,
        round_number=1,
        version=1,
        answers="4",
        submitted_at=timezone.now(),
    )


def test_stored_estimates_load_as_they_were_given(study):
    questionnaire = study.questionnaire
    add_estimate_questions(questionnaire, None, QUESTIONS)
    values = np.array([[[-1, 2, 4], [1e-4, 1e-3, 1e-2]], [[2, 5, 6], [np.nan] * 3]])
    given = Estimates(QUESTIONS, ("A", "B"), values, (0.1, 0.5, 0.9), unsure={("B", "t")})
    responses = [submitted(questionnaire, 1), submitted(questionnaire, 2)]
    store_estimates(questionnaire, responses, given)
    loaded = load_estimates(questionnaire)
    np.testing.assert_array_equal(loaded.values, values)
    assert (loaded.levels, loaded.unsure) == ((0.1, 0.5, 0.9), {("E2", "t")})
    assert [question.known for question in loaded.questions] == [2, None]
    assert [r.answers for r in Response.objects.order_by("pk")] == ["4", "4...?"]
    with pytest.raises(InputError, match="the study has estimates for 10%, 50% and 90%"):
        store_estimates(questionnaire, responses, Estimates(QUESTIONS, ("A", "B"), values))

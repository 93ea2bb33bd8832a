"""The counts that a study has logged from its plant."""

from django.db.models import F, QuerySet

from elicitation.methods.counts import Count
from elicitation.models import Observation
from likelypath.models import Study


def observations(study: Study) -> QuerySet[Observation]:
    """By question, and then by date."""
    rows = Observation.objects.filter(question__questionnaire__study=study)
    order = ("question__slot", F("date").asc(nulls_first=True), "pk")
    return rows.select_related("question").order_by(*order)


def observed(study: Study) -> dict[str, list[Count]]:
    counts: dict[str, list[Count]] = {}
    for row in observations(study):
        counts.setdefault(row.question.code, []).append(row.as_count)
    return counts

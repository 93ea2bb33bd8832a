"""The practice question, and saying an estimate back while it is typed. Neither stores anything."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from likelypath.tables.reading import clean
from likelypath.views.pages import Context, whole_number
from surveys.forms.experts import asked_fields
from surveys.kinds import ESTIMATE
from surveys.kinds.estimate import LONGEST_TYPED
from surveys.kinds.estimate_field import EstimateField
from surveys.kinds.items import Group, Item
from surveys.kinds.keys import estimate_key, set_value
from surveys.kinds.measures import Measure
from surveys.methods.estimates import LOG_ODDS
from surveys.methods.quantities import PROBABILITY
from surveys.models import Questionnaire, Response

# Values of a page's ``go``.
SAY, TRY = "say", "try"

_PRACTICE_KEY = "practice"
_PRACTICE_MEASURE = Measure(LOG_ODDS, PROBABILITY)
_ALL_DICE_DIFFER = math.factorial(6) / 6**6
# A range wider than this factor holds the answer, but says little of it.
_WIDEST_TELLING = 1_000


def _typed(posted: Mapping[str, Any], key: str) -> str:
    """As a save would keep it."""
    return clean(posted.get(key, ""))[:LONGEST_TYPED]


def _practice_field(questionnaire: Questionnaire, posted: Mapping[str, Any]) -> EstimateField:
    levels = questionnaire.levels
    keys = [f"{_PRACTICE_KEY}-{level}" for level in range(len(levels))]
    label = _("Six dice are thrown. How likely is it that all six show different numbers?")
    typed = [_typed(posted, key) for key in keys]
    field = EstimateField(label, False, _PRACTICE_MEASURE, levels, keys, typed)
    field.helps = [_("Do not work it out: go by your judgement.")]
    return field


def practice(questionnaire: Questionnaire, posted: Mapping[str, Any]) -> Context:
    field = _practice_field(questionnaire, posted)
    context: Context = {"estimate": field, "key": _PRACTICE_KEY}
    if values := field.examined.quantiles:
        answer = _PRACTICE_MEASURE.say(_ALL_DICE_DIFFER)
        told = _("The true value is %(value)s.") % {"value": answer}
        context["feedback"] = f"{told} {_lesson(values)}"
    elif posted.get("go") == TRY:
        context["feedback"] = _("Give every value, in order, to see how you did.")
    return context


def _lesson(values: Sequence[float]) -> str:
    if not values[0] <= _ALL_DICE_DIFFER <= values[-1]:
        return _(
            "It lies outside your range. Most people make their ranges too narrow, so think of "
            "how you could be wrong, in both directions."
        )
    if values[-1] / values[0] > _WIDEST_TELLING:
        return _(
            "It lies within your range, but so wide a range says little. Make yours only as wide "
            "as your doubt."
        )
    return _("It lies within your range. Answer the real questions in the same way.")


def say_back(request: HttpRequest, questionnaire: Questionnaire) -> HttpResponse:
    """One estimate as the page would show it after a save, so that the script reads no numbers."""
    key = request.POST.get("key", "")
    if key == _PRACTICE_KEY:
        context = {"estimate": _practice_field(questionnaire, request.POST), "key": key}
        return render(request, "surveys/expert/estimate_group.html", context)
    estimates = questionnaire.questions.filter(kind=ESTIMATE.name).select_related("section")
    question = estimates.filter(slot=whole_number(key.removeprefix("q"), -1)).first()
    if question is None:
        raise Http404
    unsaved = Response()
    for level in range(len(questionnaire.levels)):
        box = estimate_key(question.slot, level)
        set_value(unsaved, box, _typed(request.POST, box))
    item = Item(question.slot, Group(question.section, question.section.required), question)
    (field,) = asked_fields(questionnaire, [item], unsaved)
    return render(request, "surveys/expert/estimate_group.html", {"estimate": field, "key": key})

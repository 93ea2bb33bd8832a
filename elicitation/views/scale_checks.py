"""A rate set's rated events against their measured rates."""

import math

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from elicitation.methods.scale_check import check_scale, factor_in_words
from elicitation.services import rate_sets, settings
from elicitation.views.count_charts import scale_chart
from elicitation.views.observations import event_urls
from likelypath.errors import InputError
from likelypath.models import Role, Study
from likelypath.text import scientific
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import Context

# With more, the codes would cover one another.
_MOST_NAMED = 12


@study_view(get=Role.VIEWER, post=Role.EDITOR)
def scale_check(request: MemberRequest, study: Study, number: int) -> HttpResponse:
    rate_set = get_object_or_404(study.rate_sets, number=number)
    questionnaire, check = study.questionnaire, check_scale(rate_set.records, rate_set.settings)
    offered = float(f"{check['fitted_criterion'] or 0:.3g}")
    is_current = rate_sets.is_current(rate_set, questionnaire) and not rate_set.variant
    if request.method == "POST":
        if not offered:
            raise InputError(check["verdict"])
        if not is_current and offered != study.rate_settings.criterion:
            raise InputError(
                f"{rate_set} is not the study's present one, so nothing was changed. Check the "
                "scale on the latest rates."
            )
        settings.change_settings(study, request.user, criterion=offered)
        messages.success(
            request, f"The safety criterion is {scientific(offered)}. Change it under Method."
        )
        return redirect(study.url("rates"))

    urls = event_urls(study, rate_set)
    labels = {record["event"]: record.get("label", "") for record in rate_set.records}
    context: Context = {
        "rate_set": rate_set,
        "check": check,
        "is_current": is_current,
        "offered": offered if offered < 1 and not check["is_fitted"] else 0,
        "rows": [
            {
                **event,
                "label": labels[event["event"]],
                "url": urls[event["event"]],
                "ratio": event["elicited"] / event["measured"],
            }
            for event in check["events"]
        ],
    }
    if check["fitted_criterion"]:
        context["chart"] = scale_chart(check["events"])
        context["error"] = factor_in_words(check["error"] or 1)
        context["fitted_error"] = factor_in_words(check["fitted_error"] or 1)
        context["named"] = len(check["events"]) <= _MOST_NAMED
        shown = questionnaire.shown_criterion if questionnaire.shows_numbers else None
        if shown and not math.isclose(shown, offered, rel_tol=0.01):
            context["shown_criterion"] = shown
    return render(request, "elicitation/scale_check.html", context)

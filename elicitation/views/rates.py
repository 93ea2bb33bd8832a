from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from elicitation.services import rate_sets
from likelypath.models import Role, Study
from likelypath.tables.writing import csv_bytes
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.charts import Dot, log_chart
from likelypath.views.pages import download


@study_view(get=Role.VIEWER, post=Role.EDITOR)
def rates(request: MemberRequest, study: Study, number: int | None = None) -> HttpResponse:
    if request.method == "POST":
        rate_sets.request_rates(study)
        return redirect(study.url("rates"))
    if number is None:
        rate_set = rate_sets.latest_rate_set(study)
    else:
        rate_set = get_object_or_404(study.rate_sets, number=number)
    context: dict[str, Any] = {
        "rate_set": rate_set,
        "job": rate_sets.COMPUTE_RATES.jobs(study).first(),
    }
    if rate_set:
        dots = [Dot(record["event"], record["label"], record["rate"]) for record in rate_set.rated]
        context |= {
            "chart": log_chart(dots),
            "current": rate_sets.is_current(rate_set, study.questionnaire),
            "is_latest": number is None,
        }
    return render(request, "elicitation/rates.html", context)


@study_view(get=Role.VIEWER)
def rates_csv(request: MemberRequest, study: Study, number: int) -> HttpResponse:
    rate_set = get_object_or_404(study.rate_sets, number=number)
    header = ["event", "responses", "a", "b", "c", "d", "possibility", "rate", "section", "label"]
    note = {"note": "simulated data"} if rate_set.simulated else {}
    rows = ([*(record[key] for key in header), *note.values()] for record in rate_set.records)
    return download(csv_bytes([*header, *note], rows), f"{study.title} rates {number}", "csv")

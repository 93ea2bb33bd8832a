"""Two rate sets, or two subgroups of one, side by side."""

from collections.abc import Mapping, Sequence

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from elicitation.forms import VariantForm
from elicitation.methods.pooling import POOLING_METHODS
from elicitation.methods.review import compare_rates
from elicitation.models import RateSet
from elicitation.services import rate_sets, settings
from likelypath.models import Job, Role, Study
from likelypath.services.jobs import enqueue
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.charts import Dot, log_chart
from likelypath.views.pages import Context, bind, form_page, whole_number

_MOST_CHOICES = 200


def _side_by_side(
    first: Mapping[str, float],
    second: Mapping[str, float],
    *sets: RateSet,
    responses: Sequence[Mapping[str, int]] = (),
) -> Context:
    """``responses`` counts those behind each event, on each side."""
    labels = {record["event"]: record["label"] for rate_set in sets for record in rate_set.records}
    changes = compare_rates(first, second)
    rows = [
        {
            **change,
            "label": labels[change["event"]],
            "responses": [side.get(change["event"]) for side in responses],
        }
        for change in changes
    ]
    dots = [Dot(c["event"], labels[c["event"]], c["first"], other=c["second"]) for c in changes]
    return {
        "rows": rows,
        "chart": log_chart(dots),
        "simulated": any(rate_set.simulated for rate_set in sets),
        "has_quantities": any(rate_set.settings.quantities for rate_set in sets),
        "relative": [rate_set for rate_set in sets if rate_set.relative],
    }


@study_view(get=Role.VIEWER, post=Role.EDITOR)
def compare(request: MemberRequest, study: Study) -> HttpResponse:
    def chosen(name: str) -> RateSet | None:
        return study.rate_sets.filter(number=whole_number(request.GET.get(name))).first()

    listed = study.rate_sets.defer("stored_records").order_by("-number")
    first = chosen("first") or rate_sets.latest_rate_set(study)
    second = chosen("second")
    if first and not second:
        second = listed.exclude(pk=first.pk).first()
    context: Context = {"first": first, "second": second}
    if first and second:
        values = [one.by_event() | one.estimated_without_rate for one in (first, second)]
        context |= _side_by_side(values[0], values[1], first, second)
        context["as_asked"] = list(first.estimated_without_rate | second.estimated_without_rate)
        context["left_out"] = sorted({*first.measured_without_rate, *second.measured_without_rate})
        choices = {
            rate_set.number: rate_set for rate_set in [first, second, *listed[:_MOST_CHOICES]]
        }
        context["choices"] = [choices[number] for number in sorted(choices, reverse=True)]
    other_method = next(
        name for name in POOLING_METHODS.names if name != study.rate_settings.method
    )
    initial = vars(study.rate_settings).copy()
    if not (first and "estimates" in first.facts):  # With estimates, it is the weights that vary.
        initial["method"] = other_method
    form = bind(
        request, VariantForm, questionnaire=study.questionnaire, choose_round=True, initial=initial
    )

    def save() -> Job:
        variant = form.variant()
        settings.current_settings(study, variant)
        return enqueue(rate_sets.COMPUTE_VARIANT, study, request.user, variant, origin=request.path)

    return form_page(request, form, save, "elicitation/compare.html", "", **context)


@study_view(get=Role.VIEWER)
def subgroups(request: MemberRequest, study: Study, number: int) -> HttpResponse:
    rate_set = get_object_or_404(study.rate_sets, number=number)
    context: Context = {"rate_set": rate_set}
    if splits := rate_set.subgroups:
        split = next((s for s in splits if s["key"] == request.GET.get("by")), splits[0])
        groups = split["groups"]
        first = groups[whole_number(request.GET.get("first"), 0) % len(groups)]
        second = groups[whole_number(request.GET.get("second"), 1) % len(groups)]
        counts = [group.get("responses", {}) for group in (first, second)]
        context |= _side_by_side(first["rates"], second["rates"], rate_set, responses=counts)
        context |= {"split": split, "first": first, "second": second}
    return render(request, "elicitation/subgroups.html", context)

"""One event of a rate set: its working, and the data that bear on it."""

from typing import NamedTuple

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from elicitation.files.snapshots import thaw_ratings
from elicitation.forms import MeasurementForm
from elicitation.methods.records import RateRecord, is_estimated, quantity_of, value_of
from elicitation.methods.working import expert_shares, working
from elicitation.models import RateSet
from elicitation.services import rate_sets, settings
from elicitation.views.estimates import working_context
from elicitation.views.event_counts import counts_context
from elicitation.views.observations import event_urls
from elicitation.views.quantities import converted
from elicitation.views.rates import shift_of
from likelypath.models import Role, Study
from likelypath.text import once_in, one_in
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import Context, bind_edit, form_page, paginate
from surveys.methods.quantities import FREQUENCY, PROBABILITY, QUANTITIES, Quantity


class Estimate(NamedTuple):
    """An estimated event's value in its own unit."""

    quantity: Quantity
    value: float | None
    unit: str
    odds: str


def _estimate(rate_set: RateSet, record: RateRecord) -> Estimate:
    quantity, value = QUANTITIES[quantity_of(record)], value_of(record)
    unit = record.get("unit") or quantity.unit or rate_set.facts.get("unit", "")
    odds = ""
    if value and quantity.name == PROBABILITY:
        odds = one_in(value)
    elif value and quantity.name == FREQUENCY:
        odds = once_in(value)
    return Estimate(quantity, value, unit, odds)


def _experts_rate(record: RateRecord) -> float | None:
    if record.get("observed_count") is not None:
        return record["prior_rate"]
    return record.get("elicited_rate", record["rate"])


def _working(request: MemberRequest, rate_set: RateSet, record: RateRecord) -> Context:
    code = record["event"]
    if is_estimated(record):
        return {"estimate": _estimate(rate_set, record), **working_context(request, rate_set, code)}
    context: Context = {"converted": converted(record), "shift": shift_of(record)}
    if rate_set.kind.uses_scale and record["possibility"] is not None:
        panel = thaw_ratings(rate_set.inputs)
        context |= {
            "scale": panel.scale,
            "pooled": [record["a"], record["b"], record["c"], record["d"]],
            "terms": working(panel, rate_set.settings, code),
            "page": paginate(request, expert_shares(panel, rate_set.settings, code), 25),
        }
    return context


@study_view(get=Role.VIEWER, post=Role.EDITOR)
def event(request: MemberRequest, study: Study, number: int, position: int) -> HttpResponse:
    rate_set = get_object_or_404(study.rate_sets, number=number)
    if not 1 <= position <= len(rate_set.records):
        raise Http404
    record = rate_sets.flagged_records(rate_set, study.questionnaire)[position - 1]
    questions = study.questionnaire.questions.filter(code=record["event"])
    if "remove" in request.POST:
        settings.set_measurement(get_object_or_404(questions), request.user, None)
        return redirect(study.url("rates"))

    latest = rate_sets.latest_rate_set(study)
    newer = event_urls(study, latest).get(record["event"]) if latest != rate_set else None
    if newer and request.method == "GET" and "latest" in request.GET:
        return redirect(f"{newer}?latest=1")

    measured, question = settings.measurements(study).get(record["event"]), questions.first()
    context = {
        "rate_set": rate_set,
        "record": record,
        "elicited": _experts_rate(record),
        "measured": measured,
        "caveat": rate_set.settings.caveat,
        "newer": newer,
        **_working(request, rate_set, record),
        **counts_context(request, rate_set, record, question),
    }
    quantity = question.quantity if question else PROBABILITY
    form = bind_edit(request, MeasurementForm, quantity=quantity, measured=measured)

    def save() -> None:
        settings.set_measurement(get_object_or_404(questions), request.user, form.measurement())

    return form_page(request, form, save, "elicitation/event.html", study.url("rates"), **context)

"""One event of a rate set: its working, and the data that bear on it."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from elicitation.files.snapshots import thaw_ratings
from elicitation.forms import MeasurementForm
from elicitation.methods.working import expert_shares, working
from elicitation.services import rate_sets, settings
from elicitation.views.quantities import converted
from elicitation.views.rates import shift_of
from likelypath.models import Role, Study
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import bind_edit, form_page, paginate
from surveys.methods.quantities import PROBABILITY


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

    measured = settings.measurements(study).get(record["event"])
    context = {
        "rate_set": rate_set,
        "record": record,
        "converted": converted(record),
        "elicited": record.get("elicited_rate", record["rate"]),
        "shift": shift_of(record),
        "measured": measured,
        "caveat": rate_set.settings.caveat,
    }
    if rate_set.kind.uses_scale and record["possibility"] is not None:
        panel = thaw_ratings(rate_set.inputs)
        context |= {
            "scale": panel.scale,
            "pooled": [record["a"], record["b"], record["c"], record["d"]],
            "terms": working(panel, rate_set.settings, record["event"]),
            "page": paginate(request, expert_shares(panel, rate_set.settings, record["event"]), 25),
        }
    quantity = questions.values_list("quantity", flat=True).first() or PROBABILITY
    form = bind_edit(request, MeasurementForm, quantity=quantity, measured=measured)

    def save() -> None:
        settings.set_measurement(get_object_or_404(questions), request.user, form.measurement())

    return form_page(request, form, save, "elicitation/event.html", study.url("rates"), **context)

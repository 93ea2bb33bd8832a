"""A rate set, each event's working, and the method."""

from collections.abc import Mapping

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from elicitation.forms import MethodForm
from elicitation.methods.records import (
    QUANTITY_KEYS,
    RateRecord,
    highest_first,
    is_estimated,
    quantity_of,
)
from elicitation.models import RateSet
from elicitation.remarks import conflicts, unconverted
from elicitation.services import rate_sets, settings
from elicitation.views.quantities import all_converted, highest_of_each
from likelypath.models import Role, Study
from likelypath.tables.writing import pick
from likelypath.text import count_ties, fold
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.charts import Chart, Dot, log_chart
from likelypath.views.pages import Context, bind_edit, download_table, form_page
from surveys.methods.quantities import PROBABILITY

# PostgreSQL does not keep the order of a JSON object's keys.
_COLUMNS = (
    *("event", "responses", *"abcd", "possibility", "priority", "rate", "low", "high", "annual"),
    *("median", "unit", "cannot_judge", "prior_rate", "observed_count", "observed_exposure"),
    *("agreement", "rate_without_one", "expert_left_out", "flags", "elicited_rate", "source"),
    *QUANTITY_KEYS,
    *("section", "label"),
)


def own_unit(record: RateRecord, unit: str) -> str:
    """What an estimate is per, if that is not the study's ``unit``."""
    own = record.get("unit") or ""
    return "" if fold(own) == fold(unit) else own


def rate_chart(
    records: list[RateRecord], urls: Mapping[str, str] | None = None, unit: str | None = None
) -> Chart | None:
    """``urls`` are by event. With the axis's ``unit``, rates that are in another are marked."""
    dots = [
        Dot(
            code=record["event"],
            label=record["label"],
            value=record["rate"],
            low=record.get("low"),
            high=record.get("high"),
            url=(urls or {}).get(record["event"], ""),
            unit="" if unit is None else own_unit(record, unit),
        )
        for record in highest_first(records)
    ]
    return log_chart(dots)


def _axis(rate_set: RateSet) -> str:
    """Beside frequencies and failure rates, it must say what the rates are per."""
    if rate_set.settings.quantities and not rate_set.relative:
        return f"Rate {rate_set.facts['unit'] or 'per operation'}"
    return rate_set.quantity.capitalize()


def _kind_of_interval(record: RateRecord) -> str:
    """Blank for a rating's, which is the rate set's."""
    if record.get("observed_exposure"):
        return "posterior"
    return "estimate" if is_estimated(record) else ""


def shift_of(record: RateRecord) -> float | None:
    without = record.get("rate_without_one")
    return without / record["rate"] - 1 if without is not None and record["rate"] else None


@study_view(get=Role.VIEWER, post=Role.EDITOR)
def rates(request: MemberRequest, study: Study, number: int | None = None) -> HttpResponse:
    if request.method == "POST":
        rate_sets.request_rates(study)
        return redirect(study.url("rates"))
    if number is None:
        rate_set = rate_sets.latest_rate_set(study)
    else:
        rate_set = get_object_or_404(study.rate_sets, number=number)
    context: Context = {
        "rate_set": rate_set,
        "job": rate_sets.COMPUTE_RATES.jobs(study).first(),
    }
    if rate_set:
        records = rate_sets.flagged_records(rate_set, study.questionnaire)
        urls = {
            record["event"]: study.url("event", rate_set.number, position)
            for position, record in enumerate(records, 1)
        }
        unit = rate_set.facts["unit"]
        in_quantities = all_converted(records, urls)
        context |= {
            "axis": _axis(rate_set),
            "converted": in_quantities,
            "highest_converted": highest_of_each(in_quantities),
            "unconverted": list(unconverted(records)),
            "records": [
                {**r, "url": urls[r["event"]], "shift": shift_of(r), "unit": own_unit(r, unit)}
                for r in records
                if not is_estimated(r) or quantity_of(r) == PROBABILITY
            ],
            "chart": rate_chart(records, urls, unit),
            "caveat": rate_set.settings.caveat,
            "below_target": [r["event"] for r in records if "below-target" in r["flags"]],
            "split": [r["event"] for r in records if "split" in r["flags"]],
            "conflicts": list(conflicts(records)),
            "annual": any("annual" in record for record in records) and not rate_set.relative,
            "without_unit": not (unit or rate_set.relative)
            and any(r["rate"] is not None and not r.get("unit") for r in records),
            "has_counts": bool(rate_set.settings.observed),
            "left_out": [*rate_set.measured_without_rate, *rate_set.estimated_without_rate],
            "checkable": sum(bool(r.get("source") and r.get("possibility")) for r in records),
            "current": rate_sets.is_current(rate_set, study.questionnaire),
            "is_latest": number is None,
            "tied": count_ties(list(rate_set.by_event().values())),
        }
    return render(request, "elicitation/rates.html", context)


@study_view(get=Role.VIEWER)
def rates_table(request: MemberRequest, study: Study, number: int, extension: str) -> HttpResponse:
    rate_set = get_object_or_404(study.rate_sets, number=number)
    records = rate_sets.flagged_records(rate_set, study.questionnaire)
    origins, intervals = rate_set.origins(), rate_set.intervals
    columns = [column for column in _COLUMNS if any(column in record for record in records)]
    rows = []
    for record in records:
        row = dict.fromkeys(columns) | pick(record, _COLUMNS)
        origin = origins.get(record["event"])
        row["origin"] = origin.kind if origin else None
        if intervals:
            row["intervals"] = _kind_of_interval(record) or intervals
        rows.append(row)
    return download_table(
        {"rates": rows}, f"{study.title} rates {number}", extension, bool(rate_set.simulated)
    )


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def method(request: MemberRequest, study: Study) -> HttpResponse:
    initial = vars(study.rate_settings)
    form = bind_edit(request, MethodForm, questionnaire=study.questionnaire, initial=initial)
    return form_page(
        request,
        form,
        lambda: settings.change_settings(study, request.user, **form.changes()),
        heading="Method",
        lead="The rates are computed again with these settings, and models use them from then on. "
        "To try a method without adopting it, use Compare.",
        back=study.url("rates"),
    )

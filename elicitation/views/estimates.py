"""The experts' estimates behind a rate set, and how they scored on the seeds."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import path

from elicitation.methods.classical import Assessment, Scored, score
from elicitation.methods.distributions import interval_of
from elicitation.methods.estimate_rates import mixture_of
from elicitation.methods.estimate_units import unit_of_values
from elicitation.methods.records import finite
from elicitation.models import RateSet
from elicitation.services import rate_sets
from elicitation.views.ranges import range_chart
from likelypath.models import Role, Study
from likelypath.tables.writing import Cell, pick
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import Context, download_table, paginate
from surveys.methods.estimates import EstimateQuestion, Estimates
from surveys.methods.quantities import PROBABILITY, QUANTITIES

_CHARTS_A_PAGE = 12
_MOST_EXPERTS_LISTED = 100
_OF_MIXTURE = ("low", "median", "high")

Row = dict[str, Cell]


def _open(study: Study, number: int) -> tuple[RateSet, Estimates, Assessment]:
    rate_set = get_object_or_404(study.rate_sets, number=number)
    if rate_set.estimates is None or rate_set.scoring is None:
        raise Http404
    return rate_set, rate_set.estimates, rate_set.scoring


def _unit(question: EstimateQuestion, rate_set: RateSet) -> str:
    unit = unit_of_values(question)
    if unit or not question.is_rate:
        return unit
    if question.quantity in ("", PROBABILITY):
        return rate_set.facts["unit"]
    return QUANTITIES[question.quantity].unit


def _level_names(estimates: Estimates) -> list[str]:
    return [f"{100 * level:.6g}%" for level in estimates.levels]


def _experts(estimates: Estimates, scoring: Assessment) -> list[Row]:
    """In the panel's order, which PostgreSQL does not keep among a JSON object's keys."""
    keys = ("calibration", "information", "weight", "seeds_answered", "questions_answered")
    return [{"expert": name, **pick(scoring["experts"][name], keys)} for name in estimates.experts]


@study_view(get=Role.VIEWER)
def estimates_page(request: MemberRequest, study: Study, number: int) -> HttpResponse:
    rate_set, estimates, scoring = _open(study, number)
    scored = score(estimates, rate_set.settings.weighting)
    # What the model uses comes first, and the seeds last.
    columns = sorted(range(len(estimates.questions)), key=lambda c: estimates.questions[c].is_seed)
    page = paginate(request, columns, _CHARTS_A_PAGE)
    positions = {record["event"]: place for place, record in enumerate(rate_set.records, 1)}
    charts = []
    for column in page:
        question = estimates.questions[column]
        position = positions.get(question.code)
        charts.append(
            {
                "chart": range_chart(estimates, scored, column, request.member.can_edit),
                "unit": _unit(question, rate_set),
                "url": study.url("event", number, position) if position else "",
            }
        )
    experts = _experts(estimates, scoring)
    experts.sort(key=lambda row: -scoring["experts"][str(row["expert"])]["weight"])
    context = {
        "rate_set": rate_set,
        "current": rate_sets.is_current(rate_set, study.questionnaire),
        "scoring": scoring,
        "experts": experts[:_MOST_EXPERTS_LISTED],
        "page": page,
        "charts": charts,
        "levels": _level_names(estimates),
    }
    return render(request, "elicitation/estimates.html", context)


def _pooled(rate_set: RateSet, estimates: Estimates, scored: Scored, seeds: bool) -> list[Row]:
    """The Classical Model's quantiles, and those of the distribution that a model uses.

    A seed's lie in a range that its true value sets.
    """
    rows = []
    for column, question in enumerate(estimates.questions):
        if question.is_seed and not seeds:
            continue
        quantiles = scored.quantiles[column].tolist()
        mixture = mixture_of(estimates, scored.weights, column)
        row: Row = {"question": question.code, "label": question.label}
        row["unit"] = _unit(question, rate_set)
        row |= dict(zip(_level_names(estimates), map(finite, quantiles), strict=True))
        row |= dict.fromkeys(_OF_MIXTURE)
        if mixture:
            row |= dict(zip(_OF_MIXTURE, map(finite, interval_of(mixture)), strict=True))
        rows.append(row | {"known": question.known} if seeds else row)
    return rows


def _left_out(scoring: Assessment) -> list[Row]:
    rows: list[Row] = []
    if robustness := scoring["robustness"]:
        for what, found in (("seed", robustness["seeds"]), ("expert", robustness["experts"])):
            for row in found["rows"] if found else ():
                scores = pick(row, ("calibration", "information", "cut_off"))
                rows.append({"kind": what, "left_out": " ".join(row["left_out"]), **scores})
    return rows


@study_view(get=Role.VIEWER)
def scores_table(request: MemberRequest, study: Study, number: int, extension: str) -> HttpResponse:
    rate_set, estimates, scoring = _open(study, number)
    scored = score(estimates, rate_set.settings.weighting)
    keys = ("weights", "best_cut_off", "cut_off", "weighted_experts", "calibration", "information")
    tables = {
        "experts": _experts(estimates, scoring),
        "panel": _pooled(rate_set, estimates, scored, seeds=request.member.can_edit),
        "weights": [pick(row, keys) for row in scoring["weightings"]],
        "robustness": _left_out(scoring),
    }
    title, simulated = f"{study.title} scores {number}", bool(rate_set.simulated)
    return download_table(tables, title, extension, simulated, request.GET.get("table"))


def working_context(request: MemberRequest, rate_set: RateSet, code: str) -> Context:
    """For ``elicitation/estimate_working.html``. It is empty where nobody gave an estimate."""
    estimates = rate_set.estimates
    if estimates is None or code not in estimates.codes:
        return {}
    column = estimates.codes.index(code)
    answered = estimates.answered[:, column]
    if not answered.any():
        return {}
    scored = score(estimates, rate_set.settings.weighting)
    rows = [
        {"expert": expert, "values": values, "weight": weight}
        for expert, has_answered, values, weight in zip(
            estimates.experts,
            answered,
            estimates.values[:, column].tolist(),
            scored.weights[:, column].tolist(),
            strict=True,
        )
        if has_answered
    ]
    return {
        "chart_of_ranges": range_chart(estimates, scored, column, sees_truth=False),
        "unit_of_ranges": _unit(estimates.questions[column], rate_set),
        "levels": _level_names(estimates),
        "page": paginate(request, rows, 25),
    }


patterns = [
    path("rates/<int:number>/estimates/", estimates_page, name="estimates"),
    path("rates/<int:number>/scores.<slug:extension>", scores_table, name="scores-table"),
]

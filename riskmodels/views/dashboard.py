from dataclasses import replace
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from elicitation.services.rate_sets import latest_rate_set
from likelypath.models import Job, Role, Study
from likelypath.views.access import MemberRequest, signed_in, study_view
from likelypath.views.pages import paginate
from riskmodels.models import Analysis
from riskmodels.services import readings
from riskmodels.services.stages import assess, memberships_of
from riskmodels.views.analyses import page_context


@signed_in
def dashboard(request: MemberRequest) -> HttpResponse:
    page = paginate(request, memberships_of(request.user), 20)
    context = {"page": page, "standings": [assess(member) for member in page]}
    return render(request, "riskmodels/dashboard.html", context)


def _summary(study: Study, kind: str) -> dict[str, Any]:
    context = page_context(study, kind, None)
    analysis = context["analysis"]
    if analysis:
        context["headline"] = readings.current_headline(analysis)
    if analysis and analysis.is_from_first_release:
        context["misleads"] = bool(readings.corrections(analysis, readings.origins_of(analysis)))
    return context | {"kind": kind}


@study_view(get=Role.VIEWER)
def overview(request: MemberRequest, study: Study) -> HttpResponse:
    questionnaire, rate_set = study.questionnaire, latest_rate_set(study)
    fewest: dict[str, int] = {}
    for record in rate_set.records if rate_set else ():
        title = record["section"]
        fewest[title] = min(record["responses"], fewest.get(title, record["responses"]))
    targets = [
        {"section": section, "experts": fewest.get(section.title, 0), "target": target}
        for section in questionnaire.sections.all()
        if (target := section.target or questionnaire.target)
    ]
    standing = assess(memberships_of(request.user).get(study=study))
    summaries = {kind: _summary(study, kind) for kind in Analysis.Kind.values}
    paths = summaries[Analysis.Kind.PATHS]
    if paths["analysis"] and standing.headline == paths["analysis"].headline:
        standing = replace(standing, headline=paths["headline"])
    context = {
        "standing": standing,
        "jobs": study.jobs.filter(state__in=Job.ACTIVE).order_by("id")[:5],
        "targets": targets,
        "analyses": list(summaries.values()),
    }
    return render(request, "riskmodels/overview.html", context)

"""Choosing which events take their probabilities from questions."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from elicitation.methods.origins import rates_of
from elicitation.services.rate_sets import latest_rate_set
from likelypath.errors import InputError
from likelypath.models import Role, Study
from likelypath.tables.ids import Ids
from likelypath.text import counted
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import whole_number
from riskmodels.files.storage import load_draft
from riskmodels.methods.editing.drafts import Draft
from riskmodels.methods.editing.links import propose_links
from riskmodels.services import links, versions

# A form takes only so many fields. The rest are offered once these are dealt with.
_MOST_ROWS = 2_000


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def review(request: MemberRequest, study: Study) -> HttpResponse:
    version = versions.current_version(study)
    draft = load_draft(version.content) if version else None
    if version is None or not isinstance(draft, Draft):
        raise InputError("Links are proposed for a fault tree or a bow-tie. Add one first.")
    proposals = propose_links(draft, versions.question_wordings(study))
    quantities = versions.question_quantities(study)
    proposals = [
        p for p in proposals if quantities.get(p.question, p.event.quantity) == p.event.quantity
    ]
    proposals.sort(key=lambda proposal: proposal.event.id not in draft.to_review)
    del proposals[_MOST_ROWS:]
    # A tick names both ends, so that it cannot pass to a question that changed meanwhile.
    values = [f"{proposal.event.id} {proposal.question}" for proposal in proposals]
    if request.method == "POST":
        ticked = set(request.POST.getlist("link"))
        if ticked - set(values):
            raise InputError("The model or the questions have changed meanwhile. Look again.")
        decided = {
            proposal.event.id: proposal.question if value in ticked else ""
            for proposal, value in zip(proposals, values, strict=True)
        }
        decided |= dict.fromkeys(_no_longer_proposed(draft, decided), "")
        links.review_links(study, request.user, whole_number(request.POST.get("version")), decided)
        messages.success(request, f"Linked {counted(len(ticked), 'event')}.")
        return redirect(study.url("model"))

    rate_set = latest_rate_set(study)
    rates = rates_of(rate_set.origins()) if rate_set else {}
    names = Ids(rates)
    rows = [
        {"proposal": p, "value": value, "rate": rates.get(names.find(p.question) or "")}
        for p, value in zip(proposals, values, strict=True)
    ]
    context = {"rows": rows, "version": version, "waiting": bool(draft.to_review)}
    return render(request, "riskmodels/links.html", context | {"rate_set": rate_set})


def _no_longer_proposed(draft: Draft, decided: dict[str, str]) -> list[str]:
    """Events that awaited review, and whose question has gone since."""
    if len(decided) == _MOST_ROWS:
        return []
    return [name for name in draft.to_review if name not in decided]


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def generate_questions(request: MemberRequest, study: Study) -> HttpResponse:
    if request.method == "POST":
        chosen = request.POST.getlist("event") if "chosen" in request.POST else None
        added = counted(links.generate_questions(study, request.user, chosen), "question")
        messages.success(request, f"Added {added}. The chosen events are linked in the model.")
        return redirect(study.url("questionnaire"))
    model = versions.current_draft(study)
    if model is None:
        raise InputError("The study has no model to make questions from. Add one first.")
    events = links.unasked_events(model, versions.question_wordings(study))
    events.sort(key=lambda event: bool(event.typed))
    return render(request, "riskmodels/generate.html", {"events": events[:_MOST_ROWS]})

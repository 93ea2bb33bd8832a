"""An expert's link. The token is the only credential, so there is no session to expire."""

import secrets
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import translation
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods, require_POST

from likelypath.addresses import client_address
from likelypath.errors import InputError
from likelypath.views.access import View
from likelypath.views.pages import whole_number
from surveys.forms.experts import read_save
from surveys.models import Invitation, Questionnaire, Response
from surveys.services import answering, erasing, invitations
from surveys.views.estimating import SAY, say_back
from surveys.views.steps import BACKGROUND, REVIEW, WELCOME, Visit, choose_language

# Lets a browser that came by the open link find its personal link again.
_COOKIE = "personal-link"
_COOKIE_SECONDS = 180 * 24 * 3600


def _by_link(view: Callable[..., HttpResponse]) -> View:
    """Call the view with the token's invitation, if any, in the expert's language."""

    @wraps(view)
    def in_language(request: HttpRequest, token: str, **arguments: Any) -> HttpResponse:
        found = Invitation.objects.select_related("expert__questionnaire__study")
        invitation = found.filter(token=token).first()
        with translation.override(
            choose_language(request, invitation.language if invitation else "")
        ):
            return view(request, token, invitation, **arguments)

    methods = require_http_methods(["GET", "HEAD", "POST"])
    return csrf_exempt(never_cache(methods(in_language)))


def _visit(request: HttpRequest, invitation: Invitation) -> Visit:
    expert = invitation.expert
    response = expert.responses.filter(round_number=expert.questionnaire.round_number).first()

    def path(step: str) -> str:
        return reverse("expert-step", args=[invitation.token, step])

    return Visit(request, expert.questionnaire, response or Response(expert=expert), path)


def _dead_link(request: HttpRequest) -> HttpResponse:
    return render(request, "surveys/expert/dead_link.html", status=404)


@_by_link
def step(
    request: HttpRequest, token: str, invitation: Invitation | None, name: str = ""
) -> HttpResponse:
    if invitation is None:
        return _open_link(request, token) if not name else _dead_link(request)
    visit = _visit(request, invitation)
    visit.links = {
        "token": token,
        "own_link": invitation.by_open_link and request.build_absolute_uri(invitation.path),
    }
    if visit.response.submitted_at:
        if request.method == "POST":
            return redirect(f"{invitation.path}?lang={translation.get_language()}")
        return visit.render("thanks")
    if not visit.questionnaire.is_open:
        return visit.render("closed")
    started = visit.response.pk is not None
    try:
        if request.method == "POST" and name in ("", WELCOME) and "agree" in request.POST:
            answering.give_consent(invitation, translation.get_language() or "")
            return redirect(visit.url(BACKGROUND))
        if not started or name == WELCOME:
            return visit.show(WELCOME, started=started)
        if request.method == "POST" and name:
            return _post_step(visit, token, name)
    except answering.Refused:
        return redirect(visit.url(name or WELCOME, "changed"))
    if name not in visit.steps:
        return redirect(visit.url(visit.resume_step()))
    return visit.show(name)


def _post_step(visit: Visit, token: str, name: str) -> HttpResponse:
    if visit.request.POST.get("go") == SAY:
        return say_back(visit.request, visit.questionnaire)
    if name == REVIEW and visit.request.POST.get("go") == "submit":
        seen = whole_number(visit.request.POST.get("base"), visit.response.edits)
        if any(edit > seen for edit, _ in visit.response.stamps.values()):
            return redirect(visit.url(REVIEW, "newer"))
        submitted = answering.submit(visit.response)
        return redirect(visit.url(REVIEW, "" if submitted else "check"))
    if name != REVIEW:
        save = read_save(visit.request.POST)
        if save is None:
            raise answering.Refused
        saved = answering.save_values(token, save)
        visit.response = saved.response
        if saved.kept:
            return redirect(visit.url(name, "newer"))
    # The page may have gone since it was loaded. Its answers are saved all the same.
    return visit.move_on(name) if name in visit.steps else redirect(visit.url(visit.resume_step()))


def _open_link(request: HttpRequest, token: str) -> HttpResponse:
    questionnaire = Questionnaire.objects.select_related("study").filter(open_token=token).first()
    if questionnaire is None:
        return _dead_link(request)
    visit = Visit(request, questionnaire, Response(), lambda step: request.path)
    if not questionnaire.is_open:
        return visit.render("closed")
    if request.method != "POST" or not {"agree", "nonce"} <= set(request.POST):
        mine = Invitation.objects.filter(expert__questionnaire=questionnaire)
        earlier = mine.filter(token=request.COOKIES.get(_COOKIE, "")).first()
        return visit.show(WELCOME, nonce=secrets.token_hex(16), earlier=earlier)
    if not invitations.JOINING.admits(questionnaire.pk, client_address(request)):
        return visit.render("busy", 429)
    try:
        invitation = invitations.join_by_open_link(questionnaire, request.POST["nonce"])
        answering.give_consent(invitation, translation.get_language() or "")
    except (answering.Refused, InputError):
        return visit.render("closed")
    response = redirect(_visit(request, invitation).url(BACKGROUND))
    response.set_cookie(
        _COOKIE,
        invitation.token or "",
        max_age=_COOKIE_SECONDS,
        path=request.path,
        secure=request.is_secure(),
        httponly=True,
        samesite="Lax",
    )
    return response


@csrf_exempt
@require_POST
def save(request: HttpRequest, token: str) -> JsonResponse:
    """Save answers as they are given. After a refusal the page reloads, and so explains it."""
    posted = read_save(request.POST)
    try:
        if posted is None:
            raise answering.Refused
        saved = answering.save_values(token, posted)
    except answering.Refused as refusal:
        return JsonResponse(
            {"saved": False, "closed": isinstance(refusal, answering.Closed)}, status=409
        )
    return JsonResponse(
        {
            "saved": True,
            "changed": saved.changed,
            "base": saved.response.edits,
            "newer": saved.newer,
        }
    )


@_by_link
def withdraw(request: HttpRequest, token: str, invitation: Invitation | None) -> HttpResponse:
    if invitation is None:
        return _dead_link(request)
    visit = _visit(request, invitation)
    if request.method == "POST":
        erasing.withdraw(invitation.expert)
        return visit.render("withdrawn")
    return visit.render("withdraw", link=invitation.path)

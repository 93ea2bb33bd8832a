"""Invitees and their links. Viewers see counts only."""

from functools import partial

import segno
from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.files.base import ContentFile
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from likelypath.addresses import site_address
from likelypath.errors import InputError
from likelypath.models import Job, Role, Study
from likelypath.services import allowances
from likelypath.services.jobs import enqueue
from likelypath.tables.writing import csv_bytes
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import bind, download, form_page, paginate
from surveys.files.invitees import parse_invitees
from surveys.forms.panels import InviteeForm, InviteForm
from surveys.models import Invitation
from surveys.services import erasing, invitations, mail, panels

_LONGEST_TAKEN_AT_ONCE = 20_000  # Characters. A longer list is read by a job.


def _qr_code(link: str) -> str:
    return segno.make(link, error="m").png_data_uri(scale=6)


def _find_invitation(study: Study, invitation_id: int) -> Invitation:
    return get_object_or_404(invitations.list_invitations(study.questionnaire), pk=invitation_id)


@study_view(get=Role.VIEWER, post=Role.EDITOR)
def panel(request: MemberRequest, study: Study) -> HttpResponse:
    questionnaire = study.questionnaire
    form = bind(request, InviteForm)

    def save() -> Job | None:
        invitees, language = form.cleaned_data["invitees"], form.cleaned_data["language"]
        files = {}
        if file := form.cleaned_data["file"]:
            files["file"] = file
        elif len(invitees) > _LONGEST_TAKEN_AT_ONCE:
            files["pasted"] = ContentFile(invitees.encode(errors="replace"))
        if files:
            parameters = {"language": language, **form.reading()}
            return enqueue(
                invitations.IMPORT_INVITEES, study, request.user, parameters, files, request.path
            )
        messages.success(
            request, invitations.invite(questionnaire, parse_invitees(invitees), language)
        )
        return None

    context = {
        "questionnaire": questionnaire,
        "counts": panels.count_panel(questionnaire),
        "make_up": [
            (title, groups, sum(experts for _, experts in groups))
            for title, groups in panels.make_up(questionnaire)
        ],
        "asked_again": list(
            questionnaire.questions.filter(slot__in=questionnaire.rounds.latest("number").slots)
        ),
    }
    if request.member.can_edit:
        listed = invitations.list_invitations(questionnaire).select_related("expert", "mail_job")
        context |= {
            "page": paginate(request, listed),
            "site": site_address(request),
            "mail_enabled": settings.MAIL_ENABLED,
            "mails_left": settings.MAIL_ENABLED and allowances.MAILS.left_for(request.user),
            "audiences": {
                name: mail.recipients(questionnaire, name).count()
                for name in mail.AUDIENCES
                if settings.MAIL_ENABLED
            },
        }
    return form_page(request, form, save, "surveys/panel.html", request.path, **context)


@study_view(get=Role.EDITOR)
def export_links(request: MemberRequest, study: Study) -> HttpResponse:
    site = site_address(request)
    listed = invitations.list_invitations(study.questionnaire).filter(by_open_link=False)
    rows = ([i.name, i.email, site + i.path] for i in listed.exclude(token=None))
    return download(csv_bytes(["name", "email", "link"], rows), f"{study.title} links", "csv")


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def invitee(request: MemberRequest, study: Study, invitation_id: int) -> HttpResponse:
    invitation = _find_invitation(study, invitation_id)
    link = invitation.token and site_address(request) + invitation.path
    form = bind(request, InviteeForm, initial=vars(invitation))

    def save() -> None:
        given = form.cleaned_data
        invitations.correct_invitee(invitation, given["name"], given["email"], given["language"])

    return form_page(
        request,
        form,
        save,
        "surveys/invitee.html",
        invitation=invitation,
        link=link,
        qr_code=link and _qr_code(link),
        back=study.url("panel"),
    )


@study_view(post=Role.EDITOR)
def change_link(request: MemberRequest, study: Study, invitation_id: int) -> HttpResponse:
    change = invitations.revoke if "revoke" in request.POST else invitations.reissue
    change(_find_invitation(study, invitation_id))
    return redirect(study.url("invitee", invitation_id))


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def open_link(request: MemberRequest, study: Study) -> HttpResponse:
    questionnaire = study.questionnaire
    if request.method == "POST":
        invitations.set_open_link(questionnaire, enabled="revoke" not in request.POST)
        return redirect(request.path)
    token = questionnaire.open_token
    link = token and site_address(request) + reverse("expert", args=[token])
    return render(
        request, "surveys/open_link.html", {"link": link, "qr_code": link and _qr_code(link)}
    )


@study_view(post=Role.EDITOR)
def send_mail(request: MemberRequest, study: Study) -> HttpResponse:
    audience = request.POST.get("audience", "")
    if audience not in mail.AUDIENCES:
        raise InputError("Choose who should get the mail.")
    return redirect(
        mail.request_mail(study.questionnaire, request.user, audience, site_address(request))
    )


@study_view(get=Role.OWNER, post=Role.OWNER)
def erase_identities(request: MemberRequest, study: Study) -> HttpResponse:
    return form_page(
        request,
        bind(request, forms.Form),
        partial(erasing.erase_identities, study.questionnaire, request.user),
        heading="Erase all identities",
        lead="Every name and email address is erased for good, and every personal link stops "
        "working, so nobody can finish a draft, answer a further round or withdraw. Answers, "
        "backgrounds, comments and reasons stay, under pseudonyms.",
        submit="Erase identities",
        danger=True,
        back=study.url("panel"),
    )

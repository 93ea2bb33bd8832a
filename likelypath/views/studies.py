from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from likelypath.addresses import site_address
from likelypath.forms import ArchiveForm, MemberForm, StudyForm, TitleForm
from likelypath.models import Role, Study
from likelypath.services import accounts, allowances, archives, studies
from likelypath.views.access import MemberRequest, signed_in, study_view
from likelypath.views.apart import set_apart
from likelypath.views.pages import bind, bind_edit, download, form_page, paginate, whole_number


def require_leave_to_create(user: User) -> None:
    """Before a form is filled in for nothing."""
    if not allowances.STUDIES.is_open_to(user):
        raise PermissionDenied(allowances.STUDIES.refusal)


@signed_in
def create(request: MemberRequest) -> HttpResponse:
    require_leave_to_create(request.user)
    form = bind(request, StudyForm)

    def save() -> Study:
        given = form.cleaned_data
        return studies.create_study(request.user, given["title"], given["description"])

    return form_page(request, form, save, heading="New study", submit="Create study", back="/")


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def describe(request: MemberRequest, study: Study) -> HttpResponse:
    form = bind_edit(request, StudyForm, initial=vars(study))

    def save() -> None:
        studies.describe_study(study, form.cleaned_data["title"], form.cleaned_data["description"])

    return form_page(request, form, save, heading="Title and description", back=study.url("team"))


@study_view(get=Role.VIEWER, post=Role.VIEWER)
def copy(request: MemberRequest, study: Study) -> HttpResponse:
    require_leave_to_create(request.user)
    form = bind(request, TitleForm, initial={"title": f"{study.title[:190]} (copy)"})
    lead = (
        "The copy is a draft with the same questionnaire, settings and model. "
        "It has no panel, answers or results, and you are its only member."
    )
    if not request.member.can_edit:
        lead += " Any seed questions come without their true values, which only editors may see."
    return form_page(
        request,
        form,
        lambda: studies.copy_study(study, request.user, form.cleaned_data["title"]),
        heading="Copy this study",
        lead=lead,
        submit="Copy study",
        back=study.url("team"),
    )


@study_view(get=Role.OWNER, post=Role.OWNER)
def delete(request: MemberRequest, study: Study) -> HttpResponse:
    form = bind(request, TitleForm)

    def save() -> str:
        studies.delete_study(study, form.cleaned_data["title"])
        return "dashboard"

    return form_page(
        request,
        form,
        save,
        heading="Delete this study",
        lead="Its answers and results go for good. Type the study's title to confirm.",
        submit="Delete study",
        danger=True,
        back=study.url("team"),
    )


@study_view(get=Role.VIEWER, post=Role.OWNER)
def team(request: MemberRequest, study: Study) -> HttpResponse:
    form = bind(request, MemberForm)
    if request.method != "POST" and not allowances.ACCOUNTS.is_open_to(request.user):
        del form.fields["new_account"]

    def save() -> None:
        given = form.cleaned_data
        username = given["username"]
        role, is_new = given["role"], given["new_account"]
        if path := accounts.add_member(study, request.user, username, role, is_new):
            link = site_address(request) + path
            messages.success(request, f"Send {username} this link, good for three days: {link}")

    return form_page(
        request,
        form,
        save,
        "studies/team.html",
        members=study.memberships.select_related("user").order_by("-role", "user__username"),
        back=study.url("team"),
    )


@study_view(post=Role.OWNER)
def remove_member(request: MemberRequest, study: Study) -> HttpResponse:
    member = get_object_or_404(study.memberships, pk=whole_number(request.POST.get("member")))
    studies.set_role(study, member.user, None)
    return redirect("dashboard" if member.user == request.user else study.url("team"))


@study_view(get=Role.OWNER)
def audit_trail(request: MemberRequest, study: Study) -> HttpResponse:
    return render(
        request,
        "studies/audit.html",
        {"page": paginate(request, study.audit_entries.order_by("-pk"))},
    )


@study_view(post=Role.OWNER)
def export_archive(request: MemberRequest, study: Study) -> HttpResponse:
    set_apart(request, study)
    return download(
        archives.export_study(study, "identities" in request.POST), f"{study.title} archive", "zip"
    )


@signed_in
def import_archive(request: MemberRequest) -> HttpResponse:
    require_leave_to_create(request.user)
    form = bind(request, ArchiveForm)
    return form_page(
        request,
        form,
        lambda: archives.request_import(request.user, form.cleaned_data["file"], request.path),
        heading="Import a study",
        lead="An owner exports a study's archive from its Settings. It becomes a new study here.",
        submit="Import",
        back="/",
    )

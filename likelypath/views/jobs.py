from datetime import timedelta

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from likelypath.models import Job, Role, Study
from likelypath.services import jobs
from likelypath.views.access import MemberRequest, signed_in, study_view
from likelypath.views.pages import paginate

_SLOW_START = timedelta(seconds=20)


@study_view(get=Role.VIEWER, light=True)
def job_list(request: MemberRequest, study: Study) -> HttpResponse:
    return render(
        request, "jobs/list.html", {"page": paginate(request, study.jobs.order_by("-id"))}
    )


@study_view(get=Role.VIEWER, light=True)
def job_page(request: MemberRequest, study: Study, job_id: int) -> HttpResponse:
    return _show(request, get_object_or_404(study.jobs, pk=job_id), request.member.can_edit)


@study_view(get=Role.VIEWER, light=True)
def job_progress(request: MemberRequest, study: Study, job_id: int) -> HttpResponse:
    return _progress(request, get_object_or_404(study.jobs, pk=job_id))


@study_view(post=Role.EDITOR, light=True)
def cancel_job(request: MemberRequest, study: Study, job_id: int) -> HttpResponse:
    return _cancel(request, get_object_or_404(study.jobs, pk=job_id))


def _own_job(request: MemberRequest, job_id: int) -> Job:
    return get_object_or_404(Job, pk=job_id, user=request.user)


@signed_in
@require_safe
@never_cache
def own_job_page(request: MemberRequest, job_id: int) -> HttpResponse:
    """For a job that is to make a study. Once it has, the study's rules apply."""
    job = _own_job(request, job_id)
    return redirect(job) if job.study_id else _show(request, job, can_edit=True)


@signed_in
@require_safe
@never_cache
def own_job_progress(request: MemberRequest, job_id: int) -> HttpResponse:
    job = _own_job(request, job_id)
    return HttpResponseClientRefresh() if job.study_id else _progress(request, job)


@signed_in
@require_POST
def cancel_own_job(request: MemberRequest, job_id: int) -> HttpResponse:
    job = _own_job(request, job_id)
    return redirect(job) if job.study_id else _cancel(request, job)


def _show(request: MemberRequest, job: Job, can_edit: bool) -> HttpResponse:
    if job.state != Job.State.DONE:
        return render(request, "jobs/job.html", {"job": job, "can_edit": can_edit})
    # These may quote an invitee's name or what was in a file.
    result = job.result if can_edit else {}
    if message := result.get("message"):
        _say_once(request, messages.SUCCESS, message)
    for warning in result.get("warnings", ()):
        _say_once(request, messages.WARNING, warning)
    return redirect(job.result.get("url") or job.study or "dashboard")


def _say_once(request: MemberRequest, level: int, text: str) -> None:
    """The job's page may be loaded again before the page that shows its messages has come."""
    storage = messages.get_messages(request)
    is_waiting = any(message.message == text for message in storage)
    storage.used = False  # type: ignore[union-attr]
    if not is_waiting:
        messages.add_message(request, level, text)


def _progress(request: MemberRequest, job: Job) -> HttpResponse:
    """Polled by any page that shows a job. When the job ends, that page loads again."""
    if not job.is_active:
        return HttpResponseClientRefresh()
    waiting = job.state == Job.State.QUEUED and timezone.now() - job.due_at > _SLOW_START
    return render(request, "jobs/meter.html", {"job": job, "waiting_long": waiting})


def _cancel(request: MemberRequest, job: Job) -> HttpResponse:
    if not jobs.cancel(job):
        messages.info(request, "The job had already ended.")
    return redirect(job)

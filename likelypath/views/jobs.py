from datetime import timedelta

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django_htmx.http import HttpResponseClientRefresh

from likelypath.models import Job, Role, Study
from likelypath.services import jobs
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import paginate

_SLOW_START = timedelta(seconds=20)


@study_view(get=Role.VIEWER)
def job_list(request: MemberRequest, study: Study) -> HttpResponse:
    return render(
        request, "jobs/list.html", {"page": paginate(request, study.jobs.order_by("-id"))}
    )


@study_view(get=Role.VIEWER)
def job_page(request: MemberRequest, study: Study, job_id: int) -> HttpResponse:
    job = get_object_or_404(study.jobs, pk=job_id)
    if job.state != Job.State.DONE:
        return render(request, "jobs/job.html", {"job": job})
    # These may quote an invitee's name or what was in a file.
    result = job.result if request.member.can_edit else {}
    if message := result.get("message"):
        messages.success(request, message)
    for warning in result.get("warnings", ()):
        messages.warning(request, warning)
    return redirect(job.result.get("url") or study)


@study_view(get=Role.VIEWER)
def job_progress(request: MemberRequest, study: Study, job_id: int) -> HttpResponse:
    """Polled by any page that shows a job. When the job ends, that page loads again."""
    job = get_object_or_404(study.jobs, pk=job_id)
    if not job.is_active:
        return HttpResponseClientRefresh()
    waiting = job.state == Job.State.QUEUED and timezone.now() - job.created_at > _SLOW_START
    return render(request, "jobs/meter.html", {"job": job, "waiting_long": waiting})


@study_view(post=Role.EDITOR)
def cancel_job(request: MemberRequest, study: Study, job_id: int) -> HttpResponse:
    job = get_object_or_404(study.jobs, pk=job_id)
    if not jobs.cancel(job):
        messages.info(request, "The job had already ended.")
    return redirect(job)

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from ninja import Field, Router, Schema, Status
from ninja.pagination import paginate

from likelypath.api.access import ApiRequest, JobOut, find_study
from likelypath.errors import InputError
from likelypath.models import Job, Role, Study
from likelypath.services import jobs, studies
from likelypath.tables.reading import clean

router = Router(tags=["Studies and jobs"])


class StudyIn(Schema):
    title: str = Field(max_length=200)
    description: str = ""


class StudyOut(StudyIn):
    id: int


@router.get("/studies", response=list[StudyOut])
@paginate
def list_studies(request: ApiRequest) -> QuerySet[Study]:
    return Study.objects.filter(memberships__user=request.auth).order_by("pk")


@router.post("/studies", response={201: StudyOut})
def create_study(request: ApiRequest, study: StudyIn) -> Status[Study]:
    if not (title := clean(study.title)):
        raise InputError("The study has no title. Give it one.")
    return Status(
        201, studies.create_study(request.auth, title, study.description.replace("\0", ""))
    )


@router.get("/studies/{int:study_id}", response=StudyOut)
def get_study(request: ApiRequest, study_id: int) -> Study:
    return find_study(request, study_id, Role.VIEWER)


@router.get("/studies/{int:study_id}/jobs", response=list[JobOut])
@paginate
def list_jobs(request: ApiRequest, study_id: int) -> QuerySet[Job]:
    """For editors, because a refused file's message may quote what was in it."""
    return find_study(request, study_id, Role.EDITOR, light=True).jobs.order_by("pk")


@router.get("/studies/{int:study_id}/jobs/{int:job_id}", response=JobOut)
def get_job(request: ApiRequest, study_id: int, job_id: int) -> Job:
    return get_object_or_404(find_study(request, study_id, Role.EDITOR, light=True).jobs, pk=job_id)


@router.post("/studies/{int:study_id}/jobs/{int:job_id}/cancel", response=JobOut)
def cancel_job(request: ApiRequest, study_id: int, job_id: int) -> Job:
    jobs.cancel(get_job(request, study_id, job_id))
    return get_job(request, study_id, job_id)

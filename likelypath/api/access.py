"""What every router shares."""

from datetime import datetime

from django.contrib.auth.models import User
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from ninja import Schema
from ninja.errors import HttpError
from ninja.security import HttpBearer

from likelypath.models import Membership, Role, Study
from likelypath.schemas import Json
from likelypath.services import accounts
from likelypath.views.apart import set_apart_if_large


class ApiRequest(HttpRequest):
    auth: User


class PersonalToken(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        return accounts.holder_of(token)


def find_study(request: ApiRequest, study_id: int, role: Role, light: bool = False) -> Study:
    """A large study is served by a child process, unless the route is ``light`` at any size."""
    member = get_object_or_404(
        Membership.objects.select_related("study"), study=study_id, user=request.auth
    )
    if member.role < role:
        raise HttpError(403, f"This needs the {role.label.lower()} role in this study.")
    if not light:
        set_apart_if_large(request, member.study)
    return member.study


class JobOut(Schema):
    """``state`` is queued, running, done, failed or cancelled. The last three are final."""

    id: int
    study_id: int
    title: str
    state: str
    progress: float
    step: str
    error: str
    result: Json
    created_at: datetime

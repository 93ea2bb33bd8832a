from typing import Any

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse
from ninja import NinjaAPI
from ninja.openapi.docs import Swagger

from likelypath.api.access import PersonalToken
from likelypath.errors import InputError, NotAllowed, TooMany
from likelypath.views.health import bad_request

api = NinjaAPI(
    title="Likelypath",
    version="1",
    urls_namespace="api",
    description="Make a personal token on your account page, and send it as a bearer token. "
    "Imports, analyses and publishing answer 202 with a job to poll.",
    auth=PersonalToken(),
    docs=Swagger(settings={"validatorUrl": None}),
)
for stage in ("likelypath.api.studies", "surveys.api", "elicitation.api", "riskmodels.api"):
    api.add_router("", f"{stage}.router")


@api.exception_handler(RequestDataTooBig)
def too_big(request: HttpRequest, error: Any) -> HttpResponse:
    return bad_request(request, error)


@api.exception_handler(InputError)
def bad_input(request: HttpRequest, error: Any) -> HttpResponse:
    status = {NotAllowed: 403, TooMany: 429}.get(type(error), 400)
    return api.create_response(request, {"detail": str(error)}, status=status)

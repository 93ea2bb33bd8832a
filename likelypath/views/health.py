"""What the site says when it, or something it needs, is unwell."""

import errno
import shutil
import sys

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt

from likelypath import limits
from likelypath.limits import MEGABYTE
from likelypath.services.health import check_health


@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    health = check_health()
    return JsonResponse(health, status=503 if health["status"] == "down" else 200)


def _cause(error: BaseException | None) -> str:
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "The server's disk is full."
    if not isinstance(error, OperationalError | InterfaceError):
        return ""
    words = str(error).lower()
    if "full" in words or "no space" in words or shutil.disk_usage(settings.HOME).free < MEGABYTE:
        return "The server's disk is full."
    if "i/o" in words or "readonly" in words:
        return "The server cannot write to its data folder. Its disk may be full."
    return "The database is not answering."


def server_error(request: HttpRequest) -> HttpResponse:
    """It must not touch the database, which may be what failed."""
    if cause := _cause(sys.exception()):
        return trouble(request.path, 503, cause)
    return trouble(request.path, 500, "Something went wrong.")


def trouble(path: str, status: int, cause: str, remedy: str = "") -> HttpResponse:
    """A page, or for the API its JSON, that needs no database and no session."""
    if path.startswith("/api/"):
        return JsonResponse({"detail": f"{cause} {remedy}".strip()}, status=status)
    page = render_to_string("500.html", {"cause": cause, "remedy": remedy})
    return HttpResponse(page, status=status)


def upload_refusal(path: str) -> HttpResponse:
    return trouble(
        path, 413, "The upload is too large.", f"{limits.FILE_MB.exceeded()} Nothing was changed."
    )


@csrf_exempt
def too_large(request: HttpRequest) -> HttpResponse:
    """For a proxy to show, when it has refused the upload itself."""
    return upload_refusal(request.GET.get("at", ""))


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if not isinstance(exception, RequestDataTooBig):
        return defaults.bad_request(request, exception)
    most = settings.DATA_UPLOAD_MAX_MEMORY_SIZE // MEGABYTE
    remedy = f"It may have {most} MB of text at most. Shorten it, or upload it as a file."
    return trouble(request.path, 413, "What was sent is too long.", remedy)

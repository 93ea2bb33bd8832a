"""What the site says when it, or something it needs, is unwell."""

import errno
import shutil
import sys

from django.conf import settings
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views.decorators.cache import never_cache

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
    cause = _cause(sys.exception())
    status = 503 if cause else 500
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": cause or "Something went wrong."}, status=status)
    return HttpResponse(render_to_string("500.html", {"cause": cause}), status=status)

from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse

from likelypath.models import Job
from likelypath.views.access import PUBLIC, ruled


@ruled(PUBLIC)
def healthz(request: HttpRequest) -> JsonResponse:
    try:
        Job.objects.exists()
    except DatabaseError:
        return JsonResponse({"database": "down"}, status=503)
    return JsonResponse({"database": "ok"})

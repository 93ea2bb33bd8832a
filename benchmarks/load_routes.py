from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.views.decorators.csrf import csrf_exempt

from likelypath import urls
from surveys.models import Response


@csrf_exempt
def bare(request: HttpRequest, row: int) -> HttpResponse:
    assert Response.objects.filter(pk=row).update(version=int(request.POST["sequence"]))
    return HttpResponse()


handler500 = urls.handler500
urlpatterns = [path("bare/<int:row>/", bare), *urls.urlpatterns]

"""Published datasets. These pages need no account."""

import json

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseGone
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.utils.safestring import mark_safe
from django.views.decorators.http import require_POST, require_safe

from elicitation.services import datasets
from elicitation.views.previews import present_preview
from likelypath.addresses import site_address
from likelypath.errors import InputError
from likelypath.limits import MEGABYTE
from likelypath.tables.archives import media_type
from likelypath.views.access import MemberRequest, signed_in
from likelypath.views.apart import set_apart
from likelypath.views.pages import paginate

_LARGE_FILE = 5 * MEGABYTE
# Inside a script element, these would let users' text end it.
_SCRIPT_SAFE = {ord(character): f"\\u{ord(character):04x}" for character in "<>&"}


@require_safe
def catalogue(request: HttpRequest) -> HttpResponse:
    words = request.GET.get("q", "")
    context = {"page": paginate(request, datasets.search(words), 20), "words": words}
    return render(request, "elicitation/catalogue.html", context)


@require_safe
def latest(request: HttpRequest, dataset_id: int) -> HttpResponse:
    versions = datasets.published().filter(dataset=dataset_id).order_by("number")
    if version := versions.filter(withdrawal="").last() or versions.last():
        return redirect(version)
    raise Http404


@require_safe
def version_page(request: HttpRequest, dataset_id: int, number: int) -> HttpResponse:
    version = get_object_or_404(datasets.published(), dataset=dataset_id, number=number)
    metadata = version.metadata
    context = {
        "version": version,
        "metadata": metadata,
        "versions": datasets.published()
        .filter(dataset=dataset_id)
        .only("dataset", "number", "withdrawal")
        .order_by("-number"),
    }
    if version.withdrawal:
        return render(request, "elicitation/dataset.html", context, status=410)
    base = site_address(request) + version.get_absolute_url()
    downloads = {base + name: media_type(name) for name, _ in version.preview["sizes"]}
    schema = json.dumps(metadata.schema_org(downloads)).translate(_SCRIPT_SAFE)
    context |= {
        "schema": mark_safe(schema),
        **present_preview(version.preview, metadata.unit),
    }
    return render(request, "elicitation/dataset.html", context)


@require_safe
def file(request: HttpRequest, dataset_id: int, number: int, name: str) -> HttpResponse:
    version = get_object_or_404(datasets.published(), dataset=dataset_id, number=number)
    if version.withdrawal:
        return HttpResponseGone("This version was withdrawn.", content_type="text/plain")
    if dict(version.preview["sizes"]).get(name, 0) > _LARGE_FILE:
        set_apart(request)
    content = bytes(get_object_or_404(version.files, name=name).content)
    saved_as = f"dataset-{dataset_id}-v{number}.zip" if name == datasets.ZIP else name
    disposition = content_disposition_header(True, saved_as)
    return HttpResponse(
        content, content_type=media_type(name), headers={"Content-Disposition": disposition}
    )


@signed_in
@require_POST
def extend(request: MemberRequest, dataset_id: int, number: int) -> HttpResponse:
    version = get_object_or_404(
        datasets.published(), dataset=dataset_id, number=number, withdrawal=""
    )
    try:
        return redirect(datasets.start_study_from(version, request.user))
    except InputError as error:
        messages.error(request, str(error))
        return redirect(version)

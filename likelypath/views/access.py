"""Who may open a route."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase, HttpResponseNotAllowed
from django.shortcuts import get_object_or_404, redirect
from django.utils.cache import add_never_cache_headers
from django.utils.http import url_has_allowed_host_and_scheme
from django_htmx.middleware import HtmxDetails

from likelypath.errors import InputError
from likelypath.models import Membership, Role
from likelypath.services import audit
from likelypath.views.apart import set_apart_if_large

View = Callable[..., HttpResponseBase]


class MemberRequest(HttpRequest):
    """A request from someone signed in. ``member`` is set on a study's routes."""

    user: User
    member: Membership
    htmx: HtmxDetails


def signed_in(view: View) -> View:
    return login_required(view)


def study_view(
    get: Role | None = None, post: Role | None = None, light: bool = False
) -> Callable[[View], View]:
    """Call the view with the study, for members of at least the role given for the method.

    Others get a 404, so that they do not learn that the study exists. An ``InputError`` from a
    POST is shown on the page it came from. A large study's views run in a child process, unless
    they are ``light``: cheap whatever its size.
    """
    roles = {"GET": get, "HEAD": get, "POST": post}

    def protect(view: View) -> View:
        @wraps(view)
        def checked(request: MemberRequest, study_id: int, **arguments: Any) -> HttpResponseBase:
            memberships = Membership.objects.select_related("study")
            member = get_object_or_404(memberships, study=study_id, user=request.user)
            needed = roles.get(request.method or "")
            if needed is None:
                return HttpResponseNotAllowed([method for method in roles if roles[method]])
            if member.role < needed:
                raise PermissionDenied(
                    f"This needs the {needed.label.lower()} role in this study. Ask an owner."
                )
            request.member = member
            if not light:
                set_apart_if_large(request, member.study)
            try:
                response = view(request, member.study, **arguments)
            except InputError as error:
                messages.error(request, str(error))
                came_from = request.headers.get("Referer", "") if request.method == "POST" else ""
                safe = url_has_allowed_host_and_scheme(came_from, {request.get_host()})
                return redirect(came_from if safe else member.study)
            if request.method == "GET" and "Content-Disposition" in response:
                audit.record(member.study, f"Exported {request.path.split('/', 3)[3]}.")
            add_never_cache_headers(response)
            return response

        return login_required(checked)

    return protect

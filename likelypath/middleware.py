from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from likelypath.services import audit

Handler = Callable[[HttpRequest], HttpResponse]

# These addresses hold a secret. The forms at the last two need their origin sent, for CSRF checks.
_REFERRER_POLICIES = {
    "/r/": "no-referrer",
    "/setup/": "strict-origin",
    "/password/": "strict-origin",
}


def keep_links_secret(get_response: Handler) -> Handler:
    def handle(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        for start, policy in _REFERRER_POLICIES.items():
            if request.path.startswith(start):
                response["Referrer-Policy"] = policy
        return response

    return handle


def name_the_actor(get_response: Handler) -> Handler:
    """Tell the audit trail who is acting: a token's holder, or else whoever is signed in."""

    def handle(request: HttpRequest) -> HttpResponse:
        def actor() -> str:
            if request.path.startswith("/r/"):
                return ""  # An expert's link, even if an admin is signed in on the same browser.
            return (getattr(request, "auth", None) or request.user).get_username()

        with audit.acting_as(actor):
            return get_response(request)

    return handle

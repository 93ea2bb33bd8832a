"""The site's address, and a visitor's."""

from django.conf import settings
from django.http import HttpRequest


def site_address(request: HttpRequest) -> str:
    return settings.SITE_URL or request.build_absolute_uri("/").rstrip("/")


def client_address(request: HttpRequest) -> str:
    """Behind the trusted proxy, the server has already put the forwarded address here."""
    return request.META.get("REMOTE_ADDR", "")
